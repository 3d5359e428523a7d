//! One thread's share of a round: some states come in, and their successors, looked up, go out.
//!
//! A worker only reads the table, and never calls the objective, whose closures may not be shared.
//! It gives up on any state that needs more than stepping: one that returns, deadlocks, panics, nests
//! a junction or applies a rule for the first time. The main thread then expands that state as usual.

use std::cell::Cell;
use std::hash::Hash;
use std::sync::Arc;

use super::answers::number_without_table;
use super::index::{BATCH, hash_of};
use super::objective::RuleObjective;
use super::rules::{self, Choices};
use super::states::States;
use super::step;
use super::terms::Mover;
use crate::certificate::Culprit;
use crate::footprint::hashed_bytes;
use crate::graph::equations::{Gate, Id, MAX_TERMS, OPEN};
use crate::observation::{Branch, Observation, RuleSource};
use crate::program::Program;
use crate::program::repeats::Repeatable;
use crate::program::step::{Driver, Event, Meter};
use crate::program::waiting::{Dropped, Place};
use crate::signature::Signature;
use crate::test::{Form, Junction, Mark, Offer, Test};
use crate::unwind::Abandoned;

/// A round ends early once its pending states hold this much.
pub(super) const MOST_PENDING_BYTES: u64 = 16 << 20;

/// An operation's index, the address of the rule that it matched, and what that rule offered.
pub(super) type RuleUse = (usize, usize, Offer);

/// A junction of several terms, if there is one, and the rule that it is in.
type RuleJunction = Option<(Junction, Option<&'static RuleSource>)>;

/// What all the workers of a round read.
pub(super) struct Round<'r, P, O, Extra> {
    pub(super) table: &'r States<P, O, Extra>,
    pub(super) schedule: Junction,
    /// The uses of rules that the objective has been told of.
    pub(super) known_uses: &'r [RuleUse],
    /// Whether the objective is to be told of each enabled task and each edge.
    pub(super) notes_edges: bool,
}

/// The expansions of some states, in order.
pub(crate) struct Chunk<State> {
    pub(super) expansions: Vec<Expansion>,
    /// `OPEN` where the successor is pending.
    pub(super) operands: Vec<Id>,
    /// Most are there once, however many operands they are. The main thread adds them one by one.
    pub(super) pending: Vec<Pending<State>>,
    /// For each pending operand in order, its index and that of its successor in `pending`.
    pub(super) references: Vec<(u32, u32)>,
    /// Empty unless the round notes edges. There is an edge for each operand.
    pub(super) enabled: Vec<Place>,
    pub(super) edges: Vec<(Mover, bool, Vec<Place>)>,
    pub(super) new_uses: Vec<RuleUse>,
    /// What the pending states hold.
    pub(super) bytes: u64,
    /// Whether some state has listed its tasks.
    pub(super) has_tasks: bool,
}

/// One state's equation. Each count is of the items that it has in its chunk's list.
#[derive(Clone, Copy)]
pub(super) struct Expansion {
    pub(super) junction: RuleJunction,
    pub(super) asks: bool,
    /// Zero if the worker gave up on the state.
    pub(super) operands: u8,
    pub(super) enabled: u32,
}

/// A successor that is not in the table, or that follows a fault and so has yet to be admitted.
pub(super) struct Pending<State> {
    /// `None` once the main thread has given it its `number`.
    pub(super) state: Option<State>,
    pub(super) number: Id,
    pub(super) hash: u64,
    pub(super) is_fault: bool,
}

/// A successor that has yet to be looked up.
struct Successor<State> {
    state: State,
    hash: u64,
    /// An index into [`Chunk::operands`].
    operand: u32,
    is_fault: bool,
    guess: Id,
}

impl<State> Default for Chunk<State> {
    fn default() -> Self {
        let (expansions, operands, pending, references) = Default::default();
        let (enabled, edges, new_uses, bytes, has_tasks) = Default::default();
        Self {
            expansions,
            operands,
            pending,
            references,
            enabled,
            edges,
            new_uses,
            bytes,
            has_tasks,
        }
    }
}

