//! Unfolds a program under a token into equations, breadth first and a piece at a time.
//!
//! A check's search takes the predicate as given. Here there are many to try, so the program is
//! run once and its results are numbered instead of judged.

use std::collections::{HashMap, HashSet, VecDeque};
use std::hash::Hash;

use foldhash::fast::FixedState;

use super::equations::{Equations, Kind, Vertex};
use crate::explore::Terms;
use crate::footprint::hashed_bytes;
use crate::limits::{Budget, Limit};
use crate::logic::deepening::Deepening;
use crate::observation::{Branch, Observation};
use crate::program::step::{Driver, Event, EventOf};
use crate::program::{Program, Tree};
use crate::test::{Form, Junction, Test};

/// The results that have been met, numbered in that order. Equal ones behave alike.
pub(crate) struct Values<A> {
    numbers: HashMap<A, usize, FixedState>,
    pub(crate) list: Vec<A>,
}

impl<A> Default for Values<A> {
    fn default() -> Self {
        Self { numbers: HashMap::default(), list: Vec::new() }
    }
}

impl<A: Clone + Eq + Hash> Values<A> {
    fn number(&mut self, value: A, deepening: &Deepening<'_, '_>) -> usize {
        *self.numbers.entry(value).or_insert_with_key(|value| {
            deepening.count_memory(2 * (size_of::<A>() + hashed_bytes(value) as usize));
            self.list.push(value.clone());
            self.list.len() - 1
        })
    }
}

type State<O, A> = (Tree<<O as Observation>::Signature, A>, O);

pub(crate) struct Unfolding<O: Observation, A> {
    pub(crate) equations: Equations,
    /// The vertex of each value that it returns, by the value's number.
    leaves: HashMap<usize, Vertex, FixedState>,
    states: HashMap<State<O, A>, Vertex, FixedState>,
    /// The open vertices that can still be worked on, oldest first.
    queue: VecDeque<(Vertex, Task<O, A>)>,
    countable_terms: u64,
}

enum Task<O: Observation, A> {
    Step(State<O, A>),
    /// The terms that are left of a junction, and the program that waits at its operation.
    Read(Terms<Branch<O>>, Tree<O::Signature, A>),
}

impl<O: Observation + 'static, A: Clone + Eq + Hash + 'static> Unfolding<O, A> {
    pub(crate) fn new(start: State<O, A>) -> Self {
        Self {
            equations: Equations::new(),
            leaves: HashMap::default(),
            states: HashMap::default(),
            queue: VecDeque::from([(Equations::START, Task::Step(start))]),
            countable_terms: 0,
        }
    }

    /// Whether there is more that the limits let it unfold.
    pub(crate) fn can_grow(&self) -> bool {
        !self.queue.is_empty()
    }

    /// The numbers of the values that either returns, in order.
    pub(crate) fn values_with(&self, other: &Self) -> Vec<usize> {
        let both = self.leaves.keys().chain(other.leaves.keys()).copied();
        let mut values = Vec::from_iter(both.collect::<HashSet<_, FixedState>>());
        values.sort_unstable();
        values
    }

    /// Unfolds until the equations are of about `size`. Wherever that stops, by a panic too, what
    /// has not been finished is open.
    pub(crate) fn grow(
        &mut self,
        size: u64,
        values: &mut Values<A>,
        deepening: &Deepening<'_, '_>,
    ) {
        while self.equations.size() < size
            && deepening.budget.tick()
            && let Some((vertex, task)) = self.queue.pop_front()
        {
            let bytes = self.equations.bytes();
            match task {
                Task::Step(state) => self.step(vertex, state, values, deepening),
                Task::Read(terms, waiting) => self.read(vertex, terms, waiting, values, deepening),
            }
            deepening.count_memory(self.equations.bytes() - bytes);
            if self.equations.size() > Equations::MAX_SIZE {
                deepening.budget.exhaust(Limit::States);
            }
        }
        if !self.can_grow() {
            (self.states, self.queue) = Default::default();
        }
    }

