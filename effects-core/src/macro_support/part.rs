//! Joins the cells of a token's `#[part]`s to those of its own rules.

use std::ops::Deref;

use super::rule::{Level, Observed, Part};
use crate::observation::Observation;
use crate::observation::cells::{Cell, Role, Touch};

impl<L: Level, P: Observation<Signature = L::Signature>> Part<L, P> {
    /// What `operation` touches of the part, which is the cell `at`, if it is one of the part's.
    pub fn touch(self, operation: &Observed<L>, at: &Cell) -> Option<Touch> {
        Some(P::__touch(&L::narrow(operation.clone())?, at))
    }

    /// Whether `operation` is one of the part's, and finds room there.
    pub fn has_room(self, part: &P, operation: &Observed<L>) -> bool {
        L::narrow(operation.clone()).is_some_and(|operation| part.__has_room(&operation))
    }
}

/// Takes the calls on a part that lacks the bounds above, so that only `delegate` reports it.
pub struct Mistaken;

impl<L, P> Deref for Part<L, P> {
    type Target = Mistaken;

    fn deref(&self) -> &Mistaken {
        unreachable!("a token with a mistaken part does not compile")
    }
}

impl Mistaken {
    /// Is never run.
    pub fn touch<S>(&self, _: &S, _: &Cell) -> Option<Touch> {
        unreachable!("`deref` does not return")
    }

    /// Is never run.
    pub fn has_room<P, S>(&self, _: &P, _: &S) -> bool {
        unreachable!("`deref` does not return")
    }
}

/// Gathers the cells of a token's own rules and failures that could match one operation.
pub struct OwnRules<'a> {
    at: &'a Cell,
    /// `None` until one could match. One that does may use no cell.
    cells: Option<Vec<Cell>>,
}

impl<'a> OwnRules<'a> {
    /// None yet, of the token that is the cell `at`.
    pub fn of(at: &'a Cell) -> Self {
        Self { at, cells: None }
    }

    /// Adds a rule that uses these cells of the token.
    pub fn add_children(&mut self, numbers: &[u64]) {
        let children = numbers.iter().map(|&number| self.at.child(number));
        self.cells.get_or_insert_default().extend(children);
    }

    /// Adds a rule that may use all of the token.
    pub fn add_whole(&mut self) {
        self.cells.get_or_insert_default().push(self.at.clone());
    }

    /// What is touched by an operation that may go on to a part, where it touches `part`.
    pub fn with_part(self, part: Touch) -> Touch {
        match self.cells {
            None => part,
            // The rule may do something else than the part would, so the part's role is lost.
            Some(cells) => outermost([cells, part.cells].concat()),
        }
    }

    /// What is touched by an operation that no part answers.
    pub fn alone(self) -> Touch {
        self.cells.map_or_else(|| Touch::of(self.at.clone()), outermost)
    }
}

/// `cells` in order, without those that another holds.
fn outermost(mut cells: Vec<Cell>) -> Touch {
    cells.sort();
    cells.dedup_by(|cell, earlier| earlier.holds(cell));
    Touch { cells, role: Role::Other }
}
