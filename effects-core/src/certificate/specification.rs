//! What a check with `under` claims: its properties, its fairness and its bounds.

use std::borrow::Borrow;

use super::delays::{Lineup, Spent, Turn};
use crate::observation::Observation;

/// What a scheduler promises to a task. Only liveness depends on it.
///
/// A fault is not a move. Spinning with no operation is a move. A task that has been dropped is
/// owed nothing more.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fairness {
    /// No promise: a task that can move may be passed over for ever.
    None,
    /// A task that can move from some point on does move.
    #[default]
    Weak,
    /// A task that can move again and again does move.
    Strong,
}

pub(crate) type Condition<'a, O> = Box<dyn Fn(&O) -> bool + 'a>;
pub(crate) type Postcondition<'a, O, A> = Box<dyn Fn(&O, &A) -> bool + 'a>;
pub(crate) type StepCondition<'a, O, S> = Box<dyn Fn(&O, &S, &O) -> bool + 'a>;

pub(crate) struct Named<T> {
    /// The method and the user's name, as in `always "one at a time"`.
    pub(crate) name: String,
    pub(crate) test: T,
}

/// A claim about every fair run.
///
/// Its [`Standing`] at each token is all that a solver or the kernel needs to know of it. The property is
/// *pending* from each token that triggers it until one meets it, which may be the same token. A fair
/// run breaks the property in one of two ways:
///
/// - It returns or deadlocks while the property is pending, and its last token is bad.
/// - It goes on for ever with the property pending, and has a bad token again and again.
pub(crate) enum Liveness<'a, O> {
    Terminates,
    Eventually(Condition<'a, O>),
    LeadsTo { trigger: Condition<'a, O>, goal: Condition<'a, O> },
    InfinitelyOften(Condition<'a, O>),
    EventuallyAlways(Condition<'a, O>),
}

/// Where a run is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Moment {
    Start,
    Midway,
    Return,
}

/// What one liveness property makes of one token.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Standing {
    pub(crate) is_triggered: bool,
    pub(crate) is_met: bool,
    pub(crate) is_bad: bool,
}

impl Standing {
    /// Whether the property is pending after this token.
    #[inline]
    pub(crate) fn leaves_pending(self, was_pending: bool) -> bool {
        (was_pending || self.is_triggered) && !self.is_met
    }
}

impl<O> Liveness<'_, O> {
    pub(crate) fn standing(&self, token: &O, moment: Moment) -> Standing {
        Standing {
            is_triggered: self.is_triggered(token, moment),
            is_met: self.is_met(token, moment),
            is_bad: self.is_bad(token),
        }
    }

    pub(crate) fn is_triggered(&self, token: &O, moment: Moment) -> bool {
        match self {
            Self::Terminates | Self::Eventually(_) => moment == Moment::Start,
            Self::LeadsTo { trigger, .. } => trigger(token),
            Self::InfinitelyOften(_) | Self::EventuallyAlways(_) => true,
        }
    }

    pub(crate) fn is_met(&self, token: &O, moment: Moment) -> bool {
        match self {
            Self::Terminates => moment == Moment::Return,
            Self::Eventually(goal) | Self::LeadsTo { goal, .. } | Self::InfinitelyOften(goal) => {
                goal(token)
            }
            // No token settles it, since the condition may yet turn false.
            Self::EventuallyAlways(_) => false,
        }
    }

    /// Whether `token` counts against a run in which the property is pending.
    pub(crate) fn is_bad(&self, token: &O) -> bool {
        match self {
            Self::EventuallyAlways(condition) => !condition(token),
            _ => true,
        }
    }
}

/// What the runs of a proof reach, of the things that some properties need a run to reach.
#[derive(Clone, Default)]
pub(crate) struct Sightings {
    /// By `sometimes`, and by liveness property.
    pub(crate) conditions: Vec<bool>,
    pub(crate) triggers: Vec<bool>,
    pub(crate) has_returned: bool,
}

impl Sightings {
    pub(crate) fn none(sometimes: usize, liveness: usize) -> Self {
        Self {
            conditions: vec![false; sometimes],
            triggers: vec![false; liveness],
            has_returned: false,
        }
    }
}

