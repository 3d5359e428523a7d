//! What a part of a program knows about its surroundings while it is stepped or listed.

use std::any::Any;

use super::driver::Driver;
use crate::program::place::Place;
use crate::program::roster::{Roster, Split};
use crate::program::waiting::Move;
use crate::unwind::Abandoned;

/// The surroundings of one part of a program. A combinator derives its parts' hosts from its own.
pub struct Host<'a> {
    /// Belongs to the nearest `Tree` around the part. A tree that starts inside another hands itself
    /// over through this, so that recursion grows a list on the heap and not the thread's stack.
    pub(in crate::program) exchange: Option<&'a mut dyn Any>,
    /// Whether the part's result is, unchanged, the result of that tree's running frame.
    pub(in crate::program) tail: bool,
    pub(crate) driver: &'a Driver<'a>,
    pub(crate) company: Company,
    /// Whether the part is under a `translate`, where an operation lasts for many moves. A task must
    /// then be listed, and at one place, from when it starts to wait until it is answered or dropped.
    pub(crate) is_translating: bool,
    /// The move that the driver asks for, if the task that is to move is in this part.
    request: Option<&'a Move<'a>>,
    /// How many indices of that task's place lead to this part.
    depth: u32,
    /// How many interleavings are around this part.
    interleavings: u8,
    split: Split,
}

/// What runs beside a part of a program.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Company {
    Alone,
    /// Other tasks, none of which can cancel the part.
    Joined,
    /// Other tasks, one of which may cancel the part.
    Raced,
}

impl<'a> Host<'a> {
    /// The host of a whole program.
    #[inline(always)]
    pub(super) fn new(driver: &'a Driver<'a>, request: Option<&'a Move<'a>>) -> Self {
        Self {
            exchange: None,
            tail: false,
            driver,
            company: Company::Alone,
            is_translating: false,
            request,
            depth: 0,
            interleavings: 0,
            split: Split::None,
        }
    }

    /// The host of a program that a handler runs, one operation at a time.
    #[inline(always)]
    pub(crate) fn for_run() -> Self {
        Self::new(Driver::IN_TURN, None)
    }

    /// The host for listing a whole program, whose outermost `join` is to name its members.
    pub(crate) fn for_roster(driver: &'a Driver<'a>) -> Self {
        Self { split: Split::Outermost, ..driver.host() }
    }

    /// The roster in which this part is to name its members, if it is a `join`.
    #[inline]
    pub(crate) fn roster(&self) -> Option<&'a Roster> {
        self.driver.roster.filter(|_| self.split != Split::None)
    }

    /// For listing the members of a `join` that names them.
    pub(crate) fn of_named_members(&self) -> Self {
        Self { split: Split::Direct, ..self.detached() }
    }

    /// As [`untargeted`](Self::untargeted), for listing a part whose result is kept as it is.
    #[inline]
    pub(crate) fn of_lane(&self) -> Self {
        Self { split: self.split, ..self.untargeted() }
    }

    /// For a part whose result is returned as it is, with nothing left to do.
    #[inline(always)]
    pub fn tail(&mut self) -> Host<'_> {
        Host { exchange: self.exchange.as_deref_mut(), ..*self }
    }

    /// For a part whose result is used.
    #[inline(always)]
    pub fn inner(&mut self) -> Host<'_> {
        let split = if matches!(self.split, Split::Direct) { Split::None } else { self.split };
        Host { tail: false, split, ..self.tail() }
    }

    /// For a part whose every event must reach the caller, so that no tree in it may hand itself over.
    #[inline]
    pub(crate) fn detached(&self) -> Self {
        Self { exchange: None, tail: false, split: Split::None, ..*self }
    }

    /// As [`detached`](Self::detached), for a part that does not hold the task that is to move.
    #[inline]
    pub(crate) fn untargeted(&self) -> Self {
        Self { request: None, ..self.detached() }
    }

    /// For a part that has `company`, as well as the company of this one.
    #[inline]
    pub(crate) fn among(&self, company: Company) -> Self {
        Self { company: self.company.max(company), ..self.detached() }
    }

    /// For the part at `place` within this one, which holds the task that is to move.
    pub(crate) fn inside(&self, place: &Place) -> Self {
        Self { depth: self.depth + place.len() as u32, ..self.detached() }
    }

    /// For the upper program of a `translate`, which is at this same place and has its own moves.
    pub(crate) fn translated(&self, driver: &'a Driver<'a>, request: Option<&'a Move<'a>>) -> Self {
        Self { driver: driver.host().driver, request, is_translating: true, ..self.detached() }
    }

    /// For the programs of an interleaving. A check abandons a step that nests too many of those.
    pub(crate) fn interleaved(&self) -> Self {
        if self.interleavings >= 64 && !self.driver.is_handled() {
            Abandoned::TooDeep.raise();
        }
        Self { interleavings: self.interleavings.saturating_add(1), ..self.detached() }
    }

    /// For the running frame of a tree that did not hand itself over.
    #[inline]
    pub(in crate::program) fn of_frame(&self, exchange: &'a mut dyn Any) -> Self {
        if !self.driver.is_in_turn() {
            self.driver.tick();
        }
        Self { exchange: Some(exchange), tail: true, ..*self }
    }

    /// The task that is to move, if it is in this part.
    #[inline]
    pub(crate) fn target(&self) -> Option<Target<'a>> {
        Some(Target { request: self.request?, depth: self.depth as usize })
    }

    /// The index of the member of this part that holds the target, and the host for that member.
    #[inline]
    pub(crate) fn targeted_task(&self) -> Option<(usize, Self)> {
        let index = self.request?.place.get(self.depth as usize)?;
        Some((index as usize, Self { depth: self.depth + 1, ..self.detached() }))
    }

    /// Reports that the move has dropped all the tasks at `indices` within this part.
    pub(crate) fn drop_tasks(&self, indices: &[u32]) {
        if let Some(target) = self.target() {
            let mut inside = Place::default();
            indices.iter().rev().for_each(|&index| inside.nest(index));
            target.request.dropped.borrow_mut().push(target.part().join(&inside));
        }
    }
}

/// The task that is to move, as a part that holds it sees it.
#[derive(Clone, Copy)]
pub(crate) struct Target<'a> {
    pub(crate) request: &'a Move<'a>,
    depth: usize,
}

impl Target<'_> {
    /// The place of the part within the whole program.
    pub(crate) fn part(self) -> Place {
        self.request.place.prefix(self.depth)
    }

    /// The place of the task within the part.
    #[inline]
    pub(crate) fn place(self) -> Place {
        self.request.place.without(self.depth)
    }
}
