//! Factors a matrix modulo a prime, so that its equations can be solved for any constant terms.

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::arithmetic::Arithmetic;
use super::calculator::{Calculator, Stopped};
use super::eliminate::{Step, System};
use crate::graph::equations::Id;

const BITS: u32 = 62;
const OFFSET: u64 = 57;
/// It is just below a power of two, so a remainder takes no division.
pub(super) const PRIME: u64 = (1 << BITS) - OFFSET;

/// A smaller number with the same remainder as `number`.
fn fold(number: u128) -> u128 {
    (number >> BITS) * u128::from(OFFSET) + (number & ((1 << BITS) - 1))
}

fn reduce(number: u128) -> u64 {
    let small = fold(fold(number)) as u64;
    if small >= PRIME { small - PRIME } else { small }
}

pub(super) fn multiply(left: u64, right: u64) -> u64 {
    reduce(u128::from(left) * u128::from(right))
}

/// The inverse by Fermat's little theorem. Zero, which has none, gives zero.
pub(super) fn invert(number: u64) -> u64 {
    (0..BITS).rev().fold(1, |power, bit| {
        let square = multiply(power, power);
        if (PRIME - 2) >> bit & 1 == 1 { multiply(square, number) } else { square }
    })
}

pub(super) fn residue(number: &IBig) -> u64 {
    let remainder = i64::try_from(number % IBig::from(PRIME)).expect("it is below the prime");
    remainder.rem_euclid(PRIME as i64) as u64
}

/// The whole numbers modulo [`PRIME`].
pub(super) struct Modular;

impl Arithmetic for Modular {
    type Number = u64;

    fn one(&self) -> u64 {
        1
    }

    fn sum(&self, left: u64, right: u64) -> u64 {
        reduce(u128::from(left + right))
    }

    fn product(&self, left: &u64, right: &u64) -> u64 {
        multiply(*left, *right)
    }

    fn part(&self, whole: &u64, chance: &RBig) -> u64 {
        let inverse = invert(residue(chance.denominator().as_ibig()));
        multiply(*whole, multiply(residue(chance.numerator()), inverse))
    }

    fn series(&self, x: &u64) -> u64 {
        invert(self.sum(1, PRIME - x))
    }

    fn bytes(_: &u64) -> usize {
        0
    }

    fn light_work(_: usize) -> usize {
        1
    }
}

/// The record of an elimination, which is an LU factorisation.
pub(super) struct Factors {
    /// The variables in the order of their elimination.
    order: Vec<Id>,
    /// By variable.
    rows: Vec<Row>,
}

#[derive(Clone)]
struct Row {
    /// The multiples of earlier equations that were added to this equation.
    lower: Vec<(Id, u64)>,
    /// What the equation was then multiplied by.
    scale: u64,
    /// The terms that were left, all in later variables.
    upper: Vec<(Id, u64)>,
}

impl Factors {
    /// Factors a system that has no constant terms. `None` if the prime divides a pivot.
    pub(super) fn of(
        mut system: System<Modular>,
        calculator: &mut Calculator<'_, '_, Modular>,
    ) -> Result<Option<Self>, Stopped> {
        let empty = Row { lower: Vec::new(), scale: 1, upper: Vec::new() };
        let mut rows = vec![empty; system.remaining().count()];
        system.eliminate_sparse(u32::MAX, calculator, &mut |step| match step {
            Step::Scale { pivot, factor } => rows[pivot as usize].scale = *factor,
            Step::Substitute { pivot, weight, equation } => {
                rows[equation as usize].lower.push((pivot, *weight));
            }
        })?;
        for (id, row) in (0..).zip(&mut rows) {
            row.upper.extend(system.terms(id).iter().map(|(&id, &coefficient)| (id, coefficient)));
        }
        let is_regular = rows.iter().all(|row| row.scale != 0);
        Ok(is_regular.then(|| Self { order: system.eliminated().to_vec(), rows }))
    }

    /// How many terms the factors have.
    pub(super) fn len(&self) -> usize {
        self.rows.iter().map(|row| row.lower.len() + row.upper.len()).sum()
    }

    /// Replaces the constant terms in `vector` by the solution.
    pub(super) fn solve(&self, vector: &mut [u64]) {
        for &id in &self.order {
            let row = &self.rows[id as usize];
            vector[id as usize] = multiply(row.scale, add_terms(id, &row.lower, vector));
        }
        for &id in self.order.iter().rev() {
            vector[id as usize] = add_terms(id, &self.rows[id as usize].upper, vector);
        }
    }
}

/// The entry of `vector` at `id`, plus the value of `terms`.
fn add_terms(id: Id, terms: &[(Id, u64)], vector: &[u64]) -> u64 {
    /// So many products fit in 128 bits, beside a folded sum.
    const PRODUCTS: usize = 8;
    let mut sum = u128::from(vector[id as usize]);
    for chunk in terms.chunks(PRODUCTS) {
        for &(variable, coefficient) in chunk {
            sum += u128::from(coefficient) * u128::from(vector[variable as usize]);
        }
        sum = fold(sum);
    }
    reduce(sum)
}