/// Claims about the runs of a program that returns an `A`, under tokens of type `O`.
pub(crate) struct Specification<'a, O: Observation, A> {
    pub(crate) always: Vec<Named<Condition<'a, O>>>,
    pub(crate) sometimes: Vec<Named<Condition<'a, O>>>,
    pub(crate) on_return: Vec<Named<Postcondition<'a, O, A>>>,
    pub(crate) on_step: Vec<Named<StepCondition<'a, O, O::Signature>>>,
    pub(crate) liveness: Vec<Named<Liveness<'a, O>>>,
    pub(crate) within: Vec<Named<Condition<'a, O>>>,
    pub(crate) max_faults: Option<u32>,
    pub(crate) max_delays: Option<u32>,
    pub(crate) fairness: Fairness,
    pub(crate) allows_deadlock: bool,
}

impl<O: Observation, A> Specification<'_, O, A> {
    /// A sentence on the first `sometimes` or liveness property that tells a real run's token from the
    /// search's equal one. A real run cannot judge those properties by itself, as it does the others.
    ///
    /// Like a search, it does not ask a `sometimes` that is among the `sightings`.
    pub(crate) fn tells_apart(
        &self,
        real: &O,
        searched: &O,
        sightings: &Sightings,
    ) -> Option<String> {
        if real != searched {
            return None;
        }
        let unseen =
            self.sometimes.iter().zip(&sightings.conditions).filter(|(_, is_seen)| !**is_seen);
        let sometimes =
            unseen.map(|(it, _)| it).filter(|it| (it.test)(real) != (it.test)(searched));
        let liveness = self.liveness.iter().filter(|it| {
            it.test.standing(real, Moment::Midway) != it.test.standing(searched, Moment::Midway)
        });
        let name = sometimes.map(|it| &it.name).chain(liveness.map(|it| &it.name)).next()?;
        Some(format!(
            "The token of the real run equals the search's, and yet {name} tells them apart."
        ))
    }

    pub(crate) fn new() -> Self {
        Self {
            always: Vec::new(),
            sometimes: Vec::new(),
            on_return: Vec::new(),
            on_step: Vec::new(),
            liveness: Vec::new(),
            within: Vec::new(),
            max_faults: None,
            max_delays: None,
            fairness: Fairness::default(),
            allows_deadlock: false,
        }
    }

    /// Whether some run is left out by a bound. A reduction could then leave out its stand-in too.
    pub(crate) fn has_bounds(&self) -> bool {
        self.max_faults.is_some() || self.max_delays.is_some() || !self.within.is_empty()
    }

    /// The first `always` that is false of `token`.
    #[inline]
    pub(crate) fn broken_invariant(&self, token: &O) -> Option<usize> {
        self.always.iter().position(|always| !(always.test)(token))
    }

    /// The first `on_return` that is false of `token` and `result`.
    pub(crate) fn broken_postcondition(&self, token: &O, result: &A) -> Option<usize> {
        self.on_return.iter().position(|on_return| !(on_return.test)(token, result))
    }

    /// The first `on_step` that is false of an operation and the tokens around it. It is asked only
    /// of a step that the bounds admit.
    pub(crate) fn broken_step(
        &self,
        before: &O,
        operation: &O::Signature,
        after: &O,
    ) -> Option<usize> {
        self.on_step.iter().position(|on_step| !(on_step.test)(before, operation, after))
    }

    /// How many faults count after a step to `token`, or `None` if a bound leaves that step out.
    /// Faults are not counted unless they are bounded, so that states repeat.
    #[inline(always)]
    pub(crate) fn admit(&self, faults: u32, token: &O, is_fault: bool) -> Option<u32> {
        let faults = match self.max_faults {
            Some(most) if is_fault => faults.checked_add(1).filter(|&faults| faults <= most)?,
            _ => faults,
        };
        (self.within.is_empty() || self.within.iter().all(|within| (within.test)(token)))
            .then_some(faults)
    }

    /// As [`admit`](Self::admit), for the bound on delays too. `turn` is the step's lineup, mover and
    /// kind, unless the state has only one task. It is asked for only if delays are bounded.
    pub(crate) fn admit_turn<T: Clone + PartialEq, L: Borrow<Lineup<T>>>(
        &self,
        spent: &Spent<T>,
        (token, is_fault): (&O, bool),
        turn: impl FnOnce() -> Option<(L, T, Turn)>,
    ) -> Option<Spent<T>> {
        let mut spent = spent.clone();
        if let Some(most) = self.max_delays
            && let Some((lineup, mover, turn)) = turn()
        {
            spent.take_turn(lineup.borrow(), &mover, turn);
            if spent.delays > most {
                return None;
            }
        }
        spent.faults = self.admit(spent.faults, token, is_fault)?;
        Some(spent)
    }
}
