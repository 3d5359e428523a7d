//! Stores each token of a search once, and gives it a number.

use std::collections::HashMap;
use std::hash::Hash;

use foldhash::fast::FixedState;

use super::index::hash_of;
use crate::footprint::heap_bytes;

/// A token is stored again if this many others have its hash, so that a poor `Hash` costs memory and
/// not quadratic time. States compare tokens by value, so two numbers for one token do no harm.
const MOST_COLLISIONS: u64 = 16;

pub(super) struct Tokens<O> {
    tokens: Vec<O>,
    /// By a token's hash, plus the count of earlier tokens that have that hash.
    numbers: HashMap<u64, u32, FixedState>,
    /// What the tokens seem to hold on the heap.
    heap_bytes: usize,
}

impl<O> Tokens<O> {
    pub(super) fn new() -> Self {
        Self { tokens: Vec::new(), numbers: HashMap::default(), heap_bytes: 0 }
    }

    pub(super) fn bytes(&self) -> usize {
        let own = size_of_val(&*self.tokens) + self.numbers.capacity() * size_of::<(u64, u32)>();
        own.saturating_add(self.heap_bytes)
    }

    #[inline(always)]
    pub(super) fn get(&self, number: u32) -> &O {
        &self.tokens[number as usize]
    }
}

impl<O: Eq + Hash> Tokens<O> {
    pub(super) fn intern(&mut self, token: O) -> u32 {
        let (hash, next) = (hash_of(&token), self.tokens.len() as u32);
        for collisions in 0..MOST_COLLISIONS {
            let number = *self.numbers.entry(hash.wrapping_add(collisions)).or_insert(next);
            if number == next {
                break;
            }
            if *self.get(number) == token {
                return number;
            }
        }
        self.tokens.push(token);
        self.heap_bytes = self.heap_bytes.saturating_add(heap_bytes(self.get(next)));
        next
    }
}

#[cfg(test)]
mod tests {
    use std::hash::Hasher;

    use super::*;

    #[derive(Debug, PartialEq, Eq)]
    struct Unhashed(u32);

    impl Hash for Unhashed {
        fn hash<H: Hasher>(&self, _: &mut H) {}
    }

    #[test]
    fn only_the_first_few_tokens_with_one_hash_are_searched() {
        let mut tokens = Tokens::new();
        for value in 0..100 {
            assert_eq!(tokens.intern(Unhashed(value)), value);
        }
        assert_eq!([15, 16].map(|value| tokens.intern(Unhashed(value))), [15, 100]);
        assert_eq!(tokens.get(100), &Unhashed(16));
    }
}
