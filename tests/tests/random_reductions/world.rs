//! The one signature and the one token of every random system.

use effects_core::catalog::keyed::{Keyed, KeyedObs};
use effects_core::{catalog::*, prelude::*};
use effects_tests::Leaked;

/// Every answer, message and value of a cell is below this.
pub const VALUES: u8 = 3;

#[signature]
pub enum Dial {
    /// Follows this row of the dial's table.
    #[arity(u8)]
    Turn(u8),
    /// The same, but its answer is never lost.
    #[arity(u8)]
    #[cancel_safe]
    Click(u8),
    /// Sets the dial, or fails.
    #[arity(u8)]
    Set(u8),
}

/// An answer, and the next value of the dial.
pub type Change = (u8, u8);

#[derive(Clone, Copy, Debug)]
pub enum Rule {
    Sure(Change),
    Either(Change, Change),
    SureOrFault(Change, Change),
    Fault(Change),
    Timeout(Change),
    Blocked,
    False,
    Panic,
}

/// By row, and then by the value of the dial.
pub type Table = [[Rule; VALUES as usize]; 3];

#[observations(Dial)]
#[leaf(true)]
#[node(Turn(row) | Click(row) => {
    let to = |(answer, value): Change| atom(answer, Self { value, table });
    match table.0[usize::from(row)][usize::from(value)] {
        Rule::Sure(change) => to(change),
        Rule::Either(first, second) => to(first) & to(second),
        Rule::SureOrFault(sure, fault) => to(sure) & to(fault).fault(),
        Rule::Fault(change) => to(change).fault(),
        Rule::Timeout(change) => to(change).timeout(),
        Rule::Blocked => Test::blocked(),
        Rule::False => false,
        Rule::Panic => panic_quietly::<bool>(),
    }
})]
#[node(Set(new) => atom(0, Self { value: new, table }))]
#[may_fail(Set(_) => 1)]
pub struct DialObs {
    pub value: u8,
    pub table: Leaked<Table>,
}

/// It skips the panic hook, which would print thousands of messages.
pub fn panic_quietly<T>() -> T {
    std::panic::resume_unwind(Box::new("planted"))
}

#[signature]
pub enum World {
    #[include]
    Locks(Lock),
    #[include]
    Pipes(Keyed<u8, Channel<u8>>),
    #[include]
    Net(Network<u8>),
    #[include]
    Dials(Keyed<u8, Dial>),
    /// Swaps a value with the plain field.
    #[arity(u8)]
    Swap(u8),
    /// Waits until lock 0 is free, and reads dial 0.
    #[arity(u8)]
    Peek,
    /// Copies the plain field's parity to the answer, and empties the network.
    #[arity(u8)]
    Flush,
    /// Reads the whole token.
    #[arity(u8)]
    Survey,
}

#[observations(World)]
#[node(Swap(new) => atom(plain, Self { plain: new, .. }))]
#[node(Peek if locks.is_held(0) => Test::blocked())]
#[node(Peek => atom(dials.get(&0).map_or(0, |dial| dial.value), self))]
#[node(Flush => atom(plain % 2, Self { net: NetworkObs::new(1), .. }))]
#[node(Survey => atom(self.survey(), self))]
#[may_fail(Pipes(Keyed::At(2, Channel::Receive)) if plain == 0 => None)]
pub struct WorldObs {
    #[part(Locks)]
    pub locks: LockObs,
    #[part(Pipes)]
    pub pipes: KeyedObs<u8, ChannelObs<u8>>,
    #[part(Net)]
    pub net: NetworkObs<u8>,
    #[part(Dials)]
    pub dials: KeyedObs<u8, DialObs>,
    pub plain: u8,
}

impl WorldObs {
    pub fn dial(&self, key: u8) -> u8 {
        self.dials.get(&key).expect("each key has a dial").value
    }

    pub fn queued(&self, key: u8) -> usize {
        self.pipes.get(&key).expect("each key has a channel").queue().len()
    }

    fn survey(&self) -> u8 {
        let count = self.locks.held().len() + self.net.in_flight().count() + self.queued(0);
        (count as u8 + self.dial(1) + self.plain) % VALUES
    }
}
