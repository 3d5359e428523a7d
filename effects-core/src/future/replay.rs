//! Runs a closure again along recorded inputs, and reports the first thing that differs.

use std::ops::Range;
use std::panic;
use std::sync::Arc;
use std::thread;

use super::executor::ROOT;
use super::live::{Activity, Input, LiveRun};
use super::node::Node;
use super::port::Change;
use super::remote::STACK_SIZE;
use super::run::Run;
use super::source::Source;
use super::stuck;
use super::words::{describe_pending, describe_request, future_name};
use crate::heartbeat::{Heartbeat, announce};
use crate::program::gauge::{Need, replay_tick};
use crate::program::repeats::not_deterministic;
use crate::signature::Signature;
use crate::unwind::{Abandoned, Inconclusive, Payload, catch, panic_message, unless_abandoned};
use crate::wording::Counted;

/// How many polls a future may need to come to rest after a wake-up that the record lacks.
const STRAY_POLLS: usize = 64;
/// How often to replay on each side, to tell whether a difference is steady or a matter of chance.
pub(super) const TRIALS: usize = 16;
/// How many inputs a run on another thread is given at once. No limit is looked at in between.
const BATCH: usize = 64;

/// Why a replay left its record.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Difference {
    /// What each of the two did, as a sentence.
    Behaviour(String),
    /// The futures asked tokio for a timer, a socket or a task. This is tokio's complaint.
    Runtime(String),
}

impl Difference {
    /// The difference that a panic shows, if the panic is tokio's for want of a runtime.
    pub(super) fn of_runtime(payload: &Payload) -> Option<Self> {
        let message = panic_message(payload);
        let is_tokios = message.contains("Tokio 1.x") || message.contains("`task::LocalSet`");
        is_tokios.then(|| Self::Runtime(message.to_owned()))
    }

    /// The cause and the mend.
    pub(super) fn advice(&self, is_blocking: bool) -> String {
        match self {
            Self::Behaviour(sentence) => not_deterministic(sentence, is_blocking),
            Self::Runtime(complaint) if is_blocking => format!(
                "The closure of a `from_fn` uses tokio's runtime, and its thread has none. tokio says: \
                 {complaint}\nUse `effects_tokio::from_tokio` for code that needs one."
            ),
            Self::Runtime(complaint) => format!(
                "The future uses tokio's runtime, and `from_future` has none. tokio says: {complaint}\n\
                 Use `effects_tokio::from_tokio` in place of `from_future`. Or else use `fx.spawn` in \
                 place of `tokio::spawn`, and `fx.perform` an operation in place of a timer or a socket."
            ),
        }
    }
}

/// The inputs from a first node to some other, with their records.
pub(super) struct Path<'a, S: Signature> {
    pub(super) source: &'a Arc<Source<S>>,
    pub(super) nodes: Arc<Vec<Arc<Node<S>>>>,
}

/// Applies a recorded `input` to a run.
///
/// A poll whose only cause is a wake-up is left out if this run lacks that wake-up. So every replay
/// is a run that an executor could make, and a wake-up that is lost by chance shows as a difference.
/// `polled_for_wake` is from the record: see [`Node::polled_for_wake`].
pub(super) fn apply<S: Signature + 'static>(
    run: &mut LiveRun<S>,
    polled_for_wake: Option<u32>,
    input: &Input,
    horizon: u8,
) -> Activity<S> {
    match polled_for_wake {
        Some(future) if run.find_woken(|woken| woken == future).is_none() => Activity::none(),
        _ => run.apply_steered(input, horizon),
    }
}

impl<S: Signature> Path<'_, S> {
    /// Equal digests all but prove this. It keeps a collision of digests from merging two states.
    pub(super) fn has_inputs_of(&self, other: &Self) -> bool {
        self.nodes.iter().map(|node| node.input()).eq(other.nodes.iter().map(|node| node.input()))
    }
}

impl<S: Signature + 'static> Path<'_, S> {
    /// Runs the closure again. `tick` is called before each input, and may abandon the replay.
    pub(super) fn replay(&self, tick: &dyn Fn()) -> Result<Run<S>, Difference> {
        self.replay_to_activity(tick).map(|(run, _)| run)
    }

    /// As [`replay`](Self::replay), with what the last input did.
    pub(super) fn replay_to_activity(
        &self,
        tick: &dyn Fn(),
    ) -> Result<(Run<S>, Activity<S>), Difference> {
        self.resume(Run::new(self.source), 0, tick)
    }

