//! The tokens, arguments and budget of a comparison in; the state common to its parts out.

use std::any::{Any, type_name};
use std::cell::{Cell, RefCell};
use std::fmt::Debug;
use std::mem;
use std::rc::Rc;

use crate::limits::Budget;
use crate::logic::deepening::{Deepening, Quotas};
use crate::logic::exploration::Equations;
use crate::report::verdict::Verdict;
use crate::wording::{Count, SHORT_TEXT, describe};

/// Which relation a comparison decides.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    Bisimilarity,
    /// Similarity with `alpha` alone.
    Approximation,
    /// What the relator makes of pairs that the user lists.
    Listed,
}

/// The lists of arguments to try functions on, one for each type.
#[derive(Default)]
pub(super) struct Arguments(Vec<Box<dyn ArgumentList>>);

trait ArgumentList: Any {
    fn describe(&self) -> String;
}

impl<A: Debug + 'static> ArgumentList for Vec<A> {
    fn describe(&self) -> String {
        describe_list(self)
    }
}

/// As many of `items` as suit a headline, and how many more there are.
pub(super) fn describe_list(items: &[impl Debug]) -> String {
    let mut shown: Vec<String> = Vec::new();
    for item in items {
        if shown.iter().map(|text| text.len() + 2).sum::<usize>() > SHORT_TEXT / 2 {
            shown.push(format!(".. {} more", Count(items.len() - shown.len())));
            break;
        }
        shown.push(describe(item, SHORT_TEXT));
    }
    format!("[{}]", shown.join(", "))
}

impl Arguments {
    pub(super) fn add<A: Debug + 'static>(&mut self, arguments: impl IntoIterator<Item = A>) {
        let mut lists = self.0.iter_mut();
        match lists.find_map(|list| (&mut **list as &mut dyn Any).downcast_mut::<Vec<A>>()) {
            Some(list) => list.extend(arguments),
            None => self.0.push(Box::new(Vec::from_iter(arguments))),
        }
    }

    fn of<A: 'static>(&self) -> &[A] {
        let list = self.0.iter().find_map(|list| (&**list as &dyn Any).downcast_ref::<Vec<A>>());
        list.map_or(&[], Vec::as_slice)
    }

    /// The words for the lists in a headline.
    pub(super) fn describe(&self) -> String {
        let lists = Vec::from_iter(self.0.iter().map(|list| list.describe()));
        if lists.is_empty() {
            return String::new();
        }
        format!(", on the arguments {}", lists.join(" and "))
    }
}

/// An exploration, with the type of its results erased.
pub(super) trait AnyExploration<O> {
    fn grow(&mut self, size: u64);
    fn equations(&self) -> &Equations;
    /// Holds the equations against real runs.
    fn confirm(&mut self, context: &Context<'_, '_, O>);
}

/// One comparison's lists and progress. It is `pub` only because a sealed trait names it.
pub struct Context<'b, 'a, O> {
    pub(super) deepening: Deepening<'b, 'a>,
    pub(super) tokens: &'b [O],
    arguments: &'b Arguments,
    pub(super) relation: Relation,
    /// Explorers borrow the budget, so the tables of `deepening` cannot hold them.
    pub(super) explorations: RefCell<Vec<Rc<RefCell<dyn AnyExploration<O> + 'b>>>>,
    pub(super) predicates_tried: Cell<u64>,
    /// A type that a function takes, and of which no arguments were listed.
    pub(super) unlisted: Cell<Option<&'static str>>,
    /// After a program has panicked, a verdict with the path to the panic.
    pub(super) panic_path: Cell<Option<Verdict>>,
}

impl<'b, 'a, O> Context<'b, 'a, O> {
    pub(super) fn new(
        tokens: &'b [O],
        arguments: &'b Arguments,
        relation: Relation,
        budget: &'b Budget<'a>,
    ) -> Self {
        let (explorations, predicates_tried, unlisted, panic_path) = Default::default();
        let deepening = Deepening::new(budget);
        Self {
            deepening,
            tokens,
            arguments,
            relation,
            explorations,
            predicates_tried,
            unlisted,
            panic_path,
        }
    }

    /// Holds every exploration so far against real runs. A divergence unwinds.
    pub(super) fn confirm_explorations(&self) {
        let explorations = self.explorations.borrow().clone();
        for exploration in explorations.iter().take_while(|_| self.deepening.budget.is_in_time()) {
            exploration.borrow_mut().confirm(self);
        }
    }

    /// The arguments of type `A`, unless there are none: a proof on no arguments would say nothing.
    pub(super) fn arguments<A: 'static>(&self) -> Option<&'b [A]> {
        let arguments = self.arguments.of::<A>();
        if arguments.is_empty() {
            self.unlisted.set(Some(type_name::<A>()));
            return None;
        }
        Some(arguments)
    }

    /// Lends `work` the one table of type `T`. The parts that `work` asks are about smaller
    /// types, so they use other tables.
    pub(super) fn with_table<T: Default + 'static, R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        let mut table = mem::take(&mut *self.deepening.table::<T>());
        let result = work(&mut table);
        *self.deepening.table::<T>() = table;
        result
    }

    /// The first difference that `ask` finds in one of `parts`, which divide `quota` between them.
    /// The answer is `Some(None)` only if every part is known to have no difference.
    pub(super) fn first_difference<P, D>(
        &self,
        parts: impl IntoIterator<Item = P>,
        quota: u64,
        mut ask: impl FnMut(P, u64) -> Option<Option<D>>,
    ) -> Option<Option<D>> {
        let quotas = Quotas::new(quota, &self.deepening);
        let mut result = Some(None);
        for part in parts {
            // There is a part for each token and argument, so even those that do nothing add up.
            self.deepening.budget.tick().then_some(())?;
            if quotas.next() == 0 {
                self.deepening.note_ran_out();
                return None;
            }
            match quotas.allot(|quota| ask(part, quota)) {
                Some(None) => {}
                None => result = None,
                difference => return difference,
            }
        }
        result
    }
}
