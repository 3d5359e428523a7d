//! Shares the expansion of the frontier among threads, a round at a time.
//!
//! Workers step copies of the frontier's states, a little ahead of the main thread. The main thread
//! fills the batches that it would fill alone, with the workers' equations wherever it has them. So the
//! graph, and each point at which the search pauses or ends, are those of one thread.

use std::sync::atomic::{AtomicBool, Ordering};

use super::merge::Merge;
use super::pipeline::{Pipeline, with_pipeline};
use super::worker::{self, Chunk, Job, RuleUse};
use super::{Explorer, State};
use crate::footprint::hashed_bytes;
use crate::graph::equations::{Graph, Id};
use crate::graph::frontier::Frontier;
use crate::observation::Observation;
use crate::program::Program;
use crate::transition::Objective;
use crate::unwind::catch;

/// A job has at most this many states, and its successors hold at most this many bytes.
const JOB_STATES: usize = 256;
const JOB_BYTES: usize = 4 << 20;
/// How many jobs are under way for each thread, so that no helper waits while the main thread steps.
const JOBS_PER_THREAD: usize = 4;
/// A smaller frontier is not worth starting threads for.
const SMALLEST_ROUND: usize = 256;

/// Is called after each batch that decides nothing, and says whether the search is to go on.
pub(super) type AfterBatch<'g> = &'g mut dyn FnMut(&Graph, &Frontier) -> bool;

/// The threads of an explorer of the type `E`.
pub(super) struct Threads<E> {
    count: usize,
    /// Only code that knows states to be `Send` can name this function.
    expand_round: fn(&mut E, &mut Graph, &mut Frontier, AfterBatch<'_>) -> Option<bool>,
    known_uses: Vec<RuleUse>,
}

/// The vertices that were in the frontier when the threads started.
struct Round<'r, State> {
    pipeline: Pipeline<'r, Job<State>, Chunk<State>>,
    /// The vertices that no job has had, and those whose chunks have not been popped.
    to_hand_out: &'r [Id],
    to_merge: &'r [Id],
    most_jobs: usize,
    job_states: usize,
    merge: Merge<'r, State>,
}

impl<State> Round<'_, State> {
    fn is_finished(&self) -> bool {
        self.merge.is_finished() && self.to_merge.is_empty()
    }
}

impl<P, O, Q> Explorer<'_, '_, P, O, Q>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
    Q: Objective<P, O>,
{
    /// Expands one batch, or with threads as many as make a round.
    pub(super) fn expand_batches(
        &mut self,
        graph: &mut Graph,
        frontier: &mut Frontier,
        after_batch: AfterBatch<'_>,
    ) -> Option<bool> {
        if let Some(Threads { expand_round, .. }) = self.threads
            && frontier.len(graph) >= SMALLEST_ROUND
        {
            return expand_round(self, graph, frontier, after_batch);
        }
        let decision = self.expand_batch(graph, frontier);
        if decision.is_none() {
            after_batch(graph, frontier);
        }
        decision
    }
}

