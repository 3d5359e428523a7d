//! The relator Γ: two programs and an order on their results in; a token and a predicate that
//! separate the programs, or that there are none, out.
//!
//! Γ(R) asks about the predicates that R preserves. R's reflexive and transitive closure preserves the
//! same ones, so the search tries the sets of results that are upward closed in that preorder: about two
//! for each result under `May` or `Must`. Γ(R) is itself reflexive and transitive, so Γ(Γ(R)) needs Γ(R)
//! only between the thunks that the two programs return.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt::Debug;
use std::hash::Hash;
use std::marker::PhantomData;
use std::panic;
use std::rc::Rc;

use foldhash::fast::FixedState;

use super::context::{AnyExploration, Context, Relation};
use super::separation::{Order, PredicateSearch, SeparatingPredicate, Separation};
use crate::check::lifting::{Keep, LiftingQuery};
use crate::limits::Limit;
use crate::logic::deepening::{Attempt, Quotas};
use crate::logic::exploration::{Equations, Exploration, Values};
use crate::observation::Observation;
use crate::program::Tree;
use crate::solve::boolean::Mode;
use crate::unwind::catch;

/// Whether the first of two numbered values is below the second, given the list of all values.
pub(super) type ValueOrder<'o, A> =
    &'o mut dyn FnMut(&[A], [usize; 2], &Quotas<'_, '_>) -> Option<bool>;

/// Whether two results are known to behave differently.
pub(super) type Differ<O, A> = fn([&A; 2], &Context<'_, '_, O>) -> bool;

/// Why one program is not related to another.
pub(super) struct Witness {
    /// The index of a token.
    pub(super) token: usize,
    /// If not, `alpha` of `predicate` holds of the first program and fails of the second. If so,
    /// `beta` of the complement of `predicate` does.
    pub(super) is_beta: bool,
    pub(super) predicate: SeparatingPredicate,
}

/// A program, and the index of a token.
type Observed<E, A> = (Tree<E, A>, usize);

/// What is known of the programs that return an `A`. This is kept from round to round.
pub(super) struct Relator<O: Observation, A> {
    pub(super) values: Rc<RefCell<Values<A>>>,
    /// The index of each program and token in the context's explorations.
    places: HashMap<Observed<O::Signature, A>, usize, FixedState>,
    /// By two such indices, and whether the order is reversed.
    separations: HashMap<([usize; 2], bool), Attempt<Option<SeparatingPredicate>>, FixedState>,
}

impl<O: Observation, A> Default for Relator<O, A> {
    fn default() -> Self {
        let (values, places, separations) = Default::default();
        Self { values, places, separations }
    }
}

