//! The signature and the rules of every program here.

use effects_core::prelude::*;

#[signature]
pub enum World {
    #[arity(bool)]
    Flip,
    #[arity(u8)]
    Read,
    Write(u8),
    /// Adds to the cell. Either the request or its reply may be lost.
    #[arity(Result<u8, String>)]
    Add(u8),
    /// Empties the cell, once it holds something.
    #[arity(u8)]
    #[cancel_safe]
    Take,
    #[cancel_safe]
    Acquire(u8),
    #[cancel_safe]
    Release(u8),
    #[cancel_safe]
    Sleep(u8),
    #[cancel_safe]
    Crash,
}

#[observations(World)]
#[derive(Default)]
#[leaf(true)]
#[node(Flip => atom(false, self) & atom(true, self))]
#[node(Read => atom(cell, self))]
#[node(Write(value) => atom((), Self { cell: value, locks }))]
#[node(Add(amount) => atom(Ok(cell + amount), Self { cell: cell + amount, locks })
    & (atom(Err("lost: no reply".to_owned()), self)
        & atom(Err("lost: no reply".to_owned()), Self { cell: cell + amount, locks })).fault())]
#[node(Take if cell == 0 => Test::blocked())]
#[node(Take => atom(cell, Self { cell: 0, locks }))]
#[node(Acquire(lock) if locks & (1 << lock) != 0 => Test::blocked())]
#[node(Acquire(lock) => atom((), Self { cell, locks: locks | (1 << lock) }))]
#[node(Release(lock) => atom((), Self { cell, locks: locks & !(1 << lock) }))]
#[node(Sleep(_) => atom((), self).timeout())]
#[node(Crash => atom((), self).fault())]
pub struct Rules {
    cell: u8,
    locks: u8,
}
