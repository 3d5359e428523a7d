//! Lists the branches of a token's rule for an operation, within a bound on the work.

use crate::observation::{Branch, Observation};
use crate::test::{Form, Test};

/// Reads rules until it has read as many terms as it is allowed.
pub(super) struct Reader {
    allowance: u64,
    terms_left: u64,
    /// Whether it has left a branch unread.
    pub(super) is_cut: bool,
}

impl Reader {
    /// The allowances to try in turn, while a search finds nothing and is cut short.
    pub(super) const ALLOWANCES: [u64; 4] = [1 << 10, 1 << 14, 1 << 18, 1 << 20];

    pub(super) fn new(allowance: u64) -> Self {
        Self { allowance, terms_left: allowance, is_cut: false }
    }

    /// Whether it has left a branch unread, and will read no more.
    pub(super) fn is_spent(&self) -> bool {
        self.is_cut && self.terms_left == 0
    }

    pub(super) fn branches<O: Observation>(
        &mut self,
        token: &O,
        operation: &O::Signature,
    ) -> Vec<Branch<O>> {
        let mut branches = Vec::new();
        if self.count_term() {
            self.read(token.node(operation), &mut branches);
        }
        branches
    }

    fn count_term(&mut self) -> bool {
        let has_room = self.terms_left > 0;
        self.terms_left -= u64::from(has_room);
        self.is_cut |= !has_room;
        has_room
    }

    /// Adds the atoms of `test` to `atoms`, whatever junctions and marks they are under. Gives the
    /// test's value if it is a constant, at which a run ends with no answer.
    fn read<A>(&mut self, test: Test<A>, atoms: &mut Vec<A>) -> Option<bool> {
        let (junction, count, terms): (_, _, Box<dyn Iterator<Item = Test<A>>>) = match test.0 {
            Form::Atom(atom, _) => {
                atoms.push(atom);
                return None;
            }
            Form::Const(value) => return Some(value),
            Form::Blocked => return None,
            // A side that ends the run does not keep the other side from being taken.
            Form::Chance(_, sides, _) => {
                sides.into_iter().for_each(|side| _ = self.read(side, atoms));
                return None;
            }
            Form::Finite(junction, terms) => {
                (junction, terms.len() as u64, Box::new(terms.into_iter()))
            }
            Form::Lazy(lazy) => {
                let count = lazy.count.unwrap_or(u64::MAX);
                (lazy.junction, count, Box::new((0..count).map(move |index| lazy.term(index))))
            }
        };
        // One long junction must leave room for the rest of the search.
        let (most, before) = (self.allowance / 2, atoms.len());
        self.is_cut |= count > most;
        let mut is_constant = count <= most;
        for term in terms.take(most as usize) {
            if !self.count_term() {
                return None;
            }
            match self.read(term, atoms) {
                Some(value) if value == junction.decisive() => {
                    atoms.truncate(before);
                    return Some(value);
                }
                Some(_) => {}
                None => is_constant = false,
            }
        }
        is_constant.then_some(!junction.decisive())
    }
}
