//! What liveness needs to know of a graph: which tasks can move in each state, and which each edge serves.

use crate::certificate::Standing;
use crate::graph::equations::Id;
use crate::intern::Interner;
use crate::program::place::Place;
use crate::transition::Mover;

/// What an edge does to tasks and properties. Many edges do the same, so they share one label.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Label {
    mover: u32,
    dropped: Vec<Place>,
    pub(super) delays_timers: bool,
    pub(super) is_fault: bool,
    /// By liveness property, if the program returns.
    pub(super) at_return: Option<Vec<Standing>>,
}

pub(crate) struct Transitions {
    tasks: Interner<Place>,
    task_sets: Interner<Vec<u32>>,
    labels: Interner<Label>,
    /// For each vertex, one more than the number in `task_sets` of the tasks that can move there.
    /// It is zero for a vertex that is not an expanded state.
    enabled: Vec<u32>,
    /// The tasks that can move in the state that is being expanded.
    now_enabled: Vec<u32>,
    /// By liveness property, and then by vertex.
    standings: Vec<Vec<Standing>>,
    /// For each edge, one more than its number in `labels`, or zero if the edge is not a step.
    edge_labels: Vec<u32>,
}

fn set<T: Clone + Default>(items: &mut Vec<T>, index: usize, item: T) {
    if items.len() <= index {
        items.resize(index + 1, T::default());
    }
    items[index] = item;
}

impl Transitions {
    pub(super) fn new(properties: usize) -> Self {
        let (tasks, task_sets, labels, enabled, now_enabled, edge_labels) = Default::default();
        let standings = vec![Vec::new(); properties];
        Self { tasks, task_sets, labels, enabled, now_enabled, standings, edge_labels }
    }

    pub(super) fn add_enabled(&mut self, task: &Place) {
        self.now_enabled.push(self.tasks.intern(task));
    }

    pub(super) fn add_state(&mut self, vertex: Id, standings: &mut dyn Iterator<Item = Standing>) {
        set(&mut self.enabled, vertex as usize, self.task_sets.intern(&self.now_enabled) + 1);
        self.now_enabled.clear();
        for (by_vertex, standings) in self.standings.iter_mut().zip(standings) {
            set(by_vertex, vertex as usize, standings);
        }
    }

    pub(super) fn add_edge(
        &mut self,
        edge: usize,
        mover: &Mover,
        is_fault: bool,
        dropped: &[Place],
        at_return: Option<Vec<Standing>>,
    ) {
        let label = Label {
            mover: self.tasks.intern(&mover.place),
            delays_timers: mover.delays_timers,
            dropped: dropped.to_vec(),
            is_fault,
            at_return,
        };
        let number = self.labels.intern_owned(label);
        set(&mut self.edge_labels, edge, number + 1);
    }

    pub(super) fn bytes(&self) -> usize {
        let by_vertex =
            self.enabled.len() * (size_of::<u32>() + self.standings.len() * size_of::<Standing>());
        let tables = self.tasks.bytes() + self.task_sets.bytes() + self.labels.bytes();
        by_vertex + tables + size_of_val(&*self.edge_labels)
    }

    pub(super) fn properties(&self) -> usize {
        self.standings.len()
    }

    pub(super) fn tasks(&self) -> impl Iterator<Item = &Place> {
        self.tasks.values().iter()
    }

    /// The tasks that can move, or `None` if the vertex is no state that has been expanded.
    #[inline]
    pub(super) fn enabled(&self, vertex: Id) -> Option<&[u32]> {
        Some(&self.task_sets[self.enabled.get(vertex as usize)?.checked_sub(1)?])
    }

    #[inline]
    pub(super) fn standing(&self, property: usize, vertex: Id) -> Standing {
        self.standings[property].get(vertex as usize).copied().unwrap_or_default()
    }

    /// The number of an edge's label. It is zero if the edge is no step.
    #[inline]
    pub(super) fn label_number(&self, edge: usize) -> usize {
        self.edge_labels.get(edge).map_or(0, |&number| number as usize)
    }

    /// By number, each label and the tasks that it serves: the one that moves, and those that it drops.
    pub(super) fn labels(&self) -> Vec<Option<(&Label, Vec<u32>)>> {
        let served = |label: &Label| {
            let mut served = vec![label.mover];
            for outer in &label.dropped {
                for (number, task) in (0..).zip(self.tasks()) {
                    if task.is_within(outer) {
                        served.push(number);
                    }
                }
            }
            served
        };
        std::iter::once(None)
            .chain(self.labels.values().iter().map(|label| Some((label, served(label)))))
            .collect()
    }
}
