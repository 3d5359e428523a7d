//! The cells of a token: the parts of it that an operation or a condition can use without the rest.
//!
//! A reduced search relies on two things, which follow from how a token is built:
//!
//! - What a rule offers depends only on the cells that its operation [touches](Touch), and its next
//!   tokens differ from the present one only in those cells.
//! - A condition that is given a watched token depends only on the cells that are noted as [`Reads`].

use std::sync::{Arc, Mutex};

use crate::unwind::lock;

/// The way from a token to one of its cells. The default is the whole token.
///
/// A cell holds all the cells that lie further along its way. To give two cells one way is sound.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell(Vec<u64>);

impl Cell {
    /// The cell with this number inside this one.
    #[must_use]
    pub fn child(&self, number: u64) -> Self {
        Self([&self.0[..], &[number]].concat())
    }

    pub(crate) fn holds(&self, other: &Self) -> bool {
        other.0.starts_with(&self.0)
    }
}

/// What an operation does to its only cell, where the catalog knows that two operations on one cell
/// may go in either order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// Nothing is known.
    Other,
    /// It waits for room in a queue, and adds to its end.
    Enqueue,
    /// It waits for the front of that queue, and removes it.
    Dequeue,
    /// It never waits. It adds to the end of one sender's queue in an inbox, if that has room.
    Post {
        /// The sender.
        from: usize,
    },
    /// It waits for a message in any queue of that inbox.
    Take,
}

/// The cells that an operation's rules may read or change, whatever the token is.
pub struct Touch {
    pub(crate) cells: Vec<Cell>,
    pub(crate) role: Role,
}

impl Touch {
    /// One cell, to which nothing in particular is done.
    pub fn of(cell: Cell) -> Self {
        Self { cells: vec![cell], role: Role::Other }
    }

    /// No cell, as with a token that has no state.
    pub fn nothing() -> Self {
        Self { cells: Vec::new(), role: Role::Other }
    }
}

/// The cells that a condition has read. Its clones share them, on any thread.
#[derive(Clone, Default)]
pub struct Reads(Arc<Mutex<Vec<Cell>>>);

impl Reads {
    /// Notes that `cell` has been read, or could be read unseen.
    pub fn note(&self, cell: Cell) {
        lock(&self.0).push(cell);
    }

    pub(crate) fn take(&self) -> Vec<Cell> {
        std::mem::take(&mut lock(&self.0))
    }
}

thread_local! {
    static NODE_CALLS: std::cell::Cell<u64> = const { std::cell::Cell::new(0) };
}

/// Counts a call of [`Observation::node`](super::Observation::node).
#[inline]
pub(super) fn count_branches_taken() {
    NODE_CALLS.set(NODE_CALLS.get() + 1);
}

/// How often this thread has asked a token for its branches by the public method. A rule that does so
/// may give the branches of another token as its own, and so change any cell.
pub(crate) fn node_calls_so_far() -> u64 {
    NODE_CALLS.get()
}
