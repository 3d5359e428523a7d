//! Two terms and a list of tokens in; a proof that they are related, or a distinguishing formula, out.
//!
//! `separation` looks for a predicate on which two liftings differ, `relator` does that for each
//! token, and `similarity` recurses on the type. `listed` holds a relation that the user lists,
//! and `simulation` checks its `clauses`. `order` compares trees of truth values.

mod clauses;
mod comparison;
mod context;
mod listed;
mod order;
mod relator;
mod separation;
mod similarity;
mod simulation;
mod term;

use std::convert::Infallible;
use std::fmt::{self, Debug};

pub use comparison::Comparison;
pub use simulation::{SimulationCheck, check_simulation};
pub use term::Term;

use crate::check::lifting::Keep;
use crate::check::withdraw::NOT_DETERMINISTIC;
use crate::limits::{Budget, Limits, limit_setters};
use crate::logic::formula::Formula;
use crate::logic::ground::Plain;
use crate::observation::Observation;
use crate::program::Tree;
use crate::report::verdict::{Outcome, Verdict};
use crate::unwind::catch;
use crate::wording::{Count, LONG_TEXT, describe};
use context::{Arguments, Context, Relation, describe_list};
use listed::ListedRelation;
use order::Layers;
use similarity::{Simulate, differ};
use term::{FirstFunction, FirstPlain, IntoTerm};

/// Begins a comparison of two programs, two [`Func`](crate::logic::Func)s or two pairs.
///
/// List the tokens to observe them with in [`under`](Compare::under), and end with
/// [`bisimilar`](Compare::bisimilar) or [`approximates`](Compare::approximates).
///
/// # Example
///
/// ```
/// use effects_core::{catalog::*, logic::*, prelude::*};
///
/// let safe = Tree::<Nondet, u8>::leaf(1);
/// let risky = Nondet::or().and_then(|stuck| if stuck { Tree::diverge() } else { Tree::leaf(1) });
///
/// compare(safe.clone(), risky.clone()).under([May]).bisimilar().assert_proved();
///
/// let result = compare(safe, risky).under([May, Must]).bisimilar();
/// assert_eq!(result.formula().unwrap().to_string(), "alpha(Must, truth())");
/// ```
pub fn compare<'a, L, R>(left: L, right: R) -> Compare<'a, L::Term>
where
    L: IntoTerm,
    R: IntoTerm<Term = L::Term>,
{
    let terms = [left.into_term(), right.into_term()];
    Compare {
        terms,
        tokens: Vec::new(),
        arguments: Arguments::default(),
        limits: Limits::new::<L>(),
    }
}

/// Two terms of type `T`, the tokens of type `O` to observe them with, and other settings.
/// [`compare`] makes one.
#[must_use = "nothing is compared until a question is asked, as with `.under(..).bisimilar()`"]
pub struct Compare<'a, T, O = TokensAreListedWithUnder> {
    terms: [T; 2],
    tokens: Vec<O>,
    arguments: Arguments,
    limits: Limits<'a>,
}

/// Stands for the tokens until there are some. Its name is what an error message shows.
#[derive(Debug)]
pub enum TokensAreListedWithUnder {}

impl<'a, T> Compare<'a, T> {
    /// Lists the tokens to observe the terms with. The answer is relative to this list.
    pub fn under<O: Observation>(self, tokens: impl IntoIterator<Item = O>) -> Compare<'a, T, O> {
        let Self { terms, arguments, limits, .. } = self;
        Compare { terms, tokens: Vec::from_iter(tokens), arguments, limits }
    }
}

impl<'a, T, O> Compare<'a, T, O> {
    limit_setters!('a);

    /// Lists the arguments to try functions on. The answer is relative to this list.
    ///
    /// They are of the type that the first [`Func`](crate::logic::Func) in `T` takes, and serve
    /// every function that takes that type.
    ///
    /// # Example
    ///
    /// ```
    /// use effects_core::{catalog::*, logic::*, prelude::*};
    ///
    /// let double = Func::new(|n: u8| Tree::<Nondet, _>::leaf(2 * n));
    /// let square = Func::new(|n: u8| Tree::leaf(n * n));
    /// let both = || compare(double.clone(), square.clone()).under([May]);
    /// both().arguments([0, 2]).bisimilar().assert_proved();
    /// both().arguments(0..3).bisimilar().assert_refuted();
    /// ```
    pub fn arguments(self, arguments: impl IntoIterator<Item = T::Argument<Infallible>>) -> Self
    where
        T: FirstFunction<Argument<Infallible>: Debug + 'static>,
    {
        self.other_arguments(arguments)
    }

    /// Lists arguments for the functions in `T` that take another type than the first does.
    pub fn other_arguments<A: Debug + 'static>(
        mut self,
        arguments: impl IntoIterator<Item = A>,
    ) -> Self {
        self.arguments.add(arguments);
        self
    }
}

