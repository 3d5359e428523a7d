//! Dixon's method, which solves exactly the equations that elimination has made dense.
//!
//! The matrix is factored once, modulo a prime. Each further solution with those factors gives one
//! more digit, in that base, of every variable. With enough digits, Euclid's algorithm finds the
//! fractions that have them. Those fractions are put into the equations before they are returned.

use std::collections::HashMap;
use std::mem;

use dashu_int::ops::{BitTest, DivRem, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use foldhash::fast::FixedState;

use super::arithmetic::{Arithmetic, Exact};
use super::calculator::{Calculator, Sparse, Stopped};
use super::eliminate::{CONSTANT, System};
use super::modular::{Factors, Modular, PRIME, invert, multiply, residue};
use crate::graph::equations::Id;

/// An equation in whole numbers: `scale * x = terms + constant`.
struct Equation {
    scale: IBig,
    terms: Vec<(Id, IBig)>,
    constant: IBig,
}

impl Equation {
    /// `terms - scale * own`, where `value` gives each variable's value.
    fn excess(&self, own: &IBig, value: impl Fn(Id) -> IBig) -> IBig {
        let products = self.terms.iter().map(|(variable, factor)| factor * value(*variable));
        products.fold(-(&self.scale * own), |sum, product| sum + product)
    }
}

/// Fractions over one denominator.
struct Fractions {
    numerators: Vec<UBig>,
    denominator: UBig,
}

/// The values of the needed variables that `system` has not eliminated. `None` in the rare case
/// that the prime divides a denominator or a pivot.
pub(super) fn solve_remaining(
    system: &System<Exact>,
    calculator: &mut Calculator<'_, '_, Exact>,
) -> Result<Option<Sparse<Exact>>, Stopped> {
    let variables = Vec::from_iter(system.remaining());
    let (equations, common_scale) = clear_denominators(system, &variables, calculator)?;
    let Some(solution) = calculator.with(Modular, |modular| solve(&equations, modular))? else {
        return Ok(None);
    };
    let (denominator, is_needed) = (solution.denominator * common_scale, system.needed());
    let mut values = Sparse::<Exact>::default();
    for (variable, numerator) in variables.into_iter().zip(solution.numerators) {
        if is_needed[variable as usize] {
            let value = RBig::from_parts(numerator.into(), denominator.clone());
            calculator.add(&mut values, variable, value)?;
        }
    }
    Ok(Some(values))
}

/// Equations for `variables`, numbered from zero, and the factor by which their solution is too large.
fn clear_denominators(
    system: &System<Exact>,
    variables: &[Id],
    calculator: &mut Calculator<'_, '_, Exact>,
) -> Result<(Vec<Equation>, UBig), Stopped> {
    let indices: HashMap<Id, Id, FixedState> = variables.iter().copied().zip(0..).collect();
    let multiple = |multiple: UBig, fraction: &RBig| {
        fraction.denominator() / (&multiple).gcd(fraction.denominator()) * multiple
    };
    let whole =
        |fraction: &RBig, scale: &UBig| fraction.numerator() * (scale / fraction.denominator());
    let (mut rows, mut common_scale) = (Vec::new(), UBig::ONE);
    for &variable in variables {
        let all = system.terms(variable);
        let terms = || all.iter().filter(|&(&id, _)| id != CONSTANT);
        let scale = terms().map(|(_, coefficient)| coefficient).fold(UBig::ONE, multiple);
        let terms = Vec::from_iter(terms().map(|(id, each)| (indices[id], whole(each, &scale))));
        let constant = all.get(&CONSTANT).map_or(RBig::ZERO, |constant| constant * &scale);
        common_scale = multiple(common_scale, &constant);
        calculator.spend(Exact::heavy_work(common_scale.bit_len().max(scale.bit_len()) / 8))?;
        rows.push((scale, terms, constant));
    }
    let equations = rows.into_iter().map(|(scale, terms, constant)| Equation {
        scale: scale.into(),
        terms,
        constant: whole(&constant, &common_scale),
    });
    Ok((equations.collect(), common_scale))
}

fn solve(
    equations: &[Equation],
    calculator: &mut Calculator<'_, '_, Modular>,
) -> Result<Option<Fractions>, Stopped> {
    let inverses = Vec::from_iter(equations.iter().map(|each| invert(residue(&each.scale))));
    if inverses.contains(&0) {
        return Ok(None);
    }
    let Some(factors) = factor(equations, &inverses, calculator)? else { return Ok(None) };

    // What the digits so far leave of each constant, divided by the place value of the next digit.
    let mut residuals = Vec::from_iter(equations.iter().map(|each| each.constant.clone()));
    // By place, the least significant first, and then by variable.
    let mut digits: Vec<Vec<u64>> = Vec::new();
    let (work, prime) = (factors.len() / 16 + equations.len(), IBig::from(PRIME));
    loop {
        for _ in 0..=digits.len() / 4 {
            calculator.reserve(equations.len() * size_of::<u64>())?;
            calculator.spend(work)?;
            let scaled = residuals.iter().zip(&inverses);
            let mut place = Vec::from_iter(scaled.map(|(left, &by)| multiply(residue(left), by)));
            factors.solve(&mut place);
            for ((residual, equation), &own) in residuals.iter_mut().zip(equations).zip(&place) {
                let excess = equation.excess(&own.into(), |id| place[id as usize].into());
                *residual = (mem::take(residual) + excess) / &prime;
            }
            digits.push(place);
        }
        if let Some(fractions) = reconstruct(&digits, calculator)?
            && is_solution(equations, &fractions, calculator)?
        {
            return Ok(Some(fractions));
        }
    }
}

/// `inverses` has the inverse of each equation's scale.
fn factor(
    equations: &[Equation],
    inverses: &[u64],
    calculator: &mut Calculator<'_, '_, Modular>,
) -> Result<Option<Factors>, Stopped> {
    calculator.reserve(equations.len() * System::<Modular>::VARIABLE_BYTES)?;
    let mut system = System::new(equations.len());
    for ((id, equation), &inverse) in (0..).zip(equations).zip(inverses) {
        for (variable, coefficient) in &equation.terms {
            system.add_term(id, multiply(residue(coefficient), inverse), *variable, calculator)?;
        }
    }
    Factors::of(system, calculator)
}

/// Short fractions that have these digits, if there are any.
fn reconstruct(
    digits: &[Vec<u64>],
    calculator: &mut Calculator<'_, '_, Modular>,
) -> Result<Option<Fractions>, Stopped> {
    /// With so many bits to spare, digits that are too few seldom pass for a short fraction.
    const MARGIN: usize = 12;

    let modulus = UBig::from(PRIME).pow(digits.len());
    let most_bits = modulus.bit_len() / 2 - MARGIN;
    let mut found = Fractions { numerators: Vec::new(), denominator: UBig::ONE };
    for variable in 0..digits[0].len() {
        calculator.spend(Exact::heavy_work(most_bits / 8))?;
        let value =
            digits.iter().rev().fold(UBig::ZERO, |high, place| high * PRIME + place[variable]);
        // Most variables have the denominator of the first, so this is their numerator already.
        let scaled = value * &found.denominator % &modulus;
        let Some((numerator, factor)) = short_fraction(scaled, &modulus, most_bits) else {
            return Ok(None);
        };
        if !factor.is_one() {
            found.denominator *= &factor;
            if found.denominator.bit_len() > most_bits {
                return Ok(None);
            }
            found.numerators.iter_mut().for_each(|earlier| *earlier *= &factor);
        }
        found.numerators.push(numerator);
    }
    Ok(Some(found))
}

/// The numerator and the denominator of a fraction that is not negative, equals `value` modulo
/// `modulus`, and has at most `most_bits` bits in its numerator.
fn short_fraction(value: UBig, modulus: &UBig, most_bits: usize) -> Option<(UBig, UBig)> {
    // In each pair, the remainder equals the cofactor times `value`, modulo `modulus`.
    let (mut previous, mut current) = ((modulus.clone(), IBig::ZERO), (value, IBig::ONE));
    while current.0.bit_len() > most_bits {
        let (quotient, remainder) = previous.0.div_rem(&current.0);
        let cofactor = previous.1 - quotient * &current.1;
        previous = mem::replace(&mut current, (remainder, cofactor));
    }
    (current.1 > IBig::ZERO).then(|| (current.0, current.1.unsigned_abs()))
}

fn is_solution(
    equations: &[Equation],
    Fractions { numerators, denominator }: &Fractions,
    calculator: &mut Calculator<'_, '_, Modular>,
) -> Result<bool, Stopped> {
    for (equation, own) in equations.iter().zip(numerators) {
        calculator.spend(equation.terms.len())?;
        let excess = equation.excess(own.as_ibig(), |id| numerators[id as usize].clone().into());
        if !(excess + &equation.constant * denominator).is_zero() {
            return Ok(false);
        }
    }
    Ok(true)
}
