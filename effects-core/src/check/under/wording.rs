//! The sentences of a verdict on named properties.

use crate::certificate::{Failure, Fairness, Liveness, LoopRecord, Specification};
use crate::observation::{Observation, RuleSource};
use crate::report::evidence::Location;
use crate::signature::Signature;
use crate::solve::fair::{Reached, Vacuity};
use crate::wording::{Counted, SHORT_TEXT, describe};

pub(super) struct Wording<'s, 'a, O: Observation, A> {
    specification: &'s Specification<'a, O, A>,
    token: String,
}

fn quote(rule: &RuleSource) -> String {
    format!("`{}` at {}", rule.text, Location::of_rule(rule))
}

fn name_of(fairness: Fairness) -> &'static str {
    match fairness {
        Fairness::None => "no fairness",
        Fairness::Weak => "weak fairness",
        Fairness::Strong => "strong fairness",
    }
}

impl<'s, 'a, O: Observation, A> Wording<'s, 'a, O, A> {
    pub(super) fn new(specification: &'s Specification<'a, O, A>, token: &O) -> Self {
        Self { specification, token: describe(token, SHORT_TEXT) }
    }

    fn names(&self) -> Vec<&str> {
        let Specification { always, sometimes, on_return, on_step, liveness, .. } =
            self.specification;
        let conditions = always.iter().chain(sometimes).map(|property| &*property.name);
        let on_return = on_return.iter().map(|property| &*property.name);
        let on_step = on_step.iter().map(|property| &*property.name);
        let liveness = liveness.iter().map(|property| &*property.name);
        conditions.chain(on_return).chain(on_step).chain(liveness).collect()
    }

    fn about(&self, claim: &str) -> String {
        format!("{claim} under {}", self.token)
    }

    /// The headline's words for all the properties together.
    pub(super) fn subject(&self) -> String {
        match self.names().len() {
            0 => self.about("safety"),
            1 => self.about("1 property"),
            count => self.about(&format!("{count} properties")),
        }
    }

    pub(super) fn unreached(&self, index: usize) -> String {
        self.about(&self.specification.sometimes[index].name)
    }

    /// What a proof shows, and what it assumes of the scheduler.
    pub(super) fn claims(&self) -> Vec<String> {
        let deadlock = if self.specification.allows_deadlock { "" } else { "no deadlock, " };
        let mut lines = Vec::from_iter(self.names().iter().map(|name| format!("holds: {name}")));
        lines.push(format!("holds: {deadlock}no panic, and no rule that is false"));
        if !self.specification.liveness.is_empty() {
            lines.push(format!(
                "assumes: {}, and that faults stop",
                name_of(self.specification.fairness)
            ));
        }
        lines
    }

    pub(super) fn bounds(&self) -> Vec<String> {
        let Specification { max_faults, max_delays, within, .. } = self.specification;
        let faults = max_faults.map(|most| {
            format!(
                "bound: max_faults({most}) leaves out runs with more than {}",
                Counted(most as usize, "fault")
            )
        });
        let delays = max_delays.map(|most| {
            format!(
                "bound: max_delays({most}) leaves out schedules that pass a task over more than {}",
                Counted(most as usize, "time")
            )
        });
        let within = within
            .iter()
            .map(|within| format!("bound: {} cuts runs where it is false", within.name));
        faults.into_iter().chain(delays).chain(within).collect()
    }

    /// What no run reached, and the rules that ended runs early.
    pub(super) fn coverage(&self, reached: &Reached) -> Vec<String> {
        let unreached = (0..reached.operations.len()).filter(|&index| !reached.operations[index]);
        let operations = Vec::from_iter(unreached.map(O::Signature::__name)).join(", ");
        let mut rules = Vec::new();
        O::__node_rules(&mut rules);
        rules.retain(|&rule| !reached.rules.iter().any(|&seen| std::ptr::eq(seen, rule)));

        let mut lines = Vec::from_iter(
            reached
                .endings
                .iter()
                .map(|rule| format!("ends runs with no return: the rule {}", quote(rule))),
        );
        lines.extend(
            (!operations.is_empty())
                .then(|| format!("no run reached the operations: {operations}")),
        );
        lines.extend(rules.iter().map(|rule| format!("no run reached the rule {}", quote(rule))));
        lines
    }

    pub(super) fn vacuity(&self, vacuity: Vacuity, rule: Option<&RuleSource>) -> String {
        let rule = rule.map_or("A rule".to_owned(), |rule| format!("The rule {}", quote(rule)));
        match vacuity {
            Vacuity::NoAnswer(operation) => format!(
                "{rule} offers no answer to {}: it is `true`, or `all` of nothing. That ends the run, \
                 so nothing after it was checked.\nAnswer with `atom(..)`, or write `Test::blocked()` \
                 if the operation is to wait.",
                O::Signature::__name(operation)
            ),
            Vacuity::Choice => format!(
                "{rule} has a `|` or an `any`, which asks for one good branch, and `under` speaks of \
                 every run.\nWrite `&` or `all`, or check with `total` or `partial`."
            ),
        }
    }