impl<O: Observation + 'static, A: Clone + Debug + Eq + Hash + 'static> Relator<O, A> {
    /// A witness that the programs are not related, or `Some(None)` if they are. With no `order`,
    /// a result is related to itself alone.
    pub(super) fn relate(
        &mut self,
        [left, right]: [&Tree<O::Signature, A>; 2],
        mut order: Option<ValueOrder<'_, A>>,
        differ: Differ<O, A>,
        quota: u64,
        context: &Context<'_, '_, O>,
    ) -> Option<Option<Witness>> {
        let liftings: &[bool] =
            if context.relation == Relation::Approximation { &[false] } else { &[false, true] };
        let tokens = 0..context.tokens.len();
        let parts =
            liftings.iter().flat_map(|&is_beta| tokens.clone().map(move |at| (is_beta, at)));
        context.first_difference(parts, quota, |(is_beta, token), quota| {
            // `beta` of a predicate fails where `alpha` of the complement holds, and the complement
            // is closed in the reverse order. Bisimilarity is its own reverse.
            let trees = if is_beta { [right, left] } else { [left, right] };
            let is_reversed = is_beta && context.relation == Relation::Listed;
            let places = trees.map(|tree| self.place(tree, token, differ, context));
            let earlier = self.separations.get(&(places, is_reversed)).cloned();
            let attempt = context.deepening.attempt(earlier, quota, || {
                for (place, tree) in places.into_iter().zip(trees) {
                    grow(place, (tree, &context.tokens[token]), quota, context);
                }
                let values = self.values.borrow();
                let values = values.values();
                let quotas = &Quotas::new(quota, &context.deepening);
                let mut order = order.as_mut().map(|order| {
                    move |a, b| order(values, if is_reversed { [b, a] } else { [a, b] }, quotas)
                });
                search(places, order.as_mut().map(|order| order as Order<'_>), quota, context)
            });
            self.separations.insert((places, is_reversed), attempt.clone());
            Some(attempt.answer()?.map(|predicate| Witness { token, is_beta, predicate }))
        })
    }

    fn place(
        &mut self,
        tree: &Tree<O::Signature, A>,
        token: usize,
        differ: Differ<O, A>,
        context: &Context<'_, '_, O>,
    ) -> usize {
        *self.places.entry((tree.clone(), token)).or_insert_with(|| {
            let (start, deepening) =
                ((tree.clone(), context.tokens[token].clone()), &context.deepening);
            deepening.count_memory(size_of::<Exploration<'_, '_, O, A>>());
            let exploration = Exploration::new(start, &self.values, deepening.budget);
            let mut explorations = context.explorations.borrow_mut();
            explorations.push(Rc::new(RefCell::new(Explored { exploration, differ })));
            explorations.len() - 1
        })
    }
}

struct Explored<'b, 'a, O: Observation + 'static, A: Clone + Debug + Eq + Hash + 'static> {
    exploration: Exploration<'b, 'a, O, A>,
    differ: Differ<O, A>,
}

/// How many real results have been compared by behaviour with explored results of type `A`.
struct RealResultsCompared<A>(usize, PhantomData<A>);

impl<A> Default for RealResultsCompared<A> {
    fn default() -> Self {
        Self(0, PhantomData)
    }
}

impl<O: Observation + 'static, A: Clone + Debug + Eq + Hash + 'static> AnyExploration<O>
    for Explored<'_, '_, O, A>
{
    fn grow(&mut self, size: u64) {
        self.exploration.grow(size);
    }

    fn equations(&self) -> &Equations {
        &self.exploration.equations
    }

    fn confirm(&mut self, context: &Context<'_, '_, O>) {
        /// Each costs a comparison of its own.
        const MOST_COMPARED: usize = 8;

        self.exploration.confirm(&context.deepening, |results| {
            let count = {
                let mut compared = context.deepening.table::<RealResultsCompared<A>>();
                compared.0 += 1;
                compared.0
            };
            count <= MOST_COMPARED && (self.differ)(results, context)
        });
    }
}

/// Grows the exploration at `place`. If the program panics, the context gets the path to the panic.
fn grow<O: Observation + 'static, A: Debug + 'static>(
    place: usize,
    (tree, token): (&Tree<O::Signature, A>, &O),
    size: u64,
    context: &Context<'_, '_, O>,
) {
    let budget = context.deepening.budget;
    if let Err(payload) = catch(|| context.explorations.borrow()[place].borrow_mut().grow(size)) {
        // A search that can judge no result goes the same way, and remembers its path.
        let accepts: &dyn Fn(&A) -> Option<bool> = &|_| None;
        let (start, subject) = ((tree.clone(), token.clone()), String::new());
        let retrace = LiftingQuery { start, mode: Mode::Total, accepts, subject };
        budget.forget_states();
        context.panic_path.set(catch(|| retrace.judge(Keep::default(), budget)).ok());
        panic::resume_unwind(payload)
    }
}

/// A predicate under which the first exploration's lifting holds, and the second's fails.
fn search<O>(
    places: [usize; 2],
    order: Option<Order<'_>>,
    quota: u64,
    context: &Context<'_, '_, O>,
) -> Option<Option<SeparatingPredicate>> {
    let (deepening, budget) = (&context.deepening, context.deepening.budget);
    let explorations = places.map(|place| Rc::clone(&context.explorations.borrow()[place]));
    let explorations = explorations.each_ref().map(|exploration| exploration.borrow());
    let equations = explorations.each_ref().map(|exploration| exploration.equations());

    // An endless program is as large as the quota, and must still get ever more predicates.
    let cost = 1 + (equations[0].size() + equations[1].size()) / 16;
    let affordable = (quota / cost).max(2 * quota.isqrt());
    let allowed = budget.max_terms().saturating_sub(context.predicates_tried.get());

    let mut search = PredicateSearch::new(equations, order, budget);
    let separation = search.run(affordable.min(allowed));
    context.predicates_tried.set(context.predicates_tried.get() + search.tried);
    match separation {
        Separation::Found(predicate) => return Some(Some(predicate)),
        Separation::None => return Some(None),
        Separation::TooMany if allowed <= affordable => budget.skip(Limit::States),
        Separation::TooMany => deepening.note_ran_out(),
        Separation::Open if equations.iter().any(|it| it.can_grow) => deepening.note_ran_out(),
        Separation::Open => {}
    }
    None
}
