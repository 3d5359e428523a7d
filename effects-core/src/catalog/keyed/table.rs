//! A map whose keys are fixed when it is made, and need no order.

use std::borrow::Borrow;
use std::fmt::{self, Debug};
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use foldhash::quality::FixedState;

/// A hash that is the same on every thread.
pub(super) fn fixed_hash(value: &(impl Hash + ?Sized)) -> u64 {
    FixedState::default().hash_one(value)
}

/// Two tables with the same entries compare, hash and print alike, in whatever order they were given.
#[derive(Clone)]
pub(super) struct Table<K, V> {
    /// Each key with its hash, sorted by the hash. Keys with one hash are in no particular order.
    keys: Arc<[(u64, K)]>,
    /// In the order of `keys`.
    values: Arc<[V]>,
}

impl<K, V> Table<K, V> {
    pub(super) fn values(&self) -> &[V] {
        &self.values
    }

    /// Where the value of `key` is in [`values`](Self::values).
    pub(super) fn position<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> Option<usize>
    where
        K: Borrow<Q>,
    {
        let hash = fixed_hash(key);
        let start = self.keys.partition_point(|&(other, _)| other < hash);
        let mut alike = self.keys[start..].iter().take_while(|&&(other, _)| other == hash);
        Some(start + alike.position(|(_, other)| other.borrow() == key)?)
    }

    pub(super) fn get<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        Some(&self.values[self.position(key)?])
    }

    /// This table with `value` at `position`.
    pub(super) fn with(&self, position: usize, value: V) -> Self
    where
        V: Clone,
    {
        let (before, after) = (&self.values[..position], &self.values[position + 1..]);
        let values = before.iter().cloned().chain([value]).chain(after.iter().cloned()).collect();
        Self { keys: Arc::clone(&self.keys), values }
    }

    fn entries(&self) -> impl Iterator<Item = (&K, &V)> {
        self.keys.iter().map(|(_, key)| key).zip(&*self.values)
    }
}

/// Of two entries with one key, the later stays.
impl<K: Eq + Hash, V> FromIterator<(K, V)> for Table<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        let hashed = entries.into_iter().map(|(key, value)| ((fixed_hash(&key), key), value));
        let mut entries = Vec::from_iter(hashed);
        entries.sort_by_key(|&((hash, _), _)| hash);
        let (mut keys, mut values) = (Vec::<(u64, K)>::new(), Vec::new());
        for (key, value) in entries {
            let start = keys.partition_point(|&(hash, _)| hash < key.0);
            if let Some(offset) = keys[start..].iter().position(|known| *known == key) {
                values[start + offset] = value;
            } else {
                keys.push(key);
                values.push(value);
            }
        }
        Self { keys: keys.into(), values: values.into() }
    }
}

impl<K: Eq + Hash, V: Eq> PartialEq for Table<K, V> {
    fn eq(&self, other: &Self) -> bool {
        if Arc::ptr_eq(&self.keys, &other.keys) {
            return self.values == other.values;
        }
        self.keys.len() == other.keys.len()
            && self.entries().all(|(key, value)| other.get(key) == Some(value))
    }
}

impl<K: Eq + Hash, V: Eq> Eq for Table<K, V> {}

impl<K, V: Hash> Hash for Table<K, V> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_usize(self.keys.len());
        let mut values = self.values.iter();
        for alike in self.keys.chunk_by(|(left, _), (right, _)| left == right) {
            hasher.write_u64(alike[0].0);
            let values = values.by_ref().take(alike.len());
            match alike {
                [_] => values.for_each(|value| value.hash(hasher)),
                // A sum does not depend on the order of these keys.
                _ => hasher.write_u64(values.map(fixed_hash).fold(0, u64::wrapping_add)),
            }
        }
    }
}

impl<K: Debug, V: Debug> Debug for Table<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut entries = Vec::from_iter(self.entries());
        // Shorter keys go first, so that 9 is before 10.
        entries.sort_by_cached_key(|(key, _)| {
            let text = format!("{key:?}");
            (text.len(), text)
        });
        f.debug_map().entries(entries).finish()
    }
}
