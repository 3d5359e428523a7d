//! Searches again and again, until a pass has relied on nothing that it then found to be too little.

use std::collections::BTreeSet;
use std::time::Duration;

use super::footprints::unite;
use super::graph::{Graph, Hop, Lasso, Node};
use super::liveness;
use super::route::Route;
use super::stubborn::{Knowledge, SetFinder};
use super::system::System;
use crate::certificate::Moment;
use crate::certificate::product::{Halt, Interpreter, Next, Obstacle, Offers, Product, State};
use crate::certificate::reduced::{Demands, ReducedLemma, ReducedProof};
use crate::limits::{Budget, Lease};
use crate::observation::cells::Cell;
use crate::test::Offer;
use crate::unwind::{Abandoned, Inconclusive, catch};

/// How much of a check a reduced search may take.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    /// How many members' moves a pass may take beyond those that it earns by leaving others out.
    pub(crate) patience: i64,
    /// The most [work](Search::work) that it may do.
    pub(crate) work: usize,
    /// The time that it must leave to the full search.
    pub(crate) time_kept: Duration,
    pub(crate) bytes: usize,
    /// Whether the token has several cells. If not, only twins are worth looking for.
    pub(crate) has_cells: bool,
}

pub(crate) enum Finding {
    Proof(ReducedProof),
    /// With the number of states that the last pass has found.
    Run(Route, usize),
    Hindered(Hindrance),
}

/// Why a reduced search has given up. A number is that of an operation, or the index of a property.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Hindrance {
    Obstacle(Obstacle),
    Limit,
    /// It has done all the work that it was allowed.
    Work,
    // The others are why it left out too little.
    NoTasks,
    NoJoin,
    OneCell,
    ReadsAll(usize),
    TouchesAll(u32),
    SharedCells,
}

/// Ends a pass early.
enum Stop {
    /// The state that is being expanded, or the product's attempt from it, breaks a property.
    Fails,
    Impatient,
    Hindered(Hindrance),
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Fails => Self::Fails,
            Halt::Obstacle(obstacle) => Self::Hindered(Hindrance::Obstacle(obstacle)),
        }
    }
}

struct Search<'s, 'a, 'i> {
    product: Product<'i>,
    demands: Demands,
    allowance: Allowance,
    budget: &'s Budget<'a>,
    lease: Lease<'s>,
    knowledge: Knowledge,
    graph: Graph,
    /// The state that is being expanded.
    current: u32,
    /// What the pass has earned by leaving moves out, less what it has spent.
    credit: i64,
    /// Whether a condition has read a new cell set since the pass made its first choice.
    has_new_reads: bool,
    /// How many states the earlier passes have had.
    earlier_states: usize,
}

pub(crate) fn search(
    interpreter: &dyn Interpreter,
    demands: Demands,
    allowance: Allowance,
    budget: &Budget<'_>,
) -> Finding {
    let product = Product::new(interpreter);
    let (graph, knowledge) = (Graph::new(product.start()), Knowledge::new(demands));
    let (lease, current, credit, has_new_reads) = (Lease::new(budget), 0, 0, false);
    let mut search = Search {
        product,
        demands,
        allowance,
        budget,
        lease,
        knowledge,
        graph,
        current,
        credit,
        has_new_reads,
        earlier_states: 0,
    };
    let stop = match catch(|| search.run()) {
        Ok(Ok(finding)) => return finding,
        Ok(Err(stop)) => stop,
        Err(payload) if payload.is::<Abandoned>() => Stop::Hindered(Hindrance::Limit),
        Err(payload) if payload.is::<Inconclusive>() => Stop::Hindered(Hindrance::UNCONFIRMED),
        Err(_) => Stop::Fails,
    };
    match stop {
        Stop::Fails => {
            let (from, attempt) = (search.current, search.product.attempt.take());
            let mut stem = search.graph.way_to(from);
            stem.extend(attempt.map(|choice| Hop::Move { from, choice }));
            search.run_along((stem, Vec::new()), None)
        }
        Stop::Impatient => Finding::Hindered(search.diagnose()),
        Stop::Hindered(hindrance) => Finding::Hindered(hindrance),
    }
}

