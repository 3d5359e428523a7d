//! Reduced and full searches agree on seeded random systems.
//!
//! A reduced search that goes wrong is most often caught by its kernel, and the full search then
//! gives the right verdict. So it is a failure here too if the reduced search has not decided.

mod draw;
mod system;
mod world;

use std::cell::RefCell;
use std::collections::{BTreeMap, HashSet};
use std::fmt;
use std::ops::RangeInclusive;

use effects_core::prelude::*;
use effects_core::{Fairness, Properties, Verdict};
use effects_tests::{Leaked, sweep};
use fastrand::Rng;

use draw::{Condition, Drawer};
use system::System;
use world::{World, WorldObs};

/// A system whose full search has fewer or more states is drawn again. A reduced search of one this
/// small never runs out of patience.
const STATES: RangeInclusive<usize> = 6..=200;

#[derive(Debug)]
enum Property {
    /// Only what every check asks.
    Nothing,
    /// An `on_return` that notes what it is given, and always holds.
    Endings,
    Always(Condition),
    Sometimes(Condition),
    /// The condition holds if the first result is this one.
    OnReturn(u8, Condition),
    Terminates,
    Eventually(Condition),
    LeadsTo(Condition, Condition),
    InfinitelyOften(Condition),
    EventuallyAlways(Condition),
}

#[derive(Debug)]
struct Question<'p> {
    property: &'p Property,
    fairness: Fairness,
    allows_deadlock: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Answer {
    Proved,
    Refuted,
    Panicked,
    /// No run returns to an `on_return`, or meets the trigger of a `leads_to`.
    Vacuous,
    Unknown,
}

impl Answer {
    fn of(verdict: &Verdict) -> Self {
        match verdict {
            _ if verdict.is_proved() => Self::Proved,
            _ if verdict.is_refuted() => Self::Refuted,
            _ if verdict.is_panicked() => Self::Panicked,
            _ if verdict.limit().is_none() && verdict.to_string().contains("never") => {
                Self::Vacuous
            }
            _ => Self::Unknown,
        }
    }
}

/// The results and last tokens that a search has come to.
type Endings = RefCell<HashSet<(Vec<u8>, WorldObs)>>;

struct Case {
    seed: u32,
    system: Leaked<System>,
    token: WorldObs,
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "seed {}: {:?}", self.seed, self.system.0)?;
        let dials = (0..).map_while(|key| self.token.dials.get(&key));
        write!(f, "tables: {:?}", Vec::from_iter(dials.map(|dial| dial.table.0)))
    }
}

impl Case {
    fn ask<'a>(
        &self,
        question: &Question<'a>,
        endings: &'a Endings,
    ) -> Properties<'a, Tree<World, Vec<u8>>, WorldObs> {
        let test = |condition: &'a Condition| move |token: &WorldObs| condition.holds(token);
        let asked =
            check(system::run(self.system)).under(self.token.clone()).fairness(question.fairness);
        let asked = if question.allows_deadlock { asked.allow_deadlock() } else { asked };
        match question.property {
            Property::Nothing => asked,
            Property::Endings => asked.on_return("is noted", |token, results| {
                endings.borrow_mut().insert((results.clone(), token.clone()));
                true
            }),
            Property::Always(it) => asked.always("it", test(it)),
            Property::Sometimes(it) => asked.sometimes("it", test(it)),
            Property::OnReturn(first, it) => {
                asked.on_return("it", move |token, results| results[0] != *first || it.holds(token))
            }
            Property::Terminates => asked.terminates(),
            Property::Eventually(it) => asked.eventually("it", test(it)),
            Property::LeadsTo(trigger, goal) => asked.leads_to("it", test(trigger), test(goal)),
            Property::InfinitelyOften(it) => asked.infinitely_often("it", test(it)),
            Property::EventuallyAlways(it) => asked.eventually_always("it", test(it)),
        }
    }
}

#[derive(Debug, Default)]
struct Tally {
    /// By kind of property and fairness.
    answers: BTreeMap<String, BTreeMap<Answer, u32>>,
    /// Of the checks that both searches have proved.
    full_states: usize,
    reduced_states: usize,
    faults: Vec<String>,
}

