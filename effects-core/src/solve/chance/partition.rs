//! Keeps the strongly connected components of a graph, in the order in which they were found.

use crate::graph::equations::Id;

pub(super) struct Partition {
    /// Component after component.
    members: Vec<Id>,
    /// Where each component starts in `members`, and then where the last one stops.
    offsets: Vec<u32>,
}

impl Partition {
    pub(super) fn new() -> Self {
        Self { members: Vec::new(), offsets: vec![0] }
    }

    pub(super) fn push(&mut self, component: &[Id]) {
        self.members.extend(component);
        self.offsets.push(self.members.len() as u32);
    }

    pub(super) fn iter(&self) -> impl DoubleEndedIterator<Item = &[Id]> {
        self.offsets.windows(2).map(|pair| &self.members[pair[0] as usize..pair[1] as usize])
    }
}
