//! Checks a proof whose states take the moves of only some members, one state at a time.
//!
//! Take any run from a state. If a member of the state's *set* moves in it, [`independence`] shows that
//! the first such move can be made first, and that no property can tell. If none does, the set's sure
//! move can be made as well, and no fair run is of that kind. Each cycle has a state that takes all
//! moves, so no move of the run is put off for ever. So the proof's states have a stand-in for every
//! run, with the same end, the same truths of each condition in the same order, and the same fairness.

mod independence;
mod ranking;

use std::collections::HashSet;

use super::product::{Interpreter, Judgement, Next, Offers, Product, State};
use super::specification::{Fairness, Moment, Sightings, Specification};
use crate::heartbeat;
use crate::intern::Interner;
use crate::observation::Observation;
use crate::observation::cells::Cell;
use independence::Independence;
pub(crate) use independence::Usage;
pub(crate) use ranking::{Helpful, Level};

/// Why a proof is rejected.
pub(crate) type Rejection = &'static str;

const MISFIT: Rejection = "its numbers do not fit the program";

fn require(condition: bool, otherwise: Rejection) -> Result<(), Rejection> {
    condition.then_some(()).ok_or(otherwise)
}

#[derive(Clone)]
pub(crate) struct ReducedProof {
    /// With these two, a new [`Product`] gives the numbers that the rest of the proof uses.
    pub(crate) cell_sets: Vec<Vec<Cell>>,
    pub(crate) discoveries: Vec<(State, usize)>,
    /// The first is the start, and each other is reached from one before it.
    pub(crate) lemmas: Vec<ReducedLemma>,
    /// By state of a member: what it may yet do to each cell set that it may touch.
    pub(crate) usages: Vec<Vec<Usage>>,
    /// By property: the cell sets that its conditions may read.
    pub(crate) visible: Vec<Vec<u32>>,
    /// By liveness property and lemma: the levels of a state in which the property is pending.
    pub(crate) rankings: Vec<Vec<Vec<Level>>>,
}

#[derive(Clone)]
pub(crate) struct ReducedLemma {
    pub(crate) state: State,
    /// The slots whose moves are taken, in ascending order. `None` for all.
    pub(crate) set: Option<Vec<usize>>,
    /// It falls along each move between two states that both leave moves out.
    pub(crate) rank: u32,
}

/// The part of a [`Specification`] that has no type of the user's.
#[derive(Clone, Copy)]
pub(crate) struct Demands {
    pub(crate) sometimes: usize,
    pub(crate) liveness: usize,
    /// How many properties have conditions on tokens.
    pub(crate) properties: usize,
    pub(crate) fairness: Fairness,
    pub(crate) allows_deadlock: bool,
}

impl Demands {
    /// `None` if no reduction is known to be sound for `specification`.
    pub(crate) fn of<O: Observation, A>(specification: &Specification<'_, O, A>) -> Option<Self> {
        let Specification { always, sometimes, liveness, on_step, .. } = specification;
        (on_step.is_empty() && !specification.has_bounds()).then_some(Self {
            sometimes: sometimes.len(),
            liveness: liveness.len(),
            properties: always.len() + sometimes.len() + liveness.len(),
            fairness: specification.fairness,
            allows_deadlock: specification.allows_deadlock,
        })
    }

    /// Whether a run that passes over a member for ever can break a property.
    pub(crate) fn has_unfair_runs(self) -> bool {
        self.liveness > 0 && self.fairness == Fairness::None
    }
}

struct Inspection<'p, 'i> {
    proof: &'p ReducedProof,
    demands: Demands,
    product: Product<'i>,
    states: Interner<&'p State>,
    is_cited: Vec<bool>,
    /// The members' states and transitions whose usages have been checked.
    covered: HashSet<u32>,
    inherited: HashSet<u32>,
    sightings: Sightings,
}

impl ReducedProof {
    /// Checks that no run breaks a property. It gives what the runs reach, and its own product.
    pub(crate) fn check<'i>(
        &self,
        interpreter: &'i dyn Interpreter,
        demands: Demands,
    ) -> Result<(Sightings, Product<'i>), Rejection> {
        let mut inspection = Inspection {
            proof: self,
            demands,
            product: self.product(interpreter)?,
            states: Interner::default(),
            is_cited: vec![false; self.lemmas.len()],
            covered: HashSet::new(),
            inherited: HashSet::new(),
            sightings: Sightings::none(demands.sometimes, demands.liveness),
        };
        require(self.fits(&inspection.product, demands), MISFIT)?;
        for lemma in &self.lemmas {
            require(inspection.states.find(&&lemma.state).is_none(), "it has a state twice")?;
            inspection.states.insert(&lemma.state);
        }
        for lemma in 0..self.lemmas.len() {
            // Most moves come from the product's cache, and so step nothing that would beat.
            heartbeat::beat();
            inspection.check_lemma(lemma)?;
        }
        // Usages say nothing of a cell set that the proof does not list.
        require(inspection.product.cell_sets.cells().len() == self.cell_sets.len(), MISFIT)?;
        Ok((inspection.sightings, inspection.product))
    }

    fn product<'i>(&self, interpreter: &'i dyn Interpreter) -> Result<Product<'i>, Rejection> {
        let mut product = Product::new(interpreter);
        for (number, cells) in (0..).zip(&self.cell_sets) {
            require(product.cell_sets.number(cells.clone()) == number, MISFIT)?;
        }
        for (state, slot) in &self.discoveries {
            require(product.has_state(state) && *slot < state.locals.len(), MISFIT)?;
            let offers = product.offers(state);
            product.moves((state, &offers), *slot, None).or(Err("a move fails"))?;
        }
        Ok(product)
    }

    /// Whether each number stands for something, so that nothing is looked up in vain later.
    fn fits(&self, product: &Product<'_>, demands: Demands) -> bool {
        let is_cell_set = |&cell_set: &u32| (cell_set as usize) < self.cell_sets.len();
        let is_action = |&action: &u32| (action as usize) < product.actions.values().len();
        let is_usage =
            |it: &Usage| is_cell_set(&it.cell_set) && it.first.iter().chain(&it.all).all(is_action);
        let is_lemma = |ReducedLemma { state, set, .. }: &ReducedLemma| {
            let is_set =
                |set: &Vec<usize>| set.is_sorted() && set.last() < Some(&state.locals.len());
            product.has_state(state) && set.as_ref().is_none_or(is_set)
        };
        self.lemmas.first().is_some_and(|first| first.state == product.start())
            && self.lemmas.iter().all(is_lemma)
            && self.usages.len() == product.local_count() as usize
            && self.usages.iter().flatten().all(is_usage)
            && self.visible.len() == demands.properties
            && self.visible.iter().flatten().all(is_cell_set)
            && self.rankings.len() == demands.liveness
            && self.rankings.iter().all(|ranking| ranking.len() == self.lemmas.len())
    }
}

