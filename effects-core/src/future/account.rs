//! Reads from the nodes of a run what evidence tells of its futures.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::executor::ROOT;
use super::live::Input;
use super::port::Change;
use super::state::State;
use super::tasks::TaskList;
use super::words::spawned_name;
use crate::program::owner::{Cause, QuietPoll};
use crate::program::repeats::Repeatable;
use crate::program::step::Host;
use crate::program::waiting::{Task, Wait};
use crate::signature::Signature;
use crate::wording::{SHORT_TEXT, shorten};

impl<S: Signature + 'static> State<S> {
    /// Reports the quiet polls among the inputs after the first `depth`, of which there are none at
    /// the start. `is_chosen` says whether the driver asked for the first poll.
    pub(super) fn report_polls(&self, depth: usize, mut is_chosen: bool, host: &Host<'_>) {
        let Some(polls) = host.driver.quiet_polls() else { return };
        let parent = |node: &Arc<_>| self.history.parent(node);
        let nodes = std::iter::successors(Some(Arc::clone(&self.node)), parent);
        let nodes = Vec::from_iter(nodes.take(self.node.depth - depth + 1));
        let mut last_polled = (depth == 0).then_some(ROOT);
        for pair in nodes.windows(2).rev() {
            let (node, before) = (&pair[0], &pair[1]);
            let Some(&Input::Poll { future, ref answers, .. }) = node.input() else { continue };
            let cause = match std::mem::take(&mut is_chosen) {
                true => Cause::Chosen,
                false if depth == 0 => Cause::Start(Box::new(Task::new(Wait::Operation(()), None))),
                false => Cause::Merged,
            };
            let has_ended = node.activity.ended.is_some();
            let is_repeat = last_polled.replace(future) == Some(future) && !has_ended;
            let is_quiet = answers.is_empty() && node.activity.started.is_empty();
            // The run itself goes on to say what the root future returns.
            if is_quiet && !is_repeat && !node.has_returned() {
                let site = before.woken.iter().find(|it| it.0 == future).and_then(|it| it.1);
                let future = spawned_name(node, future);
                polls.borrow_mut().push(QuietPoll { future, site, has_ended, cause });
            }
        }
    }

    /// A poll for each future that has not ended, woken or not, at the site where it was spawned.
    pub(super) fn roll_call(&self) -> Vec<Task<S>> {
        let (mut pending, mut requests) = (BTreeMap::new(), BTreeMap::new());
        let nodes = self.history.path_to(self.node.index).nodes;
        for node in nodes.iter() {
            // Every future starts out woken.
            for &(future, site) in &node.woken {
                pending.entry(future).or_insert((site, None));
            }
            if let Some(Input::Poll { future, .. }) = node.input()
                && let Some((_, last)) = pending.get_mut(future)
            {
                let changes = node.activity.changes.iter();
                let mut received = changes.filter(|it| it.1 == Change::Received);
                *last = received.next_back().and_then(|it| requests.get(&it.0).copied()).or(*last);
            }
            requests.extend(node.activity.started.iter().map(|(id, request)| (*id, request)));
            node.activity.ended.and_then(|future| pending.remove(&future));
        }
        let mut list = TaskList::new(Some(&*self.node), self.history.is_blocking());
        for (future, (site, last)) in pending {
            let last = last.map(|it| (shorten(&it.describe(), SHORT_TEXT), Some(it.site)));
            list.add_pending((future, site), last);
        }
        list.finish()
    }
}
