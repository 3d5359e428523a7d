//! The operations of the random futures. Their rules are stated twice: as a token, and as a function.

use effects_core::prelude::*;

#[signature]
#[derive(Copy)]
pub enum Op {
    #[arity(u8)]
    Get,
    #[arity(u8)]
    Put,
    #[arity(u8)]
    Take,
    #[arity(u8)]
    Flip,
    #[arity(u8)]
    Lossy,
    #[arity(u8)]
    Sleep,
    #[arity(u8)]
    #[cancel_safe]
    SafePut,
    #[arity(u8)]
    #[cancel_safe]
    SafeTake,
    #[arity(u8)]
    #[cancel_safe]
    SafeFlip,
    #[arity(u8)]
    #[cancel_safe]
    SafeSleep,
}

/// Every cell and every answer is below this, so a loop has finitely many tokens.
pub const VALUES: u8 = 4;

#[observations(Op)]
#[leaf(true)]
#[node(Get => atom(_0, self))]
#[node(Put | SafePut => atom(_0, Self((_0 + 1) % VALUES)))]
#[node(Take | SafeTake if _0 == 0 => Test::blocked())]
#[node(Take | SafeTake => atom(_0, Self(_0 - 1)))]
#[node(Flip | SafeFlip => atom(0, self) & atom(1, Self(_0 ^ 1)))]
#[node(Lossy => atom(1, self) & atom(0, self).fault())]
#[node(Sleep | SafeSleep => atom(0, self).timeout())]
pub struct Counter(pub u8);

/// Whether a branch has to be taken in the end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Urgency {
    Due,
    /// It is due only if nothing else is.
    Timer,
    Fault,
    /// A wake-up in vain, which is never due and is no fault.
    Optional,
}

pub struct Branch {
    pub answer: u8,
    pub cell: u8,
    pub urgency: Urgency,
}

impl Op {
    pub fn is_safe(self) -> bool {
        matches!(self, Op::SafePut | Op::SafeTake | Op::SafeFlip | Op::SafeSleep)
    }

    /// The rules of `Counter`. An operation with no branch is blocked.
    pub fn branches(self, cell: u8) -> Vec<Branch> {
        let due = |answer: u8, cell: u8| Branch { answer, cell, urgency: Urgency::Due };
        match self {
            Op::Get => vec![due(cell, cell)],
            Op::Put | Op::SafePut => vec![due(cell, (cell + 1) % VALUES)],
            Op::Take | Op::SafeTake if cell == 0 => vec![],
            Op::Take | Op::SafeTake => vec![due(cell, cell - 1)],
            Op::Flip | Op::SafeFlip => vec![due(0, cell), due(1, cell ^ 1)],
            Op::Lossy => vec![due(1, cell), Branch { answer: 0, cell, urgency: Urgency::Fault }],
            Op::Sleep | Op::SafeSleep => vec![Branch { answer: 0, cell, urgency: Urgency::Timer }],
        }
    }
}

/// Evaluates `$body` with `$program` bound to the program of `$op` alone.
///
/// The programs differ in type, and a box would hide from `perform` that each is a single operation.
macro_rules! with_program {
    ($op:expr, |$program:ident| $body:expr) => {
        with_program!($op, $program, $body, Get get, Put put, Take take, Flip flip, Lossy lossy,
            Sleep sleep, SafePut safe_put, SafeTake safe_take, SafeFlip safe_flip, SafeSleep safe_sleep)
    };
    ($op:expr, $program:ident, $body:expr, $($variant:ident $constructor:ident),*) => {
        match $op {
            $(Op::$variant => {
                let $program = Op::$constructor();
                $body
            })*
        }
    };
}
pub(super) use with_program;
