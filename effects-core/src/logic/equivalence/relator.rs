//! The relator: lifts an order on results to one on the programs that return them.

use std::collections::HashMap;
use std::fmt::Debug;
use std::hash::Hash;
use std::panic;

use foldhash::fast::FixedState;

use super::context::Context;
use super::gap::{Finding, Gap, GapSearch, Order};
use super::unfold::{Unfolding, Values};
use crate::check::lifting::{Keep, Question};
use crate::limits::Limit;
use crate::logic::effort::Attempt;
use crate::observation::Observation;
use crate::program::Tree;
use crate::program::step::TooDeep;
use crate::solve::boolean::{Mode, catch};

/// Whether the value with one number is below that with another, given the list of all.
pub(super) type ValueOrder<'o, A> = &'o mut dyn FnMut(&[A], usize, usize) -> Option<bool>;

/// A program, and the index of a token.
type Observed<E, A> = (Tree<E, A>, usize);

/// What is known of the programs that return an `A`. It is kept from round to round.
pub(super) struct Relator<O: Observation, A> {
    values: Values<A>,
    /// Where each stands in `unfoldings`.
    places: HashMap<Observed<O::Signature, A>, usize, FixedState>,
    unfoldings: Vec<Unfolding<O, A>>,
    gaps: HashMap<[usize; 2], Attempt<Option<Gap>>, FixedState>,
}

impl<O: Observation, A> Default for Relator<O, A> {
    fn default() -> Self {
        let (places, gaps) = Default::default();
        Self { values: Values::default(), places, unfoldings: Vec::new(), gaps }
    }
}

impl<O: Observation + 'static, A: Clone + Debug + Eq + Hash + 'static> Relator<O, A> {
    pub(super) fn values(&self) -> &[A] {
        &self.values.list
    }

    /// A predicate that respects `order`, and whose inductive lifting under the token with this
    /// index holds of the first program and fails of the second. `Some(None)` if there is none.
    pub(super) fn gap(
        &mut self,
        trees: [&Tree<O::Signature, A>; 2],
        token: usize,
        order: Option<ValueOrder<'_, A>>,
        share: u64,
        context: &Context<'_, '_, O>,
    ) -> Option<Option<Gap>> {
        let places = trees.map(|tree| {
            *self.places.entry((tree.clone(), token)).or_insert_with(|| {
                context.effort.keep(size_of::<Unfolding<O, A>>());
                self.unfoldings.push(Unfolding::new((tree.clone(), context.tokens[token].clone())));
                self.unfoldings.len() - 1
            })
        });
        let attempt = context.effort.attempt(self.gaps.get(&places).cloned(), share, || {
            for (place, tree) in places.into_iter().zip(trees) {
                self.grow(place, (tree, &context.tokens[token]), share, context);
            }
            self.search(places, order, share, context)
        });
        self.gaps.insert(places, attempt.clone());
        attempt.answer()
    }

    fn grow(
        &mut self,
        place: usize,
        (tree, token): (&Tree<O::Signature, A>, &O),
        size: u64,
        context: &Context<'_, '_, O>,
    ) {
        let (effort, budget) = (&context.effort, context.effort.budget);
        match catch(|| self.unfoldings[place].grow(size, &mut self.values, effort)) {
            Ok(()) => {}
            Err(payload) if payload.is::<TooDeep>() => budget.skip(Limit::Depth),
            Err(payload) => {
                // A search that can judge no result goes the same way, and remembers its path.
                let accepts: &dyn Fn(&A) -> Option<bool> = &|_| None;
                let (start, subject) = ((tree.clone(), token.clone()), String::new());
                let retrace = Question { start, mode: Mode::Total, accepts, subject };
                budget.forget_states();
                context.crash.set(catch(|| retrace.judge(Keep::default(), budget)).ok());
                panic::resume_unwind(payload)
            }
        }
    }

    fn search(
        &self,
        places: [usize; 2],
        order: Option<ValueOrder<'_, A>>,
        share: u64,
        context: &Context<'_, '_, O>,
    ) -> Option<Option<Gap>> {
        let (effort, budget) = (&context.effort, context.effort.budget);
        let [holding, failing] = places.map(|place| &self.unfoldings[place]);
        let equations = [&holding.equations, &failing.equations];

        // An endless program is as large as the share, and must still get ever more predicates.
        let cost = 1 + (equations[0].size() + equations[1].size()) / 16;
        let affordable = (share / cost).max(2 * share.isqrt());
        let allowed = budget.max_terms().saturating_sub(context.predicates_tried.get());

        let mut order = order.map(|order| |low, high| order(self.values(), low, high));
        let order = order.as_mut().map(|order| order as Order<'_>);
        let mut search = GapSearch::new(equations, holding.values_with(failing), order, budget);
        let finding = search.run(affordable.min(allowed));
        context.predicates_tried.set(context.predicates_tried.get() + search.tried);
        match finding {
            Finding::Gap(gap) => return Some(Some(gap)),
            Finding::NoGap => return Some(None),
            Finding::TooMany if allowed <= affordable => budget.skip(Limit::States),
            Finding::TooMany => effort.cut(),
            Finding::Open if holding.can_grow() || failing.can_grow() => effort.cut(),
            Finding::Open => {}
        }
        None
    }
}