    /// As [`replay`](Self::replay), for a `run` that has followed this path as far as `depth`.
    /// It also gives what the last input did.
    pub(super) fn resume(
        &self,
        mut run: Run<S>,
        depth: usize,
        tick: &dyn Fn(),
    ) -> Result<(Run<S>, Activity<S>), Difference> {
        let depths = depth + 1..self.nodes.len();
        if let Run::Here(live) = &mut run {
            return self.follow(live, depths, tick).map(|last| (run, last));
        }
        let mut last = Activity::none();
        for first in depths.clone().step_by(BATCH) {
            let batch = first..depths.end.min(first + BATCH);
            batch.clone().for_each(|_| tick());
            let (source, nodes) = (Arc::clone(self.source), Arc::clone(&self.nodes));
            last =
                run.with(move |live| Path { source: &source, nodes }.follow(live, batch, &|| {}))?;
        }
        Ok((run, last))
    }

    /// Gives `run` the inputs that lead to each of `depths`, and gives what the last one did.
    fn follow(
        &self,
        run: &mut LiveRun<S>,
        depths: Range<usize>,
        tick: &dyn Fn(),
    ) -> Result<Activity<S>, Difference> {
        let mut depth = depths.start - 1;
        let (nodes, is_blocking) = (Arc::clone(&self.nodes), self.source.is_blocking);
        let announcement = announce(move |depth| {
            let input = nodes[depth].input();
            input
                .map(|input| stuck::describe(&nodes[..depth], input, is_blocking))
                .unwrap_or_default()
        });
        let follow = || {
            let mut last = Activity::none();
            while depth + 1 < depths.end {
                tick();
                depth += 1;
                announcement.reach(depth);
                last = self.take_step(run, depth)?;
            }
            Ok(last)
        };
        catch(follow).unwrap_or_else(|payload| {
            if payload.is::<Abandoned>() || payload.is::<Inconclusive>() {
                panic::resume_unwind(payload);
            }
            let panicked = format!("panicked ({})", panic_message(&payload));
            let of_panic = || self.difference(depth, "went on", &panicked);
            Err(Difference::of_runtime(&payload).unwrap_or_else(of_panic))
        })
    }

    fn take_step(&self, run: &mut LiveRun<S>, depth: usize) -> Result<Activity<S>, Difference> {
        let node = &self.nodes[depth];
        let (_, input) = node.origin.as_ref().expect("only the first node has no input");
        let activity = apply(
            run,
            self.nodes[depth - 1].polled_for_wake(input),
            input,
            node.activity.runtime.draws,
        );
        self.compare(depth, &activity, run.has_made_closures)?;
        // The search tries no poll after a wake-up that the record lacks, so none may do anything.
        for _ in 0..STRAY_POLLS {
            let Some(future) = run.find_woken(|future| !node.is_woken(future)) else {
                return Ok(activity);
            };
            let stray = run.apply(&Input::poll(future, None));
            if let Some((_, replayed)) = self.contrast(depth + 1, &Activity::none(), &stray, false)
            {
                let replayed = format!("woke {}, which then {replayed}", future_name(future));
                return Err(self.difference(depth, "did not wake it", &replayed));
            }
        }
        Err(self.difference(depth, "came to rest", "kept waking itself"))
    }

    /// Requires that a run, which has just done `replayed`, has done what the node at `depth` did.
    pub(super) fn compare(
        &self,
        depth: usize,
        replayed: &Activity<S>,
        may_hold_closures: bool,
    ) -> Result<(), Difference> {
        match self.contrast(depth, &self.nodes[depth].activity, replayed, may_hold_closures) {
            None => Ok(()),
            Some((recorded, replayed)) => Err(self.difference(depth, &recorded, &replayed)),
        }
    }

