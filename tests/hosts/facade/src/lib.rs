//! A strictly linted crate that knows `effects-core` by another name, and re-exports it.
//!
//! Its signatures are observed and included by the client crate beside it.

#![forbid(missing_docs, unsafe_code)]
#![deny(warnings, unused, rust_2018_idioms, clippy::pedantic, clippy::nursery)]
#![deny(missing_debug_implementations, unreachable_pub, unused_qualifications)]

pub mod releases;

pub use renamed as effects;
use renamed::{observations, signature};

/// A queue of `T`.
#[signature(crate = renamed)]
pub enum Queue<T> {
    /// Takes the next item, if there is one within `patience`.
    #[arity(Option<T>)]
    Pop {
        /// How long to wait.
        patience: u8,
    },
    /// Drops every item.
    Clear,
    /// Ends the program.
    #[arity(!)]
    Close,
}

/// An effect that may get more operations.
#[signature(crate = crate::effects)]
#[non_exhaustive]
pub enum Clock {
    /// Waits.
    Sleep(u8, u8),
    /// Its declaration gets no warning.
    #[deprecated = "use `sleep`"]
    Nap,
}

/// Operations whose constructors would be linted, had they been written by hand.
#[signature(crate = renamed)]
pub enum Handle {
    /// Returns no `Self`.
    New,
    /// Is named like a method of a standard trait.
    Default,
    /// Has no `self`.
    IsReady,
    /// Neither has this.
    IntoBytes,
    /// Is named like its type.
    Handle,
    /// Has many parameters, with similar names.
    Open(bool, bool, bool, bool, Vec<u8>, &'static Vec<u8>, String, &'static u8),
}

/// Declares an effect of one operation, in a crate that knows nothing of `effects-core`.
#[macro_export]
macro_rules! alarm {
    ($name:ident, $tokens:ident) => {
        #[$crate::effects::signature(crate = $crate::effects)]
        enum $name {
            Ring,
        }

        #[$crate::effects::observations($name, crate = $crate::effects)]
        #[leaf(true)]
        #[node(Ring => atom((), self))]
        enum $tokens {
            Ignored,
        }
    };
}

/// What a [`Queue`] holds.
#[observations(Queue<T>, crate = renamed)]
#[node(Close => false)]
#[node(Clear => atom((), Self::Empty))]
#[decompose(atom(self, self))]
#[decompose(where T: Copy)]
pub enum QueueObs<T> {
    /// Nothing.
    #[leaf(true)]
    #[node(Pop { .. } => atom(None, self))]
    #[cfg_attr(true, decompose(atom(self, self)))]
    Empty,
    /// One item, which comes after a delay.
    #[leaf(_1 == 0)]
    #[node(Pop { patience } if patience < _1 => atom(None, Self::Late(_0, _1 - patience)))]
    #[node(Pop { .. } => atom(Some(_0), Self::Empty))]
    Late(T, u8),
}

/// A queue that holds one item again and again.
#[observations(Queue<u8>, crate = renamed)]
#[leaf(left == 0)]
#[node(Pop { .. } if left > 0 => atom(Some(item), Self { left: left - 1, .. }))]
#[node(Pop { .. } => {
    // Nothing is left.
    atom(None, self)
})]
#[node(Clear | Close => false)]
pub struct Repeat {
    /// The item.
    pub item: u8,
    /// How often it is still there.
    pub left: u8,
}
