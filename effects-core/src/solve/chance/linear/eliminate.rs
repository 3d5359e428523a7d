//! Solves sparse equations `x = A x + b` by Gaussian elimination.

use std::collections::BTreeMap;
use std::mem;

use super::arithmetic::Arithmetic;
use super::calculator::{Calculator, Sparse, Stopped};
use crate::graph::equations::Id;

/// A variable that is always one, so that its coefficient is the constant term.
pub(crate) const CONSTANT: Id = Id::MAX;

/// The powers of `A` must tend to zero, as they do for states that every run leaves.
pub(crate) struct System<A: Arithmetic> {
    variables: Vec<Variable<A>>,
    /// The variables that are gone from all later equations, in the order in which they went.
    eliminated: Vec<Id>,
}

struct Variable<A: Arithmetic> {
    /// The right side of its equation.
    terms: Sparse<A>,
    /// The equations that have, or had, a term in it.
    users: Vec<Id>,
    /// How many of those are not eliminated.
    live_users: u32,
    /// The longest line of substitutions behind its equation: a guess at the size of its numbers.
    depth: u32,
    is_wanted: bool,
    is_eliminated: bool,
}

/// One step of an elimination, for whoever wants to repeat it with other constant terms.
pub(super) enum Step<'s, N> {
    /// The pivot's equation, less its term in the pivot itself, is multiplied by this factor.
    Scale { pivot: Id, factor: &'s N },
    /// The pivot's right side, times `weight`, is added to that of `equation`.
    Substitute { pivot: Id, weight: &'s N, equation: Id },
}

/// The least goes first: whether the variable is held back, the terms it may add, and its depth.
type Priority = (bool, u32, u32);

impl<A: Arithmetic> System<A> {
    /// No more wanted variables than this are held back, since they end up in a dense system.
    const MOST_HELD_BACK: usize = 8;

    /// The memory that a variable takes besides its terms, with its list of users and its places
    /// in queues and indices.
    pub(crate) const VARIABLE_BYTES: usize = size_of::<Variable<A>>() + 80;

    pub(crate) fn new(size: usize) -> Self {
        let variable = || Variable {
            terms: Sparse::<A>::default(),
            users: Vec::new(),
            live_users: 0,
            depth: 0,
            is_wanted: false,
            is_eliminated: false,
        };
        Self {
            variables: std::iter::repeat_with(variable).take(size).collect(),
            eliminated: vec![],
        }
    }

    /// Asks for the value of `variable`.
    pub(crate) fn want(&mut self, variable: Id) {
        self.variables[variable as usize].is_wanted = true;
    }

    /// Adds `coefficient * variable` to the right side of `equation`.
    pub(crate) fn add_term(
        &mut self,
        equation: Id,
        coefficient: A::Number,
        variable: Id,
        calculator: &mut Calculator<'_, '_, A>,
    ) -> Result<(), Stopped> {
        let terms = &mut self.variables[equation as usize].terms;
        let is_new = calculator.add(terms, variable, coefficient)?;
        if is_new && variable != CONSTANT && variable != equation {
            let variable = &mut self.variables[variable as usize];
            variable.users.push(equation);
            variable.live_users += 1;
        }
        Ok(())
    }

    /// The variables that are not eliminated. Their equations have no other variables.
    pub(super) fn remaining(&self) -> impl Iterator<Item = Id> {
        (0..).zip(&self.variables).filter(|(_, each)| !each.is_eliminated).map(|(id, _)| id)
    }

    /// The variables that are eliminated, in the order in which they were.
    pub(super) fn eliminated(&self) -> &[Id] {
        &self.eliminated
    }

    pub(super) fn terms(&self, equation: Id) -> &Sparse<A> {
        &self.variables[equation as usize].terms
    }

    /// Eliminates variables until each that is left could add more than `most_fill` terms.
    ///
    /// The order is Markowitz's, which keeps the equations sparse. Breaking its ties by depth
    /// halves a line of states again and again, so that few operations are on large numbers.
    pub(super) fn eliminate_sparse(
        &mut self,
        most_fill: u32,
        calculator: &mut Calculator<'_, '_, A>,
        on_step: &mut impl FnMut(Step<'_, A::Number>),
    ) -> Result<(), Stopped> {
        let wanted = self.variables.iter().filter(|variable| variable.is_wanted).count();
        let priority = |variable: &Variable<A>| -> Priority {
            // If the wanted variables go last, their values take no others.
            let is_held_back = variable.is_wanted && wanted <= Self::MOST_HELD_BACK;
            let fill = variable.live_users.saturating_mul(variable.terms.len() as u32);
            (is_held_back, fill, variable.depth)
        };
        // A variable is queued again whenever its priority changes, and the old entry is ignored.
        let mut queue = BTreeMap::<Priority, Vec<Id>>::new();
        let mut changed = Vec::from_iter(self.remaining());
        while self.eliminated.len() < self.variables.len() {
            for id in changed.drain(..) {
                queue.entry(priority(&self.variables[id as usize])).or_default().push(id);
            }
            let mut first = queue.first_entry().expect("every live variable is queued");
            let Some(id) = first.get_mut().pop() else {
                first.remove();
                continue;
            };
            let variable = &self.variables[id as usize];
            if !variable.is_eliminated && priority(variable) == *first.key() {
                let (_, fill, _) = *first.key();
                if fill > most_fill {
                    break;
                }
                self.eliminate(id, &mut changed, calculator, on_step)?;
                changed.sort_unstable();
                changed.dedup();
            }
        }
        Ok(())
    }

    /// Puts the right side of `id` in its place everywhere, and notes whose priority may change.
    fn eliminate(
        &mut self,
        id: Id,
        changed: &mut Vec<Id>,
        calculator: &mut Calculator<'_, '_, A>,
        on_step: &mut impl FnMut(Step<'_, A::Number>),
    ) -> Result<(), Stopped> {
        let pivot = &mut self.variables[id as usize];
        pivot.is_eliminated = true;
        let (users, depth) = (mem::take(&mut pivot.users), pivot.depth);
        let mut terms = mem::take(&mut pivot.terms);

        if let Some(own) = calculator.take(&mut terms, id) {
            let factor = calculator.series(&own)?;
            on_step(Step::Scale { pivot: id, factor: &factor });
            for (variable, coefficient) in calculator.take_all(mem::take(&mut terms)) {
                let scaled = calculator.product(&coefficient, &factor)?;
                calculator.add(&mut terms, variable, scaled)?;
            }
        }
        for &variable in terms.keys().filter(|&&variable| variable != CONSTANT) {
            self.variables[variable as usize].live_users -= 1;
            changed.push(variable);
        }
        for user in users {
            let equation = &mut self.variables[user as usize];
            if !equation.is_eliminated
                && let Some(weight) = calculator.take(&mut equation.terms, id)
            {
                equation.depth = equation.depth.max(depth + 1);
                changed.push(user);
                on_step(Step::Substitute { pivot: id, weight: &weight, equation: user });
                for (&variable, coefficient) in &terms {
                    let coefficient = calculator.product(&weight, coefficient)?;
                    self.add_term(user, coefficient, variable, calculator)?;
                }
            }
        }
        self.variables[id as usize].terms = terms;
        self.eliminated.push(id);
        Ok(())
    }

    /// By variable, whether it is wanted, or the value of a wanted variable takes its value.
    pub(super) fn needed(&self) -> Vec<bool> {
        let mut is_needed: Vec<bool> = self.variables.iter().map(|each| each.is_wanted).collect();
        for &id in &self.eliminated {
            if is_needed[id as usize] {
                let variables = self.variables[id as usize].terms.keys();
                for &variable in variables.filter(|&&variable| variable != CONSTANT) {
                    is_needed[variable as usize] = true;
                }
            }
        }
        is_needed
    }

    /// The values of the needed variables, given `values` for those that remain.
    ///
    /// An eliminated equation has only variables that remain or were eliminated after its own.
    pub(super) fn substitute_back(
        mut self,
        mut values: Sparse<A>,
        calculator: &mut Calculator<'_, '_, A>,
    ) -> Result<Sparse<A>, Stopped> {
        let is_needed = self.needed();
        for variable in self.variables.iter_mut().filter(|variable| !variable.is_eliminated) {
            drop(calculator.take_all(mem::take(&mut variable.terms)));
        }
        for &id in self.eliminated.iter().rev() {
            let terms = calculator.take_all(mem::take(&mut self.variables[id as usize].terms));
            for (variable, coefficient) in terms.filter(|_| is_needed[id as usize]) {
                let term = match values.get(&variable) {
                    Some(value) => calculator.product(&coefficient, value)?,
                    None if variable == CONSTANT => coefficient,
                    None => continue,
                };
                calculator.add(&mut values, id, term)?;
            }
        }
        Ok(values)
    }
}
