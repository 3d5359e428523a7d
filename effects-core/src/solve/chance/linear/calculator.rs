//! Arithmetic that gives up with `Stopped` when a check reaches its limits.

use std::collections::HashMap;

use dashu_ratio::RBig;
use foldhash::fast::FixedState;

use super::arithmetic::Arithmetic;
use crate::graph::equations::Id;
use crate::limits::{Budget, Lease};

/// The time, the memory or the allowance of work has run out.
pub(crate) struct Stopped;

/// A vector that stores no zeros. Its numbers go in and out through a [`Calculator`].
pub(crate) type Sparse<A> = HashMap<Id, <A as Arithmetic>::Number, FixedState>;

/// Counts the work of each operation, and the memory of each number that is stored.
pub(crate) struct Calculator<'b, 'a, A> {
    pub(crate) arithmetic: A,
    budget: &'b Budget<'a>,
    lease: Lease<'b>,
    bytes: usize,
    pub(crate) work_left: usize,
}

impl<'b, 'a, A: Arithmetic> Calculator<'b, 'a, A> {
    pub(crate) fn new(arithmetic: A, budget: &'b Budget<'a>, work_left: usize) -> Self {
        Self { arithmetic, budget, lease: Lease::new(budget), bytes: 0, work_left }
    }

    /// Runs `work` in another arithmetic, on this calculator's allowance of work.
    pub(super) fn with<B: Arithmetic, R>(
        &mut self,
        arithmetic: B,
        work: impl FnOnce(&mut Calculator<'b, 'a, B>) -> R,
    ) -> R {
        let mut other = Calculator::new(arithmetic, self.budget, self.work_left);
        let result = work(&mut other);
        self.work_left = other.work_left;
        result
    }

    pub(crate) fn spend(&mut self, work: usize) -> Result<(), Stopped> {
        self.work_left = self.work_left.saturating_sub(work);
        self.reserve(0)?;
        if self.work_left > 0 && self.budget.tick() { Ok(()) } else { Err(Stopped) }
    }

    /// Counts memory that is about to be allocated at once, unless there is no room for it.
    pub(crate) fn reserve(&mut self, bytes: usize) -> Result<(), Stopped> {
        self.bytes += bytes;
        self.lease.set(self.bytes);
        if self.budget.leases_fit() { Ok(()) } else { Err(Stopped) }
    }

    pub(crate) fn release(&mut self, bytes: usize) {
        self.bytes -= bytes;
    }

    pub(crate) fn sum(&mut self, a: A::Number, b: A::Number) -> Result<A::Number, Stopped> {
        self.spend(A::light_work(A::bytes(&a).max(A::bytes(&b))))?;
        Ok(self.arithmetic.sum(a, b))
    }

    pub(crate) fn product(&mut self, a: &A::Number, b: &A::Number) -> Result<A::Number, Stopped> {
        self.spend(A::heavy_work(A::bytes(a).max(A::bytes(b))))?;
        Ok(self.arithmetic.product(a, b))
    }

    pub(crate) fn part(&mut self, whole: &A::Number, chance: &RBig) -> Result<A::Number, Stopped> {
        self.spend(A::light_work(A::bytes(whole)))?;
        Ok(self.arithmetic.part(whole, chance))
    }

    pub(crate) fn series(&mut self, x: &A::Number) -> Result<A::Number, Stopped> {
        self.spend(A::heavy_work(A::bytes(x)))?;
        Ok(self.arithmetic.series(x))
    }

    /// Adds `amount` to one entry. Returns whether that entry is new.
    pub(crate) fn add(
        &mut self,
        vector: &mut Sparse<A>,
        id: Id,
        amount: A::Number,
    ) -> Result<bool, Stopped> {
        if amount == A::Number::default() {
            return Ok(false);
        }
        self.spend(A::light_work(A::bytes(&amount)))?;
        let (is_new, total) = match self.take(vector, id) {
            Some(before) => (false, self.arithmetic.sum(before, amount)),
            None => (true, amount),
        };
        self.bytes += Self::stored_bytes(&total);
        vector.insert(id, total);
        Ok(is_new)
    }

    pub(crate) fn take(&mut self, vector: &mut Sparse<A>, id: Id) -> Option<A::Number> {
        vector.remove(&id).inspect(|number| self.bytes -= Self::stored_bytes(number))
    }

    pub(crate) fn take_all(
        &mut self,
        vector: Sparse<A>,
    ) -> impl Iterator<Item = (Id, A::Number)> + use<A> {
        self.bytes -= vector.values().map(Self::stored_bytes).sum::<usize>();
        vector.into_iter()
    }

    /// Hash tables are more than half empty when they are small, or have just grown.
    fn stored_bytes(number: &A::Number) -> usize {
        3 * size_of::<(Id, A::Number)>() + A::bytes(number)
    }
}
