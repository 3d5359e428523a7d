//! Learns, from the moves that a search has taken, what each state of a member may yet do.

use crate::certificate::product::{Product, Transition};
use crate::certificate::reduced::Usage;

/// It only grows. A search whose choices all rest on footprints that then do not grow is complete.
#[derive(Default)]
pub(super) struct Footprints {
    /// By state of a member, in the order of their regions.
    pub(super) usages: Vec<Vec<Usage>>,
}

impl Footprints {
    pub(super) fn of(&self, local: u32) -> &[Usage] {
        &self.usages[local as usize]
    }

    /// Gives each state that is new the actions that it waits at.
    pub(super) fn add_new(&mut self, product: &Product<'_>) {
        for local in self.usages.len() as u32..product.local_count() {
            self.usages.push(Vec::new());
            self.add_own(product, local);
        }
    }

    fn add_own(&mut self, product: &Product<'_>, local: u32) -> bool {
        let mut has_grown = false;
        for action in product.local(local).tasks.iter().filter_map(|task| task.action()) {
            for &region in product.regions.overlapping(product.actions[action].region) {
                let usage = self.usage(local, region);
                has_grown |= unite(&mut usage.first, &[action]) | unite(&mut usage.all, &[action]);
            }
        }
        has_grown
    }

    /// Gives each state what the states after it have. Returns whether any footprint has grown, or
    /// `None` if `may_go_on` has stopped the work.
    pub(super) fn settle(
        &mut self,
        product: &Product<'_>,
        may_go_on: &dyn Fn() -> bool,
    ) -> Option<bool> {
        self.add_new(product);
        // A new region may overlap an action that was known before it.
        let locals = 0..product.local_count();
        let mut has_grown =
            locals.clone().fold(false, |has_grown, it| self.add_own(product, it) | has_grown);
        let mut arrivals = vec![Vec::new(); self.usages.len()];
        product.transitions.iter().for_each(|it| arrivals[it.to as usize].push(it));
        let (mut due, mut is_due) = (Vec::from_iter(locals), vec![true; self.usages.len()]);
        while let Some(local) = due.pop() {
            may_go_on().then_some(())?;
            is_due[local as usize] = false;
            let later = self.of(local).to_vec();
            for &transition in &arrivals[local as usize] {
                if self.inherit(product, transition, &later) {
                    has_grown = true;
                    let was_due = std::mem::replace(&mut is_due[transition.from as usize], true);
                    due.extend((!was_due).then_some(transition.from));
                }
            }
        }
        Some(has_grown)
    }

    fn inherit(&mut self, product: &Product<'_>, transition: &Transition, later: &[Usage]) -> bool {
        let taken = transition.action.map(|action| product.actions[action].region);
        let mut has_grown = false;
        for later in later {
            let usage = self.usage(transition.from, later.region);
            has_grown |= unite(&mut usage.all, &later.all);
            if !taken.is_some_and(|taken| product.regions.overlap(taken, later.region)) {
                has_grown |= unite(&mut usage.first, &later.first);
            }
        }
        has_grown
    }

    fn usage(&mut self, local: u32, region: u32) -> &mut Usage {
        let usages = &mut self.usages[local as usize];
        let index =
            usages.binary_search_by_key(&region, |usage| usage.region).unwrap_or_else(|index| {
                usages.insert(index, Usage { region, ..Usage::default() });
                index
            });
        &mut usages[index]
    }
}

/// Adds `more` to the ascending `set`. Returns whether that has grown.
pub(super) fn unite(set: &mut Vec<u32>, more: &[u32]) -> bool {
    let len = set.len();
    for &item in more {
        if let Err(index) = set.binary_search(&item) {
            set.insert(index, item);
        }
    }
    set.len() > len
}
