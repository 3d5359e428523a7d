//! Leads a run through one move of a trace, and up to the point at which the program waits again.

use std::collections::HashMap;

use foldhash::fast::FixedState;

use super::Replay;
use crate::limits::Budget;
use crate::program::Program;
use crate::program::step::{Answer, Event, Listing};
use crate::program::waiting::{Task, Wait};
use crate::transition::{Chooser, Mover};

pub(super) struct OneMove<'r, 'a, P: Program> {
    /// The move, until it has been made.
    pub(super) next: Option<(Mover, Option<Answer<P>>)>,
    /// The number of its entry.
    pub(super) step: usize,
    /// Each state so far, with how many entries had been taken when it was last seen.
    pub(super) seen: &'r mut HashMap<P, usize, FixedState>,
    pub(super) budget: &'r Budget<'a>,
    pub(super) has_looped: bool,
}

impl<P: Program> OneMove<'_, '_, P> {
    /// Notes a state that has no tasks. Returns whether this same move has passed it before.
    fn has_seen(&mut self, program: &P) -> bool {
        let last_seen = self.seen.insert(program.clone(), self.step);
        self.has_looped |= last_seen.is_some_and(|seen| seen < self.step);
        last_seen == Some(self.step)
    }
}

impl<P: Program> Chooser<P> for OneMove<'_, '_, P> {
    type Environment = ();
    /// Where the run has got to, and its tasks if it waits. `None` if a limit was hit.
    type End = Option<(Replay<P::Signature, P::Output>, Vec<Task<P::Signature>>)>;

    fn visit(&mut self, _: &(P, ())) -> Result<(), Self::End> {
        self.budget.tick().then_some(()).ok_or(None)
    }

    fn choose(
        &mut self,
        awaited: Listing<P::Signature>,
        (program, ()): &mut (P, ()),
    ) -> Result<(Mover, Option<Answer<P>>), Self::End> {
        self.next.take().ok_or_else(|| {
            let operations = awaited.operations().into_iter().cloned().collect();
            Some(match awaited {
                Listing::Tasks(tasks) => (Replay::Waits(operations), tasks),
                Listing::Operation(operation, site) => {
                    self.has_seen(program);
                    let reached = if self.has_looped { Replay::Loops } else { Replay::Asks };
                    (reached(operation.clone()), vec![Task::new(Wait::Operation(operation), site)])
                }
            })
        })
    }

    fn stepped(
        &mut self,
        event: &Event<P::Signature, P::Output>,
        _: bool,
        (program, ()): &(P, ()),
    ) -> Result<(), Self::End> {
        if matches!(event, Event::Silent(_)) && self.has_seen(program) {
            return Err(Some((Replay::Spins, Vec::new())));
        }
        self.budget.admit_state().then_some(()).ok_or(None)
    }

    fn returned(&mut self, value: P::Output, (): &()) -> Self::End {
        Some((Replay::Returned(value), Vec::new()))
    }
}
