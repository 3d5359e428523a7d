//! Expands some states on a helper thread, and returns their equations and successors.
//!
//! A worker never sees the table, and never calls the objective, whose closures may not be shared.
//! It gives up on any state that needs more than stepping: one that returns, deadlocks, panics, nests
//! a junction or applies a rule for the first time. The main thread then expands that state as usual.

use std::cell::Cell;
use std::hash::Hash;
use std::sync::Arc;

use super::successors::{EXCLUDED, Successors, UNCHANGED};
use crate::certificate::Culprit;
use crate::graph::equations::{Gate, Id, MAX_TERMS, OPEN};
use crate::observation::{Branch, Observation, RuleSource};
use crate::program::Program;
use crate::program::place::Place;
use crate::program::repeats::Repeatable;
use crate::program::step::{Driver, Event, Listing, Meter};
use crate::program::waiting::Dropped;
use crate::signature::Signature;
use crate::signature::answers::number_without_table;
use crate::test::{Junction, Offer};
use crate::transition::{self, Choices, Mover, RuleObjective, Term};
use crate::unwind::{Abandoned, catch};

/// An operation's index, the address of the rule that it matched, and what that rule offered.
pub(super) type RuleUse = (usize, usize, Offer);

/// A junction of several terms, if there is one, and the rule that it is in.
type RuleJunction = Option<(Junction, Option<&'static RuleSource>)>;

pub(super) struct Job<State> {
    /// Each with whether it may take a fault, or `None` if only the main thread can expand it.
    pub(super) states: Vec<Option<(State, bool)>>,
    pub(super) schedule: Junction,
    /// The uses of rules that the objective has been told of.
    pub(super) known_uses: Vec<RuleUse>,
    /// Whether the objective is to be told of each enabled task and each edge.
    pub(super) notes_edges: bool,
    /// The rest of the job is left to the main thread once the successors hold more than this.
    pub(super) most_bytes: u64,
}

/// What came of a job.
pub(super) struct Chunk<State> {
    /// How many states the job had. The first few of them have `expansions`, in order.
    pub(super) states: usize,
    pub(super) expansions: Vec<Expansion>,
    pub(super) successors: Successors<State>,
    /// Empty unless the job notes edges. There is an edge for each operand.
    pub(super) enabled: Vec<Place>,
    pub(super) edges: Vec<(Mover, bool, Vec<Place>)>,
    pub(super) new_uses: Vec<RuleUse>,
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

impl<State> Chunk<State> {
    pub(super) fn new(states: usize) -> Self {
        let (enabled, edges, new_uses, has_tasks) = Default::default();
        let (expansions, successors) = (Vec::with_capacity(states), Successors::new(states));
        Self { states, expansions, successors, enabled, edges, new_uses, has_tasks }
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
}

/// Stands in for the objective while the rules are applied.
struct Worker<'j, P, O, Extra> {
    job: &'j Job<(P, O, Extra)>,
    chunk: Chunk<(P, O, Extra)>,
    tick: &'j dyn Fn() -> bool,
    has_new_use: bool,
    dropped: Dropped,
}

/// Expands the states of `job`, for as long as `tick` is true before each step.
///
/// After a panic it has expanded none. The main thread meets that panic again, and reports its path.
pub(super) fn expand<P, O, Extra>(
    job: Job<(P, O, Extra)>,
    tick: &dyn Fn() -> bool,
) -> Chunk<(P, O, Extra)>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
    Extra: Copy + Eq + Hash,
{
    let states = job.states.len();
    let expand_all = move || {
        let (chunk, dropped) = (Chunk::new(states), Dropped::default());
        Worker { job: &job, chunk, tick, has_new_use: false, dropped }.expand_all()
    };
    catch(expand_all).unwrap_or_else(|_| Chunk::new(states))
}

impl<P, O, Extra> Worker<'_, P, O, Extra>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
    Extra: Copy + Eq + Hash,
{
    fn expand_all(mut self) -> Chunk<(P, O, Extra)> {
        let frames = FrameCount::default();
        let driver = Driver::of_explorer(&frames);
        for state in &self.job.states {
            if !self.may_step() {
                break;
            }
            frames.0.set(0);
            let Chunk { successors, enabled, .. } = &self.chunk;
            let (edges, enabled) = (successors.edges.len(), enabled.len());
            let head = state
                .as_ref()
                .and_then(|(state, may_fault)| self.expand(state, *may_fault, &driver));
            let chunk = &mut self.chunk;
            if head.is_none() {
                chunk.successors.truncate(edges);
                chunk.enabled.truncate(enabled);
                chunk.edges.truncate(edges);
                self.dropped.get_mut().clear();
            }
            let (junction, asks) = head.unwrap_or_default();
            let operands = (chunk.successors.edges.len() - edges) as u8;
            let enabled = (chunk.enabled.len() - enabled) as u32;
            chunk.expansions.push(Expansion { junction, asks, operands, enabled });
            if chunk.successors.has_full_batch() {
                chunk.successors.deduplicate();
            }
        }
        self.chunk.successors.deduplicate();
        self.chunk
    }

    #[inline(always)]
    fn may_step(&self) -> bool {
        self.chunk.successors.bytes <= self.job.most_bytes && (self.tick)()
    }

    /// Adds the operands of a state. Returns its junction and whether it asks, unless it gives up.
    #[inline]
    fn expand(
        &mut self,
        state: &(P, O, Extra),
        may_fault: bool,
        driver: &Driver<'_>,
    ) -> Option<(RuleJunction, bool)> {
        let &(ref waiting, ref token, extra) = state;
        let mut program = waiting.clone();
        self.has_new_use = false;
        let awaited = match transition::open(&mut program, false, driver) {
            Ok(awaited) => awaited,
            Err(Event::Leaf(_)) => return None,
            Err(_) => {
                RuleObjective::<O>::note_enabled(self, &Place::default());
                self.push(state, (program, token.clone(), extra), &Mover::default(), false);
                return Some((None, false));
            }
        };
        if let Listing::Tasks(_) = awaited {
            (program, self.chunk.has_tasks) = (waiting.clone(), true);
        }
        let choices = Choices::of(awaited, token, self, &mut Culprit::Other);
        let mut choices = choices.ok().filter(|_| !self.has_new_use)?;
        let junction = choices.terms.junction().map(|junction| (junction, choices.mover.rule));
        self.push_terms(&program, state, may_fault, &mut choices, driver)?;
        Some((junction, true))
    }

    #[inline(never)]
    fn push_terms(
        &mut self,
        program: &P,
        state @ &(_, ref token, extra): &(P, O, Extra),
        may_fault: bool,
        choices: &mut Choices<O>,
        driver: &Driver<'_>,
    ) -> Option<()> {
        for _ in 0..choices.terms.remaining().filter(|&count| count <= MAX_TERMS.into())? {
            let Term::Move { branch, is_fault } = choices.read() else { return None };
            let (answer, token) = match branch {
                Some(Branch { answer, next }) => (Some(answer), next),
                None => (None, token.clone()),
            };
            let mover = &choices.mover;
            if is_fault && !may_fault {
                self.note_edge(mover, is_fault);
                self.chunk.successors.edges.push(EXCLUDED);
                continue;
            }
            let mut next = self.may_step().then(|| program.clone())?;
            let number = match &answer {
                Some(answer) if mover.place.get(0).is_some() => {
                    number_without_table::<P::Signature>(answer)
                }
                _ => None,
            };
            let event =
                transition::apply(&mut next, (answer, number), mover, driver, &self.dropped);
            event.finished::<()>().err()?;
            self.push(state, (next, token, extra), mover, is_fault);
        }
        Some(())
    }

    #[inline(always)]
    fn push(&mut self, from: &(P, O, Extra), state: (P, O, Extra), mover: &Mover, is_fault: bool) {
        self.note_edge(mover, is_fault);
        if !is_fault && state == *from {
            return self.chunk.successors.edges.push(UNCHANGED);
        }
        self.chunk.successors.push(state, is_fault);
    }

    #[inline(always)]
    fn note_edge(&mut self, mover: &Mover, is_fault: bool) {
        if self.job.notes_edges {
            self.chunk.edges.push((mover.clone(), is_fault, self.dropped.take()));
        }
        self.dropped.get_mut().clear();
    }
}

/// Every verdict is `OPEN`, which makes the worker give up on the state.
impl<P, O: Observation, Extra> RuleObjective<O> for Worker<'_, P, O, Extra> {
    fn schedule(&self) -> Junction {
        self.job.schedule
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
        if !self.job.known_uses.contains(&used) {
            self.has_new_use = true;
            self.chunk.new_uses.push(used);
        }
    }

    #[inline]
    fn note_enabled(&mut self, task: &Place) {
        if self.job.notes_edges {
            self.chunk.enabled.push(task.clone());
        }
    }
}
