//! Checks that nothing which the members outside a state's set can do matters to the moves of that set.

use super::{Demands, ReducedProof, Rejection, require};
use crate::certificate::product::{Action, Effect, Offers, Product, State};
use crate::observation::cells::Role;
use crate::test::Offer;

/// The footprint of one state of a member on one cell set: what it may yet do there.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Usage {
    pub(crate) cell_set: u32,
    /// The actions on the cell set that it may wait at before it has taken any of them, ascending.
    pub(crate) first: Vec<u32>,
    /// The actions on the cell set that it may ever wait at, ascending.
    pub(crate) all: Vec<u32>,
}

impl ReducedProof {
    fn usage(&self, local: u32, cell_set: u32) -> Option<&Usage> {
        // Usages that are out of order may not be found, and then count as missing everywhere.
        let usages = self.usages.get(local as usize)?;
        Some(&usages[usages.binary_search_by_key(&cell_set, |usage| usage.cell_set).ok()?])
    }
}

/// Checks that the usages of a member's state have the actions that it waits at.
pub(super) fn check_own(
    proof: &ReducedProof,
    product: &Product<'_>,
    local: u32,
) -> Result<(), Rejection> {
    for action in product.local(local).tasks.iter().filter_map(|task| task.action()) {
        for &cell_set in product.cell_sets.overlapping(product.actions[action].cell_set) {
            let has_it = |it: &Usage| it.first.contains(&action) && it.all.contains(&action);
            require(
                proof.usage(local, cell_set).is_some_and(has_it),
                "a footprint lacks an operation",
            )?;
        }
    }
    Ok(())
}

/// Checks that the usages before a transition have what those after it have.
pub(super) fn check_inherited(
    proof: &ReducedProof,
    product: &Product<'_>,
    transition: u32,
) -> Result<(), Rejection> {
    let transition = &product.transitions[transition as usize];
    let is_within =
        |later: &[u32], now: &[u32]| later.iter().all(|it| now.binary_search(it).is_ok());
    for later in proof.usages.get(transition.to as usize).ok_or(super::MISFIT)? {
        let is_on_cell_set =
            |action| product.cell_sets.overlap(product.actions[action].cell_set, later.cell_set);
        let is_covered = proof.usage(transition.from, later.cell_set).is_some_and(|now| {
            is_within(&later.all, &now.all)
                && (transition.action.is_some_and(is_on_cell_set)
                    || is_within(&later.first, &now.first))
        });
        require(is_covered, "a footprint grows")?;
    }
    Ok(())
}

pub(super) struct Independence<'c, 'i> {
    pub(super) proof: &'c ReducedProof,
    pub(super) product: &'c mut Product<'i>,
    pub(super) state: &'c State,
    pub(super) offers: &'c Offers,
    pub(super) set: &'c [usize],
}

impl<'c> Independence<'c, '_> {
    pub(super) fn check(mut self, demands: Demands) -> Result<(), Rejection> {
        let mut has_sure_move = false;
        for slot in self.state.distinct(self.set.iter().copied()) {
            let local = self.product.local(self.state.locals[slot]);
            for (task, effect) in local.tasks.iter().zip(&self.offers.effects[slot]) {
                let is_visible = match task.action() {
                    Some(action) => {
                        self.check_action(slot, self.product.actions[action], effect)?
                    }
                    None => false,
                };
                // A sure move is added to a run that ignores the set, so no property may notice it.
                has_sure_move |=
                    effect.offer == Offer::Branch && !(is_visible && demands.has_unfair_runs());
            }
        }
        require(has_sure_move, "a set has no sure move")
    }

    /// Checks one action of the set, and says whether it may change what a property reads.
    fn check_action(
        &mut self,
        slot: usize,
        action: Action,
        effect: &Effect,
    ) -> Result<bool, Rejection> {
        let cell_sets = &self.product.cell_sets;
        let is_touched = |&read: &u32| cell_sets.overlap(read, action.cell_set);
        let watching = self.proof.visible.iter().filter(|reads| reads.iter().any(is_touched));
        let watched = Vec::from_iter(watching.flatten().copied());
        let is_independent = watched.is_empty() && self.goes_first(slot, action, effect)
            || self.is_left_alone(action.cell_set, !effect.writes);
        require(is_independent, "a member outside a set may interfere")?;
        let is_visible = effect.writes && !watched.is_empty();
        let keeps_order = !is_visible || watched.iter().all(|&read| self.is_left_alone(read, true));
        require(keeps_order, "it hides an order that a condition can see")?;
        Ok(is_visible)
    }

    fn users(&self, cell_set: u32) -> Vec<(usize, &'c Usage)> {
        let locals = self.state.locals.iter().enumerate();
        locals
            .filter_map(|(slot, &local)| Some((slot, self.proof.usage(local, cell_set)?)))
            .collect()
    }

    /// Whether no member outside the set can change `cell_set`, nor read it unless it `may_read`.
    ///
    /// If all are so, the cell set stays as it is. So an action that lies within it and is blocked, or
    /// changes nothing, stays so too.
    fn is_left_alone(&mut self, cell_set: u32, may_read: bool) -> bool {
        let token = self.state.token;
        self.users(cell_set).into_iter().all(|(slot, usage)| {
            let mut are_all = |actions: &[u32], is_harmless: fn(Effect) -> bool| {
                actions.iter().all(|&action| {
                    self.product.cell_sets.holds(cell_set, self.product.actions[action].cell_set)
                        && is_harmless(self.product.effect(action, token))
                })
            };
            self.set.binary_search(&slot).is_ok()
                || are_all(&usage.first, |effect| effect.offer == Offer::Blocked)
                || may_read && are_all(&usage.all, |effect| !effect.writes && !effect.fails)
        })
    }

    /// Whether an action on a queue has the same branches after anything that other members may do to
    /// that queue, and comes to the same if it is taken before them.
    ///
    /// The order does change when a task can move. Fairness cannot tell, since a task that waits for
    /// ever leaves a queue of two users, or an inbox of one receiver, to fill or to empty for good.
    fn goes_first(&self, slot: usize, action: Action, effect: &Effect) -> bool {
        let actions_of = |usage: &'c Usage| usage.all.iter().map(|&it| self.product.actions[it]);
        let commutes = |other: Action| {
            other.cell_set == action.cell_set
                && match (action.role, other.role) {
                    (Role::Enqueue, Role::Dequeue) | (Role::Dequeue, Role::Enqueue) => true,
                    (Role::Post { .. }, Role::Take) => effect.has_room,
                    (Role::Post { from }, Role::Post { from: other }) => from != other,
                    _ => false,
                }
        };
        let (own, others): (Vec<_>, Vec<_>) =
            self.users(action.cell_set).into_iter().partition(|&(user, _)| user == slot);
        let takers = |users: &[(usize, &'c Usage)]| {
            users
                .iter()
                .filter(|(_, usage)| actions_of(usage).any(|it| it.role == Role::Take))
                .count()
        };
        let is_inbox =
            matches!(action.role, Role::Post { .. }) && takers(&own) == 0 && takers(&others) <= 1;
        effect.offer == Offer::Branch
            && (others.len() == 1 || is_inbox)
            && others.iter().all(|(_, usage)| actions_of(usage).all(commutes))
    }
}