impl Hindrance {
    pub(crate) const UNCONFIRMED: Self = Self::Obstacle(Obstacle::Unconfirmed);
}

impl Search<'_, '_, '_> {
    fn run(&mut self) -> Result<Finding, Stop> {
        let ranks = loop {
            let ranks = self.take_pass()?;
            let mut footprints = std::mem::take(&mut self.knowledge.footprints);
            let has_grown =
                footprints.settle(&self.product, &mut |size| self.require_room(size).map(drop))?;
            self.knowledge.footprints = footprints;
            if !has_grown && !self.has_new_reads {
                break ranks;
            }
            self.earlier_states += self.graph.nodes.len();
        };
        let mut rankings = Vec::new();
        for property in 0..self.demands.liveness {
            let system =
                System::new(&mut self.product, &self.graph, self.demands.fairness, property);
            match liveness::ranking(system) {
                Ok(ranking) => rankings.push(ranking),
                Err(lasso) => return Ok(self.run_along(lasso, Some(property))),
            }
        }
        let states = self.graph.states.values().iter().zip(&self.graph.nodes).zip(ranks);
        let lemma = |((state, node), rank): ((&State, &Node), u32)| ReducedLemma {
            state: state.clone(),
            set: node.set.clone(),
            rank,
        };
        Ok(Finding::Proof(ReducedProof {
            cell_sets: self.product.cell_sets.cells().to_vec(),
            discoveries: std::mem::take(&mut self.product.discoveries),
            lemmas: states.map(lemma).collect(),
            usages: std::mem::take(&mut self.knowledge.footprints.usages),
            visible: std::mem::take(&mut self.knowledge.visible),
            rankings,
        }))
    }

    fn run_along(&self, hops: Lasso, liveness: Option<usize>) -> Finding {
        match Route::along((&self.product, &self.graph), hops, liveness) {
            Some(route) => Finding::Run(route, self.graph.nodes.len()),
            None => Finding::Hindered(Hindrance::UNCONFIRMED),
        }
    }

    /// Builds the graph anew, breadth first, and gives the ranks of its states.
    fn take_pass(&mut self) -> Result<Vec<u32>, Stop> {
        self.graph = Graph::new(self.product.start());
        (self.credit, self.has_new_reads) = (self.allowance.patience, false);
        let mut expanded = 0;
        loop {
            while expanded < self.graph.len() {
                self.expand(expanded, true)?;
                expanded += 1;
            }
            match self.graph.ranks() {
                Ok(ranks) => return Ok(ranks),
                Err(on_cycles) => {
                    on_cycles.into_iter().try_for_each(|it| self.expand(it, false))?
                }
            }
        }
    }

    fn expand(&mut self, index: u32, may_leave_out: bool) -> Result<(), Stop> {
        self.lease.set(self.require_room(self.knowledge.footprints.size)?);
        self.current = index;
        let state = self.graph.states[index].clone();
        self.judge(state.token, state.moment())?;
        let offers = self.product.offers(&state);
        if offers.is_deadlocked() && !self.demands.allows_deadlock {
            return Err(Stop::Fails);
        }
        self.knowledge.note_habits(&self.product, &state, &offers);
        self.knowledge.footprints.add_new(&self.product);
        let set = match may_leave_out && self.allowance.has_cells && !offers.has_failure() {
            true => {
                SetFinder::new(&mut self.product, &self.knowledge, self.demands, (&state, &offers))
                    .choose()
            }
            false => None,
        };
        let slots =
            state.distinct(set.clone().unwrap_or_else(|| (0..state.locals.len()).collect()));
        self.keep_accounts(&offers, &slots)?;
        let node = &mut self.graph.nodes[index as usize];
        (node.set, node.moves) = (set, Vec::new());
        for slot in slots {
            for step in self.product.moves((&state, &offers), slot, None)? {
                if let Next::Return(token) = step.next {
                    self.judge(token, Moment::Return)?;
                }
                self.graph.add_move(index, step);
            }
        }
        Ok(())
    }

    fn judge(&mut self, token: u32, moment: Moment) -> Result<(), Stop> {
        let judgement = self.product.judgement(token, moment);
        for (visible, reads) in self.knowledge.visible.iter_mut().zip(&judgement.reads) {
            self.has_new_reads |= unite(visible, reads) && moment != Moment::Start;
        }
        if judgement.is_broken { Err(Stop::Fails) } else { Ok(()) }
    }

    /// Requires room for footprints of this size, and gives the memory in use.
    fn require_room(&self, footprints: usize) -> Result<usize, Stop> {
        if self.work(footprints) > self.allowance.work {
            return Err(Stop::Hindered(Hindrance::Work));
        }
        let bytes = self.product.bytes() + self.graph.bytes() + 32 * footprints;
        let has_room = self.budget.tick()
            && self.graph.nodes.len() <= self.budget.max_states()
            && bytes <= self.allowance.bytes
            && self.budget.time_left() > self.allowance.time_kept;
        has_room.then_some(bytes).ok_or(Stop::Hindered(Hindrance::Limit))
    }

    /// The greatest of the things that can grow without end, each weighed as a number of states. It
    /// does not depend on the clock, so a check takes the same search on every machine.
    fn work(&self, footprints: usize) -> usize {
        // Each cell set is compared with every other.
        let pairs = self.product.cell_sets.cells().len().saturating_pow(2) / 2;
        self.graph.nodes.len().max(self.earlier_states / 4).max(footprints / 4).max(pairs / 32)
    }

    /// Gives up if too few members are left out. A state costs several times what it does in the full
    /// search, which a small saving does not repay.
    fn keep_accounts(&mut self, offers: &Offers, taken: &[usize]) -> Result<(), Stop> {
        /// A search goes on for as long as it leaves out one member for each this many that it takes.
        const TAKEN_PER_LEFT_OUT: i64 = 4;

        let has_moves =
            |&slot: &usize| offers.effects[slot].iter().any(|it| it.offer != Offer::Blocked);
        let all = (0..offers.effects.len()).filter(has_moves).count() as i64;
        let taken = taken.iter().copied().filter(has_moves).count() as i64;
        self.credit += TAKEN_PER_LEFT_OUT * (all - taken) - taken;
        if self.credit < 0 { Err(Stop::Impatient) } else { Ok(()) }
    }

    /// The likeliest reason why so little could be left out.
    fn diagnose(&self) -> Hindrance {
        let (state, cell_sets) = (&self.graph.states[self.current], &self.product.cell_sets);
        if let [only] = *state.locals {
            let has_tasks = self.product.local(only).tasks.iter().any(|task| task.place.len() > 0);
            return if has_tasks { Hindrance::NoJoin } else { Hindrance::NoTasks };
        }
        if !self.allowance.has_cells {
            return Hindrance::OneCell;
        }
        let actions = self.product.actions.values().iter();
        let written = actions.clone().filter(|&&it| self.knowledge.has_written(it));
        let written = BTreeSet::from_iter(written.map(|action| action.cell_set));
        // A condition is not to blame if all writes meet in one cell anyway.
        let are_apart = written.iter().any(|&a| written.iter().any(|&b| !cell_sets.overlap(a, b)));
        let reads_all = |reads: &Vec<u32>| {
            let is_read = |cell_set| reads.iter().any(|&read| cell_sets.overlap(read, cell_set));
            are_apart && written.iter().all(|&cell_set| is_read(cell_set))
        };
        let is_whole =
            |cell_set: u32| cell_sets.cells()[cell_set as usize].contains(&Cell::default());
        let touches_all = actions.filter(|it| is_whole(it.cell_set)).map(|it| it.operation).next();
        (touches_all.map(Hindrance::TouchesAll))
            .or(self.knowledge.visible.iter().position(reads_all).map(Hindrance::ReadsAll))
            .unwrap_or(Hindrance::SharedCells)
    }
}
