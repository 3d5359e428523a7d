//! Strategy iteration, which improves proper choices until they are optimal, and finds the start's
//! loss.
//!
//! The opponent's choices are improved until they are the best reply to the player's. Then the
//! player's are improved once, and so on. A choice changes only for a strictly better one, which
//! keeps the player's choices proper. So the equations of each pair of strategies have one
//! solution, and a pair that neither side can improve is optimal.

use std::collections::HashMap;
use std::mem;

use dashu_ratio::RBig;
use foldhash::fast::FixedState;

use super::arena::{Edge, Game, Owner, next_target};
use super::regions::Regions;
use crate::graph::components::Components;
use crate::graph::equations::{Id, START};
use crate::solve::chance::linear::{CONSTANT, Calculator, Exact, Float, Solve, Stopped, System};
use crate::solve::chance::partition::Partition;

/// An arithmetic in which choices can be compared.
pub(super) trait Compare: Solve {
    /// How many pairs of strategies to try in one component. Rounding errors can make them cycle.
    const MOST_ROUNDS: usize;
    /// How many times an improvement may pass over a component, to carry a gain further.
    const MOST_SWEEPS: usize;

    fn whole(number: u64) -> Self::Number;

    /// Whether `left` is less than `right` by more than a rounding error.
    fn is_less(left: &Self::Number, right: &Self::Number) -> bool;
}

impl Compare for Exact {
    const MOST_ROUNDS: usize = usize::MAX;
    const MOST_SWEEPS: usize = 1;

    fn whole(number: u64) -> RBig {
        number.into()
    }

    fn is_less(left: &RBig, right: &RBig) -> bool {
        left != right && left < right
    }
}

impl Compare for Float {
    const MOST_ROUNDS: usize = 256;
    const MOST_SWEEPS: usize = 16;

    fn whole(number: u64) -> f64 {
        number as f64
    }

    fn is_less(left: &f64, right: &f64) -> bool {
        *left < right * (1.0 - 1e-12)
    }
}

/// The components of the part of a game that is not lost, and that the start leads to.
pub(super) struct Condensation {
    /// Each component comes after those that it leads to.
    components: Partition,
    /// By vertex, whether it is the start, or an edge from another component leads to it.
    is_entry: Vec<bool>,
    pub(super) has_choices_in_loops: bool,
}

impl Condensation {
    pub(super) fn of(game: &Game, is_lost: &[bool]) -> Self {
        let (mut reached, mut is_settled, mut next) = (vec![START], is_lost.to_vec(), 0);
        is_settled[..=START as usize].fill(true);
        while let Some(&id) = reached.get(next) {
            next += 1;
            let targets = game.edges(id).iter().map(|edge| edge.target);
            reached.extend(targets.filter(|&id| !mem::replace(&mut is_settled[id as usize], true)));
        }
        let (mut components, mut has_choices_in_loops) = (Partition::new(), false);
        let (mut is_entry, mut is_earlier) = (vec![false; game.len()], vec![false; game.len()]);
        is_entry[START as usize] = true;
        let successor = |id, cursor: &mut u32| next_target(game.edges(id), cursor);
        Components::new(game.len()).search(reached.iter().copied(), successor, |members| {
            for edge in members.iter().flat_map(|&id| game.edges(id)) {
                is_entry[edge.target as usize] |= is_earlier[edge.target as usize];
            }
            members.iter().for_each(|&id| is_earlier[id as usize] = true);
            has_choices_in_loops |= members.len() > 1 && has_choices(game, members);
            components.push(members);
        });
        Self { components, is_entry, has_choices_in_loops }
    }
}

fn has_choices(game: &Game, members: &[Id]) -> bool {
    members.iter().any(|&id| matches!(game.owner(id), Owner::Player | Owner::Opponent))
}

