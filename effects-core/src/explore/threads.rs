//! Shares the expansion of the frontier among threads, a round at a time.
//!
//! In a round the workers step states and look up their successors, while the table does not change.
//! Then the main thread adds what they found, in the frontier's order. So the table needs no lock, and
//! states get the numbers that one thread would give them.

use std::hash::Hash;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};
use std::thread;

use super::index::hash_of;
use super::objective::{Objective, Transition};
use super::rules::Activity;
use super::worker::{self, Chunk, Expansion, MOST_PENDING_BYTES, Pending, Round, RuleUse};
use super::{Explorer, State};
use crate::certificate::Culprit;
use crate::graph::equations::{Edge, Gate, Graph, Id, OPEN, Role};
use crate::graph::frontier::Frontier;
use crate::limits::Budget;
use crate::observation::Observation;
use crate::program::Program;
use crate::unwind::catch;

/// How many states a worker takes at a time.
const CHUNK: usize = 128;
/// A smaller frontier is not worth starting threads for.
const SMALLEST_ROUND: usize = 2 * CHUNK;
const LARGEST_ROUND: usize = 64 * CHUNK;

/// The threads of an explorer of the type `E`.
pub(super) struct Threads<E> {
    count: usize,
    /// Only code that knows states to be `Send + Sync` can name this function.
    pub(super) expand: fn(&mut E, &mut Graph, &mut Frontier) -> Option<bool>,
    known_uses: Vec<RuleUse>,
}

/// Returns a chunk for each `CHUNK` vertices. A chunk is short or empty if the work was stopped.
fn run_round<P, O, Extra>(
    count: usize,
    round: &Round<'_, P, O, Extra>,
    vertices: &[Id],
    budget: &Budget<'_>,
) -> Vec<Chunk<(P, O, Extra)>>
where
    P: Program + Send + Sync,
    O: Observation<Signature = P::Signature> + Send + Sync,
    Extra: Copy + Eq + Hash + Send + Sync,
{
    let (next, bytes, is_stopped) =
        (AtomicUsize::new(0), AtomicU64::new(0), AtomicBool::new(false));
    let work = |should_stop: &dyn Fn() -> bool| {
        let claims = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let chunks = claims.map_while(|index| {
            let vertices = vertices.chunks(CHUNK).nth(index)?;
            // The main thread meets the panic again, and reports it with its path.
            let chunk = catch(|| worker::expand(round, vertices, should_stop)).unwrap_or_default();
            if bytes.fetch_add(chunk.bytes, Ordering::Relaxed) > MOST_PENDING_BYTES {
                is_stopped.store(true, Ordering::Relaxed);
            }
            Some((index, chunk))
        });
        Vec::from_iter(chunks)
    };
    let deadline = budget.deadline();
    let help = || work(&|| is_stopped.load(Ordering::Relaxed) || deadline.has_passed());
    let mut chunks = thread::scope(|scope| {
        let helpers = 1..count.min(vertices.len().div_ceil(CHUNK));
        // If the system has no thread to give, the others do that thread's share.
        let helpers = Vec::from_iter(
            helpers.filter_map(|_| thread::Builder::new().spawn_scoped(scope, help).ok()),
        );
        let mut chunks = work(&|| {
            if !budget.tick() {
                is_stopped.store(true, Ordering::Relaxed);
            }
            is_stopped.load(Ordering::Relaxed)
        });
        chunks.extend(
            helpers.into_iter().flat_map(|helper| helper.join().expect("panics are caught")),
        );
        chunks
    });
    chunks.sort_unstable_by_key(|&(index, _)| index);
    chunks.into_iter().map(|(_, chunk)| chunk).collect()
}

