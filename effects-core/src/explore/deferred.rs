//! Holds the parts of tests that wait to be expanded, by vertex.

use std::collections::HashMap;

use foldhash::fast::FixedState;

use crate::graph::equations::Id;

/// A map whose hash table holds only numbers, so that the table is not compiled for each program.
pub(super) struct Deferred<T> {
    slots: HashMap<Id, usize, FixedState>,
    parts: Vec<Option<T>>,
    free_slots: Vec<usize>,
}

impl<T> Deferred<T> {
    pub(super) fn new() -> Self {
        Self { slots: HashMap::default(), parts: Vec::new(), free_slots: Vec::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.slots.len()
    }

    pub(super) fn insert(&mut self, vertex: Id, part: T) {
        let slot = self.free_slots.pop().unwrap_or(self.parts.len());
        if slot == self.parts.len() {
            self.parts.push(None);
        }
        self.parts[slot] = Some(part);
        self.slots.insert(vertex, slot);
    }

    pub(super) fn remove(&mut self, vertex: Id) -> T {
        let slot = self.slots.remove(&vertex).expect("a vertex is expanded only once");
        self.free_slots.push(slot);
        self.parts[slot].take().expect("a slot that is in use has a part")
    }
}
