//! Solves linear equations `x = A x + b` in which no entry of `A` or `b` is negative.

mod arithmetic;
mod calculator;
mod eliminate;
mod modular;
mod p_adic;

pub(super) use arithmetic::{Arithmetic, Exact, Float, LowerBound, RoundedDown};
pub(super) use calculator::{Calculator, Sparse, Stopped};
pub(super) use eliminate::{CONSTANT, System};

/// An arithmetic, with the method that suits it.
pub(super) trait Solve: Arithmetic + Sized {
    /// The values of the wanted variables, and of any others that those took.
    fn solve(
        system: System<Self>,
        calculator: &mut Calculator<'_, '_, Self>,
    ) -> Result<Sparse<Self>, Stopped> {
        eliminate_all(system, calculator)
    }
}

impl Solve for RoundedDown {}

impl Solve for Float {}

impl Solve for Exact {
    /// Once equations fill in, elimination takes many operations on long fractions. So what is left
    /// at that point is solved in machine words.
    fn solve(
        mut system: System<Self>,
        calculator: &mut Calculator<'_, '_, Self>,
    ) -> Result<Sparse<Self>, Stopped> {
        /// A line or a narrow strip of states never fills in more, and elimination is best there.
        const MOST_FILL: u32 = 64;

        system.eliminate_sparse(MOST_FILL, calculator, &mut |_| {})?;
        if system.remaining().next().is_some()
            && let Some(values) = p_adic::solve_remaining(&system, calculator)?
        {
            return system.substitute_back(values, calculator);
        }
        eliminate_all(system, calculator)
    }
}

fn eliminate_all<A: Arithmetic>(
    mut system: System<A>,
    calculator: &mut Calculator<'_, '_, A>,
) -> Result<Sparse<A>, Stopped> {
    system.eliminate_sparse(u32::MAX, calculator, &mut |_| {})?;
    system.substitute_back(Sparse::<A>::default(), calculator)
}
