//! How a `join` names its members to a reduced search, which follows each of them by itself.
//!
//! That is sound only if nothing but the `join` sees a member move until all have returned. So a
//! [`Host`](super::step::Host) passes the request on only through parts that keep no state about
//! the tasks inside them, and drops it at a `race`, a `translate`, a `monitor` or a future.

use std::cell::RefCell;

use super::place::Place;

/// Which `join`s within a part of a program are to name their members.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Split {
    None,
    /// The outermost.
    Outermost,
    /// One whose result is, unchanged, the result of a member of a `join` that names its members.
    /// After any other, code of the user's would run while members of the outer `join` still move.
    Direct,
}

/// A member of a `join` that has yet to return.
pub(crate) struct Member {
    pub(crate) place: Place,
    /// The position in the roster of the first member of the same `join` that is in the same state.
    pub(crate) first_twin: usize,
}

pub(crate) struct Roster {
    pub(crate) members: RefCell<Vec<Member>>,
    /// If it is false, each member is taken to differ from all others, which spares comparing them.
    pub(crate) finds_twins: bool,
}

/// Adds the members of one `join` to a roster.
pub(crate) struct Naming<'r> {
    roster: &'r Roster,
    /// How long the roster was before the present lane was listed.
    len: usize,
    /// The lanes that differ from all before them, each with its position in the roster.
    distinct: Vec<(usize, usize)>,
}

impl<'r> Naming<'r> {
    pub(crate) fn new(roster: &'r Roster) -> Self {
        Self { roster, len: roster.members.borrow().len(), distinct: Vec::new() }
    }

    /// Names the lane at `index`, which has just been listed, unless it is a `join` that has named
    /// its own members. `is_equal` compares the lane with an earlier one.
    pub(crate) fn name(&mut self, index: usize, is_equal: &dyn Fn(usize) -> bool) {
        let mut members = self.roster.members.borrow_mut();
        if members.len() == self.len {
            let twin = self.distinct.iter().find(|&&(lane, _)| is_equal(lane));
            let first_twin = twin.map_or(self.len, |&(_, position)| position);
            if self.roster.finds_twins && first_twin == self.len {
                self.distinct.push((index, first_twin));
            }
            members.push(Member { place: Place::default(), first_twin });
        }
        members[self.len..].iter_mut().for_each(|member| member.place.nest(index as u32));
        self.len = members.len();
    }
}