// With the bounds on the methods, a mistake gets the message of the trait that it lacks.
impl<T, O: Observation + 'static> Compare<'_, T, O> {
    /// Whether the terms are applicatively bisimilar, so that they satisfy the same formulae over
    /// the listed tokens and arguments.
    ///
    /// Two programs are bisimilar when each token's liftings agree on them, for every predicate
    /// that treats bisimilar results alike. The operations that they perform need not match.
    ///
    /// No more predicates are tried than [`max_states`](Self::max_states), or than 65,536 if that
    /// is more. If that is too few, or the answer depends on endlessly many results, it is unknown.
    pub fn bisimilar(self) -> Comparison<T>
    where
        T: Term<O::Signature>,
    {
        self.simulate("bisimilarity", Relation::Bisimilarity)
    }

    /// Whether the second term does all that the first can be seen to do: the construction of
    /// [`bisimilar`](Self::bisimilar), in one direction and with [`alpha`](crate::logic::alpha) only.
    ///
    /// The second then satisfies each formula without `beta` that the first does.
    ///
    /// # Example
    ///
    /// ```
    /// use effects_core::{catalog::*, logic::*};
    ///
    /// // More choices can do more, and guarantee less.
    /// let two_and_three = || compare(Nondet::choose(2), Nondet::choose(3));
    /// two_and_three().under([May]).approximates().assert_proved();
    /// two_and_three().under([Must]).approximates().assert_refuted();
    /// ```
    pub fn approximates(self) -> Comparison<T>
    where
        T: Term<O::Signature>,
    {
        self.simulate("approximation", Relation::Approximation)
    }

    /// Whether the first tree of truth values is below the second: for each token, `alpha` of
    /// `eq(true)` carries over from the first to the second, and so does `beta`.
    ///
    /// For trees that return such trees, the same is asked of each pair of tokens, with
    /// `alpha(first, thunk(alpha(second, eq(true))))` and its like with `beta` twice.
    ///
    /// # Example
    ///
    /// ```
    /// use effects_core::{catalog::*, logic::*, prelude::*};
    ///
    /// compare(Nondet::or(), Tree::leaf(true)).under([May, Must]).below().assert_proved();
    ///
    /// let result = compare(Tree::leaf(true), Nondet::or()).under([May]).below();
    /// assert_eq!(result.formula().unwrap().to_string(), "beta(May, eq(true))");
    /// ```
    pub fn below(self) -> Comparison<T>
    where
        T: Layers<O::Signature>,
    {
        let budget = Budget::new(self.limits);
        below(self.terms.each_ref(), &self.tokens, &budget).with_speed_advice(&budget)
    }

    fn simulate(self, name: &str, relation: Relation) -> Comparison<T>
    where
        T: Term<O::Signature>,
    {
        let budget = Budget::new(self.limits);
        let context = Context::new(&self.tokens, &self.arguments, relation, &budget);
        let subject = subject(name, &self.tokens, &self.arguments);
        distinguish(self.terms.each_ref(), context, subject, T::difference)
            .with_speed_advice(&budget)
    }
}

impl<A, O: Observation + 'static> Compare<'_, Tree<O::Signature, A>, O> {
    /// Whether the programs are related by the relator, which lifts a relation from their results.
    ///
    /// They are when each token's two liftings carry over from the first program to the second,
    /// for every predicate that holds of `b` whenever it holds of `a` and `(a, b)` is in `pairs`.
    /// So there is no need to list `(a, a)`, or what follows from a chain of other pairs.
    ///
    /// Results are looked up in the list with `==`, so it holds [`Ground`](crate::logic::Ground)
    /// values or pairs of such. If the results are programs, the relation is lifted to them first,
    /// and then lifted again. It is lifted to functions argument by argument, and to pairs that hold
    /// a program or a function half by half. The list is then about the results of the first such
    /// program or function, and plain values of other types are related if they are equal.
    ///
    /// # Example
    ///
    /// ```
    /// use effects_core::{catalog::*, logic::*, prelude::*};
    ///
    /// let modulo = |m| (0..6).flat_map(move |n| [(n, n + m), (n + m, n)]);
    /// let two_and_six = || compare(Nondet::choose(2), Nondet::choose(6)).under([May, Must]);
    /// two_and_six().related_by(modulo(2)).assert_proved();
    /// two_and_six().related_by(modulo(3)).assert_refuted();
    ///
    /// let thunk = |count| Nondet::or().map(move |_| Nondet::choose(count).boxed());
    /// compare(thunk(2), thunk(6)).under([May, Must]).related_by(modulo(2)).assert_proved();
    /// ```
    #[doc(alias("Γ", "gamma", "relator"))]
    pub fn related_by(self, pairs: impl IntoIterator<Item = (A::Part, A::Part)>) -> Verdict
    where
        A: Term<O::Signature> + FirstPlain<Part: Plain>,
    {
        let budget = Budget::new(self.limits);
        let context = Context::new(&self.tokens, &self.arguments, Relation::Listed, &budget);
        for (low, high) in pairs {
            context.deepening.table::<ListedRelation<A::Part>>().insert(&low, &high);
        }
        let subject = subject("the lifted relation", &self.tokens, &self.arguments);
        let terms = self.terms.each_ref();
        if !A::IS_PLAIN {
            return distinguish(terms, context, subject, Tree::difference)
                .verdict
                .with_speed_advice(&budget);
        }
        let (verdict, difference) = conclude(context, &subject, |quota, context| {
            listed::explain(terms, differ, quota, context)
        });
        difference.into_iter().fold(verdict, Verdict::with_note).with_speed_advice(&budget)
    }
}