/// Abandons a step that needs the check's own budget: one that calls very many boxed programs, or
/// that starts or ends a future.
#[derive(Default)]
struct FrameCount(Cell<u32>);

impl Meter for FrameCount {
    fn may_go_on(&self) -> bool {
        self.0.replace(self.0.get() + 1) < 1 << 16
    }

    fn register(&self, _: Arc<dyn Repeatable>) {
        Abandoned::OverBudget.raise();
    }

    fn note_output(&self) {
        Abandoned::OverBudget.raise();
    }

    /// A move that reaches this has neither started nor ended a future, so it can be remembered.
    fn has_futures(&self) -> bool {
        false
    }

    fn grant_store(&self) -> bool {
        false
    }
}

/// Stands in for the objective while the rules are applied.
struct Worker<'r, P, O, Extra> {
    round: &'r Round<'r, P, O, Extra>,
    chunk: Chunk<(P, O, Extra)>,
    successors: Vec<Successor<(P, O, Extra)>>,
    /// By some bits of a hash, the index of the last pending successor that had those bits.
    recent: Vec<u32>,
    has_new_use: bool,
    dropped: Dropped,
}

/// Expands `vertices`, or as many as come before `should_stop` is true.
pub(super) fn expand<P, O, Extra>(
    round: &Round<'_, P, O, Extra>,
    vertices: &[Id],
    should_stop: &dyn Fn() -> bool,
) -> Chunk<(P, O, Extra)>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
    Extra: Copy + Eq + Hash,
{
    let (chunk, recent) = (Chunk::default(), vec![0; (8 * vertices.len()).next_power_of_two()]);
    let (successors, has_new_use, dropped) = Default::default();
    let mut worker = Worker { round, chunk, successors, recent, has_new_use, dropped };
    let frames = FrameCount::default();
    let driver = Driver::of_explorer(&frames);
    for &vertex in vertices.iter().take_while(|_| !should_stop()) {
        frames.0.set(0);
        let Chunk { operands, enabled, edges, .. } = &worker.chunk;
        let (operands, enabled, edges, successors) =
            (operands.len(), enabled.len(), edges.len(), worker.successors.len());
        let head = worker.expand(vertex, &driver);
        let chunk = &mut worker.chunk;
        if head.is_none() {
            chunk.operands.truncate(operands);
            chunk.enabled.truncate(enabled);
            chunk.edges.truncate(edges);
            worker.successors.truncate(successors);
            worker.dropped.get_mut().clear();
        }
        let (junction, asks) = head.unwrap_or_default();
        let (operands, enabled) =
            ((chunk.operands.len() - operands) as u8, (chunk.enabled.len() - enabled) as u32);
        chunk.expansions.push(Expansion { junction, asks, operands, enabled });
        if worker.successors.len() >= BATCH {
            worker.look_up();
        }
        if worker.chunk.bytes > MOST_PENDING_BYTES {
            break;
        }
    }
    worker.look_up();
    worker.chunk
}

