//! Listed pairs of terms, of any types, in; a verdict on whether they are a simulation out.

use std::fmt::{self, Debug};
use std::panic::Location;

use super::context::{Arguments, Context, Relation};
use super::listed::ListedRelation;
use super::term::Term;
use super::{conclude, subject};
use crate::limits::{Budget, Limits, limit_setters};
use crate::observation::Observation;
use crate::report::verdict::Verdict;
use crate::wording::{Count, Counted};

/// Begins a check that a relation is an applicative simulation under `tokens`. List the relation
/// with [`pairs`](SimulationCheck::pairs), and end with [`run`](SimulationCheck::run).
///
/// If it is, the second term of each pair satisfies every formula, over the listed tokens and
/// arguments, that the first does. Each pair must keep the clause for its type:
///
/// | Terms | Clause |
/// |---|---|
/// | [`Ground`](crate::logic::Ground) values | they are equal |
/// | pairs | their first halves are related, and so are their second halves |
/// | [`Func`](crate::logic::Func)s | on each argument, the programs that they run are related |
/// | programs | they are [`related_by`](super::Compare::related_by) the listed pairs of results |
///
/// Two terms are related if they are equal or listed, by `==`. A function that makes a new closure
/// in each call runs a program that no list could hold, so such a pair of programs counts as listed.
///
/// # Example
///
/// ```
/// use effects_core::{catalog::*, logic::*, prelude::*};
///
/// let (coin, die) = (Nondet::choose(2).boxed(), Nondet::choose(6).map(|n| n % 2).boxed());
/// let returns_one = (Tree::leaf(coin.clone()), Tree::leaf(die.clone()));
/// let outer = || check_simulation([May, Must]).pairs([returns_one.clone()]);
///
/// // Nothing relates the two results yet.
/// outer().run().assert_refuted();
/// outer().pairs([(coin, die)]).run().assert_proved();
/// ```
pub fn check_simulation<'a, O: Observation + 'static>(
    tokens: impl IntoIterator<Item = O>,
) -> SimulationCheck<'a, O> {
    let (pairs, arguments) = Default::default();
    SimulationCheck { tokens: Vec::from_iter(tokens), pairs, arguments, limits: Limits::new::<O>() }
}

/// A relation, and the settings to check it with. [`check_simulation`] makes one.
#[must_use = "nothing is checked until `.run()` is called"]
pub struct SimulationCheck<'a, O> {
    tokens: Vec<O>,
    pairs: Vec<Box<dyn AnyPair<O>>>,
    arguments: Arguments,
    limits: Limits<'a>,
}

impl<'a, O: Observation + 'static> SimulationCheck<'a, O> {
    limit_setters!('a);

    /// Adds pairs of one type to the relation. A program is listed as a [`Tree`](crate::Tree).
    #[track_caller]
    pub fn pairs<T: Term<O::Signature>>(mut self, pairs: impl IntoIterator<Item = (T, T)>) -> Self {
        for (left, right) in pairs {
            self.pairs.push(Box::new(Pair { terms: [left, right], site: Location::caller() }));
        }
        self
    }

    /// Lists arguments for every function that takes an `A`. The answer is relative to this list.
    pub fn arguments<A: Debug + 'static>(mut self, arguments: impl IntoIterator<Item = A>) -> Self {
        self.arguments.add(arguments);
        self
    }

    /// Whether every pair keeps its clause. A refutation names a pair that does not, by its place
    /// in the whole list and the line that listed it, and the clause.
    pub fn run(self) -> Verdict {
        let Self { tokens, pairs, arguments, limits } = self;
        let budget = Budget::new(limits);
        let name = format!("a simulation of {}", Counted(pairs.len(), "pair"));
        let subject = subject(&name, &tokens, &arguments);
        if pairs.is_empty() {
            let note = "No pairs were listed, and the empty relation says nothing of any term.";
            return Verdict::of(None, subject, &budget).with_note(note);
        }
        let context = Context::new(&tokens, &arguments, Relation::Listed, &budget);
        let mut unrecorded = pairs.iter();
        let (verdict, violation) = conclude(context, &subject, |quota, context| {
            // Hashing runs the user's code, so it happens where a panic is caught.
            unrecorded.by_ref().for_each(|pair| pair.record(context));
            context.first_difference(pairs.iter().zip(1..), quota, |(pair, number), quota| {
                pair.violation(number, quota, context)
            })
        });
        violation.into_iter().fold(verdict, Verdict::with_note).with_speed_advice(&budget)
    }
}

impl<O: Debug> Debug for SimulationCheck<'_, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SimulationCheck")
            .field("tokens", &self.tokens)
            .field("limits", &self.limits)
            .finish_non_exhaustive()
    }
}

struct Pair<T> {
    terms: [T; 2],
    site: &'static Location<'static>,
}

/// A [`Pair`] with its type erased.
trait AnyPair<O> {
    /// Adds the pair to the relation on its type.
    fn record(&self, context: &Context<'_, '_, O>);

    /// Which clause the pair with this `number` breaks and how, or `Some(None)` if it breaks none.
    fn violation(
        &self,
        number: usize,
        quota: u64,
        context: &Context<'_, '_, O>,
    ) -> Option<Option<String>>;
}

impl<O: Observation + 'static, T: Term<O::Signature>> AnyPair<O> for Pair<T> {
    fn record(&self, context: &Context<'_, '_, O>) {
        context.deepening.table::<ListedRelation<T>>().insert(&self.terms[0], &self.terms[1]);
    }

    fn violation(
        &self,
        number: usize,
        quota: u64,
        context: &Context<'_, '_, O>,
    ) -> Option<Option<String>> {
        if self.terms[0] == self.terms[1] {
            return Some(None);
        }
        let (number, site, clause) = (Count(number), self.site, T::CLAUSE);
        Some(T::violation(self.terms.each_ref(), quota, context)?.map(|violation| {
            format!("Pair {number}, listed at {site}, breaks the clause for {clause}.\n{violation}")
        }))
    }
}
