//! Numbers the answers of a search, so that a task can remember what it did with each.

use std::hash::{Hash, Hasher};

use super::Signature;
use super::plain_answer::AnswerDigest;
use crate::intern::Interner;

/// The number of the only value of a type with no size.
const ONLY_ANSWER: u32 = 0;
const MOST_ANSWERS: usize = 1 << 16;

pub(crate) struct Answers<S: Signature> {
    known: Interner<Known<S>>,
}

struct Known<S: Signature> {
    hash: u64,
    answer: S::Answer,
}

impl<S: Signature> Answers<S> {
    pub(crate) fn new() -> Self {
        Self { known: Interner::default() }
    }

    /// `None` if the answer is not plain data, or is new and finds no room.
    #[inline]
    pub(crate) fn number(&mut self, answer: &S::Answer) -> Option<u32> {
        let mut digest = AnswerDigest::default();
        let answer = S::__copy_answer(answer, &mut digest)?;
        digest.finish().map_or(Some(ONLY_ANSWER), |hash| self.look_up(Known { hash, answer }))
    }

    fn look_up(&mut self, known: Known<S>) -> Option<u32> {
        let has_room = self.known.values().len() < MOST_ANSWERS;
        let number = self.known.find(&known).or_else(|| has_room.then(|| self.known.insert(known)));
        Some(ONLY_ANSWER + 1 + number?)
    }
}

/// The number of an answer that has no size, and so needs no lookup. A worker can number no other
/// answer: it cannot share [`Answers`], since answers need not be `Sync`.
#[inline]
pub(crate) fn number_without_table<S: Signature>(answer: &S::Answer) -> Option<u32> {
    let mut digest = AnswerDigest::default();
    S::__copy_answer(answer, &mut digest)?;
    digest.finish().is_none().then_some(ONLY_ANSWER)
}

impl<S: Signature> PartialEq for Known<S> {
    fn eq(&self, other: &Self) -> bool {
        S::__same_answer(&self.answer, &other.answer) == Some(true)
    }
}

impl<S: Signature> Eq for Known<S> {}

impl<S: Signature> Hash for Known<S> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.hash);
    }
}
