//! Turns a program and its rules into equations, which are solved with no knowledge of its types.

mod batch;
pub(crate) mod crash;
pub(crate) mod table;
mod terms;

use std::collections::HashMap;
use std::ops::Range;

use foldhash::fast::FixedState;

use crate::footprint;
use crate::graph::equations::{FALSE, Gate, Graph, Id, OPEN, Role, START, constant};
use crate::graph::frontier::Frontier;
use crate::limits::{Budget, Lease, Limit};
use crate::observation::{Branch, Observation};
use crate::program::Program;
use crate::program::step::{Event, EventOf, Host, within_depth};
use crate::solve::boolean::Mode;
use crate::test::{Form, Test};
use batch::Batch;
use crash::{Activity, Culprit};
use table::Table;
pub(crate) use terms::Terms;

pub(crate) trait Explore {
    /// Defines some vertices of the frontier. Returns the start's value if one decides it.
    fn expand(&mut self, graph: &mut Graph, frontier: &mut Frontier) -> Option<bool>;
}

pub(crate) struct Explorer<'b, 'a, P: Program, O: Observation, Accepts> {
    start: (P, O),
    pub(crate) activity: Activity,
    mode: Mode,
    /// The predicate, which may not know.
    accepts: Accepts,
    budget: &'b Budget<'a>,
    lease: Lease<'b>,
    /// Numbered as the graph's vertices are.
    table: Table<(P, O)>,
    /// The parts of tests that were put off, each with the program that waits at its operation.
    deferred: HashMap<Id, (P, Terms<Branch<O>>), FixedState>,
    countable_parts: u64,
    batch: Batch<(P, O)>,
}

impl<P, O, Accepts> Explore for Explorer<'_, '_, P, O, Accepts>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
    Accepts: FnMut(&P::Output) -> Option<bool>,
{
    fn expand(&mut self, graph: &mut Graph, frontier: &mut Frontier) -> Option<bool> {
        while !self.batch.is_full()
            && let Some(vertex) = frontier.pop(graph)
        {
            self.activity = Activity { vertex, position: None, culprit: Culprit::Other };
            if !self.budget.tick() {
                break;
            }
            self.expand_vertex(graph, vertex);
            if self.batch.is_settled() {
                break;
            }
        }
        self.batch.look_up(&mut self.table, graph, self.budget, &mut self.activity);
        self.account(graph);
        self.batch.commit(graph)
    }
}

