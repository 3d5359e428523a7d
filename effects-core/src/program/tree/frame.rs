//! A persistent stack of type-erased programs.

use std::any::{Any, TypeId};
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::deep::{self, Digest, DigestCell, DigestHasher, Shared};
use crate::footprint::{self, Footprint};
use crate::program::Program;
use crate::program::step::{Answer, Event, Host, Listing, spent};
use crate::signature::Signature;

/// A frame is changed in place only while one stack holds it, and is copied otherwise.
pub(super) struct Stack<E: Signature>(Option<Arc<dyn AnyFrame<E>>>);

struct Frame<P: Program> {
    program: P,
    callers: Stack<P::Signature>,
    digest: DigestCell,
}

pub(super) trait AnyFrame<E: Signature>: Shared {
    fn step(&mut self, answer: Option<E::Answer>, host: Host<'_>) -> Event<E, Box<dyn Any>>;
    fn tasks(&mut self, host: Host<'_>) -> Option<Listing<E>>;
    fn cancel(&mut self, host: &Host<'_>);
    fn callers(&self) -> &Stack<E>;
    fn set_callers(&mut self, callers: Stack<E>);
    fn copy(&self) -> Arc<dyn AnyFrame<E>>;
}

impl<E: Signature> Stack<E> {
    pub(super) fn new<P: Program<Signature = E> + Send + Sync + 'static>(program: P) -> Self {
        Self(Some(Arc::new(Frame { program, callers: Self(None), digest: DigestCell::default() })))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub(super) fn take(&mut self) -> Self {
        Self(self.0.take())
    }

    pub(super) fn pop(&mut self) {
        *self = self.0.as_ref().map_or(Self(None), |top| top.callers().clone());
    }

    /// `callee` has one frame: only a tree that drives itself has more, and it never hands over.
    pub(super) fn push(&mut self, mut callee: Self) {
        debug_assert!(callee.0.as_ref().is_some_and(|top| top.callers().is_empty()));
        if !self.is_empty() {
            callee.top_mut().set_callers(self.take());
        }
        *self = callee;
    }

    pub(super) fn top_mut(&mut self) -> &mut dyn AnyFrame<E> {
        let Some(top) = &mut self.0 else { spent() };
        if Arc::strong_count(top) > 1 {
            let copy = top.copy();
            let shared = Self(Some(std::mem::replace(top, copy)));
            // Another thread may have let go meanwhile, so this too must be a shallow drop.
            drop(shared);
        }
        Arc::get_mut(top).expect("no other stack holds a fresh copy")
    }
}

impl<E: Signature> Clone for Stack<E> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<E: Signature> PartialEq for Stack<E> {
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Some(left), Some(right)) => {
                Arc::ptr_eq(left, right)
                    || digest(left).hash == digest(right).hash
                        && deep::equal(left.clone(), right.clone())
            }
            (left, right) => left.is_none() && right.is_none(),
        }
    }
}

impl<E: Signature> Hash for Stack<E> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let Digest { hash, bytes } = self.0.as_ref().map(digest).unwrap_or_default();
        hasher.write_u64(hash);
        footprint::declare(Footprint { own: 0, shared: bytes });
    }
}

/// Inside another digest this may give a dummy, and that other digest is then done again.
fn digest<E: Signature>(frame: &Arc<dyn AnyFrame<E>>) -> Digest {
    let known = frame.digest_cell().get().or_else(|| {
        deep::digest(frame.clone());
        frame.digest_cell().get()
    });
    known.unwrap_or_default()
}

impl<E: Signature> Drop for Stack<E> {
    fn drop(&mut self) {
        if let Some(top) = self.0.take()
            && Arc::strong_count(&top) == 1
        {
            deep::release(top);
        }
    }
}

impl<P: Program + Send + Sync + 'static> AnyFrame<P::Signature> for Frame<P> {
    fn step(
        &mut self,
        answer: Option<Answer<P>>,
        host: Host<'_>,
    ) -> Event<P::Signature, Box<dyn Any>> {
        self.digest = DigestCell::default();
        match self.program.step(answer, host).finished() {
            Ok(value) => Event::Leaf(Box::new(value)),
            Err(event) => event,
        }
    }

    fn tasks(&mut self, host: Host<'_>) -> Option<Listing<P::Signature>> {
        self.program.tasks(host)
    }

    fn cancel(&mut self, host: &Host<'_>) {
        self.program.cancel(host);
    }

    fn callers(&self) -> &Stack<P::Signature> {
        &self.callers
    }

    fn set_callers(&mut self, callers: Stack<P::Signature>) {
        self.digest = DigestCell::default();
        self.callers = callers;
    }

    fn copy(&self) -> Arc<dyn AnyFrame<P::Signature>> {
        let (program, callers) = (self.program.clone(), self.callers.clone());
        Arc::new(Self { program, callers, digest: DigestCell::default() })
    }
}

impl<P: Program + Send + Sync + 'static> Shared for Frame<P> {
    fn as_any(&self) -> &dyn Any {
        self
    }

    fn digest_cell(&self) -> &DigestCell {
        &self.digest
    }

    fn feed(&self, hasher: &mut DigestHasher) {
        (TypeId::of::<P>(), &self.program, &self.callers).hash(hasher);
    }

    fn equals(&self, other: &dyn Shared) -> bool {
        let other = other.as_any().downcast_ref::<Self>();
        other.is_some_and(|other| self.program == other.program && self.callers == other.callers)
    }
}