impl Tally {
    /// Puts `question` to both searches. It gives `None` if the full one has too few or too many `states`.
    fn compare(
        &mut self,
        case: &Case,
        question: &Question<'_>,
        states: RangeInclusive<usize>,
    ) -> Option<Answer> {
        let (all_endings, endings) = Default::default();
        let full =
            case.ask(question, &all_endings).reduce(false).max_states(*states.end()).verdict();
        if full.limit().is_some() || full.states() < *states.start() {
            return None;
        }
        let reduced = case.ask(question, &endings).reduce(true).with_certificate().verdict();
        let (answer, text) = (Answer::of(&full), reduced.to_string());
        let is_verified = || {
            let certificate = reduced.certificate();
            certificate.is_some_and(|it| case.ask(question, &endings).verify(it).is_ok())
        };
        let fault = if answer == Answer::Unknown || answer != Answer::of(&reduced) {
            Some("the verdicts differ")
        } else if !text.contains("reduced:") && !text.contains("A reduced search found this") {
            Some("the reduced search has not decided")
        } else if answer == Answer::Vacuous && reduced.states() == 0 {
            Some("the states are not counted")
        } else if answer == Answer::Proved && all_endings != endings {
            Some("the endings differ")
        } else if matches!(answer, Answer::Proved | Answer::Refuted) && !is_verified() {
            Some("the certificate is rejected")
        } else {
            None
        };
        if let Some(fault) = fault {
            self.faults.push(format!("{fault}\n{case}\n{question:?}\n{full}\n{text}"));
        }
        if answer == Answer::Proved {
            self.full_states += full.states();
            self.reduced_states += reduced.states();
        }
        *self.answers.entry(question.kind()).or_default().entry(answer).or_default() += 1;
        Some(answer)
    }

    /// Draws from `seed` until a system is of the right size, and asks about its endings, its
    /// deadlocks and one property. The seed's remainders go through every kind of question in turn.
    fn try_seed(&mut self, seed: u32) {
        let rng = &mut Rng::with_seed(seed.into());
        let plain = |property, allows_deadlock| Question {
            property,
            fairness: Fairness::Weak,
            allows_deadlock,
        };
        let (case, mut drawer, answer) = loop {
            let mut drawer = Drawer::new(rng);
            let case = Case { seed, system: Leaked::new(drawer.system()), token: drawer.token() };
            if let Some(answer) = self.compare(&case, &plain(&Property::Endings, true), STATES) {
                break (case, drawer, answer);
            }
        };
        if !matches!(answer, Answer::Proved | Answer::Vacuous) {
            return;
        }
        let mut compare = |question: &Question<'_>| {
            self.compare(&case, question, 0..=usize::MAX).expect("no limit is reached")
        };
        // A deadlock would refute every property alike.
        let allows_deadlock =
            compare(&plain(&Property::Nothing, false)) == Answer::Refuted || seed.is_multiple_of(2);
        let safety = match seed % 3 {
            0 => Property::Always(drawer.condition()),
            1 => Property::Sometimes(drawer.condition()),
            _ => Property::OnReturn(0, drawer.condition()),
        };
        let liveness = match seed % 5 {
            0 => Property::Terminates,
            1 => Property::Eventually(drawer.condition()),
            2 => Property::LeadsTo(drawer.condition(), drawer.condition()),
            3 => Property::InfinitelyOften(drawer.condition()),
            _ => Property::EventuallyAlways(drawer.condition()),
        };
        let (property, fairness) = match seed % 7 {
            0 => (&safety, Fairness::Weak),
            1 | 2 => (&liveness, Fairness::None),
            3 | 4 => (&liveness, Fairness::Weak),
            _ => (&liveness, Fairness::Strong),
        };
        compare(&Question { property, fairness, allows_deadlock });
    }
}

impl Question<'_> {
    fn kind(&self) -> String {
        let property = format!("{:?}", self.property);
        let name = property.split('(').next().unwrap_or_default();
        let deadlock = if self.allows_deadlock { "allowed" } else { "forbidden" };
        format!("{name}, fairness {:?}, deadlock {deadlock}", self.fairness)
    }
}

#[test]
fn reduced_and_full_searches_agree() {
    let (mut tally, seeds) = (Tally::default(), 0..sweep(35, 10_000));
    seeds.clone().for_each(|seed| tally.try_seed(seed));
    let Tally { answers, full_states, reduced_states, faults } = tally;
    println!("{answers:#?}\n{reduced_states} states in place of {full_states}");
    assert!(faults.is_empty(), "{} faults, such as: {}", faults.len(), faults[0]);
    assert!(reduced_states < full_states, "nothing is left out");
    if seeds.len() >= 1000 {
        for (kind, counts) in &answers {
            let has_both =
                [Answer::Proved, Answer::Refuted].iter().all(|it| counts.contains_key(it));
            assert!(has_both, "{kind} has only {counts:?}");
        }
        assert!(answers.values().any(|counts| counts.contains_key(&Answer::Panicked)));
    }
}
