//! Copies and hashes an answer that is plain data, in any signature.

use std::hash::{BuildHasher, Hash};
use std::marker::PhantomData;
use std::mem::needs_drop;

use foldhash::fast::FixedState;

/// The hash of an answer, unless its type has no size, and so only one value.
#[derive(Default)]
pub struct AnswerDigest(Option<u64>);

impl AnswerDigest {
    #[inline]
    pub(crate) fn finish(self) -> Option<u64> {
        self.0
    }
}

/// Copies an answer of type `Arity`. Without the traits of a state, the call finds [`NotPlain`].
pub struct Plain<Arity>(PhantomData<Arity>);

impl<Arity: Clone + Eq + Hash> Plain<Arity> {
    /// A copy, unless the answer owns memory. Most of std's types whose equal values can differ do,
    /// as `PathBuf` does. For the rest, such as `&Path`, only real runs can show the difference.
    #[inline]
    pub fn copy(answer: &Arity, digest: &mut AnswerDigest) -> Option<Arity> {
        if needs_drop::<Arity>() {
            return None;
        }
        digest.0 = (size_of::<Arity>() > 0).then(|| FixedState::default().hash_one(answer));
        Some(answer.clone())
    }
}

/// The fallback of [`Plain`].
pub trait NotPlain<Arity> {
    /// There is no copy.
    fn copy(_: &Arity, _: &mut AnswerDigest) -> Option<Arity> {
        None
    }
}

impl<Arity> NotPlain<Arity> for Plain<Arity> {}