    /// Words for the first part in which two activities differ, at the input that leads to `depth`.
    fn contrast(
        &self,
        depth: usize,
        left: &Activity<S>,
        right: &Activity<S>,
        may_hold_closures: bool,
    ) -> Option<(String, String)> {
        if left.matches(right, may_hold_closures) {
            return None;
        }
        let both = |words: &dyn Fn(&Activity<S>) -> String| Some((words(left), words(right)));
        if !left.starts_match(right, may_hold_closures) {
            let (left, right) = (describe_starts(left), describe_starts(right));
            let detail = if left == right { " with other arguments" } else { "" };
            Some((left, right + detail))
        } else if left.broken != right.broken {
            both(&|activity| match &activity.broken {
                Some(invariant) => format!("broke the {invariant}"),
                None => "broke no invariant".to_owned(),
            })
        } else if left.ended != right.ended {
            both(&|activity| {
                if activity.ended.is_some() { "returned" } else { "waited" }.to_owned()
            })
        } else if left.spawned != right.spawned {
            both(&|activity| format!("spawned {}", Counted(activity.spawned as usize, "future")))
        } else if left.runtime.time != right.runtime.time {
            both(&|activity| match activity.runtime.time {
                Some(time) => format!("had a timer at {time:?}"),
                None => "had no timer".to_owned(),
            })
        } else {
            let is_shared =
                |change| left.changes.contains(change) && right.changes.contains(change);
            let &(id, change) =
                left.changes.iter().chain(&right.changes).find(|c| !is_shared(c))?;
            let verb = match change {
                Change::Received => "received the answer to",
                Change::Dropped => "dropped",
                Change::Moved | Change::Reached => "polled",
            };
            let words = format!("{verb} {}", describe_pending(&self.nodes[..depth], id));
            both(&|activity| {
                if activity.has(id, change) { words.clone() } else { "did not".into() }
            })
        }
    }

    fn difference(&self, depth: usize, recorded: &str, replayed: &str) -> Difference {
        let inputs = self.nodes[..=depth].iter().filter_map(|node| Some(&node.origin.as_ref()?.1));
        let polls = Vec::from_iter(inputs.filter_map(|input| match input {
            Input::Poll { future, .. } => Some(*future),
            Input::Wake(_) | Input::Answer(..) | Input::Jump | Input::Cancel => None,
        }));
        let future = polls.last().copied().unwrap_or(ROOT);
        let count = polls.iter().filter(|&&polled| polled == future).count();
        let moment = match self.source.is_blocking {
            true => format!("After {}", Counted(count.saturating_sub(1), "call")),
            false => format!("At poll {count} of {}", future_name(future)),
        };
        Difference::Behaviour(format!(
            "{moment}, a replay {replayed}, where the first run {recorded}."
        ))
    }

    /// The cause of a difference that a replay of this path has shown, and the mend.
    pub(super) fn diagnose(&self, difference: &Difference) -> String {
        if self.source.is_blocking {
            return difference.advice(true);
        }
        let tick = replay_tick(Need::Sample);
        let steady_outcome = || {
            let mut outcomes = (0..TRIALS).map(|_| self.replay(&tick).err());
            let compare = || {
                let first = outcomes.next()?;
                outcomes.all(|outcome| outcome == first).then_some(first)
            };
            unless_abandoned(compare).ok().flatten()
        };
        if let Difference::Behaviour(sentence) = difference
            && let Some(here) = steady_outcome()
            && let Some(Some(elsewhere)) = on_fresh_thread(steady_outcome)
            && here != elsewhere
        {
            if let Some(runtime @ Difference::Runtime(_)) = elsewhere {
                return runtime.advice(false);
            }
            return format!(
                "The future behaves differently on a fresh thread, so no answer can be trusted.\n\
                 {sentence}\n\
                 Inside a tokio runtime, `yield_now` leaves its wake-up to that runtime, and the \
                 `sync` types yield to it after 128 ready operations. A check outside the runtime \
                 gives a verdict, but covers no such forced yield. Use `effects_tokio::from_tokio`, \
                 which covers them, in place of `from_future`."
            );
        }
        difference.advice(false)
    }
}

/// Runs `work` where no runtime and no thread-local of the caller's is in force, if a thread can start.
pub(super) fn on_fresh_thread<R: Send>(work: impl FnOnce() -> R + Send) -> Option<R> {
    let heartbeat = Heartbeat::of_this_thread();
    let work = || {
        heartbeat.adopt();
        work()
    };
    thread::scope(|scope| {
        let thread =
            thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work).ok()?;
        Some(thread.join().unwrap_or_else(|payload| panic::resume_unwind(payload)))
    })
}

fn describe_starts<S: Signature + 'static>(activity: &Activity<S>) -> String {
    let texts =
        Vec::from_iter(activity.started.iter().map(|(_, request)| describe_request(request)));
    format!("started {}", if texts.is_empty() { "nothing".to_owned() } else { texts.join(", ") })
}