    fn step(
        &mut self,
        vertex: Vertex,
        (mut tree, token): State<O, A>,
        values: &mut Values<A>,
        deepening: &Deepening<'_, '_>,
    ) {
        let operand = match tree.step(None, Driver::of_replay().host()) {
            Event::Ask(operation, _) => self.test(token.node(&operation), &tree, values, deepening),
            Event::Tasks(_) => crate::unwind::inconclusive("`compare` cannot schedule tasks."),
            event => self.follow(event, (tree, token), values, deepening),
        };
        self.equations.connect(vertex, operand);
        self.equations.close(vertex);
    }

    /// Reads some terms of a junction, and leaves the rest for later so that others get a turn.
    fn read(
        &mut self,
        vertex: Vertex,
        mut terms: Terms<Branch<O>>,
        waiting: Tree<O::Signature, A>,
        values: &mut Values<A>,
        deepening: &Deepening<'_, '_>,
    ) {
        const TURN: usize = 8;
        for _ in 0..TURN {
            if !self.may_read(&terms, deepening.budget) {
                return;
            }
            let Some(term) = terms.next() else { return self.equations.close(vertex) };
            let operand = self.test(term, &waiting, values, deepening);
            self.equations.connect(vertex, operand);
        }
        self.queue.push_back((vertex, Task::Read(terms, waiting)));
    }

    /// Terms need not make states, so without a limit of their own `max_states` would not end them.
    fn may_read(&mut self, terms: &Terms<Branch<O>>, budget: &Budget<'_>) -> bool {
        let made = match terms {
            Terms::Lazy(lazy, _) if lazy.count.is_none() => {
                self.countable_terms += 1;
                self.countable_terms
            }
            Terms::Lazy(_, index) => *index,
            _ => 0,
        };
        if made > budget.max_terms() {
            budget.skip(Limit::States);
        }
        made <= budget.max_terms()
    }

    /// The vertex for a test of the operation at which `waiting` stands.
    fn test(
        &mut self,
        test: Test<Branch<O>>,
        waiting: &Tree<O::Signature, A>,
        values: &mut Values<A>,
        deepening: &Deepening<'_, '_>,
    ) -> Vertex {
        let (junction, terms) = match test.0 {
            Form::Blocked => crate::unwind::inconclusive("`compare` cannot wait."),
            Form::Const(true) => return Equations::TRUE,
            Form::Const(false) => return Equations::FALSE,
            Form::Atom(Branch { answer, next }, _) => {
                let mut tree = waiting.clone();
                let event = tree.step(Some(answer), Driver::of_replay().host());
                return self.follow(event, (tree, next), values, deepening);
            }
            Form::Finite(junction, terms) => (junction, Terms::Listed(junction, terms.into_iter())),
            Form::Lazy(lazy) => (lazy.junction, Terms::Lazy(lazy, 0)),
        };
        let vertex =
            self.equations.add(if junction == Junction::All { Kind::All } else { Kind::Any });
        self.queue.push_back((vertex, Task::Read(terms, waiting.clone())));
        vertex
    }

    /// The vertex for a program whose last step gave `event`.
    fn follow(
        &mut self,
        event: EventOf<Tree<O::Signature, A>>,
        state: State<O, A>,
        values: &mut Values<A>,
        deepening: &Deepening<'_, '_>,
    ) -> Vertex {
        if let Event::Leaf(value) = event {
            return if state.1.leaf() {
                self.leaf(value, values, deepening)
            } else {
                Equations::FALSE
            };
        }
        if let Some(&vertex) = self.states.get(&state) {
            return vertex;
        }
        let vertex = self.equations.add(Kind::All);
        if deepening.budget.admit_state() {
            deepening
                .count_memory(size_of::<(State<O, A>, Vertex)>() + hashed_bytes(&state) as usize);
            self.states.insert(state.clone(), vertex);
            self.queue.push_back((vertex, Task::Step(state)));
        }
        vertex
    }

    /// The vertex for a result. Each that is kept counts as a state.
    fn leaf(&mut self, value: A, values: &mut Values<A>, deepening: &Deepening<'_, '_>) -> Vertex {
        let known = values.numbers.get(&value).and_then(|number| self.leaves.get(number));
        if let Some(&vertex) = known {
            return vertex;
        }
        if !deepening.budget.admit_state() {
            return self.equations.add(Kind::All);
        }
        let number = values.number(value, deepening);
        let vertex = self.equations.add(Kind::Leaf(number));
        self.equations.close(vertex);
        self.leaves.insert(number, vertex);
        vertex
    }
}