/// Improves the choices in `regions` as far as `A` can tell, and returns the loss from the start.
pub(super) fn improve<A: Compare>(
    condensation: &Condensation,
    regions: &mut Regions<'_>,
    mut calculator: Calculator<'_, '_, A>,
) -> Result<A::Number, Stopped> {
    let game = regions.game;
    calculator.reserve(game.len() * size_of::<A::Number>())?;
    let convert = |chance| calculator.arithmetic.part(&A::whole(1), chance);
    let chances = game.chances.iter().map(|pair| pair.each_ref().map(convert)).collect();
    // Under a cost, no edge to a lost vertex is ever taken, so its loss is never read.
    let losses = regions.is_lost.iter().map(|&is_lost| A::whole(is_lost.into())).collect();
    let mut iteration = Iteration {
        game,
        is_lost: &regions.is_lost,
        choices: &mut regions.choices,
        chances,
        losses,
        calculator,
        components: Components::new(game.len()),
    };
    for members in condensation.components.iter() {
        iteration.solve_component(members, &condensation.is_entry)?;
    }
    Ok(mem::take(&mut iteration.losses[START as usize]))
}

struct Iteration<'i, 'b, 'a, A: Compare> {
    game: &'i Game,
    is_lost: &'i [bool],
    choices: &'i mut [u32],
    /// By label, as in the game.
    chances: Vec<[A::Number; 2]>,
    /// By vertex. In a component that is solved, only the losses of the entries need be right.
    losses: Vec<A::Number>,
    calculator: Calculator<'b, 'a, A>,
    components: Components,
}

