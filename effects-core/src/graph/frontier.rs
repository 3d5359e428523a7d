//! The vertices that wait to be expanded, oldest first, which is what makes the search fair.

use std::mem;

use crate::graph::equations::{Graph, Id, START};

pub(crate) struct Frontier {
    /// Those that were waiting when the graph was last solved, the oldest last.
    backlog: Vec<Id>,
    /// Every vertex from this one on waits too.
    fresh: Id,
}

impl Frontier {
    pub(crate) fn start() -> Self {
        Self { backlog: Vec::new(), fresh: START }
    }

    pub(crate) fn only(id: Id) -> Self {
        Self { backlog: vec![id], fresh: Id::MAX }
    }

    /// Every vertex that has not been expanded.
    pub(crate) fn whole(graph: &Graph) -> Self {
        Self::of(graph, |_| true)
    }

    /// Those of them on which an undecided vertex of the trunk still depends.
    pub(crate) fn relevant(graph: &Graph) -> Self {
        let mut is_needed = vec![false; graph.len()];
        // The vertices are swept in order of their numbers, which reads memory in order. The stack
        // is only for needed vertices that the sweep has already passed.
        let mut stack = Vec::new();
        for swept in graph.ids() {
            is_needed[swept as usize] |= graph.is_on_trunk(swept);
            let mut next = is_needed[swept as usize].then_some(swept);
            while let Some(id) = next {
                let operands = if graph.value(id).is_none() { graph.operands(id) } else { &[] };
                for &operand in operands {
                    if !mem::replace(&mut is_needed[operand as usize], true) && operand < swept {
                        stack.push(operand);
                    }
                }
                next = stack.pop();
            }
        }
        Self::of(graph, |id| is_needed[id as usize] && graph.value(id).is_none())
    }

    fn of(graph: &Graph, keep: impl Fn(Id) -> bool) -> Self {
        let backlog =
            graph.ids().rev().filter(|&id| graph.gate(id).is_none() && keep(id)).collect();
        Self { backlog, fresh: graph.len() as Id }
    }

    pub(crate) fn len(&self, graph: &Graph) -> usize {
        self.backlog.len() + graph.len().saturating_sub(self.fresh as usize)
    }

    /// The vertices that `pop` will give next, in order.
    pub(crate) fn to_vec(&self, graph: &Graph) -> Vec<Id> {
        self.backlog.iter().rev().copied().chain(self.fresh..graph.len() as Id).collect()
    }

    pub(crate) fn is_empty(&self, graph: &Graph) -> bool {
        self.len(graph) == 0
    }

    #[inline]
    pub(crate) fn pop(&mut self, graph: &Graph) -> Option<Id> {
        self.backlog.pop().or_else(|| {
            let id = self.fresh;
            ((id as usize) < graph.len()).then(|| {
                self.fresh += 1;
                id
            })
        })
    }
}
