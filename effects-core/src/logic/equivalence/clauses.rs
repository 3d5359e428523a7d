//! One pair of a listed relation in; the clause of applicative simulation that it breaks, if any, out.
//!
//! Every term counts as related to itself, which is harmless because equality is a simulation.

use std::fmt::Debug;

use super::context::Context;
use super::listed::{self, ListedRelation};
use super::similarity::{Simulate, call, differ};
use crate::logic::func::Func;
use crate::logic::ground::Ground;
use crate::observation::Observation;
use crate::program::Tree;
use crate::signature::Signature;
use crate::wording::{SHORT_TEXT, describe};

/// The clause of applicative simulation for one type. Users cannot name this trait.
pub trait Clauses<E: Signature>: Simulate<E> {
    /// The terms that the clause is about, in the plural.
    const CLAUSE: &'static str;

    /// How two unequal terms break the clause, or `Some(None)` if they keep it.
    fn violation<O: Observation<Signature = E> + 'static>(
        terms: [&Self; 2],
        quota: u64,
        context: &Context<'_, '_, O>,
    ) -> Option<Option<String>>;
}

const LOOKUP: &str = "Terms are looked up with `==`. A closure that captures a value is equal only to its own clones.";

fn is_listed<O: Observation, T: Simulate<O::Signature>>(
    terms: [&T; 2],
    context: &Context<'_, '_, O>,
) -> bool {
    context.deepening.table::<ListedRelation<T>>().contains(terms)
}

fn describe_both(terms: [&impl Debug; 2]) -> String {
    terms.map(|term| describe(term, SHORT_TEXT)).join(" and ")
}

impl<E: Signature, T: Ground> Clauses<E> for T {
    const CLAUSE: &'static str = "ground values";

    fn violation<O>(terms: [&T; 2], _: u64, _: &Context<'_, '_, O>) -> Option<Option<String>> {
        Some(Some(format!("{} are not equal.", describe_both(terms))))
    }
}

impl<E: Signature, A: Clauses<E>, B: Clauses<E>> Clauses<E> for (A, B) {
    const CLAUSE: &'static str = "pairs";

    fn violation<O: Observation<Signature = E> + 'static>(
        terms: [&Self; 2],
        _: u64,
        context: &Context<'_, '_, O>,
    ) -> Option<Option<String>> {
        let (firsts, seconds) = (terms.map(|pair| &pair.0), terms.map(|pair| &pair.1));
        let (which, halves) = if !is_listed(firsts, context) {
            ("first", describe_both(firsts))
        } else if !is_listed(seconds, context) {
            ("second", describe_both(seconds))
        } else {
            return Some(None);
        };
        Some(Some(format!("Their {which} halves, {halves}, are neither equal nor listed.")))
    }
}

impl<E: Signature + 'static, A: Clone + Debug + 'static, B: Clauses<E>> Clauses<E>
    for Func<E, A, B>
{
    const CLAUSE: &'static str = "functions";

    fn violation<O: Observation<Signature = E> + 'static>(
        terms: [&Self; 2],
        quota: u64,
        context: &Context<'_, '_, O>,
    ) -> Option<Option<String>> {
        let arguments = context.arguments::<A>()?.iter().enumerate();
        context.first_difference(arguments, quota, |(index, argument), quota| {
            let trees = terms.map(|func| call(func, (index, argument), &context.deepening));
            if is_listed(trees.each_ref(), context) {
                return Some(None);
            }
            let can_be_listed = terms.map(|func| func.call(argument.clone())) == trees;
            let violation = if can_be_listed {
                Some(format!("are neither equal nor listed.\n{LOOKUP}"))
            } else {
                // Each call makes a new closure, so no list could hold these programs.
                let violation = Tree::violation(trees.each_ref(), quota, context)?;
                violation.map(|violation| format!("break the clause for programs.\n{violation}"))
            };
            Some(violation.map(|violation| {
                format!(
                    "On {}, the programs that they run {violation}",
                    describe(argument, SHORT_TEXT)
                )
            }))
        })
    }
}

impl<E: Signature + 'static, A: Clauses<E>> Clauses<E> for Tree<E, A> {
    const CLAUSE: &'static str = "programs";

    fn violation<O: Observation<Signature = E> + 'static>(
        trees: [&Self; 2],
        quota: u64,
        context: &Context<'_, '_, O>,
    ) -> Option<Option<String>> {
        let violation = listed::explain(trees, differ, quota, context)?;
        Some(violation.map(|text| if A::IS_PLAIN { text } else { format!("{text}\n{LOOKUP}") }))
    }
}