impl<P, O, Extra> Worker<'_, P, O, Extra>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
    Extra: Copy + Eq + Hash,
{
    /// Adds the operands of a state. Returns its junction and whether it asks, unless it gives up.
    #[inline]
    fn expand(&mut self, vertex: Id, driver: &Driver<'_>) -> Option<(RuleJunction, bool)> {
        let state @ (waiting, token, extra) = self.round.table.get(vertex)?;
        let mut program = waiting.clone();
        self.has_new_use = false;
        let choices = match program.step(None, driver.host()) {
            Event::Leaf(_) => return None,
            Event::Ask(operation, _) => {
                rules::of_operation(&operation, token, self, &mut Culprit::Other)
            }
            Event::Tasks(tasks) => {
                program = waiting.clone();
                self.chunk.has_tasks = true;
                rules::of_tasks(tasks, token, self, &mut Culprit::Other)
            }
            Event::Silent(_) | Event::Forked => {
                RuleObjective::<O>::note_enabled(self, &Place::default());
                self.push(
                    (vertex, state),
                    (program, token.clone(), extra),
                    &Mover::default(),
                    false,
                );
                return Some((None, false));
            }
        };
        let Choices { mut terms, mut mover, is_idle } =
            choices.ok().filter(|_| !self.has_new_use)?;
        let junction = terms.junction().map(|junction| (junction, mover.rule));
        for _ in 0..terms.remaining().filter(|&count| count <= MAX_TERMS.into())? {
            let (answer, token, is_fault) = match terms.read(&mut mover).0 {
                Form::Atom(Branch { answer, next }, None) => (Some(answer), next, false),
                _ if mover.is_silent => (None, token.clone(), false),
                form => {
                    let Form::Atom(Branch { answer, next }, mark) = terms.resolve(Test(form)).0
                    else {
                        return None;
                    };
                    (Some(answer), next, Mark::is_fault(mark, is_idle))
                }
            };
            let mut next = program.clone();
            let number = answer.as_ref().and_then(number_without_table::<P::Signature>);
            let event = step(&mut next, (answer, number), &mover, driver, &self.dropped);
            event.finished::<()>().err()?;
            self.push((vertex, state), (next, token, extra), &mover, is_fault);
        }
        Some((junction, true))
    }

    #[inline(always)]
    fn push(
        &mut self,
        from: (Id, (&P, &O, Extra)),
        state: (P, O, Extra),
        mover: &Mover,
        is_fault: bool,
    ) {
        if self.round.notes_edges {
            self.chunk.edges.push((mover.clone(), is_fault, self.dropped.take()));
        }
        self.dropped.get_mut().clear();
        if !is_fault && (&state.0, &state.1, state.2) == from.1 {
            return self.chunk.operands.push(from.0);
        }
        let operand = self.chunk.operands.len() as u32;
        self.chunk.operands.push(OPEN);
        self.successors.push(Successor { state, hash: 0, operand, is_fault, guess: 0 });
    }

    /// Goes in stages, as a `Batch` does, so that the waits for memory overlap.
    fn look_up(&mut self) {
        let table = self.round.table;
        for successor in &mut self.successors {
            successor.hash = hash_of(&successor.state);
            table.prefetch(successor.hash);
        }
        self.successors
            .iter_mut()
            .for_each(|successor| successor.guess = table.guess(successor.hash));
        let Self { chunk, successors, recent, .. } = self;
        let mask = recent.len() - 1;
        for Successor { state, hash, operand, is_fault, guess } in successors.drain(..) {
            if !is_fault && let Some(number) = table.confirm(guess, hash, &state) {
                chunk.operands[operand as usize] = number;
                continue;
            }
            let index = &mut recent[hash as usize & mask];
            let is_repeat = chunk.pending.get(*index as usize).is_some_and(|known| {
                (known.hash, known.is_fault) == (hash, is_fault)
                    && known.state.as_ref() == Some(&state)
            });
            if !is_repeat {
                *index = chunk.pending.len() as u32;
                chunk.bytes += hashed_bytes(&state);
                chunk.pending.push(Pending { state: Some(state), number: OPEN, hash, is_fault });
            }
            chunk.references.push((operand, *index));
        }
    }
}

/// Every verdict is `OPEN`, which makes the worker give up on the state.
impl<P, O: Observation, Extra> RuleObjective<O> for Worker<'_, P, O, Extra> {
    fn schedule(&self) -> Junction {
        self.round.schedule
    }

    fn gate(&mut self, _: Junction, _: Option<&'static RuleSource>) -> Option<Gate> {
        None
    }

    fn constant(&mut self, _: bool) -> Id {
        OPEN
    }

    fn deadlock(&mut self) -> Option<Id> {
        Some(OPEN)
    }

    #[inline]
    fn note_rule(
        &mut self,
        operation: &O::Signature,
        rule: Option<&'static RuleSource>,
        offer: Offer,
    ) {
        let used =
            (operation.__index(), rule.map_or(0, |rule| std::ptr::from_ref(rule).addr()), offer);
        if !self.round.known_uses.contains(&used) {
            self.has_new_use = true;
            self.chunk.new_uses.push(used);
        }
    }

    #[inline]
    fn note_enabled(&mut self, task: &Place) {
        if self.round.notes_edges {
            self.chunk.enabled.push(task.clone());
        }
    }
}
