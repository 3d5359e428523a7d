//! Finds out with one run which of many waiting operations their owners' polls would reach.
//!
//! A scout is a second live run, which follows the recorded inputs and is polled in vain between
//! them. Nothing that it does is recorded. [`State::is_scouted`](super::state::State::is_scouted)
//! says why its report may be used.

use std::sync::Arc;

use super::cache::Key;
use super::history::{History, try_ahead};
use super::live::{Input, LiveRun};
use super::node::Node;
use super::registry::Waiter;
use super::replay;
use super::request::PerformId;
use super::run::Run;
use crate::program::step::Host;
use crate::signature::Signature;

impl<S: Signature + 'static> History<S> {
    /// Those of `waiters` whose owners, when polled at `node`, reach them and do nothing else.
    pub(super) fn scout(
        self: &Arc<Self>,
        node: &Arc<Node<S>>,
        mut waiters: Vec<Waiter>,
        host: &Host<'_>,
    ) -> Vec<PerformId> {
        let (mut scout, mut reached) = (self.inherited_scout(node), Vec::new());
        waiters.sort_by_key(|waiter| waiter.owner);
        for owned in waiters.chunk_by(|left, right| left.owner == right.owner) {
            let (future, ids) = (owned[0].owner, Vec::from_iter(owned.iter().map(|it| it.id)));
            let mut run = scout.take().unwrap_or_else(|| self.replay(node, host));
            let poll = Input::poll(future, None);
            let _announcement = self.announce(node, poll);
            // After any other poll the run is no longer at `node`, and is dropped.
            let polled = ids.clone();
            if try_ahead(|| run.with(move |live| live.polls_only(future, &polled))) == Some(true) {
                reached.extend(ids);
                scout = Some(run);
            }
        }
        if let Some(run) = scout {
            self.keep(Key::Scout(node.index), run);
        }
        reached
    }

    /// The scout of the nearest ancestor that has one, if it does what is recorded up to `node`.
    fn inherited_scout(self: &Arc<Self>, node: &Arc<Node<S>>) -> Option<Box<Run<S>>> {
        let (mut parent, mut below) = (Arc::clone(node), Vec::new());
        let mut run: Box<Run<S>> = loop {
            let next = self.parent(&parent)?;
            below.push(std::mem::replace(&mut parent, next));
            if let Some(run) = self.take(Key::Scout(parent.index)) {
                break run;
            }
        };
        for child in below.into_iter().rev() {
            let input = child.input()?;
            let _announcement = self.announce(&parent, input.clone());
            let (polled_for_wake, record) = (parent.polled_for_wake(input), Arc::clone(&child));
            let follows = move |live: &mut LiveRun<S>| {
                let (input, draws) = (record.input()?, record.activity.runtime.draws);
                let activity = replay::apply(live, polled_for_wake, input, draws);
                (record.activity.matches(&activity, live.has_made_closures)
                    && live.find_woken(|future| !record.is_woken(future)).is_none())
                .then_some(())
            };
            try_ahead(|| run.with(follows))??;
            parent = child;
        }
        Some(run)
    }
}
