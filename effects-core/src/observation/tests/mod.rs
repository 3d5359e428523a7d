//! Tests of the two claims about [cells](super::cells), on the catalog and on tokens with parts.

mod random;
mod reads;
mod touch;

use super::cells::Cell;
use crate::catalog::{Channel, ChannelObs, Lock, LockObs, Network, NetworkObs};
use crate::catalog::{Store, StoreObs, Timer, TimerObs};
use crate::test::Test;
use crate::{observations, signature};

#[signature]
enum World {
    #[include]
    Locks(Lock),
    #[include]
    Pipe(Channel<u8>),
    #[include]
    Net(Network<u8>),
    #[include]
    Memory(Store<u8>),
    #[include]
    Clock(Timer),
    #[arity(u8)]
    Ask(u8),
    #[arity(u8)]
    Count,
    Reset,
    #[arity(bool)]
    Peek,
}

/// Its parts are the cells 0 to 4, and its plain fields are the cell 7.
#[observations(World)]
#[leaf(true)]
#[node(Ask(n) => all(0..=n, |answer| atom(answer, self)))]
#[node(Count => atom(count, Self { count: (count + 1) % 3, .. }))]
#[node(Reset => atom((), Self { locks: LockObs::default(), .. }))]
#[node(Peek => atom(pipe.queue().is_empty(), self))]
#[node(Locks(Lock::Release(_)) if is_frozen => Test::blocked())]
#[may_fail(Locks(Lock::TryAcquire(_)) if net.inbox(0).next().is_some() => false)]
#[decompose(atom(self, self))]
struct WorldObs {
    #[part(Locks)]
    locks: LockObs,
    #[part(Pipe)]
    pipe: ChannelObs<u8>,
    #[part(Net)]
    net: NetworkObs<u8>,
    #[part(Memory)]
    memory: StoreObs<u8>,
    #[part(Clock)]
    clock: TimerObs,
    count: u8,
    is_frozen: bool,
}

impl WorldObs {
    fn new() -> Self {
        Self {
            locks: LockObs::default(),
            pipe: ChannelObs::new(2),
            net: NetworkObs::new(2),
            memory: StoreObs::From { from: 0 },
            clock: TimerObs,
            count: 0,
            is_frozen: false,
        }
    }
}

fn cell(way: &[u64]) -> Cell {
    way.iter().fold(Cell::default(), |cell, &number| cell.child(number))
}

fn cells(ways: &[&[u64]]) -> Vec<Cell> {
    ways.iter().map(|way| cell(way)).collect()
}
