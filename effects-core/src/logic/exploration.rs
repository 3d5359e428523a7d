//! Explores a program under a token, and writes the equations of `alpha` with the predicate left open.
//!
//! A check takes its predicate as given. A comparison has many predicates to try, so the program is
//! explored once, and its results are numbered instead of judged.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap, VecDeque};
use std::fmt::Debug;
use std::hash::Hash;
use std::mem;
use std::rc::Rc;

use foldhash::fast::FixedState;

use super::deepening::Deepening;
use super::real_runs::{self, show_result};
use crate::certificate::{Culprit, schedule_of};
use crate::check::withdraw::NOT_DETERMINISTIC;
use crate::explore::{Explore, Explorer};
use crate::footprint::hashed_bytes;
use crate::graph::equations::{FALSE, Gate, Graph, Id, OPEN, START, TRUE, constant};
use crate::graph::frontier::Frontier;
use crate::intern::Interner;
use crate::limits::Budget;
use crate::observation::{Observation, RuleSource};
use crate::program::Tree;
use crate::solve::boolean::solve_under;
use crate::test::{Junction, Offer};
use crate::transition::{Objective, RuleObjective, Transition};
use crate::unwind::inconclusive;
use crate::wording::{LONG_TEXT, describe};

/// The results of some explorations, numbered in the order of discovery. Equal ones behave alike.
pub(super) type Values<A> = Interner<A>;

/// Monotone equations. The lifting is the value of the start in their least solution.
pub(super) struct Equations {
    graph: RefCell<Graph>,
    /// The number of the result that each of these vertices stands for.
    results: BTreeMap<Id, usize>,
    /// Whether some vertex is still to be expanded, and the start is not yet decided.
    pub(super) can_grow: bool,
    /// Whether exploring is finished, so that the start's value depends on the predicate alone.
    pub(super) is_complete: bool,
}

/// Whether each vertex holds.
pub(super) struct Solution(Vec<bool>);

impl Solution {
    /// Whether the lifting holds.
    pub(super) fn holds(&self) -> bool {
        self.0[START as usize]
    }
}

impl Equations {
    /// How much work it is to solve the equations.
    pub(super) fn size(&self) -> u64 {
        let graph = self.graph.borrow();
        (graph.len() + graph.work()) as u64
    }

    /// The numbers of the results that the program returns.
    pub(super) fn results(&self) -> impl Iterator<Item = usize> {
        self.results.values().copied()
    }

    /// The least solution, with `guess` for what is unexplored and for results that `accepts` cannot
    /// judge. So a guess of `false` gives a lower bound on the lifting, and `true` an upper bound.
    pub(super) fn solve(&self, guess: bool, accepts: impl Fn(usize) -> Option<bool>) -> Solution {
        let results =
            self.results.iter().map(|(&id, &number)| (id, accepts(number).unwrap_or(guess)));
        Solution(solve_under(&mut self.graph.borrow_mut(), guess, results))
    }

    /// The number of the nearest result that helps to make `lower` and `upper` differ at the start.
    pub(super) fn deciding_value(&self, lower: &Solution, upper: &Solution) -> Option<usize> {
        let graph = self.graph.borrow();
        let (mut is_seen, mut queue) = (vec![false; graph.len()], VecDeque::from([START]));
        while let Some(id) = queue.pop_front() {
            let at = id as usize;
            if mem::replace(&mut is_seen[at], true) || lower.0[at] == upper.0[at] {
                continue;
            }
            if let Some(&number) = self.results.get(&id) {
                return Some(number);
            }
            queue.extend(graph.operands(id));
        }
        None
    }
}

/// An explorer that can be resumed, and its equations so far.
pub(super) struct Exploration<
    'b,
    'a,
    O: Observation + 'static,
    A: Clone + Debug + Eq + Hash + 'static,
> {
    explorer: Explorer<'b, 'a, Tree<O::Signature, A>, O, NumberResults<'b, 'a, A>>,
    pub(super) equations: Equations,
}

