//! Systems of tasks. See `spin/philosophers.pml` and `spin/shift.pml`.

use effects_core::prelude::*;
use effects_core::task::join_all;

use crate::{patiently, summary};

#[signature]
enum Table {
    Take(u8),
    Put(u8),
}

/// A bit for each fork that is in use.
#[observations(Table)]
#[leaf(_0 == 0)]
#[node(Take(fork) if _0 >> fork & 1 == 1 => Test::blocked())]
#[node(Take(fork) | Put(fork) => atom((), Self(_0 ^ 1 << fork)))]
struct Forks(u16);

/// The same forks as a token that owns memory: whether each is in use.
#[observations(Table)]
#[leaf(!_0.contains(&true))]
#[node(Take(fork) if _0[usize::from(fork)] => Test::blocked())]
#[node(Take(fork) | Put(fork) => atom((), self.toggled(fork)))]
struct ForkList(Vec<bool>);

impl ForkList {
    fn toggled(&self, fork: u8) -> Self {
        let mut forks = self.0.clone();
        forks[usize::from(fork)] ^= true;
        Self(forks)
    }
}

#[program(Table)]
async fn philosopher(first: u8, second: u8) {
    Table::take(first).await;
    Table::take(second).await;
    Table::put(second).await;
    Table::put(first).await;
}

pub fn philosophers(seats: u8) -> String {
    summary(&patiently(dinner(seats)).under(Forks(0)).reduce(false).verdict())
}

/// The token is one cell, so there is nothing to reduce.
pub fn philosophers_by_default(seats: u8) -> String {
    summary(&patiently(dinner(seats)).under(Forks(0)).verdict())
}

pub fn philosophers_on(threads: usize) -> String {
    summary(&patiently(dinner(9)).threads(threads).under(Forks(0)).reduce(false).verdict())
}

pub fn philosophers_with_list(seats: u8) -> String {
    summary(
        &patiently(dinner(seats))
            .under(ForkList(vec![false; seats.into()]))
            .reduce(false)
            .verdict(),
    )
}

/// The last philosopher takes the forks in the other order.
fn dinner(seats: u8) -> impl Program<Signature = Table, Output = Vec<()>> {
    let forks = |seat| if seat == seats - 1 { (0, seat) } else { (seat, seat + 1) };
    join_all((0..seats).map(forks).map(|(first, second)| philosopher(first, second)))
}

#[signature]
enum Shift {
    Work,
    Leave,
    #[arity(u8)]
    CountLeft,
}

#[observations(Shift)]
#[leaf(true)]
#[node(Work => atom((), self))]
#[node(Leave => atom((), Self { left: left + 1 }))]
#[node(CountLeft => atom(left, self))]
struct Floor {
    left: u8,
}

/// A worker takes nine steps. The one with no work spins until `workers` have left.
#[program(Shift)]
async fn employee(workers: Option<u8>) {
    let Some(workers) = workers else {
        for _ in 0..8_u8 {
            Shift::work().await;
        }
        return Shift::leave().await;
    };
    while Shift::count_left().await < workers {}
}

/// It has ten to the power `workers` states, and ends only under a fair scheduler.
pub fn shift(workers: u8, asks_for_termination: bool) -> String {
    let staff = (0..=workers).map(|index| employee((index == workers).then_some(workers)));
    let properties = patiently(join_all(staff)).under(Floor { left: 0 }).reduce(false);
    summary(&if asks_for_termination { properties.terminates() } else { properties }.verdict())
}