impl<A: Compare> Iteration<'_, '_, '_, A> {
    fn solve_component(&mut self, members: &[Id], is_entry: &[bool]) -> Result<(), Stopped> {
        if let Some(id) = without_loop(members, self.game.edges(members[0])) {
            self.choose(id)?;
            return self.update(id);
        }
        if !has_choices(self.game, members) {
            return self.solve_equations(members, |id| is_entry[id as usize]);
        }
        for _ in 0..A::MOST_ROUNDS {
            self.evaluate(members)?;
            if !self.sweep(members, Owner::Opponent)? && !self.sweep(members, Owner::Player)? {
                break;
            }
        }
        Ok(())
    }

    /// Finds the losses of `members` under the present choices.
    fn evaluate(&mut self, members: &[Id]) -> Result<(), Stopped> {
        let (game, choices, mut parts) = (self.game, &*self.choices, Partition::new());
        let successor = |id, cursor: &mut u32| next_target(game.chosen(id, choices), cursor);
        self.components.search(members.iter().copied(), successor, |part| parts.push(part));
        parts.iter().try_for_each(|part| {
            match without_loop(part, game.chosen(part[0], self.choices)) {
                Some(id) => self.update(id),
                None => self.solve_equations(part, |_| true),
            }
        })
    }

    /// Lets `owner` change each choice that has a better one. Returns whether any has.
    ///
    /// After the first change, each vertex's loss is updated as it is passed. So one change can
    /// lead to others before the equations are solved again.
    fn sweep(&mut self, members: &[Id], owner: Owner) -> Result<bool, Stopped> {
        let mut has_changed = false;
        for sweep in 0..A::MOST_SWEEPS {
            for index in 0..members.len() {
                let id = members[if sweep % 2 == 0 { members.len() - 1 - index } else { index }];
                // A gain for the player counts only if it survives the opponent's reply.
                if self.game.owner(id) == owner || has_changed && owner == Owner::Player {
                    has_changed |= self.choose(id)?;
                }
                if has_changed {
                    self.update(id)?;
                }
            }
            if !has_changed {
                break;
            }
        }
        Ok(has_changed)
    }

    /// Takes the best edge for the vertex's owner, if that is strictly better than the present one.
    fn choose(&mut self, id: Id) -> Result<bool, Stopped> {
        let (owner, present) = (self.game.owner(id), self.choices[id as usize]);
        if !matches!(owner, Owner::Player | Owner::Opponent) {
            return Ok(false);
        }
        let edges = self.game.edges(id);
        let mut best = self.loss_along(edges[present as usize])?;
        for (position, &edge) in (0..).zip(edges) {
            if position == present || owner == Owner::Player && self.is_lost[edge.target as usize] {
                continue;
            }
            let loss = self.loss_along(edge)?;
            let (less, greater) =
                if owner == Owner::Player { (&loss, &best) } else { (&best, &loss) };
            if A::is_less(less, greater) {
                (best, self.choices[id as usize]) = (loss, position);
            }
        }
        Ok(self.choices[id as usize] != present)
    }

    /// Sets the vertex's loss from the losses of its successors.
    fn update(&mut self, id: Id) -> Result<(), Stopped> {
        let loss = match *self.game.chosen(id, self.choices) {
            [yes, no] => {
                let (on_yes, on_no) = (self.loss_along(yes)?, self.loss_along(no)?);
                if on_yes == on_no {
                    on_yes
                } else {
                    let [first, second] = &self.chances[yes.label as usize];
                    let on_yes = self.calculator.product(first, &on_yes)?;
                    let on_no = self.calculator.product(second, &on_no)?;
                    self.calculator.sum(on_yes, on_no)?
                }
            }
            ref only => self.loss_along(only[0])?,
        };
        self.store(id, loss)
    }

    fn loss_along(&mut self, edge: Edge) -> Result<A::Number, Stopped> {
        let rest = self.losses[edge.target as usize].clone();
        match self.game.costs[edge.label as usize] {
            0 => self.calculator.spend(1).map(|()| rest),
            cost => self.calculator.sum(A::whole(cost), rest),
        }
    }

    fn store(&mut self, id: Id, loss: A::Number) -> Result<(), Stopped> {
        self.calculator.reserve(A::bytes(&loss))?;
        let old = mem::replace(&mut self.losses[id as usize], loss);
        self.calculator.release(A::bytes(&old));
        Ok(())
    }

    /// Finds the wanted losses in a loop of the present choices, given the losses outside it.
    fn solve_equations(
        &mut self,
        members: &[Id],
        is_wanted: impl Fn(Id) -> bool,
    ) -> Result<(), Stopped> {
        let variables: HashMap<Id, Id, FixedState> = members.iter().copied().zip(0..).collect();
        let zero = A::Number::default();
        let is_free = |edge: &Edge| {
            self.game.costs[edge.label as usize] == 0
                && (variables.contains_key(&edge.target)
                    || self.losses[edge.target as usize] == zero)
        };
        if members.iter().flat_map(|&id| self.game.chosen(id, self.choices)).all(is_free) {
            return members.iter().try_for_each(|&id| self.store(id, zero.clone()));
        }
        let bookkeeping = members.len() * System::<A>::VARIABLE_BYTES;
        self.calculator.reserve(bookkeeping)?;
        let mut system = System::new(members.len());
        for (variable, &id) in (0..).zip(members) {
            if is_wanted(id) {
                system.want(variable);
            }
            for (side, &edge) in self.game.chosen(id, self.choices).iter().enumerate() {
                let inner = variables.get(&edge.target);
                let known = match inner {
                    Some(_) => A::whole(self.game.costs[edge.label as usize]),
                    None => self.loss_along(edge)?,
                };
                let label = if self.game.owner(id) == Owner::Chance { edge.label } else { 0 };
                let chance = &self.chances[label as usize][side];
                let constant = self.calculator.product(chance, &known)?;
                system.add_term(variable, constant, CONSTANT, &mut self.calculator)?;
                if let Some(&inner) = inner {
                    system.add_term(variable, chance.clone(), inner, &mut self.calculator)?;
                }
            }
        }
        let mut values = A::solve(system, &mut self.calculator)?;
        self.calculator.release(bookkeeping);
        for (variable, &id) in (0..).zip(members) {
            let loss = self.calculator.take(&mut values, variable).unwrap_or_default();
            self.store(id, loss)?;
        }
        Ok(())
    }
}

/// The only member of a component, unless the component has a loop. `edges` are its first member's.
fn without_loop(members: &[Id], edges: &[Edge]) -> Option<Id> {
    let &[id] = members else { return None };
    edges.iter().all(|edge| edge.target != id).then_some(id)
}