impl<P, O, Q> Explorer<'_, '_, P, O, Q>
where
    P: Program + Send + Sync,
    O: Observation<Signature = P::Signature> + Send + Sync,
    Q: Objective<P, O, Extra: Send + Sync>,
{
    /// Shares the work from now on among `count` threads, the calling one included.
    pub(crate) fn use_threads(&mut self, count: usize) {
        let threads = Threads { count, expand: Self::expand_round, known_uses: Vec::new() };
        self.threads = (count > 1).then_some(threads);
    }

    fn expand_round(&mut self, graph: &mut Graph, frontier: &mut Frontier) -> Option<bool> {
        // A round is a small part of the graph, so that the solver is not kept waiting.
        let size = frontier.len(graph).min(LARGEST_ROUND).min(SMALLEST_ROUND.max(graph.len() / 8));
        if size < SMALLEST_ROUND {
            return self.expand_batch(graph, frontier);
        }
        let vertices = Vec::from_iter(std::iter::from_fn(|| frontier.pop(graph)).take(size));
        let Threads { count, known_uses, .. } = self.threads.as_mut()?;
        let (schedule, notes_edges) = (self.objective.schedule(), self.objective.notes_edges());
        let round = Round { table: &self.table, schedule, known_uses, notes_edges };
        let chunks = run_round(*count, &round, &vertices, self.budget);
        for &used in chunks.iter().flat_map(|chunk| &chunk.new_uses) {
            known_uses.extend((!known_uses.contains(&used)).then_some(used));
        }
        vertices
            .chunks(CHUNK)
            .zip(chunks)
            .find_map(|(vertices, chunk)| self.merge(graph, vertices, chunk))
    }

    /// Adds a chunk to the table and the graph. Returns the start's value if that decides it.
    fn merge(
        &mut self,
        graph: &mut Graph,
        vertices: &[Id],
        mut chunk: Chunk<State<P, O, Q>>,
    ) -> Option<bool> {
        if chunk.has_tasks {
            self.table.number_tokens();
        }
        // A processor drops prefetches once a few are under way, so they run just ahead of the lookups.
        const AHEAD: usize = 12;
        chunk.pending.iter().take(AHEAD).for_each(|pending| self.table.prefetch(pending.hash));
        let (mut references, mut enabled) =
            (chunk.references.iter().peekable(), chunk.enabled.iter());
        let mut end = 0;
        for (index, &vertex) in vertices.iter().enumerate() {
            let expansion = chunk.expansions.get(index).filter(|expansion| expansion.operands > 0);
            let (operands, tasks) =
                expansion.map_or((0, 0), |found| (found.operands.into(), found.enabled as usize));
            let (start, tasks) = (end, enabled.by_ref().take(tasks));
            end += operands;
            let own = std::iter::from_fn(|| {
                references.next_if(|&&(operand, _)| (operand as usize) < end)
            });
            self.activity = Activity { culprit: Culprit::Condition, ..Activity::at(vertex) };
            let Some((&Expansion { asks, .. }, gate)) =
                expansion.and_then(|found| Some((found, self.gate_of(vertex, found)?)))
            else {
                tasks.for_each(drop);
                own.for_each(drop);
                match self.expand_batch(graph, &mut Frontier::only(vertex)) {
                    None if !self.budget.is_exhausted() => continue,
                    decision => return decision,
                }
            };
            tasks.for_each(|task| self.objective.note_enabled(task));
            self.objective.note_state(vertex, self.table.get(vertex)?.1);
            for &(operand, successor) in own {
                if let Some(later) = chunk.pending.get(successor as usize + AHEAD) {
                    self.table.prefetch(later.hash);
                }
                let (operand, successor) =
                    (operand as usize, &mut chunk.pending[successor as usize]);
                if let Some(state) = successor.state.take() {
                    let edge = Edge { vertex, position: (operand - start) as u8 };
                    successor.number = self.number(graph, edge, gate, state, successor);
                }
                chunk.operands[operand] = successor.number;
            }
            for (position, (mover, is_fault, dropped)) in
                chunk.edges.iter().skip(start).take(operands).enumerate()
            {
                let transition = Transition { mover, is_fault: *is_fault, dropped, returned: None };
                self.objective.note_edge(graph.kept_operands() + position, &transition);
            }
            graph.define(vertex, gate, asks, &chunk.operands[start..end]);
        }
        self.account(graph);
        None
    }

    /// The gate of a state that a worker has expanded, unless the objective has more to say of it.
    #[inline]
    fn gate_of(&mut self, vertex: Id, expansion: &Expansion) -> Option<Gate> {
        self.objective.judge_token(self.table.get(vertex)?.1).map_or(Some(()), |_| None)?;
        expansion
            .junction
            .map_or(Some(Gate::Single), |(junction, rule)| self.objective.gate(junction, rule))
    }

    /// The operand for a successor. A new state is added to the table and the graph.
    #[inline]
    fn number(
        &mut self,
        graph: &mut Graph,
        edge: Edge,
        gate: Gate,
        mut state: State<P, O, Q>,
        &Pending { mut hash, is_fault, .. }: &Pending<State<P, O, Q>>,
    ) -> Id {
        (self.activity.position, self.activity.culprit) = (Some(edge.position), Culprit::Condition);
        let extra = match self.objective.admit(state.2, &state.1, is_fault) {
            Ok(extra) => extra,
            Err(constant) => return constant,
        };
        self.activity.culprit = Culprit::Other;
        if extra != state.2 {
            state.2 = extra;
            hash = hash_of(&state);
        }
        let number = self.table.find(hash, &state).or_else(|| {
            self.budget.admit_state().then(|| {
                self.table.insert(hash, state);
                graph.add(edge, gate, Role::State)
            })
        });
        number.unwrap_or(OPEN)
    }
}