/// [`Compare::below`], within a budget that the caller holds.
pub(super) fn below<O: Observation + 'static, T: Layers<O::Signature>>(
    terms: [&T; 2],
    tokens: &[O],
    budget: &Budget<'_>,
) -> Comparison<T> {
    let arguments = Arguments::default();
    let context = Context::new(tokens, &arguments, Relation::Listed, budget);
    distinguish(
        terms,
        context,
        subject("the order on trees", tokens, &arguments),
        order::difference,
    )
}

/// The comparison in which `find` looks for a distinguishing formula.
fn distinguish<O, T>(
    terms: [&T; 2],
    context: Context<'_, '_, O>,
    subject: String,
    find: impl Fn([&T; 2], u64, &Context<'_, '_, O>) -> Option<Option<Formula<T>>>,
) -> Comparison<T> {
    let budget = context.deepening.budget;
    match conclude(context, &subject, |quota, context| find(terms, quota, context)) {
        (verdict, Some(formula)) => confirm(verdict, subject, formula, terms, budget),
        (verdict, None) => Comparison { verdict, formula: None },
    }
}

fn subject(relation: &str, tokens: &[impl Debug], arguments: &Arguments) -> String {
    format!("{relation} under {}{}", describe_list(tokens), arguments.describe())
}

/// Looks for a difference by iterative deepening. Returns the verdict, and the difference if any.
fn conclude<O, D>(
    context: Context<'_, '_, O>,
    subject: &str,
    mut find: impl FnMut(u64, &Context<'_, '_, O>) -> Option<Option<D>>,
) -> (Verdict, Option<D>) {
    let (budget, subject) = (context.deepening.budget, subject.to_owned());
    if context.tokens.is_empty() {
        let note = "No tokens were listed, and under none all programs are alike.";
        return (Verdict::of(None, subject, budget).with_note(note), None);
    }
    let decide = || {
        let answer = context.deepening.deepen(|quota| find(quota, &context));
        answer.inspect(|_| context.confirm_explorations())
    };
    match catch(decide) {
        Ok(Some(None)) => {
            let note = "This is relative to what is listed. Other tokens, or other arguments to a \
                        function, may tell the two apart.";
            (Verdict::of(Some(true), subject, budget).with_note(note).after_repeats(budget), None)
        }
        Ok(Some(difference)) => (Verdict::of(Some(false), subject, budget), difference),
        Ok(None) => {
            let tried = context.predicates_tried.get();
            let too_many = (tried >= budget.max_terms()).then(|| {
                format!(
                    "It tried {} predicates on the results, and that was too few.",
                    Count(tried as usize)
                )
            });
            let unlisted = context.unlisted.get().map(|name| {
                format!(
                    "A function takes `{name}`, and no arguments of that type were listed.\nList \
                     some with `.arguments(..)`, or with `.other_arguments(..)` after `compare`."
                )
            });
            let notes = too_many.into_iter().chain(unlisted);
            (notes.fold(Verdict::of(None, subject, budget), Verdict::with_note), None)
        }
        Err(payload) => {
            let path = context.panic_path.take().filter(Verdict::is_panicked);
            let verdict = Verdict::of_panic(&payload, subject, budget);
            (path.into_iter().fold(verdict, Verdict::with_evidence_of), None)
        }
    }
}

/// Checks the formula on both terms, which gives the runs that show the difference. If those
/// checks contradict the refutation, the refutation is withdrawn.
fn confirm<T>(
    verdict: Verdict,
    subject: String,
    formula: Formula<T>,
    [left, right]: [&T; 2],
    budget: &Budget<'_>,
) -> Comparison<T> {
    let [left, right] = [("first", left), ("second", right)].map(|(which, term)| {
        budget.forget_states();
        formula.verdict_as(format!("the {which} satisfies it"), term, Keep::default(), budget)
    });
    let is_withdrawn = |verdict: &&Verdict| verdict.outcome() == Outcome::Unknown(None);
    if let Some(withdrawn) = [&left, &right].into_iter().find(is_withdrawn) {
        return Comparison { verdict: withdrawn.clone().about(subject), formula: None };
    }
    if left.is_refuted() || right.is_proved() {
        let verdict = Verdict::new(Outcome::Unknown(None), subject, verdict.states());
        return Comparison { verdict: verdict.with_note(NOT_DETERMINISTIC), formula: None };
    }
    let runs = [left.is_proved().then_some(left), right.is_refuted().then_some(right)];
    let verdict = verdict.with_note(format!("They differ on {}", describe(&formula, LONG_TEXT)));
    let verdict = runs.iter().flatten().map(Verdict::to_string).fold(verdict, Verdict::with_note);
    Comparison { verdict, formula: Some(formula) }
}

impl<T, O: Debug> Debug for Compare<'_, T, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Compare")
            .field("tokens", &self.tokens)
            .field("limits", &self.limits)
            .finish_non_exhaustive()
    }
}