impl Inspection<'_, '_> {
    fn check_lemma(&mut self, index: usize) -> Result<(), Rejection> {
        let proof = self.proof;
        let ReducedLemma { state, set, rank } = &proof.lemmas[index];
        require(index == 0 || self.is_cited[index], "it has a state that no run reaches")?;
        let offers = self.product.offers(state);
        require(!offers.has_failure(), "a rule is false")?;
        self.check_state(index, state, &offers)?;
        if let Some(set) = set {
            let product = &mut self.product;
            Independence { proof, product, state, offers: &offers, set }.check(self.demands)?;
        }
        let slots = set.clone().unwrap_or_else(|| Vec::from_iter(0..state.locals.len()));
        for slot in state.distinct(slots) {
            for step in self.product.moves((state, &offers), slot, None).or(Err("a move fails"))? {
                let cited = match &step.next {
                    &Next::Return(token) => {
                        self.check_return(index, token)?;
                        None
                    }
                    Next::State(next) => Some(self.states.find(&next).ok_or("a state is missing")?),
                };
                if self.inherited.insert(step.transition) {
                    independence::check_inherited(proof, &self.product, step.transition)?;
                }
                let Some(cited) = cited.map(|cited| cited as usize) else { continue };
                self.is_cited[cited] = true;
                let next = &proof.lemmas[cited];
                let makes_progress = set.is_none() || next.set.is_none() || next.rank < *rank;
                require(makes_progress, "it puts a member off for ever")?;
                let judgement = self.product.judgement(next.state.token, Moment::Midway);
                for (ranking, &standing) in proof.rankings.iter().zip(&judgement.liveness) {
                    let levels = [&ranking[index][..], &ranking[cited]];
                    ranking::check_move(
                        &self.product,
                        &step,
                        levels,
                        standing,
                        self.demands.fairness,
                    )?;
                }
            }
        }
        Ok(())
    }

    fn check_state(
        &mut self,
        index: usize,
        state: &State,
        offers: &Offers,
    ) -> Result<(), Rejection> {
        for &local in &state.locals {
            if self.covered.insert(local) {
                independence::check_own(self.proof, &self.product, local)?;
            }
        }
        let judgement = self.product.judgement(state.token, state.moment());
        self.check_token(&judgement)?;
        let is_deadlocked = offers.is_deadlocked();
        require(!is_deadlocked || self.demands.allows_deadlock, "a run deadlocks")?;
        for (ranking, standing) in self.proof.rankings.iter().zip(&judgement.liveness) {
            let levels = &ranking[index];
            let must_be_pending = standing.is_triggered && !standing.is_met;
            require(!(must_be_pending && levels.is_empty()), "its ranking leaves out a state")?;
            require(levels.is_empty() || !(is_deadlocked && standing.is_bad), "a run deadlocks")?;
            ranking::check_state(&self.product, (state, offers), levels, self.demands.fairness)?;
        }
        Ok(())
    }

    fn check_return(&mut self, from: usize, token: u32) -> Result<(), Rejection> {
        self.sightings.has_returned = true;
        let judgement = self.product.judgement(token, Moment::Return);
        self.check_token(&judgement)?;
        for (ranking, standing) in self.proof.rankings.iter().zip(&judgement.liveness) {
            let is_pending =
                (standing.is_triggered || !ranking[from].is_empty()) && !standing.is_met;
            require(!(is_pending && standing.is_bad), "a run returns too soon")?;
        }
        Ok(())
    }

    fn check_token(&mut self, judgement: &Judgement) -> Result<(), Rejection> {
        require(!judgement.is_broken, "an `always` is false")?;
        for (reads, visible) in judgement.reads.iter().zip(&self.proof.visible) {
            let is_listed = reads.iter().all(|read| visible.contains(read));
            require(is_listed, "a condition reads a cell that it does not list")?;
        }
        let Sightings { conditions, triggers, .. } = &mut self.sightings;
        conditions.iter_mut().zip(&judgement.reached).for_each(|(seen, is_true)| *seen |= is_true);
        triggers
            .iter_mut()
            .zip(&judgement.liveness)
            .for_each(|(seen, it)| *seen |= it.is_triggered);
        Ok(())
    }
}
