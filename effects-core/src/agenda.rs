//! Turns recursion through users' types, which no loop can follow, into a loop in the outermost call.

use std::cell::{Cell, RefCell};
use std::thread::LocalKey;

/// The work that inner calls have left for the outermost one.
pub(crate) struct Agenda<T> {
    is_open: Cell<bool>,
    items: RefCell<Vec<T>>,
}

impl<T> Agenda<T> {
    pub(crate) const fn new() -> Self {
        Self { is_open: Cell::new(false), items: RefCell::new(Vec::new()) }
    }

    fn push(&self, item: T) {
        self.items.borrow_mut().push(item);
    }

    pub(crate) fn pop(&self) -> Option<T> {
        self.items.borrow_mut().pop()
    }

    pub(crate) fn insert(&self, index: usize, item: T) {
        self.items.borrow_mut().insert(index, item);
    }

    pub(crate) fn len(&self) -> usize {
        self.items.borrow().len()
    }
}

/// Adds `item` to the agenda. The outermost call then runs `work`; an inner one returns `None`.
pub(crate) fn defer<T, R>(
    key: &'static LocalKey<Agenda<T>>,
    item: T,
    work: fn(&Agenda<T>) -> R,
) -> Option<R> {
    /// Closes the agenda even if a user's `Hash`, `Eq` or `Drop` panics.
    struct Open<'a, T>(&'a Agenda<T>);

    impl<T> Drop for Open<'_, T> {
        fn drop(&mut self) {
            while self.0.pop().is_some() {}
            self.0.is_open.set(false);
        }
    }

    let mut item = Some(item);
    let mut run = |agenda: &Agenda<T>| {
        agenda.push(item.take()?);
        (!agenda.is_open.replace(true)).then(|| work(Open(agenda).0))
    };
    // While a thread exits its agenda may be gone. Each call then has its own, and they nest.
    key.try_with(&mut run).unwrap_or_else(|_| run(&Agenda::new()))
}