impl<'b, 'a, O: Observation + 'static, A: Clone + Debug + Eq + Hash + 'static>
    Exploration<'b, 'a, O, A>
{
    pub(super) fn new(
        start: (Tree<O::Signature, A>, O),
        values: &Rc<RefCell<Values<A>>>,
        budget: &'b Budget<'a>,
    ) -> Self {
        let (values, vertices) = (Rc::clone(values), HashMap::default());
        let objective = NumberResults {
            values,
            budget,
            vertices,
            latest: None,
            edges: Vec::new(),
            bytes: 0,
            real: RealResults { searched: BTreeMap::new(), unequal: Vec::new(), rejected: None },
        };
        let (graph, results) = (RefCell::new(Graph::new(usize::MAX)), BTreeMap::new());
        let equations = Equations { graph, results, can_grow: true, is_complete: false };
        Self { explorer: Explorer::new(start, objective, budget), equations }
    }

    /// Explores until the equations are of about `size`. What is not reached stays open.
    pub(super) fn grow(&mut self, size: u64) {
        let Self { explorer, equations: Equations { graph, results, can_grow, is_complete } } =
            self;
        if !*can_grow {
            return;
        }
        let (graph, budget) = (graph.get_mut(), explorer.objective.budget);
        let mut frontier = Frontier::whole(graph);
        while *can_grow && ((graph.len() + graph.work()) as u64) < size && !budget.is_exhausted() {
            *can_grow =
                explorer.expand(graph, &mut frontier).is_none() && !frontier.is_empty(graph);
        }
        for (edge, number) in mem::take(&mut explorer.objective.edges) {
            if explorer.objective.vertices[&number] == OPEN {
                let vertex = explorer.add_result(graph);
                explorer.objective.vertices.insert(number, vertex);
                results.insert(vertex, number);
            }
            graph.redirect(edge, explorer.objective.vertices[&number]);
        }
        let is_closed = |id| graph.gate(id).is_some() && !graph.operands(id).contains(&OPEN);
        *is_complete = graph.value(START).is_some() || graph.ids().all(is_closed);
    }

    /// Holds the equations against real runs, and ends the question as unknown if one leaves them.
    ///
    /// A result that holds a closure equals only its own clones, so a real run may return one that
    /// prints like the explored result and is not equal to it. `differ` is asked whether the first
    /// few such pairs behave differently.
    pub(super) fn confirm(
        &mut self,
        deepening: &Deepening<'_, '_>,
        mut differ: impl FnMut([&A; 2]) -> bool,
    ) {
        let (explorer, graph) = (&mut self.explorer, &*self.equations.graph.borrow());
        let Some((steps, strategy)) = real_runs::plan::<A>(graph, None, deepening) else { return };
        explorer.objective.real.searched = self.equations.results.clone();
        let outcome = deepening.aside(|| {
            explorer.confirm_within(steps, graph, strategy, None, &show_result)?;
            let unequal = mem::take(&mut explorer.objective.real.unequal);
            let Some(index) = unequal.iter().position(|pair| differ(pair.each_ref())) else {
                return Ok(());
            };
            // The runs are seeded, so a second pass meets the same result, and keeps the path to it.
            explorer.objective.real.rejected = Some(index);
            explorer.confirm_within(steps, graph, strategy, None, &show_result)?;
            inconclusive(NOT_DETERMINISTIC)
        });
        outcome.unwrap_or_else(|divergence| real_runs::withdraw(divergence, explorer.start()));
    }
}

/// The objective of `total`, except that each result is numbered and left open.
struct NumberResults<'b, 'a, A> {
    values: Rc<RefCell<Values<A>>>,
    budget: &'b Budget<'a>,
    /// The vertex of each result that this program returns, or `OPEN` until the result has one.
    vertices: HashMap<usize, Id, FixedState>,
    /// The result of the step that the explorer is taking.
    latest: Option<usize>,
    /// Edges that end in a result, each with the result's number. `grow` points them at its vertex.
    edges: Vec<(usize, usize)>,
    bytes: usize,
    real: RealResults<A>,
}

/// What real runs need to know, and what they have returned.
struct RealResults<A> {
    /// The number of the result that each of these vertices stands for.
    searched: BTreeMap<Id, usize>,
    /// The first few pairs of an explored and a real result that print alike but are not equal.
    unequal: Vec<[A; 2]>,
    /// The index in `unequal` of a pair that is known to behave differently.
    rejected: Option<usize>,
}

impl<O: Observation, A> RuleObjective<O> for NumberResults<'_, '_, A> {
    fn schedule(&self) -> Junction {
        schedule_of::<O>()
    }

    fn gate(&mut self, junction: Junction, _: Option<&'static RuleSource>) -> Option<Gate> {
        Some(if junction.decisive() { Gate::Or } else { Gate::And })
    }

    fn constant(&mut self, value: bool) -> Id {
        constant(value)
    }

    fn deadlock(&mut self) -> Option<Id> {
        Some(constant(O::__IS_DUAL))
    }

    fn note_rule(&mut self, _: &O::Signature, _: Option<&'static RuleSource>, _: Offer) {}
}

impl<O: Observation + 'static, A: Clone + Debug + Eq + Hash + 'static>
    Objective<Tree<O::Signature, A>, O> for NumberResults<'_, '_, A>
{
    type Extra = ();

    fn leaf(&mut self, value: &A, token: &O, _: &mut Culprit) -> Id {
        if !token.leaf() {
            return FALSE;
        }
        let mut values = self.values.borrow_mut();
        let known = values.find(value).map(|number| number as usize);
        self.latest = known.filter(|number| self.vertices.contains_key(number));
        // Each result that is kept counts as a state.
        if self.latest.is_none() && self.budget.admit_state() {
            let number = known.unwrap_or_else(|| {
                self.bytes += 2 * (size_of::<A>() + hashed_bytes(value) as usize);
                values.insert(value.clone()) as usize
            });
            self.vertices.insert(number, OPEN);
            self.latest = Some(number);
        }
        OPEN
    }

    fn real_leaf(&mut self, value: &A, token: &O, searched: Id) -> Id {
        const MOST_UNEQUAL: usize = 4;

        let RealResults { searched: numbers, unequal, rejected } = &mut self.real;
        let another = if searched == TRUE { FALSE } else { TRUE };
        if !token.leaf() {
            return FALSE;
        }
        let Some(&number) = numbers.get(&searched) else { return another };
        let explored = &self.values.borrow()[number as u32];
        if explored == value {
            return searched;
        }
        if describe(explored, LONG_TEXT) != describe(value, LONG_TEXT)
            || *rejected == Some(unequal.len())
        {
            return another;
        }
        if unequal.len() < MOST_UNEQUAL {
            unequal.push([explored.clone(), value.clone()]);
        }
        searched
    }

    fn note_edge(&mut self, edge: usize, _: &Transition<'_, Tree<O::Signature, A>, O>) {
        self.edges.extend(self.latest.take().map(|number| (edge, number)));
    }

    fn bytes(&self) -> usize {
        self.bytes + size_of_val(&*self.edges)
    }
}
