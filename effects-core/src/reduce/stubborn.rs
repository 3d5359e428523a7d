//! Chooses, in one state, a small set of members whose moves may stand for all.

use std::collections::HashMap;
use std::rc::Rc;

use foldhash::fast::FixedState;

use super::footprints::Footprints;
use crate::certificate::product::{Action, Effect, Offers, Product, State};
use crate::certificate::reduced::{Demands, Usage};
use crate::observation::cells::Role;
use crate::test::Offer;

/// What a search has learnt so far.
#[derive(Default)]
pub(super) struct Knowledge {
    pub(super) footprints: Footprints,
    /// By property: the cell sets that its conditions have read, ascending.
    pub(super) visible: Vec<Vec<u32>>,
    /// By operation of the signature. A rule is tried on a token that no run may bring it to only if
    /// it is likely to be harmless there. To try any other would be a waste of time.
    habits: Vec<Habit>,
}

#[derive(Clone, Copy, Default)]
struct Habit {
    has_blocked: bool,
    has_written: bool,
}

impl Knowledge {
    pub(super) fn new(demands: Demands) -> Self {
        Self { visible: vec![Vec::new(); demands.properties], ..Self::default() }
    }

    pub(super) fn note_habits(&mut self, product: &Product<'_>, state: &State, offers: &Offers) {
        for (&local, effects) in state.locals.iter().zip(&offers.effects) {
            for (task, effect) in product.local(local).tasks.iter().zip(effects) {
                let Some(kind) = task.action().map(|it| product.actions[it].kind) else { continue };
                self.habits.resize(self.habits.len().max(kind + 1), Habit::default());
                self.habits[kind].has_blocked |= effect.offer == Offer::Blocked;
                self.habits[kind].has_written |= effect.writes;
            }
        }
    }

    pub(super) fn has_written(&self, action: Action) -> bool {
        self.habit(action).has_written
    }

    fn habit(&self, action: Action) -> Habit {
        self.habits.get(action.kind).copied().unwrap_or_default()
    }
}

/// A cell set that must stay as it is, and whether other members may read it meanwhile.
type Requirement = (u32, bool);

/// What it takes to have one member in a set.
struct Needs {
    needs: Vec<Requirement>,
    has_sure_move: bool,
}

pub(super) struct SetFinder<'c, 'i> {
    product: &'c mut Product<'i>,
    knowledge: &'c Knowledge,
    demands: Demands,
    state: &'c State,
    offers: &'c Offers,
    /// The usages of all members, each with its slot, in the order of their cell sets.
    usages: Vec<(usize, &'c Usage)>,
    /// These two remember what has been worked out, by slot and by need.
    needs: Vec<Option<Rc<Needs>>>,
    threats: HashMap<Requirement, Rc<[usize]>, FixedState>,
}

impl<'c, 'i> SetFinder<'c, 'i> {
    pub(super) fn new(
        product: &'c mut Product<'i>,
        knowledge: &'c Knowledge,
        demands: Demands,
        (state, offers): (&'c State, &'c Offers),
    ) -> Self {
        let mut usages = Vec::new();
        for (slot, &local) in state.locals.iter().enumerate() {
            usages.extend(knowledge.footprints.of(local).iter().map(|usage| (slot, usage)));
        }
        usages.sort_by_key(|(_, usage)| usage.cell_set);
        let (needs, threats) = (vec![None; state.locals.len()], HashMap::default());
        Self { product, knowledge, demands, state, offers, usages, needs, threats }
    }

    /// The set with the fewest members that have moves, or `None` if that has them all.
    pub(super) fn choose(mut self) -> Option<Vec<usize>> {
        let slots = 0..self.state.locals.len();
        let (mut best, mut fewest) = (None, slots.clone().filter(|&it| self.has_moves(it)).count());
        for seed in self.state.distinct(slots) {
            if fewest > 1
                && self.has_moves(seed)
                && self.needs_of(seed).has_sure_move
                && let Some((set, movers)) = self.close(seed, fewest)
            {
                (best, fewest) = (Some(set), movers);
            }
        }
        best
    }

    fn has_moves(&self, slot: usize) -> bool {
        self.offers.effects[slot].iter().any(|effect| effect.offer != Offer::Blocked)
    }

    /// The least set that has `seed`, and how many of its members have moves, if that is below `limit`.
    fn close(&mut self, seed: usize, limit: usize) -> Option<(Vec<usize>, usize)> {
        let (mut set, mut is_inside) = (vec![seed], vec![false; self.state.locals.len()]);
        let (mut met, mut movers, mut next) = (Vec::new(), 1, 0);
        is_inside[seed] = true;
        while let Some(&slot) = set.get(next) {
            next += 1;
            for &need in &self.needs_of(slot).needs {
                if met.contains(&need) {
                    continue;
                }
                met.push(need);
                for &threat in self.threats_to(need).iter() {
                    if !std::mem::replace(&mut is_inside[threat], true) {
                        set.push(threat);
                        movers += usize::from(self.has_moves(threat));
                    }
                }
                if movers >= limit {
                    return None;
                }
            }
        }
        set.sort_unstable();
        Some((set, movers))
    }

