//! Reads the terms of a junction a few at a time, each with the task that it belongs to.

use std::num::NonZeroU32;
use std::vec;

use crate::graph::equations::MAX_TERMS;
use crate::observation::RuleSource;
use crate::program::place::Place;
use crate::test::{Form, Junction, Lazy, Odds, Test};

/// The task that a term belongs to. The default is the only task of a program.
#[derive(Clone, Default)]
pub(crate) struct Mover {
    pub(crate) place: Place,
    /// The rule that gave the term.
    pub(crate) rule: Option<&'static RuleSource>,
    pub(crate) is_answer_late: bool,
    /// Whether the task waits at a timer whose answer is a move of its own. No other timer can move
    /// between the firing and that answer, though the two may be one step of the search.
    pub(crate) delays_timers: bool,
    /// Whether the task's move is silent. It then has no rule, and its term is a placeholder.
    pub(crate) is_silent: bool,
    /// Whether the move is silent, and yet a timer.
    pub(crate) is_clock: bool,
    /// Whether the move is a [`Turn::Detour`](crate::certificate::Turn::Detour).
    pub(crate) is_detour: bool,
    /// The objective's number for the tasks of the state, if it bounds delays and the state has forked.
    pub(crate) lineup: Option<NonZeroU32>,
    /// What the objective charges for the task's operation. A nested term has been charged already.
    pub(crate) cost: u64,
}

/// The terms of a junction that have not been read yet. None of them is blocked.
pub(crate) enum Terms<A> {
    /// A test that is no junction.
    One(Option<Test<A>>),
    Listed(Junction, vec::IntoIter<Test<A>>),
    Lazy(Lazy<A>, u64),
    Chance(Junction, vec::IntoIter<Test<A>>, Odds),
    /// The terms of all the tasks of a state. There is no junction if there is just one term.
    Tasks(Option<Junction>, vec::IntoIter<(Mover, Test<A>)>),
}

impl<A> Terms<A> {
    #[inline(always)]
    pub(crate) fn of(test: Test<A>) -> Self {
        match test.0 {
            Form::Finite(junction, terms) => Self::Listed(junction, terms.into_iter()),
            Form::Lazy(lazy) => Self::Lazy(lazy, 0),
            Form::Chance(junction, sides, odds) => Self::Chance(junction, sides.into_iter(), odds),
            form => Self::One(Some(Test(form))),
        }
    }

    /// `None` if it has, and always had, just one term.
    #[inline]
    pub(crate) fn junction(&self) -> Option<Junction> {
        match self {
            Self::One(_) => None,
            Self::Listed(junction, _) | Self::Chance(junction, ..) => Some(*junction),
            Self::Lazy(lazy, _) => (lazy.count != Some(1)).then_some(lazy.junction),
            Self::Tasks(junction, _) => *junction,
        }
    }

    /// The chance of the first term, if the terms are the sides of a chance.
    #[inline(always)]
    pub(crate) fn odds(&self) -> Option<&Odds> {
        if let Self::Chance(_, _, odds) = self { Some(odds) } else { None }
    }

    /// How many terms are left, unless there is one for each natural number.
    #[inline(always)]
    pub(crate) fn remaining(&self) -> Option<u64> {
        Some(match self {
            Self::One(term) => u64::from(term.is_some()),
            Self::Listed(_, terms) | Self::Chance(_, terms, _) => terms.len() as u64,
            Self::Lazy(lazy, index) => lazy.count? - index,
            Self::Tasks(_, terms) => terms.len() as u64,
        })
    }

    /// The task of each term that is left, if the terms are those of several tasks.
    pub(crate) fn places(&self) -> impl Iterator<Item = &Place> {
        let terms = if let Self::Tasks(_, terms) = self { terms.as_slice() } else { &[] };
        terms.iter().map(|(mover, _)| &mover.place)
    }

    /// How many terms have been made on demand.
    pub(crate) fn made(&self) -> u64 {
        if let Self::Lazy(_, index) = self { *index } else { 0 }
    }

    /// How many terms to put in one vertex. Countable tests start small, since they tend to nest.
    #[inline]
    pub(crate) fn chunk_len(&self) -> u8 {
        match self.remaining() {
            None => (self.made() / 2).clamp(4, MAX_TERMS.into()) as u8,
            Some(remaining) => remaining.min(MAX_TERMS.into()) as u8,
        }
    }

    /// The next term, of which there must be one. Returning an `Option` would copy each term again.
    ///
    /// It sets `mover` if the terms are those of several tasks. Any term but an unmarked atom has yet
    /// to be [resolved](Self::resolve), which the caller does so that plain atoms skip that work.
    #[inline(always)]
    pub(super) fn read(&mut self, mover: &mut Mover) -> Test<A> {
        match self {
            Self::Lazy(lazy, index) => {
                *index += 1;
                lazy.term(*index - 1)
            }
            Self::Listed(_, terms) | Self::Chance(_, terms, _) => {
                terms.next().expect("a term is left")
            }
            Self::One(term) => term.take().expect("a term is left"),
            Self::Tasks(_, terms) => {
                let term;
                (*mover, term) = terms.next().expect("a term is left");
                term
            }
        }
    }

    /// A term that has just been read, or the junction's neutral value if that term is blocked.
    pub(super) fn resolve(&mut self, term: Test<A>) -> Test<A> {
        match self {
            Self::Lazy(lazy, _) => lazy.resolve(term),
            Self::Listed(junction, _) | Self::Chance(junction, ..) => term.into_operand(*junction),
            Self::One(_) | Self::Tasks(..) => term,
        }
    }

    /// Skips some terms, unless that would leave none. Returns whether it has.
    pub(super) fn pass_over(&mut self, skipped: u64) -> bool {
        if self.remaining().is_some_and(|remaining| remaining <= skipped) {
            return false;
        }
        match self {
            Self::Lazy(_, index) => *index += skipped,
            Self::Listed(_, terms) | Self::Chance(_, terms, _) => {
                terms.take(skipped as usize).for_each(drop)
            }
            Self::Tasks(_, terms) => terms.take(skipped as usize).for_each(drop),
            Self::One(_) => {}
        }
        true
    }
}

impl<A> Iterator for Terms<A> {
    type Item = Test<A>;

    fn next(&mut self) -> Option<Test<A>> {
        let term = self.pass_over(0).then(|| self.read(&mut Mover::default()))?;
        Some(self.resolve(term))
    }
}
