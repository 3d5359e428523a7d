//! Repeats a history's runs before a check answers, to find out whether its futures are deterministic.

use std::sync::atomic::Ordering;

use super::History;
use crate::future::cache;
use crate::future::replay::{Path, on_fresh_thread};
use crate::program::gauge::{Need, replay_tick};
use crate::program::repeats::{LastRun, Plan, Repeatable};
use crate::signature::Signature;
use crate::unwind::{inconclusive, lock, unless_abandoned};

impl<S: Signature> History<S> {
    /// The nodes that have no child, each with its depth.
    fn leaves(&self) -> Vec<(u32, usize)> {
        let nodes = &lock(&self.tree).nodes;
        let mut is_leaf = vec![true; nodes.len()];
        let origins = nodes.iter().filter_map(|node| node.origin.as_ref());
        origins.for_each(|&(parent, _)| is_leaf[parent as usize] = false);
        let leaves = nodes.iter().filter(|node| is_leaf[node.index as usize]);
        leaves.map(|node| (node.index, node.depth)).collect()
    }
}

impl<S: Signature + 'static> Repeatable for History<S> {
    fn repeat(&self, allowance: usize) {
        if let Some(cause) = self.failure.get() {
            inconclusive(cause);
        }
        let leaves = self.leaves();
        let plan = Plan::new(leaves.iter().map(|&(_, depth)| depth).sum(), allowance);
        let chosen = leaves.iter().step_by(plan.stride).map(|&(index, _)| index);
        let chosen = [self.last_visited.load(Ordering::Relaxed)].into_iter().chain(chosen);
        let paths = Vec::from_iter(chosen.map(|index| self.path_to(index)));
        let tick = replay_tick(Need::Sample);
        let differing = |path| Some((path, Path::replay(path, &tick).err()?));
        let mut repeated = paths.iter().flat_map(|path| {
            let done = path.nodes.last().map_or(0, |node| node.replays.load(Ordering::Relaxed));
            std::iter::repeat_n(path, plan.repeats.saturating_sub(done as usize))
        });
        let find = || {
            // A runtime around the check can hide a wake-up from every replay on this thread.
            let elsewhere = on_fresh_thread(|| paths.iter().find_map(differing)).flatten();
            elsewhere.or_else(|| repeated.find_map(differing))
        };
        if let Ok(Some((path, difference))) = unless_abandoned(find) {
            self.reject(path, &difference);
        }
        if self.source.is_blocking {
            // To stop the runs that are left may show a misuse.
            cache::forget(self.address());
        }
        self.source.misuse.require_none();
    }

    fn is_blocking(&self) -> bool {
        self.source.is_blocking
    }

    fn leaves_out(&self) -> Option<String> {
        self.runtime().map(|runtime| (runtime.leaves_out)(runtime))
    }

    fn give_way(&self) {
        cache::halve(self.address());
    }

    fn last_run(&self) -> LastRun {
        let nodes = self.path_to(self.last_visited.load(Ordering::Relaxed)).nodes;
        LastRun {
            steps: nodes.len(),
            is_concurrent: nodes.iter().any(|node| node.waiters.len() + node.woken.len() > 1),
            has_captures: self.source.identity.has_captures(),
        }
    }

    fn recorded(&self) -> usize {
        lock(&self.tree).nodes.len()
    }

    fn truncate(&self, steps: usize) {
        // The nodes hold the user's programs, which must not be dropped under the lock.
        let forgotten = lock(&self.tree).split_off(steps);
        if !forgotten.is_empty() {
            // Live runs and the last visit name nodes by index, and new nodes will reuse those indices.
            cache::forget(self.address());
            self.last_visited.store(0, Ordering::Relaxed);
        }
    }
}
