//! Reads the terms of a junction a few at a time.

use std::vec;

use crate::graph::equations::MAX_TERMS;
use crate::test::{Junction, Lazy, Test};

/// The terms of a junction that have not been read yet.
pub(crate) enum Terms<A> {
    Listed(Junction, vec::IntoIter<Test<A>>),
    Lazy(Lazy<A>, u64),
}

impl<A> Terms<A> {
    /// `None` if it has, and always had, just one term.
    #[inline]
    pub(crate) fn junction(&self) -> Option<Junction> {
        match self {
            Self::Listed(junction, _) => Some(*junction),
            Self::Lazy(lazy, _) => (lazy.count != Some(1)).then_some(lazy.junction),
        }
    }

    pub(crate) fn is_countable(&self) -> bool {
        matches!(self, Self::Lazy(Lazy { count: None, .. }, _))
    }

    /// How many terms have been made on demand.
    pub(crate) fn made(&self) -> u64 {
        match self {
            Self::Listed(..) => 0,
            Self::Lazy(_, index) => *index,
        }
    }

    /// How many to read in one turn. Countable tests start small, since they tend to nest.
    #[inline]
    pub(crate) fn turn(&self) -> usize {
        if self.is_countable() {
            (self.made() / 2).clamp(4, MAX_TERMS as u64) as usize
        } else {
            MAX_TERMS
        }
    }

    #[inline]
    pub(crate) fn is_finished(&self) -> bool {
        match self {
            Self::Listed(_, terms) => terms.len() == 0,
            Self::Lazy(lazy, index) => lazy.count == Some(*index),
        }
    }

    /// The next term, of which there must be one. An `Option` around it would cost a copy.
    #[inline(always)]
    pub(crate) fn read(&mut self) -> Test<A> {
        match self {
            Self::Listed(_, terms) => terms.next().expect("not finished"),
            Self::Lazy(lazy, index) => {
                *index += 1;
                lazy.term(*index - 1)
            }
        }
    }
}

impl<A> Iterator for Terms<A> {
    type Item = Test<A>;

    fn next(&mut self) -> Option<Test<A>> {
        (!self.is_finished()).then(|| self.read())
    }
}
