//! Learns, from the moves that a search has taken, what each state of a member may yet do.

use crate::certificate::product::{Product, Transition};
use crate::certificate::reduced::Usage;

/// It only grows. A search whose choices all rest on footprints that then do not grow is complete.
#[derive(Default)]
pub(super) struct Footprints {
    /// By state of a member, in the order of their cell sets.
    pub(super) usages: Vec<Vec<Usage>>,
    /// How many actions they list in all. A member that takes `n` different ones in a row has `n²/2`.
    pub(super) size: usize,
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
            for &cell_set in product.cell_sets.overlapping(product.actions[action].cell_set) {
                has_grown |= self.add(local, cell_set, &[action], &[action]);
            }
        }
        has_grown
    }

    /// Gives each state what the states after it have. Returns whether any footprint has grown, or
    /// the first error of `require_room`, which is told the size so far.
    pub(super) fn settle<E>(
        &mut self,
        product: &Product<'_>,
        require_room: &mut dyn FnMut(usize) -> Result<(), E>,
    ) -> Result<bool, E> {
        self.add_new(product);
        // A new cell set may overlap an action that was known before it.
        let locals = 0..product.local_count();
        let mut has_grown =
            locals.clone().fold(false, |has_grown, it| self.add_own(product, it) | has_grown);
        let mut arrivals = vec![Vec::new(); self.usages.len()];
        product.transitions.iter().for_each(|it| arrivals[it.to as usize].push(it));
        let (mut due, mut is_due) = (Vec::from_iter(locals), vec![true; self.usages.len()]);
        while let Some(local) = due.pop() {
            require_room(self.size)?;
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
        Ok(has_grown)
    }

    fn inherit(&mut self, product: &Product<'_>, transition: &Transition, later: &[Usage]) -> bool {
        let taken = transition.action.map(|action| product.actions[action].cell_set);
        let mut has_grown = false;
        for later in later {
            let is_taken =
                taken.is_some_and(|taken| product.cell_sets.overlap(taken, later.cell_set));
            let first = if is_taken { &[][..] } else { &later.first };
            has_grown |= self.add(transition.from, later.cell_set, first, &later.all);
        }
        has_grown
    }

    /// Adds actions to one usage. Returns whether that has grown.
    fn add(&mut self, local: u32, cell_set: u32, first: &[u32], all: &[u32]) -> bool {
        let usage = self.usage(local, cell_set);
        let len = usage.all.len();
        let has_grown = unite(&mut usage.first, first) | unite(&mut usage.all, all);
        self.size += usage.all.len() - len;
        has_grown
    }

    fn usage(&mut self, local: u32, cell_set: u32) -> &mut Usage {
        let usages = &mut self.usages[local as usize];
        let index = usages.binary_search_by_key(&cell_set, |usage| usage.cell_set).unwrap_or_else(
            |index| {
                usages.insert(index, Usage { cell_set, ..Usage::default() });
                index
            },
        );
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
