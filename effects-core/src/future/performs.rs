//! The programs that the pending `perform`s of a run are running, or the answers that they gave.

use super::live::Activity;
use super::port::Change;
use super::request::{PerformId, Performed, Value};
use crate::program::step::{Company, Event, Host, spent};
use crate::program::waiting::Task;
use crate::signature::Signature;
use crate::task::lane::Lane;

/// In the order of their ids.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Performs<S: Signature>(Vec<Pending<S>>);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Pending<S: Signature> {
    id: PerformId,
    pub(super) lane: Performed<S>,
    /// Whether its `#[cancel_safe]` operation has called a waker without taking effect.
    pub(super) has_woken_early: bool,
}

impl<S: Signature + 'static> Performs<S> {
    pub(super) fn new() -> Self {
        Self(Vec::new())
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// Those whose programs have yet to return.
    pub(super) fn running(&self) -> Vec<PerformId> {
        self.0.iter().filter(|it| it.lane.is_running()).map(|it| it.id).collect()
    }

    pub(super) fn is_any_running(&self) -> bool {
        self.0.iter().any(|it| it.lane.is_running())
    }

    /// Those whose programs have returned.
    pub(super) fn answered(&self) -> impl Iterator<Item = PerformId> {
        self.0.iter().filter(|it| it.lane.has_returned()).map(|it| it.id)
    }

    fn index(&self, id: PerformId) -> Result<usize, usize> {
        self.0.binary_search_by_key(&id, |it| it.id)
    }

    pub(super) fn get(&self, id: PerformId) -> &Pending<S> {
        &self.0[self.index(id).unwrap_or_else(|_| spent())]
    }

    pub(super) fn get_mut(&mut self, id: PerformId) -> &mut Pending<S> {
        let index = self.index(id).unwrap_or_else(|_| spent());
        &mut self.0[index]
    }

    pub(super) fn answer(&self, id: PerformId) -> Option<&Value> {
        if let Lane::Returned(value) = &self.get(id).lane { Some(value) } else { None }
    }

    /// Takes the answer of some program that has returned, for a handler's run to deliver.
    pub(super) fn take_answer(&mut self) -> Option<(PerformId, Value)> {
        let pending = self.0.iter_mut().find(|it| it.lane.has_returned())?;
        Some((pending.id, pending.lane.take_result()))
    }

    /// The tasks of one program, with places that are relative to that program.
    pub(super) fn tasks(&mut self, id: PerformId, host: &Host<'_>) -> Vec<Task<S>> {
        let mut tasks = Vec::new();
        self.get_mut(id).lane.list(&host.among(Company::Raced), &mut tasks);
        tasks
    }

    /// Makes one move of one program. `host` has the target, if there is one inside that program.
    pub(super) fn advance(
        &mut self,
        id: PerformId,
        answer: Option<S::Answer>,
        host: &Host<'_>,
    ) -> Event<S, ()> {
        let (lane, host) = (&mut self.get_mut(id).lane, &host.among(Company::Raced));
        let event = lane.advance(answer, host);
        // The lane's own delay of a last answer would only repeat the arrival of that answer.
        if let Lane::Arriving(_) = lane { lane.advance(None, host) } else { event }
    }

    /// Ends the `perform`s that `activity` has received or dropped, and starts its new ones.
    pub(super) fn follow(&mut self, activity: &Activity<S>, host: &Host<'_>) {
        for &(id, change) in &activity.changes {
            if change == Change::Dropped {
                host.drop_tasks(&[id.future, id.slot]);
                if !host.driver.is_handled() {
                    self.get_mut(id).lane.cancel(host);
                }
            }
            if let (Change::Received | Change::Dropped, Ok(index)) = (change, self.index(id)) {
                self.0.remove(index);
            }
        }
        for &(id, ref request) in &activity.started {
            let (Ok(index) | Err(index)) = self.index(id);
            // A search keeps many states, so none should have room to spare.
            self.0.reserve_exact(1);
            self.0.insert(index, Pending { id, lane: request.start(host), has_woken_early: false });
        }
    }
}
