//! What a check with `under` claims: its properties, its fairness and its bounds.

use std::borrow::Borrow;

use super::delays::{Lineup, Spent, Turn};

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

pub(crate) struct Named<T> {
    /// The method and the user's name, as in `always "one at a time"`.
    pub(crate) name: String,
    pub(crate) test: T,
}

/// In every fair run, each trigger is followed by the goal, then or later.
pub(crate) struct Liveness<'a, O> {
    /// `None` for the start of the run.
    pub(crate) trigger: Option<Condition<'a, O>>,
    /// `None` for the program's return.
    pub(crate) goal: Option<Condition<'a, O>>,
}

/// Where a run is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Moment {
    Start,
    Midway,
    Return,
}

impl<O> Liveness<'_, O> {
    pub(crate) fn is_triggered(&self, token: &O, moment: Moment) -> bool {
        self.trigger.as_ref().map_or(moment == Moment::Start, |trigger| trigger(token))
    }

    pub(crate) fn is_met(&self, token: &O, moment: Moment) -> bool {
        self.goal.as_ref().map_or(moment == Moment::Return, |goal| goal(token))
    }
}

/// Claims about the runs of a program that returns an `A`, under tokens of type `O`.
pub(crate) struct Specification<'a, O, A> {
    pub(crate) always: Vec<Named<Condition<'a, O>>>,
    pub(crate) sometimes: Vec<Named<Condition<'a, O>>>,
    pub(crate) on_return: Vec<Named<Postcondition<'a, O, A>>>,
    pub(crate) liveness: Vec<Named<Liveness<'a, O>>>,
    pub(crate) within: Vec<Named<Condition<'a, O>>>,
    pub(crate) max_faults: Option<u32>,
    pub(crate) max_delays: Option<u32>,
    pub(crate) fairness: Fairness,
    pub(crate) allows_deadlock: bool,
}

impl<O, A> Specification<'_, O, A> {
    pub(crate) fn new() -> Self {
        Self {
            always: Vec::new(),
            sometimes: Vec::new(),
            on_return: Vec::new(),
            liveness: Vec::new(),
            within: Vec::new(),
            max_faults: None,
            max_delays: None,
            fairness: Fairness::default(),
            allows_deadlock: false,
        }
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
