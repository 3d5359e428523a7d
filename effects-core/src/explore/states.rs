//! The state table: numbers whole states in the order in which they are found.
//!
//! Tasks make many states out of few tokens. So once a program has tasks, each token is stored once,
//! and a state holds its token's number. A state is still hashed and compared by its token's value,
//! so only a state that is new pays for a lookup of its token.

use std::hash::{Hash, Hasher};
use std::mem;

use crate::footprint::heap_bytes;
use crate::intern::Interner;
use crate::intern::index::{Index, hasher, prefetch_entry};

pub(super) struct States<P, O, Extra> {
    /// `None` at a number that was reserved for something that is not a state.
    whole: Vec<Option<(P, O, Extra)>>,
    /// Takes the place of `whole`, which is then empty.
    numbered: Option<Numbered<P, O, Extra>>,
    index: Index,
    len: u32,
    /// An estimate of the heap memory that the entries own. Numbered tokens are counted apart.
    heap_bytes: usize,
}

/// States that hold the numbers of their tokens.
struct Numbered<P, O, Extra> {
    entries: Vec<Option<(P, u32, Extra)>>,
    /// A token may have two numbers, which does no harm since states compare tokens by value.
    tokens: Interner<O>,
}

impl<P: Eq + Hash, O: Eq + Hash, Extra: Copy + Eq + Hash> States<P, O, Extra> {
    /// A token that is no larger than a number serves as its own. Testing this constant first keeps
    /// the code for numbers out of such a search.
    const IS_TOKEN_LARGE: bool = size_of::<O>() > size_of::<u32>();

    pub(super) fn new() -> Self {
        Self { whole: Vec::new(), numbered: None, index: Index::new(), len: 0, heap_bytes: 0 }
    }

    pub(super) fn bytes(&self) -> usize {
        let numbered = self.numbered.as_ref().map_or(0, |Numbered { entries, tokens }| {
            tokens.bytes().saturating_add(size_of_val(&**entries))
        });
        let own = size_of_val(&*self.whole) + self.index.bytes();
        own.saturating_add(numbered).saturating_add(self.heap_bytes)
    }

    /// Stores each token once from now on, those of earlier states too. No state's number changes.
    #[inline(always)]
    pub(super) fn number_tokens(&mut self) {
        if Self::IS_TOKEN_LARGE && self.numbered.is_none() {
            self.numbered = Some(Numbered { entries: Vec::new(), tokens: Interner::default() });
            self.heap_bytes = 0;
            mem::take(&mut self.whole).into_iter().for_each(|entry| self.push(entry));
        }
    }

    #[inline(always)]
    pub(super) fn get(&self, number: u32) -> Option<(&P, &O, Extra)> {
        if Self::IS_TOKEN_LARGE
            && let Some(numbered) = &self.numbered
        {
            return numbered.get(number);
        }
        let Some(Some((program, token, extra))) = self.whole.get(number as usize) else {
            return None;
        };
        Some((program, token, *extra))
    }

    /// Whether `state` is the one that has this number.
    #[inline(always)]
    pub(super) fn is_at(&self, number: u32, state: &(P, O, Extra)) -> bool {
        let Some((program, token, extra)) = self.get(number) else { return false };
        *program == state.0 && *token == state.1 && extra == state.2
    }

    /// Not inlined: as the only caller of the user's `Hash`, this function gets that code inlined
    /// into it, and the hasher stays in registers.
    #[inline(never)]
    pub(super) fn hash(program: &P, token: &O, extra: Extra) -> u64 {
        // A tuple of references would put a call that is not inlined before each `Hash`.
        let mut hasher = hasher();
        P::hash(program, &mut hasher);
        O::hash(token, &mut hasher);
        extra.hash(&mut hasher);
        hasher.finish()
    }

    /// Starts to fetch the slots that a lookup of `hash` will read.
    #[inline(always)]
    pub(super) fn prefetch(&self, hash: u64) {
        self.index.prefetch(hash);
    }

    /// The number of a state that may have `hash`, which this starts to fetch.
    #[inline(always)]
    pub(super) fn guess(&self, hash: u64) -> u32 {
        let number = self.index.guess(hash);
        match &self.numbered {
            Some(numbered) if Self::IS_TOKEN_LARGE => prefetch_entry(&numbered.entries, number),
            _ => prefetch_entry(&self.whole, number),
        }
        number
    }

    #[inline]
    fn find(&self, hash: u64, state: &(P, O, Extra)) -> Option<u32> {
        self.index.find(hash, |number| self.is_at(number, state))
    }

