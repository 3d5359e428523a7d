//! Numbered locks.

use std::collections::BTreeSet;

use super::shared::Shared;
use crate::observation::cells::{Cell, Reads, Touch};
use crate::observation::watched::Watched;
use crate::signature::Continuation;
use crate::test::Test;
use crate::{observations, signature};

/// Any number of locks, each named by a number. A lock has no owner, and keeps no queue of waiters.
///
/// A task that is dropped while it holds a lock does not release it.
#[signature]
#[non_exhaustive]
pub enum Lock {
    /// Waits until the lock is free, and takes it.
    #[cancel_safe]
    Acquire(usize),

    /// Takes the lock if it is free, and says whether it was.
    #[arity(bool)]
    #[cancel_safe]
    TryAcquire(usize),

    /// Frees the lock. A check fails if the lock is not held.
    #[cancel_safe]
    Release(usize),
}

/// Which [`Lock`]s are held. By default none is.
#[observations(Lock)]
#[derive(Default)]
#[leaf(true)]
#[node(Acquire(lock) if held.contains(&lock) => Test::blocked())]
#[node(Acquire(lock) => atom((), Self { held: toggled(held, lock) }))]
#[node(TryAcquire(lock) if held.contains(&lock) => atom(false, self))]
#[node(TryAcquire(lock) => atom(true, Self { held: toggled(held, lock) }))]
#[node(Release(lock) => if held.contains(&lock) { atom((), Self { held: toggled(held, lock) }) } else { false })]
#[__effects_own_cells]
pub struct LockObs {
    held: Watched<BTreeSet<usize>>,
}

#[inline]
fn toggled(mut held: Watched<BTreeSet<usize>>, lock: usize) -> Watched<BTreeSet<usize>> {
    if !held.remove(&lock) {
        held.insert(lock);
    }
    held
}

impl LockObs {
    /// The locks that are held.
    pub fn held(&self) -> &BTreeSet<usize> {
        &self.held
    }

    /// Whether this lock is held. A condition that asks only this leaves more schedules out than one
    /// that asks for [`held`](Self::held).
    pub fn is_held(&self, lock: usize) -> bool {
        self.held.read_child(lock as u64).contains(&lock)
    }
}

// Each lock is a cell.
impl LockObs {
    fn touch(operation: &Lock, at: &Cell) -> Touch {
        let (Lock::Acquire(lock) | Lock::TryAcquire(lock) | Lock::Release(lock)) = *operation;
        Touch::of(at.child(lock as u64))
    }

    fn has_room(&self, _: &Lock) -> bool {
        false
    }

    fn watch(&mut self, at: &Cell, reads: &Reads) {
        self.held.watch(at, reads);
    }
}

/// [`Lock`]s in memory, for [`run_async`](crate::Program::run_async). Its clones share the locks.
#[derive(Clone, Debug, Default)]
pub struct LockHandler(Shared<BTreeSet<usize>>);

impl LockHandler {
    /// Answers one operation.
    ///
    /// # Panics
    ///
    /// The future panics if it is to release a lock that is not held.
    pub fn handle<C: Continuation<Lock>>(
        &self,
        node: LockNode<C>,
    ) -> impl Future<Output = C::Next> + use<C> {
        let held = self.0.clone();
        async move {
            match node {
                LockNode::Acquire(lock, k) => {
                    held.when(|held| held.insert(lock).then_some(())).await;
                    k.resume(())
                }
                LockNode::TryAcquire(lock, k) => {
                    k.resume(held.when(|held| Some(held.insert(lock))).await)
                }
                LockNode::Release(lock, k) => {
                    let was_held = held.when(|held| Some(held.remove(&lock))).await;
                    assert!(was_held, "lock {lock} was released, but is not held");
                    k.resume(())
                }
            }
        }
    }
}
