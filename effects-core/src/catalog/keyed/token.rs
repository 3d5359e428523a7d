//! The token [`KeyedObs`], whose cells are its keys.

use std::borrow::Borrow;
use std::fmt::{self, Debug};
use std::hash::Hash;

use super::signature::Keyed;
use super::table::{Table, fixed_hash};
use crate::observation::cells::{Cell, Reads, Touch};
use crate::observation::watched::Watched;
use crate::observation::{Branch, Observation, RuleSource};
use crate::test::Test;

/// A token of `O` for each key of a [`Keyed`]. Make it with `from_iter` or `collect`, in any order; of
/// two tokens for one key, the later stays.
///
/// The rule for an operation is that of the token at its key, or `false` if there is none. A program
/// may return if every token allows it.
#[derive(Clone, Hash)]
#[expect(clippy::derived_hash_with_manual_eq, reason = "`eq` is the derived one, with more bounds")]
pub struct KeyedObs<K, O>(Watched<Table<K, O>>);

impl<K, O> KeyedObs<K, O> {
    /// The token at `key`. A condition that uses this reads only that key's cell.
    pub fn get<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> Option<&O>
    where
        K: Borrow<Q>,
    {
        self.0.read_child(fixed_hash(key)).get(key)
    }
}

impl<K: Eq + Hash, O> FromIterator<(K, O)> for KeyedObs<K, O> {
    fn from_iter<I: IntoIterator<Item = (K, O)>>(tokens: I) -> Self {
        Self(Watched::new(Table::from_iter(tokens)))
    }
}

impl<K: Eq + Hash, O: Eq> PartialEq for KeyedObs<K, O> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<K: Eq + Hash, O: Eq> Eq for KeyedObs<K, O> {}

impl<K: Debug, O: Debug> Debug for KeyedObs<K, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

static UNKNOWN_KEY: RuleSource =
    RuleSource { file: file!(), line: line!(), text: "At(key, _) if the token has no such key" };

impl<K, O> Observation for KeyedObs<K, O>
where
    K: Clone + Debug + Eq + Hash + 'static,
    O: Observation + 'static,
{
    type Signature = Keyed<K, O::Signature>;

    const __USE_THE_OBSERVATIONS_MACRO: () = ();
    const __HAS_CELLS: bool = true;

    fn leaf(&self) -> bool {
        self.0.values().iter().all(O::leaf)
    }

    fn __node(
        &self,
        Keyed::At(key, operation): &Self::Signature,
        matched: &mut Option<&'static RuleSource>,
    ) -> Test<Branch<Self>> {
        let table = Table::clone(&self.0);
        let Some(position) = table.position(key) else {
            *matched = Some(&UNKNOWN_KEY);
            return false.into();
        };
        table.values()[position].__node(operation, matched).map(move |branch| {
            Branch::__new(branch.answer, Self(Watched::new(table.with(position, branch.next))))
        })
    }

    fn __leaf_rule(&self) -> Option<&'static RuleSource> {
        self.0.values().iter().find(|token| !token.leaf())?.__leaf_rule()
    }

    fn __node_rules(rules: &mut Vec<&'static RuleSource>) {
        O::__node_rules(rules);
    }

    fn __touch(Keyed::At(key, operation): &Self::Signature, at: &Cell) -> Touch {
        let at = at.child(fixed_hash(key));
        let touch = O::__touch(operation, &at);
        // Every operation reads whether the key is there, which a rule of an outer token can change.
        if touch.cells.is_empty() { Touch::of(at) } else { touch }
    }

    fn __has_room(&self, Keyed::At(key, operation): &Self::Signature) -> bool {
        self.get(key).is_some_and(|token| token.__has_room(operation))
    }

    fn __watch(&mut self, at: &Cell, reads: &Reads) {
        self.0.watch(at, reads);
    }
}

#[cfg(test)]
mod tests {
    use std::hash::DefaultHasher;

    use super::*;
    use crate::catalog::{Store, StoreObs};

    type Cells = KeyedObs<u8, StoreObs<u8>>;

    fn cell_of(key: u8) -> Cell {
        Cells::__touch(&Keyed::At(key, Store::Lookup), &Cell::default()).cells.remove(0)
    }

    fn read_by<T>(condition: impl FnOnce(&Cells) -> T) -> Vec<Cell> {
        let mut token = Cells::from_iter((0..2).map(|key| (key, StoreObs::From { from: 0 })));
        let reads = Reads::default();
        token.__watch(&Cell::default(), &reads);
        condition(&token);
        reads.take()
    }

    #[test]
    fn get_reads_the_cell_that_an_operation_at_its_key_touches() {
        assert_ne!(cell_of(0), cell_of(1));
        assert_eq!(read_by(|cells| cells.get(&1).is_some()), [cell_of(1)]);
        assert_eq!(read_by(|cells| cells.clone().get(&7).is_some()), [cell_of(7)]);
    }

    #[test]
    fn every_other_use_reads_the_whole_token() {
        let whole = [Cell::default()];
        assert_eq!(read_by(|cells| format!("{cells:?}")), whole);
        assert_eq!(read_by(|cells| *cells == Cells::from_iter([])), whole);
        assert_eq!(read_by(|cells| Cells::from_iter([]) == *cells), whole);
        assert_eq!(read_by(|cells| cells.hash(&mut DefaultHasher::new())), whole);
        assert_eq!(read_by(Cells::leaf), whole);
        assert_eq!(read_by(|cells| cells.node(&Keyed::At(0, Store::Lookup))), whole);
    }
}