impl<'b, 'a, P, O, Accepts> Explorer<'b, 'a, P, O, Accepts>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
    Accepts: FnMut(&P::Output) -> Option<bool>,
{
    pub(crate) fn new(start: (P, O), mode: Mode, accepts: Accepts, budget: &'b Budget<'a>) -> Self {
        let mut table = Table::new();
        while table.reserve() < START {}
        Self {
            start,
            activity: Activity { vertex: START, position: None, culprit: Culprit::Other },
            mode,
            accepts,
            budget,
            lease: Lease::new(budget),
            table,
            deferred: HashMap::default(),
            countable_parts: 0,
            batch: Batch::new(),
        }
    }

    /// An explorer of the same program that has seen nothing yet.
    pub(crate) fn restart(self) -> Self {
        Self::new(self.start, self.mode, self.accepts, self.budget)
    }

    #[inline]
    pub(crate) fn state(&self, vertex: Id) -> Option<&(P, O)> {
        if vertex == START { Some(&self.start) } else { self.table.get(vertex) }
    }

    #[inline]
    fn expand_vertex(&mut self, graph: &mut Graph, vertex: Id) {
        let Some((mut program, token)) = self.state(vertex).cloned() else {
            let (waiting, terms) = self.deferred.remove(&vertex).expect("expanded only once");
            return self.expand_junction(graph, vertex, false, waiting, terms);
        };
        self.activity.culprit = Culprit::Program;
        // The start only takes its first step, so that a loop back to that step meets an equal state.
        let operation = match within_depth(|| program.step(None, Host::for_check())) {
            Some(Event::Ask(operation, _)) if vertex != START => operation,
            event => {
                self.batch.begin(vertex, Gate::Single, false);
                let Some(event) = event else { return self.push_too_deep() };
                return self.push_event(event, program, token);
            }
        };
        self.activity.culprit = Culprit::NodeRule;
        let terms = match token.node(&operation).0 {
            Form::Finite(junction, terms) => Terms::Listed(junction, terms.into_iter()),
            Form::Lazy(lazy) => Terms::Lazy(lazy, 0),
            form => {
                self.batch.begin(vertex, Gate::Single, true);
                self.activity.position = Some(0);
                return within_depth(|| self.push_term(graph, &program, Test(form)))
                    .unwrap_or_else(|| self.push_too_deep());
            }
        };
        self.expand_junction(graph, vertex, true, program, terms);
    }

    #[inline]
    fn expand_junction(
        &mut self,
        graph: &mut Graph,
        vertex: Id,
        asks: bool,
        waiting: P,
        mut terms: Terms<Branch<O>>,
    ) {
        let gate = match terms.junction() {
            None => Gate::Single,
            Some(junction) if self.mode.orient(junction.decisive()) => Gate::Or,
            Some(_) => Gate::And,
        };
        self.batch.begin(vertex, gate, asks);
        let mut turn = 0..terms.turn() as u8;
        // One guard serves the whole turn, since a step under a guard of its own is not inlined.
        let has_rest = loop {
            match within_depth(|| self.push_terms(graph, &mut turn, &waiting, &mut terms)) {
                Some(has_rest) => break has_rest,
                None => self.push_too_deep(),
            }
        };
        if has_rest {
            self.push_deferred(graph, Role::Rest, waiting, terms);
        }
    }

    /// Pushes a term at each position of `turn`. Returns whether more are left that may matter.
    #[inline(always)]
    fn push_terms(
        &mut self,
        graph: &mut Graph,
        turn: &mut Range<u8>,
        waiting: &P,
        terms: &mut Terms<Branch<O>>,
    ) -> bool {
        while !terms.is_finished() {
            let Some(position) = turn.next() else { return true };
            self.activity.position = Some(position);
            self.activity.culprit = Culprit::Other;
            if !self.budget.tick() {
                self.batch.push(OPEN);
                break;
            }
            self.activity.culprit = Culprit::NodeRule;
            self.push_term(graph, waiting, terms.read());
            if self.batch.is_settled() {
                break;
            }
        }
        false
    }

    #[inline(always)]
    fn push_term(&mut self, graph: &mut Graph, waiting: &P, term: Test<Branch<O>>) {
        let terms = match term.0 {
            Form::Const(value) => {
                return self.batch.push(constant(self.mode.orient(value)));
            }
            Form::Atom(Branch { answer, next }) => {
                self.activity.culprit = Culprit::Program;
                let mut program = waiting.clone();
                let event = program.step(Some(answer), Host::for_check());
                return self.push_event(event, program, next);
            }
            Form::Finite(junction, terms) => Terms::Listed(junction, terms.into_iter()),
            Form::Lazy(lazy) => Terms::Lazy(lazy, 0),
        };
        self.push_deferred(graph, Role::Nested, waiting.clone(), terms);
    }

    #[inline(always)]
    fn push_event(&mut self, event: EventOf<P>, program: P, token: O) {
        if let Event::Leaf(value) = event {
            let operand = self.leaf(&value, &token);
            return self.batch.push(operand);
        }
        self.activity.culprit = Culprit::Other;
        let (state, vertex) = ((program, token), self.activity.vertex);
        // Many models have steps that change nothing, and those need no lookup.
        if self.table.get(vertex) == Some(&state) {
            return self.batch.push(vertex);
        }
        self.lease.anticipate(footprint::hashed_bytes(&state));
        self.batch.push_state(state, self.activity.position);
    }

    /// Leaves this branch open. The others may yet decide.
    #[cold]
    fn push_too_deep(&mut self) {
        self.budget.skip(Limit::Depth);
        self.batch.push(OPEN);
    }

    fn leaf(&mut self, value: &P::Output, token: &O) -> Id {
        self.activity.culprit = Culprit::LeafRule;
        if !token.leaf() {
            return FALSE;
        }
        self.activity.culprit = Culprit::Predicate;
        (self.accepts)(value).map_or(OPEN, |accepted| constant(self.mode.orient(accepted)))
    }

    fn push_deferred(
        &mut self,
        graph: &mut Graph,
        role: Role,
        waiting: P,
        terms: Terms<Branch<O>>,
    ) {
        // Terms need not make states, so without this `max_states` would not end every search.
        self.countable_parts += u64::from(terms.is_countable());
        let allowed = self.budget.max_terms();
        if terms.made() >= allowed || terms.is_countable() && self.countable_parts > allowed {
            self.budget.skip(Limit::States);
            return self.batch.push(OPEN);
        }
        let vertex = graph.add(self.batch.place(), self.batch.gate(), role);
        self.table.reserve();
        self.deferred.insert(vertex, (waiting, terms));
        self.batch.push(vertex);
    }

    fn account(&mut self, graph: &Graph) {
        // A closure or a vector of terms stands behind each.
        let part = size_of::<(Id, P, Terms<Branch<O>>)>() + 128;
        self.lease
            .set(self.table.bytes().saturating_add(graph.bytes() + self.deferred.len() * part));
        const HEADROOM: usize = 1 << 16;
        if graph.len().max(graph.kept_operands() / 2) > Table::<(P, O)>::CAPACITY - HEADROOM {
            self.budget.exhaust(Limit::States);
        }
    }
}