    fn needs_of(&mut self, slot: usize) -> Rc<Needs> {
        let known = self.needs[slot].take().unwrap_or_else(|| Rc::new(self.find_needs(slot)));
        Rc::clone(self.needs[slot].insert(known))
    }

    fn find_needs(&self, slot: usize) -> Needs {
        let (mut needs, mut has_sure_move) = (Vec::new(), false);
        let local = self.product.local(self.state.locals[slot]);
        for (task, effect) in local.tasks.iter().zip(&self.offers.effects[slot]) {
            let mut is_watched = false;
            if let Some(action) = task.action().map(|action| self.product.actions[action]) {
                for reads in &self.knowledge.visible {
                    if reads
                        .iter()
                        .any(|&read| self.product.cell_sets.overlap(read, action.cell_set))
                    {
                        is_watched = true;
                        needs.extend(
                            reads.iter().filter(|_| effect.writes).map(|&read| (read, true)),
                        );
                    }
                }
                if is_watched || !self.may_overtake(slot, action, effect) {
                    needs.push((action.cell_set, !effect.writes));
                }
            }
            let is_noticed = is_watched && effect.writes && self.demands.has_unfair_runs();
            has_sure_move |= effect.offer == Offer::Branch && !is_noticed;
        }
        Needs { needs, has_sure_move }
    }

    fn users(&self, cell_set: u32) -> &[(usize, &'c Usage)] {
        let start = self.usages.partition_point(|(_, usage)| usage.cell_set < cell_set);
        let len = self.usages[start..].partition_point(|(_, usage)| usage.cell_set == cell_set);
        &self.usages[start..start + len]
    }

    /// Whether an action on a queue may go before whatever the other members do to that queue.
    fn may_overtake(&self, slot: usize, action: Action, effect: &Effect) -> bool {
        if action.role == Role::Other || effect.offer != Offer::Branch {
            return false;
        }
        let (mut others, mut takers) = (0, 0);
        for &(user, usage) in self.users(action.cell_set) {
            let mut actions = usage.all.iter().map(|&it| self.product.actions[it]);
            let is_taker = actions.clone().any(|it| it.role == Role::Take);
            let commutes = |other: Action| match (action.role, other.role) {
                _ if other.cell_set != action.cell_set => false,
                (Role::Post { from }, Role::Post { from: other }) => from != other,
                (Role::Post { .. }, Role::Take) => effect.has_room,
                roles => {
                    matches!(roles, (Role::Enqueue, Role::Dequeue) | (Role::Dequeue, Role::Enqueue))
                }
            };
            if user == slot {
                // A member that takes from the inbox itself leaves room for no other that does.
                takers += 2 * usize::from(is_taker);
            } else if actions.all(commutes) {
                (others, takers) = (others + 1, takers + usize::from(is_taker));
            } else {
                return false;
            }
        }
        others == 1 || matches!(action.role, Role::Post { .. }) && takers <= 1
    }

    /// The members that must stand still if `need` is to be met.
    fn threats_to(&mut self, need: Requirement) -> Rc<[usize]> {
        if let Some(known) = self.threats.get(&need) {
            return Rc::clone(known);
        }
        let (mut threats, mut last) = (Vec::new(), None);
        for (slot, usage) in self.users(need.0).to_vec() {
            let local = self.state.locals[slot];
            let known = last.filter(|&(twin, _)| twin == local).map(|(_, is_threat)| is_threat);
            let is_threat = known.unwrap_or_else(|| self.is_threat(usage, need));
            last = Some((local, is_threat));
            threats.extend(is_threat.then_some(slot));
        }
        Rc::clone(self.threats.entry(need).or_insert(threats.into()))
    }

    fn is_threat(&mut self, usage: &Usage, (cell_set, may_read): Requirement) -> bool {
        let mut are_all =
            |actions: &[u32], is_likely: fn(Habit) -> bool, is_so: fn(Effect) -> bool| {
                let may_be = |&action: &u32| {
                    let action = self.product.actions[action];
                    is_likely(self.knowledge.habit(action))
                        && self.product.cell_sets.holds(cell_set, action.cell_set)
                };
                actions.iter().all(may_be)
                    && actions
                        .iter()
                        .all(|&action| is_so(self.product.effect(action, self.state.token)))
            };
        let is_frozen = are_all(&usage.first, |it| it.has_blocked, |it| it.offer == Offer::Blocked);
        !(is_frozen
            || may_read && are_all(&usage.all, |it| !it.has_written, |it| !it.writes && !it.fails))
    }
}
