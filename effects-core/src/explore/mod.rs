//! Expands the states of a program under a token into a graph of equations, as an objective directs.
//!
//! It is the only part of the full search that runs the user's code, so it is compiled again for each
//! program. The solvers know none of the user's types.

mod activity;
mod batch;
mod merge;
mod pickers;
mod pipeline;
mod probe;
mod real_run;
mod results;
mod sample;
mod states;
mod successors;
mod threads;
mod worker;

use std::cell::Cell;
use std::collections::HashMap;
use std::ops::Range;

use foldhash::fast::FixedState;

pub(crate) use probe::{Probes, Sample, Sampling, retake, sample};
pub(crate) use real_run::{Divergence, Strategy};
pub(crate) use sample::{End, SampledRun, Sampler};

use crate::certificate::{Culprit, Path};
use crate::footprint;
use crate::graph::equations::{Edge, Gate, Graph, Id, OPEN, Role, START};
use crate::graph::frontier::Frontier;
use crate::intern::index::CAPACITY;
use crate::limits::{Budget, Lease, Limit};
use crate::observation::{Branch, Observation};
use crate::program::Program;
use crate::program::place::Place;
use crate::program::step::{Driver, Event, EventOf, Listing};
use crate::program::waiting::Dropped;
use crate::signature::answers::Answers;
use crate::transition::{self, Choices, Mover, Objective, Term, Transition};
use crate::unwind::{Abandoned, unless_abandoned};
use activity::Activity;
use batch::Batch;
use states::States;
use threads::Threads;

/// An explorer, whatever its program.
pub(crate) trait Explore {
    /// Defines some vertices of the frontier. Returns the start's value if one decides it.
    fn expand(&mut self, graph: &mut Graph, frontier: &mut Frontier) -> Option<bool>;

    /// Expands, on all its threads, until the graph has seen the work that is `due`, or the frontier
    /// or the budget is spent. It asks `is_over` after each batch.
    fn expand_until(
        &mut self,
        graph: &mut Graph,
        frontier: &mut Frontier,
        due: usize,
        is_over: &mut dyn FnMut() -> bool,
    ) -> Halt;
}

/// Why an explorer has stopped expanding.
pub(crate) enum Halt {
    /// One vertex has decided the start's value.
    Decided(bool),
    /// Its caller has ended the search.
    Over,
    /// The graph is to be solved.
    Due,
}

type State<P, O, Q> = (P, O, <Q as Objective<P, O>>::Extra);

/// A state that waits, and the terms of its equation that are still to be read.
type Expansion<P, O, Q> = (State<P, O, Q>, Choices<O>);

pub(crate) struct Explorer<'b, 'a, P, O, Q>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
    Q: Objective<P, O>,
{
    start: State<P, O, Q>,
    pub(crate) objective: Q,
    activity: Activity,
    driver: Driver<'b>,
    /// How many more groups of tasks may have a store. There is a limit, because a group that starts
    /// in many states would get a store in each, and share nothing.
    stores_left: Cell<u32>,
    budget: &'b Budget<'a>,
    lease: Lease<'b>,
    /// Numbered as the graph's vertices are.
    table: States<P, O, Q::Extra>,
    /// The parts of tests that were put off.
    deferred: HashMap<Id, Expansion<P, O, Q>, FixedState>,
    /// How many of those were countable, or were put off when the table was full.
    rationed_parts: u64,
    answers: Answers<P::Signature>,
    batch: Batch<P, O, Q::Extra>,
    /// The edges at which a program with a future has returned.
    returns: Vec<Edge>,
    threads: Option<Threads<Self>>,
    /// Whether a future has returned before the whole program.
    has_inner_output: bool,
    /// What the latest step has dropped.
    dropped: Dropped,
}

impl<P, O, Q> Explore for Explorer<'_, '_, P, O, Q>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
    Q: Objective<P, O>,
{
    fn expand(&mut self, graph: &mut Graph, frontier: &mut Frontier) -> Option<bool> {
        self.expand_batch(graph, frontier)
    }

    fn expand_until(
        &mut self,
        graph: &mut Graph,
        frontier: &mut Frontier,
        due: usize,
        is_over: &mut dyn FnMut() -> bool,
    ) -> Halt {
        let (budget, mut has_ended) = (self.budget, false);
        let has_work = |graph: &Graph, frontier: &Frontier| {
            graph.work() < due && !frontier.is_empty(graph) && !budget.is_exhausted()
        };
        while !has_ended && has_work(graph, frontier) {
            let after_batch = &mut |graph: &Graph, frontier: &Frontier| {
                has_ended = is_over();
                !has_ended && has_work(graph, frontier)
            };
            if let Some(value) = self.expand_batches(graph, frontier, after_batch) {
                return Halt::Decided(value);
            }
        }
        if has_ended { Halt::Over } else { Halt::Due }
    }
}

