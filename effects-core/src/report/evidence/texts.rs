//! Numbers the distinct texts in evidence, both our own words and users' values.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fmt::Debug;
use std::hash::BuildHasher;
use std::ops::Index;

use foldhash::fast::FixedState;

use crate::wording::append_description;

/// An index into [`Texts`]. Equal texts have equal indices.
pub(super) type Text = u32;

/// Texts that stand end to end in one string, since a long run has a text for every step.
#[derive(Clone, Default)]
pub(super) struct Texts {
    joined: String,
    ends: Vec<usize>,
}

impl Texts {
    pub(super) fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.ends.len() as Text).map(|text| &self[text])
    }

    /// Where `text` starts, or would if it were added next.
    fn start(&self, text: Text) -> usize {
        text.checked_sub(1).map_or(0, |previous| self.ends[previous as usize])
    }
}

impl Index<Text> for Texts {
    type Output = str;

    #[inline]
    fn index(&self, text: Text) -> &str {
        &self.joined[self.start(text)..self.ends[text as usize]]
    }
}

#[derive(Default)]
pub(super) struct Interner {
    pub(super) texts: Texts,
    /// Each text is under the first key, from its hash upwards, that was free.
    indices: HashMap<u32, Text, FixedState>,
}

impl Interner {
    pub(super) fn bytes(&self) -> usize {
        self.texts.joined.len()
    }

    pub(super) fn intern(&mut self, text: &str) -> Text {
        self.texts.joined.push_str(text);
        self.intern_appended()
    }

    /// Interns the `Debug` text of `value`, cut to about `max_bytes`.
    pub(super) fn intern_value(&mut self, value: &dyn Debug, max_bytes: usize) -> Text {
        append_description(&mut self.texts.joined, value, max_bytes);
        self.intern_appended()
    }

    /// Numbers what follows the last text, or takes that away again if it is a known text.
    fn intern_appended(&mut self) -> Text {
        let next = self.texts.ends.len() as Text;
        let start = self.texts.start(next);
        let appended = &self.texts.joined[start..];
        let mut key = FixedState::default().hash_one(appended) as u32;
        loop {
            match self.indices.entry(key) {
                Entry::Occupied(known) if self.texts[*known.get()] == *appended => {
                    self.texts.joined.truncate(start);
                    return *known.get();
                }
                Entry::Occupied(_) => key = key.wrapping_add(1),
                Entry::Vacant(free) => {
                    self.texts.ends.push(self.texts.joined.len());
                    return *free.insert(next);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Interner;

    /// Among this many texts, about ten pairs share a key.
    #[test]
    fn texts_with_one_hash_stay_apart() {
        let mut interner = Interner::default();
        for _ in 0..2 {
            (0..300_000).for_each(|n| assert_eq!(interner.intern_value(&n, 100), n));
        }
        assert!(interner.indices.len() == 300_000 && &interner.texts[299_999] == "299999");
    }
}