impl<P, O, Q> Explorer<'_, '_, P, O, Q>
where
    P: Program + Send,
    O: Observation<Signature = P::Signature> + Send,
    Q: Objective<P, O, Extra: Send>,
{
    /// Shares the work from now on among `count` threads, the calling one included.
    pub(crate) fn use_threads(&mut self, count: usize) {
        let threads = Threads { count, expand_round: Self::expand_round, known_uses: Vec::new() };
        // The objective counts delays and judges steps, and no worker may call it. Nor could a worker
        // hand a step's operation to this thread, since a signature need not be `Send`.
        let needs_every_step = self.objective.bounds_delays() || self.objective.judges_steps();
        self.threads = (count > 1 && !needs_every_step).then_some(threads);
    }

    fn expand_round(
        &mut self,
        graph: &mut Graph,
        frontier: &mut Frontier,
        after_batch: AfterBatch<'_>,
    ) -> Option<bool> {
        let vertices = frontier.to_vec(graph);
        let count = self.threads.as_ref()?.count.min(vertices.len() / (SMALLEST_ROUND / 2));
        let help = |job, is_closed: &AtomicBool| {
            worker::expand(job, &|| !is_closed.load(Ordering::Relaxed))
        };
        with_pipeline(count - 1, &self.budget.helper_memory, &help, |pipeline| {
            let mut round = Round {
                pipeline,
                to_hand_out: &vertices,
                to_merge: &vertices,
                most_jobs: JOBS_PER_THREAD * count,
                job_states: vertices.len().div_ceil(2 * count).min(JOB_STATES),
                merge: Merge::of(Chunk::new(0), &[]),
            };
            loop {
                let decision = self.merge_batch(graph, frontier, &mut round);
                if decision.is_some() || !after_batch(graph, frontier) || round.is_finished() {
                    return decision;
                }
            }
        })
    }

    /// As `expand_batch`, for a frontier that begins with what is left of `round`.
    fn merge_batch(
        &mut self,
        graph: &mut Graph,
        frontier: &mut Frontier,
        round: &mut Round<'_, State<P, O, Q>>,
    ) -> Option<bool> {
        self.fill_batch(graph, frontier, |explorer, graph, vertex| {
            let has_chunk = !round.merge.is_finished() || explorer.next_chunk(round).is_some();
            if !has_chunk || explorer.merge_vertex(graph, vertex, &mut round.merge).is_none() {
                explorer.expand_vertex_apart(graph, vertex);
            }
            // Only now is the objective sure to have met the chunk's new uses of rules.
            if round.merge.is_finished() {
                explorer.learn_uses(&round.merge.chunk.new_uses);
            }
        });
        self.look_up_batch(graph);
        self.batch.resolve_aliases(round.merge.take_unresolved());
        self.batch.commit(graph)
    }

    fn learn_uses(&mut self, uses: &[RuleUse]) {
        let Some(Threads { known_uses, .. }) = &mut self.threads else { return };
        for used in uses {
            known_uses.extend((!known_uses.contains(used)).then_some(*used));
        }
    }

    /// Keeps the code for a whole expansion out of the loop that merges.
    #[inline(never)]
    fn expand_vertex_apart(&mut self, graph: &mut Graph, vertex: Id) {
        self.expand_vertex(graph, vertex);
    }

    /// Hands out jobs, and waits for the oldest. It fails once the round or the budget is spent.
    #[inline(never)]
    fn next_chunk(&mut self, round: &mut Round<'_, State<P, O, Q>>) -> Option<()> {
        // The jobs that are under way hold a small part of the memory limit, which does not count them.
        let most_bytes = JOB_BYTES.min(self.budget.max_memory() / 8 / round.most_jobs) as u64;
        while !round.to_hand_out.is_empty() && round.pipeline.len() < round.most_jobs {
            let vertices = &round.to_hand_out[..round.job_states.min(round.to_hand_out.len())];
            let job = self.job(vertices, most_bytes)?;
            round.to_hand_out = &round.to_hand_out[job.states.len()..];
            round.pipeline.push(job);
        }
        let budget = self.budget;
        let work = |job| worker::expand(job, &|| budget.tick());
        let chunk = round.pipeline.pop(&work, &|| budget.tick_and_poll())?;
        if chunk.has_tasks {
            self.table.number_tokens();
        }
        let vertices = round.to_merge.split_off(..chunk.states)?;
        round.merge = Merge::of(chunk, vertices);
        Some(())
    }

    /// A job for the first of `vertices`, and for as many more as leave room for their successors.
    fn job(&self, vertices: &[Id], most_bytes: u64) -> Option<Job<State<P, O, Q>>> {
        let (mut states, mut bytes) = (Vec::with_capacity(vertices.len()), 0_u64);
        // This thread meets a panic of `Clone` again, and reports that panic with its path.
        let copy_states = || {
            for &vertex in vertices {
                let state = self.table.get(vertex);
                bytes = bytes.saturating_add(hashed_bytes(&state));
                states.push(state.filter(|_| bytes < most_bytes).map(|(program, token, extra)| {
                    let may_fault = self.objective.excluded_fault(extra).is_none();
                    ((program.clone(), token.clone(), extra), may_fault)
                }));
                if bytes >= most_bytes / 16 {
                    break;
                }
            }
        };
        if catch(copy_states).is_err() {
            states.push(None);
        }
        let (schedule, notes_edges) = (self.objective.schedule(), self.objective.notes_edges());
        let known_uses = self.threads.as_ref()?.known_uses.clone();
        Some(Job { states, schedule, known_uses, notes_edges, most_bytes })
    }
}
