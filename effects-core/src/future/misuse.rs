//! A mistake in the use of an [`Effects`](super::Effects), after which no answer can be trusted.
//!
//! The code that makes the mistake cannot always be unwound, and a runtime may swallow the unwinding.
//! So the mistake is noted where every run of that closure can see it.

use std::sync::{Arc, OnceLock};

use crate::unwind::inconclusive;

#[derive(Clone, Default)]
pub(crate) struct Misuse(Arc<OnceLock<&'static str>>);

impl Misuse {
    /// Notes the cause and the mend, unless an earlier mistake has been noted.
    pub(crate) fn report(&self, cause: &'static str) {
        _ = self.0.set(cause);
    }

    /// Ends the check as unknown if a mistake has been noted.
    pub(super) fn require_none(&self) {
        if let Some(&cause) = self.0.get() {
            inconclusive(cause);
        }
    }
}