impl<'b, 'a, P, O, Q> Explorer<'b, 'a, P, O, Q>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
    Q: Objective<P, O>,
{
    pub(crate) fn new((program, token): (P, O), objective: Q, budget: &'b Budget<'a>) -> Self {
        Self {
            start: (program, token, Q::Extra::default()),
            objective,
            activity: Activity::AT_START,
            driver: Driver::of_explorer(budget),
            stores_left: Cell::new(64),
            budget,
            lease: Lease::new(budget),
            table: Self::empty_table(),
            deferred: HashMap::default(),
            rationed_parts: 0,
            answers: Answers::new(),
            batch: Batch::new(),
            returns: Vec::new(),
            threads: None,
            has_inner_output: false,
            dropped: Dropped::default(),
        }
    }

    fn empty_table() -> States<P, O, Q::Extra> {
        let mut table = States::new();
        while table.reserve() < START {}
        table
    }

    /// Forgets every state, so that it can fill a new graph.
    pub(crate) fn restart(&mut self) {
        (self.table, self.deferred, self.batch) =
            (Self::empty_table(), HashMap::default(), Batch::new());
        self.rationed_parts = 0;
        self.returns.clear();
        self.lease.set(0);
    }

    /// A copy of the program and the token at the start.
    pub(crate) fn start(&self) -> (P, O) {
        (self.start.0.clone(), self.start.1.clone())
    }

    /// Adds a vertex for a result. A frontier that was made before must not be used again.
    pub(crate) fn add_result(&mut self, graph: &mut Graph) -> Id {
        self.table.reserve();
        graph.add_result()
    }

    /// The way to where the user's code panicked, and whose code that was.
    pub(crate) fn path_to_panic(&self, graph: &Graph) -> (Path, Culprit) {
        let Activity { vertex, position, culprit } = self.activity;
        let mut edges = graph.edges_to(vertex);
        // The vertex has no gate yet. If it has no junction either, its pick is the last, and unused.
        edges.push(self.activity.edge());
        (Path { stops_in_branch: position.is_some(), ..path_along(graph, &edges) }, culprit)
    }

    #[inline]
    fn state(&self, vertex: Id) -> Option<(&P, &O, Q::Extra)> {
        let (program, token, extra) = &self.start;
        if vertex == START { Some((program, token, *extra)) } else { self.table.get(vertex) }
    }

    fn expand_batch(&mut self, graph: &mut Graph, frontier: &mut Frontier) -> Option<bool> {
        self.fill_batch(graph, frontier, Self::expand_vertex);
        self.look_up_batch(graph);
        self.batch.commit(graph)
    }

    #[inline(always)]
    fn fill_batch(
        &mut self,
        graph: &mut Graph,
        frontier: &mut Frontier,
        mut expand_vertex: impl FnMut(&mut Self, &mut Graph, Id),
    ) {
        while !self.batch.is_full()
            && let Some(vertex) = frontier.pop(graph)
        {
            self.activity = Activity::at(vertex);
            if !self.budget.tick() {
                break;
            }
            expand_vertex(self, graph, vertex);
            if self.batch.is_settled() {
                break;
            }
        }
    }

    #[inline]
    fn expand_vertex(&mut self, graph: &mut Graph, vertex: Id) {
        let Some((program, token, extra)) = self.state(vertex) else {
            let (state, choices) =
                self.deferred.remove(&vertex).expect("a vertex is expanded only once");
            return self.expand_junction(graph, false, state, choices);
        };
        let mut state = (program.clone(), token.clone(), extra);
        self.activity.culprit = Culprit::Condition;
        if let Some(constant) = self.objective.judge_token(&state.1) {
            return self.define_as(constant);
        }
        self.activity.culprit = Culprit::Program;
        let driver = self.driver.with_stores(&self.stores_left);
        let open = || transition::open(&mut state.0, vertex == START, &driver);
        let awaited = match unless_abandoned(open) {
            Ok(Ok(awaited)) => awaited,
            Ok(Err(event)) => return self.expand_silent(graph, event, state),
            Err(reason) => {
                self.batch.begin(vertex, Gate::Single, false);
                return self.push_abandoned(reason);
            }
        };
        if let Listing::Tasks(_) = awaited {
            // Listing a `Tree`'s tasks copies its frames, which the successors need not share.
            if let Some((program, ..)) = self.table.get(vertex) {
                state.0 = program.clone();
            }
            self.table.number_tokens();
        }
        let choices =
            Choices::of(awaited, &state.1, &mut self.objective, &mut self.activity.culprit);
        self.activity.culprit = Culprit::Condition;
        self.objective.note_state(vertex, &state.1);
        match choices {
            Ok(choices) => self.expand_junction(graph, true, state, choices),
            Err(constant) => self.define_as(constant),
        }
    }

    fn define_as(&mut self, constant: Id) {
        self.batch.begin(self.activity.vertex, Gate::Single, false);
        self.batch.push(constant);
    }

    /// Defines a state whose only task has moved without an answer.
    fn expand_silent(&mut self, graph: &Graph, event: EventOf<P>, state: State<P, O, Q>) {
        self.activity.culprit = Culprit::Condition;
        self.objective.note_enabled(&Place::default());
        self.objective.note_state(self.activity.vertex, &state.1);
        self.batch.begin(self.activity.vertex, Gate::Single, false);
        self.dropped.get_mut().clear();
        self.push_event(graph, event, state, &Mover::default(), false);
    }

    #[inline]
    fn expand_junction(
        &mut self,
        graph: &mut Graph,
        asks: bool,
        waiting: State<P, O, Q>,
        mut choices: Choices<O>,
    ) {
        let Some(gate) = choices.gate(&mut self.objective) else { return self.define_as(OPEN) };
        self.batch.begin(self.activity.vertex, gate, asks);
        let mut positions = 0..choices.terms.chunk_len();
        // One `catch_unwind` serves all the terms, since a step inside one of its own is not inlined.
        let is_open = loop {
            match unless_abandoned(|| {
                self.push_terms(graph, &mut positions, &waiting, &mut choices)
            }) {
                Ok(is_open) => break is_open,
                Err(reason) => self.push_abandoned(reason),
            }
        };
        if is_open && choices.terms.remaining() != Some(0) {
            self.push_deferred(graph, Role::Rest, (waiting, choices));
        }
    }

    /// Pushes a term at each of `positions`. Returns whether any further terms may matter.
    ///
    /// Not inlined: inside the caller's `catch_unwind`, the user's `step` spills registers and runs
    /// about 20% slower.
    #[inline(never)]
    fn push_terms(
        &mut self,
        graph: &mut Graph,
        positions: &mut Range<u8>,
        waiting: &State<P, O, Q>,
        choices: &mut Choices<O>,
    ) -> bool {
        for position in positions {
            self.activity.position = Some(position);
            self.activity.culprit = Culprit::Other;
            if !self.budget.tick() {
                self.batch.push(OPEN);
                return false;
            }
            self.push_term(graph, waiting, choices);
            if self.batch.is_settled() {
                return false;
            }
        }
        true
    }

    #[inline(always)]
    fn push_term(&mut self, graph: &mut Graph, waiting: &State<P, O, Q>, choices: &mut Choices<O>) {
        self.activity.culprit = Culprit::NodeRule { task: 0 };
        let (term, edge) = (choices.read(), graph.kept_operands() + self.batch.len());
        let mover = &choices.mover;
        self.objective.note_term(edge, choices.terms.odds(), mover.cost);
        let (answer, token, is_fault) = match term {
            Term::Move { branch: Some(Branch { answer, next }), is_fault } => {
                (Some(answer), next, is_fault)
            }
            Term::Move { branch: None, is_fault } => (None, waiting.1.clone(), is_fault),
            Term::Constant(value) => return self.batch.push(self.objective.constant(value)),
            Term::Nested(nested) => {
                return self.push_deferred(graph, Role::Nested, (waiting.clone(), nested));
            }
        };
        self.activity.culprit = Culprit::Condition;
        let extra = match self.objective.admit(waiting.2, &token, is_fault, mover) {
            Ok(extra) => extra,
            Err(constant) => return self.batch.push(constant),
        };
        if answer.is_some()
            && let Some(constant) = choices.judge_step(&self.objective, &waiting.1, &token)
        {
            return self.batch.push(constant);
        }
        self.activity.culprit = Culprit::Program;
        let mut program = waiting.0.clone();
        // Only a task of a group remembers its moves.
        let number = match &answer {
            Some(answer) if mover.place.get(0).is_some() => self.answers.number(answer),
            _ => None,
        };
        // Most steps drop nothing, and `clear` would cost each of them a store.
        if !self.dropped.get_mut().is_empty() {
            self.dropped.get_mut().clear();
        }
        let driver = self.driver.with_stores(&self.stores_left);
        let event =
            transition::apply(&mut program, (answer, number), mover, &driver, &self.dropped);
        self.push_event(graph, event, (program, token, extra), mover, is_fault);
    }

    #[inline(always)]
    fn push_event(
        &mut self,
        graph: &Graph,
        event: EventOf<P>,
        state: State<P, O, Q>,
        mover: &Mover,
        is_fault: bool,
    ) {
        let (edge, dropped) = (graph.kept_operands() + self.batch.len(), self.dropped.get_mut());
        let mut transition = Transition { mover, is_fault, dropped, returned: None };
        let has_output = self.budget.futures.take_output();
        if let Event::Leaf(value) = event {
            let operand = self.objective.leaf(&value, &state.1, &mut self.activity.culprit);
            self.returns.extend(self.budget.has_futures().then(|| self.activity.edge()));
            transition.returned = Some((&value, &state.1));
            self.objective.note_edge(edge, &transition);
            return self.batch.push(operand);
        }
        if has_output {
            self.has_inner_output = true;
        }
        self.activity.culprit = Culprit::Other;
        self.objective.note_edge(edge, &transition);
        // Many models have steps that change nothing, and those need no lookup.
        if self.table.is_at(self.activity.vertex, &state) {
            return self.batch.push(self.activity.vertex);
        }
        self.lease.anticipate(footprint::hashed_bytes(&state));
        self.batch.push_state(state, self.activity.position);
    }

    /// Leaves this branch open. The others may yet decide.
    #[cold]
    fn push_abandoned(&mut self, reason: Abandoned) {
        if reason == Abandoned::TooDeep {
            self.budget.skip(Limit::Depth);
        }
        self.batch.push(OPEN);
    }

    fn push_deferred(&mut self, graph: &mut Graph, role: Role, expansion: Expansion<P, O, Q>) {
        // Terms need not make states, so without this `max_states` would not end every search.
        let terms = &expansion.1.terms;
        // Finite junctions can nest to a tree of any size, so they count too once the table is full.
        let is_rationed = terms.remaining().is_none() || !self.budget.has_room();
        let allowed = self.budget.max_terms();
        self.rationed_parts += u64::from(is_rationed);
        if terms.made() >= allowed || is_rationed && self.rationed_parts > allowed {
            self.budget.skip(Limit::States);
            return self.batch.push(OPEN);
        }
        let vertex = graph.add(self.batch.edge(), self.batch.gate(), role);
        self.table.reserve();
        self.deferred.insert(vertex, expansion);
        self.batch.push(vertex);
    }

    /// Numbers the batch's states, and counts the memory that the search then holds.
    fn look_up_batch(&mut self, graph: &mut Graph) {
        self.batch.look_up(&mut self.table, graph, self.budget, &mut self.activity);
        // A closure or a vector of terms stands behind each deferred part.
        let part = size_of::<(Id, Expansion<P, O, Q>)>() + 128;
        let others = graph.bytes() + self.objective.bytes() + self.deferred.len() * part;
        self.lease.set(self.table.bytes().saturating_add(others));
        const HEADROOM: usize = 1 << 16;
        if graph.len().max(graph.kept_operands() / 2) > CAPACITY - HEADROOM {
            self.budget.exhaust(Limit::States);
        }
    }
}

/// The run that takes these edges, of which the first is the start's.
pub(crate) fn path_along(graph: &Graph, edges: &[Edge]) -> Path {
    let mut path = Path::default();
    for (index, &Edge { vertex, position }) in edges.iter().enumerate() {
        path.steps += usize::from(index > 0 && graph.role(vertex) == Role::State);
        let skipped = if graph.role(vertex) == Role::Rest { path.picks.pop() } else { None };
        if graph.gate(vertex) != Some(Gate::Single) {
            path.picks.push(skipped.unwrap_or(0) + u64::from(position));
        }
    }
    path.stops_in_branch = true;
    path
}
