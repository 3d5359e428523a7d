//! Shares the expansion of the frontier among threads, a round at a time.
//!
//! The main thread hands out copies of the frontier's states. Workers step the copies, while the main
//! thread merges what they have found, in the frontier's order. So only one thread touches the table,
//! and states get the numbers that one thread would give them.

use std::sync::atomic::{AtomicBool, Ordering};

use super::objective::Objective;
use super::pipeline::with_pipeline;
use super::worker::{self, Chunk, Job, RuleUse};
use super::{Explorer, State};
use crate::footprint::hashed_bytes;
use crate::graph::equations::{Graph, Id};
use crate::graph::frontier::Frontier;
use crate::observation::Observation;
use crate::program::Program;
use crate::unwind::catch;

/// A job has at most this many states, and takes no more once its states hold this many bytes.
const JOB_STATES: usize = 256;
const JOB_BYTES: u64 = 256 << 10;
/// How many jobs are under way for each thread, so that no helper waits while the main thread steps.
const JOBS_PER_THREAD: usize = 4;
/// A smaller frontier is not worth starting threads for.
const SMALLEST_ROUND: usize = 256;

/// The threads of an explorer of the type `E`.
pub(super) struct Threads<E> {
    count: usize,
    /// Only code that knows states to be `Send` can name this function.
    pub(super) expand: fn(&mut E, &mut Graph, &mut Frontier) -> Option<bool>,
    known_uses: Vec<RuleUse>,
}

impl<P, O, Q> Explorer<'_, '_, P, O, Q>
where
    P: Program + Send,
    O: Observation<Signature = P::Signature> + Send,
    Q: Objective<P, O, Extra: Send>,
{
    /// Shares the work from now on among `count` threads, the calling one included.
    pub(crate) fn use_threads(&mut self, count: usize) {
        let threads = Threads { count, expand: Self::expand_round, known_uses: Vec::new() };
        self.threads = (count > 1).then_some(threads);
    }

    fn expand_round(&mut self, graph: &mut Graph, frontier: &mut Frontier) -> Option<bool> {
        // A round is a small part of the graph, so that the solver is not kept waiting.
        let size = frontier.len(graph).min(SMALLEST_ROUND.max(graph.len() / 8));
        if size < SMALLEST_ROUND {
            return self.expand_batch(graph, frontier);
        }
        let vertices = Vec::from_iter(std::iter::from_fn(|| frontier.pop(graph)).take(size));
        let count = self.threads.as_ref()?.count.min(size / (SMALLEST_ROUND / 2));
        let most_states = size.div_ceil(2 * count).min(JOB_STATES);
        let (budget, deadline) = (self.budget, self.budget.deadline());
        let help = |job, is_closed: &AtomicBool| {
            worker::expand(job, &|| is_closed.load(Ordering::Relaxed) || deadline.has_passed())
        };
        with_pipeline(count - 1, &help, |mut pipeline| {
            let (mut to_hand_out, mut to_merge) = (&*vertices, &*vertices);
            while !budget.is_exhausted() {
                while !to_hand_out.is_empty() && pipeline.len() < JOBS_PER_THREAD * count {
                    let job = self.job(&to_hand_out[..most_states.min(to_hand_out.len())])?;
                    to_hand_out = &to_hand_out[job.states.len()..];
                    pipeline.push(job);
                }
                let chunk = pipeline.pop(&|job| worker::expand(job, &|| !budget.tick()))?;
                self.learn_uses(&chunk);
                let decision = self.merge(graph, to_merge.split_off(..chunk.states)?, chunk);
                if decision.is_some() {
                    return decision;
                }
            }
            None
        })
    }

    /// A job for the first of `vertices`, and for as many more as fit.
    fn job(&self, vertices: &[Id]) -> Option<Job<State<P, O, Q>>> {
        let (mut states, mut bytes) = (Vec::with_capacity(vertices.len()), 0_u64);
        // The merge meets a panic of `Clone` again, and reports that panic with its path.
        let copy_states = || {
            for &vertex in vertices {
                let state = self.table.get(vertex);
                bytes = bytes.saturating_add(hashed_bytes(&state));
                states.push(
                    state.map(|(program, token, extra)| (program.clone(), token.clone(), extra)),
                );
                if bytes >= JOB_BYTES {
                    break;
                }
            }
        };
        if catch(copy_states).is_err() {
            states.push(None);
        }
        let (schedule, notes_edges) = (self.objective.schedule(), self.objective.notes_edges());
        let known_uses = self.threads.as_ref()?.known_uses.clone();
        Some(Job { states, schedule, known_uses, notes_edges })
    }

    /// The merge of `chunk` will tell the objective of these uses before any later job is merged.
    fn learn_uses(&mut self, chunk: &Chunk<State<P, O, Q>>) {
        let Some(Threads { known_uses, .. }) = &mut self.threads else { return };
        for used in &chunk.new_uses {
            known_uses.extend((!known_uses.contains(used)).then_some(*used));
        }
    }
}
