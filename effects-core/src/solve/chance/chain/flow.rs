//! Follows a chain's distribution from its start to its ends, component by component.
//!
//! Going forward finds the chances of all the ends at once. Whenever the flow stops, and whatever
//! it has rounded away, what has reached an end is a lower bound on that end's chance.

use std::collections::HashMap;

use foldhash::fast::FixedState;

use super::states::{Chain, Distribution};
use crate::graph::equations::Id;
use crate::solve::chance::linear::{
    CONSTANT, Calculator, LowerBound, Solve, Sparse, Stopped, System,
};
use crate::solve::chance::partition::Partition;

/// What reaches each end. An `Err` holds what had reached each when a limit was hit.
pub(super) fn flow<A: Solve + LowerBound>(
    chain: &Chain,
    components: &Partition,
    calculator: &mut Calculator<'_, '_, A>,
) -> Result<Distribution, Box<Distribution>> {
    let mut flow = Flow { chain, calculator, arrived: Sparse::<A>::default() };
    let ending = flow.run(components);
    let chances = std::array::from_fn(|end| {
        let chance = flow.arrived.remove(&(end as Id)).unwrap_or_default();
        flow.calculator.arithmetic.to_ratio(chance)
    });
    match ending {
        Ok(()) => Ok(chances),
        Err(Stopped) => Err(Box::new(chances)),
    }
}

struct Flow<'f, 'b, 'a, A: Solve> {
    chain: &'f Chain,
    calculator: &'f mut Calculator<'b, 'a, A>,
    /// The chance that has entered each state from an earlier component, and has not moved on.
    arrived: Sparse<A>,
}

impl<A: Solve> Flow<'_, '_, '_, A> {
    fn run(&mut self, components: &Partition) -> Result<(), Stopped> {
        let whole = self.calculator.arithmetic.one();
        self.calculator.add(&mut self.arrived, self.chain.start, whole)?;
        for members in components.iter().rev() {
            match *members {
                [state] if !self.chain.next(state).contains(&state) => {
                    if let Some(chance) = self.calculator.take(&mut self.arrived, state) {
                        self.leave(state, &chance, |_| true)?;
                    }
                }
                _ => self.solve_component(members)?,
            }
        }
        Ok(())
    }

    /// Solves for the expected number of visits to each state from which an edge leads out.
    fn solve_component(&mut self, members: &[Id]) -> Result<(), Stopped> {
        if !members.iter().any(|member| self.arrived.contains_key(member)) {
            return Ok(());
        }
        let bookkeeping = members.len() * System::<A>::VARIABLE_BYTES;
        self.calculator.reserve(bookkeeping)?;
        let variables: HashMap<Id, Id, FixedState> = members.iter().copied().zip(0..).collect();
        let one = self.calculator.arithmetic.one();
        let mut system = System::new(members.len());
        for (variable, &state) in (0..).zip(members) {
            if let Some(entering) = self.calculator.take(&mut self.arrived, state) {
                system.add_term(variable, entering, CONSTANT, self.calculator)?;
            }
            for (next, chance) in self.chain.edges(state) {
                match variables.get(&next) {
                    Some(&equation) => {
                        let chance = self.calculator.part(&one, chance)?;
                        system.add_term(equation, chance, variable, self.calculator)?;
                    }
                    None => system.want(variable),
                }
            }
        }
        let visits = A::solve(system, self.calculator)?;
        self.calculator.release(bookkeeping);
        for (variable, visits) in self.calculator.take_all(visits) {
            self.leave(members[variable as usize], &visits, |next| !variables.contains_key(&next))?;
        }
        Ok(())
    }

    fn leave(
        &mut self,
        state: Id,
        visits: &A::Number,
        is_outside: impl Fn(Id) -> bool,
    ) -> Result<(), Stopped> {
        for (next, chance) in self.chain.edges(state).filter(|&(next, _)| is_outside(next)) {
            let leaving = self.calculator.part(visits, chance)?;
            self.calculator.add(&mut self.arrived, next, leaving)?;
        }
        Ok(())
    }
}
