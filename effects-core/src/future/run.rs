//! A live run, on whichever thread it has to live.
//!
//! One runtime cannot be driven, or even dropped, inside another. And the check itself cannot move
//! out of the runtime of its test, since its closures need not be `Send`. So the run moves instead.

use std::any::Any;
use std::sync::Arc;

use super::live::LiveRun;
use super::remote::Remote;
use super::source::{SendOutput, Source};
use crate::signature::Signature;

pub(super) enum Run<S: Signature> {
    Here(LiveRun<S>),
    Elsewhere(Remote<LiveRun<S>>, SendOutput),
}

impl<S: Signature + 'static> Run<S> {
    /// A run for a check, which stays inside or outside a runtime from start to end.
    pub(super) fn new(source: &Arc<Source<S>>) -> Self {
        if source.runtime.is_some_and(|runtime| (runtime.is_entered)()) {
            Self::usable_in_a_runtime(source)
        } else {
            Self::Here(LiveRun::new(source))
        }
    }

    /// A run that may be started outside a runtime and go on inside one, as a handler's may.
    pub(super) fn usable_in_a_runtime(source: &Arc<Source<S>>) -> Self {
        let Some(send_output) = source.send_output else { return Self::Here(LiveRun::new(source)) };
        let source = Arc::clone(source);
        Self::Elsewhere(Remote::new(move || LiveRun::new(&source)), send_output)
    }

    /// Does `work` where the run lives. That may cost two switches of thread, so do much at once.
    pub(super) fn with<R: Send + 'static>(
        &mut self,
        work: impl FnOnce(&mut LiveRun<S>) -> R + Send + 'static,
    ) -> R {
        match self {
            Self::Here(live) => work(live),
            Self::Elsewhere(remote, _) => remote.with(work),
        }
    }

    /// What the root future has returned.
    pub(super) fn take_output(&self) -> Option<Box<dyn Any>> {
        match *self {
            Self::Here(ref live) => live.take_output(),
            Self::Elsewhere(ref remote, send_output) => {
                Some(remote.with(move |live| live.take_output().map(send_output))?)
            }
        }
    }
}