    /// Why a property would hold only because no run gets far enough to test it.
    pub(super) fn unasked(&self, reached: &Reached) -> Option<String> {
        let or_raise =
            self.specification.max_delays.map_or("", |_| " Or try a higher `.max_delays(..)`.");
        if let (Some(on_return), false) =
            (self.specification.on_return.first(), reached.sightings.has_returned)
        {
            return Some(format!(
                "No run returns, so {} was never asked.\nUse `always` for a program that goes on for \
                 ever, or add `.terminates()` to see a run that does not return.{or_raise}",
                on_return.name
            ));
        }
        let index = reached.sightings.triggers.iter().position(|&has_triggered| !has_triggered)?;
        Some(format!(
            "The first condition of {} is never true, so nothing was asked of the second.\nMend that \
             condition, or have the program reach it.{or_raise}",
            self.specification.liveness[index].name
        ))
    }

    /// The headline's words for what fails, and the words for the end of the run that shows it.
    pub(super) fn failure(&self, failure: &Failure) -> (String, String) {
        let Specification { always, on_return, on_step, liveness, .. } = self.specification;
        let (name, ending) = match *failure {
            Failure::Always(index) => (&*always[index].name, "is false"),
            Failure::OnReturn(index) => (&*on_return[index].name, "is false"),
            Failure::OnStep { index, .. } => (&*on_step[index].name, "is false of that step"),
            Failure::Ends(index) | Failure::Loops { index, .. } => {
                (&*liveness[index].name, "is not fulfilled")
            }
            Failure::LeafRule => ("the leaf rule", "is false"),
            Failure::NodeRule => ("the node rules", "are false"),
            Failure::Invariant(ref name) => (&**name, "is false"),
            Failure::Deadlock => ("freedom from deadlock", "fails"),
        };
        (self.about(name), format!("{name} {ending}"))
    }

    pub(super) fn after_evidence(&self, failure: &Failure) -> Vec<String> {
        match failure {
            Failure::OnStep { before, after, .. } => {
                vec![format!("before: {before}"), format!("after:  {after}")]
            }
            Failure::Loops { index, record, bad_token } => {
                let cause = match self.specification.liveness[*index].test {
                    Liveness::InfinitelyOften(_) => {
                        Some("The condition is false all the way round the loop.".to_owned())
                    }
                    Liveness::EventuallyAlways(_) => {
                        Some(format!("Each time round, the condition is false of {bad_token}."))
                    }
                    _ => None,
                };
                cause.into_iter().chain(explain_loop(record, self.specification.fairness)).collect()
            }
            _ => Vec::new(),
        }
    }
}

/// Says why a loop is fair, and which stronger fairness would rule it out.
fn explain_loop(record: &LoopRecord, fairness: Fairness) -> Vec<String> {
    let tasks = record.tasks.iter().filter_map(|task| {
        let fate = match (task.moves_at, task.dropped_at, task.blocked_at) {
            (Some(step), ..) => format!("moves at step {step}"),
            (_, Some(step), _) => format!("is dropped at step {step}"),
            (.., Some(_)) if task.enabled_states == 0 => "is blocked at every step".to_owned(),
            (.., Some(step)) => format!("is blocked at step {step}"),
            _ => "can always move, and never does".to_owned(),
        };
        Some((task.name.as_ref()?, fate))
    });
    // A future has a record for its polls and one for each `perform`, and they share a line.
    let mut fates: Vec<(&String, Vec<String>)> = Vec::new();
    for (name, fate) in tasks {
        match fates.iter_mut().find(|(known, _)| *known == name) {
            Some((_, known)) if known.contains(&fate) => {}
            Some((_, known)) => known.push(fate),
            None => fates.push((name, vec![fate])),
        }
    }
    let line = |(name, fates): &(&String, Vec<String>)| {
        format!("  {name} {}", fates.join("; another part of it "))
    };
    let mut lines = Vec::from_iter(fates.iter().map(line));
    if !lines.is_empty() {
        let heading = match fairness {
            Fairness::None => "The loop has no fault, and no fairness is assumed:".to_owned(),
            _ => format!("The loop has no fault, and is fair under {}:", name_of(fairness)),
        };
        lines.insert(0, heading);
    }
    let stronger =
        [Fairness::Weak, Fairness::Strong].into_iter().find(|&stronger| !record.is_fair(stronger));
    lines.extend(stronger.map(|stronger| {
        format!(
            "This loop would be ruled out by {}: `.fairness(Fairness::{stronger:?})`.",
            name_of(stronger)
        )
    }));
    lines
}