    /// As [`find`](Self::find), with the state that [`guess`](Self::guess) gave tried first.
    #[inline(always)]
    pub(super) fn confirm(&self, guess: u32, hash: u64, state: &(P, O, Extra)) -> Option<u32> {
        if self.is_at(guess, state) { Some(guess) } else { self.find(hash, state) }
    }

    /// Adds a state that `find` did not find, and returns its number.
    #[inline]
    pub(super) fn insert(&mut self, hash: u64, state: (P, O, Extra)) -> u32 {
        let number = self.next_number();
        self.push(Some(state));
        self.index.place(hash, number);
        number
    }

    /// Takes the next number for something that is not a state.
    pub(super) fn reserve(&mut self) -> u32 {
        let number = self.next_number();
        self.push(None);
        number
    }

    #[inline(always)]
    fn next_number(&mut self) -> u32 {
        if self.index.is_too_small_for(self.len) {
            self.grow();
        }
        self.len += 1;
        self.len - 1
    }

    #[cold]
    fn grow(&mut self) {
        let mut index = mem::replace(&mut self.index, Index::new());
        index.grow(self.len, &|number| {
            let (program, token, extra) = self.get(number)?;
            Some(Self::hash(program, token, extra))
        });
        self.index = index;
    }

    #[inline(always)]
    fn push(&mut self, entry: Option<(P, O, Extra)>) {
        let added = if Self::IS_TOKEN_LARGE
            && let Some(numbered) = &mut self.numbered
        {
            let entry = entry.map(|(program, token, extra)| {
                (program, numbered.tokens.intern_or_repeat(token), extra)
            });
            push_and_measure(&mut numbered.entries, entry)
        } else {
            push_and_measure(&mut self.whole, entry)
        };
        self.heap_bytes = self.heap_bytes.saturating_add(added);
    }
}

/// Pushes `entry`, and returns an estimate of the heap memory that it owns.
#[inline(always)]
fn push_and_measure<T: Hash>(entries: &mut Vec<Option<T>>, entry: Option<T>) -> usize {
    let bytes = entry.as_ref().map_or(0, heap_bytes);
    entries.push(entry);
    bytes
}

impl<P, O, Extra: Copy> Numbered<P, O, Extra> {
    #[inline(always)]
    fn get(&self, number: u32) -> Option<(&P, &O, Extra)> {
        let Some(Some((program, token, extra))) = self.entries.get(number as usize) else {
            return None;
        };
        Some((program, &self.tokens[*token], *extra))
    }
}

#[cfg(test)]
mod tests {
    use super::States;
    use crate::intern::index::hash_of;

    /// A guess reads only four slots, and none at the end of the table.
    #[test]
    fn a_lookup_is_right_whatever_the_guess_and_whenever_tokens_get_numbers() {
        let state = |n: u32| (n / 30, u64::from(n % 10), n / 10 % 3);
        for first_numbered in [0, 1, 1_700, u32::MAX] {
            let (mut states, mut right_guesses) = (States::new(), 0);
            for n in 0..3_000 {
                if n >= first_numbered {
                    states.number_tokens();
                }
                let hash = hash_of(&state(n));
                assert_eq!(states.confirm(states.guess(hash), hash, &state(n)), None);
                assert_eq!((states.insert(hash, state(n)), states.reserve()), (2 * n, 2 * n + 1));
            }
            for n in 0..3_000 {
                let (hash, (program, token, extra)) = (hash_of(&state(n)), state(n));
                assert_eq!(states.confirm(states.guess(hash), hash, &state(n)), Some(2 * n));
                assert_eq!(states.get(2 * n), Some((&program, &token, extra)));
                assert_eq!(states.get(2 * n + 1), None);
                right_guesses += u32::from(states.guess(hash) == 2 * n);
            }
            assert!((2_000..3_000).contains(&right_guesses), "{right_guesses}");
        }
    }

    /// The memory limit has only this figure where the platform tells nothing.
    #[test]
    fn the_size_counts_each_program_and_each_stored_token() {
        const BLOCK: usize = 1 << 16;
        let mut states = States::new();
        let add = |states: &mut States<_, _, _>, byte: u8| {
            let state = (vec![byte; BLOCK], vec![byte % 2; BLOCK], ());
            states.insert(hash_of(&state), state);
        };
        (0..4).for_each(|byte| add(&mut states, byte));
        assert_eq!(states.bytes() / BLOCK, 4 + 4);
        states.number_tokens();
        assert_eq!(states.bytes() / BLOCK, 4 + 2);
        (4..8).for_each(|byte| add(&mut states, byte));
        assert_eq!(states.bytes() / BLOCK, 8 + 2);
    }
}
