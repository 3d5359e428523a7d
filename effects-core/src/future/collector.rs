//! Collects what the user's code adds to a thread-local list during one poll.

use std::cell::RefCell;
use std::mem;
use std::thread::LocalKey;

/// Has the list to itself for as long as it lives. Collectors nest, as polls do.
pub(super) struct Collector<T: 'static> {
    list: &'static LocalKey<RefCell<Vec<T>>>,
    outer: Vec<T>,
}

impl<T> Collector<T> {
    pub(super) fn of(list: &'static LocalKey<RefCell<Vec<T>>>) -> Self {
        Self { list, outer: list.take() }
    }

    pub(super) fn take(&self) -> Vec<T> {
        self.list.take()
    }
}

impl<T> Drop for Collector<T> {
    fn drop(&mut self) {
        drop(self.list.replace(mem::take(&mut self.outer)));
    }
}
