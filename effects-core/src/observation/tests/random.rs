//! Holds `__touch` against what the rules do, on the tokens that random walks reach.

use std::collections::HashMap;
use std::time::Duration;

use super::{World, WorldObs, cell};
use crate::catalog::{Channel, Lock, Network, NetworkObs, Store, Timer};
use crate::observation::Observation;
use crate::observation::cells::Cell;
use crate::random::Random;

/// Each answer that `token` offers, as text, with its next token.
pub(super) fn branches<O: Observation>(token: &O, operation: &O::Signature) -> Vec<(String, O)> {
    let mut branches = Vec::new();
    token.node(operation).eval(u64::MAX, |branch| {
        branches.push((format!("{:?}", branch.answer()), branch.next().clone()));
        None
    });
    branches
}

/// What each of the smallest cells holds, of those that `wanted` accepts.
fn contents(token: &WorldObs, wanted: impl Fn(&Cell) -> bool) -> Vec<(Cell, String)> {
    let mut all = vec![
        (cell(&[1]), format!("{:?}", token.pipe)),
        (cell(&[3]), format!("{:?}", token.memory)),
        (cell(&[7]), format!("{:?}", (token.count, token.is_frozen))),
    ];
    for number in 0..2 {
        let inbox = Vec::from_iter(token.net.in_flight().filter(|&(_, to, _)| to == number));
        all.push((cell(&[0, number as u64]), token.locks.held().contains(&number).to_string()));
        all.push((cell(&[2, number as u64]), format!("{inbox:?}")));
    }
    all.retain(|(cell, _)| wanted(cell));
    all
}

fn operation(random: &mut Random) -> World {
    let [first, second, value] = [(); 3].map(|()| random.below(2) as usize);
    let value = value as u8;
    match random.below(16) {
        0 => World::Locks(Lock::Acquire(first)),
        1 => World::Locks(Lock::TryAcquire(first)),
        2 => World::Locks(Lock::Release(first)),
        3 => World::Pipe(Channel::Send(value)),
        4 => World::Pipe(Channel::Receive),
        5 if first + second == 0 => World::Pipe(Channel::Close),
        5 | 6 => World::Net(Network::Send { from: first, to: second, message: value }),
        7 | 8 => World::Net(Network::Receive(first)),
        9 => World::Memory(Store::Lookup),
        10 => World::Memory(Store::Update(value)),
        11 => World::Clock(Timer::Sleep(Duration::ZERO)),
        12 => World::Ask(value),
        13 => World::Count,
        14 => World::Reset,
        _ => World::Peek,
    }
}

#[test]
fn an_operation_reads_and_changes_only_the_cells_that_it_touches() {
    let (mut random, mut compared) = (Random::new(30), 0);
    for net in [NetworkObs::new(2), NetworkObs::new(2).losing().duplicating().reordering()] {
        let mut seen = HashMap::new();
        for walk in 0..40 {
            let mut token =
                WorldObs { net: net.clone(), is_frozen: walk % 3 == 0, ..WorldObs::new() };
            for _ in 0..40 {
                let operation = operation(&mut random);
                let touched = WorldObs::__touch(&operation, &Cell::default()).cells;
                let is_touched = |cell: &Cell| touched.iter().any(|it| it.holds(cell));
                let elsewhere = |token: &WorldObs| contents(token, |cell| !is_touched(cell));
                let mut branches = branches(&token, &operation);
                for (_, next) in &branches {
                    assert_eq!(elsewhere(next), elsewhere(&token), "{operation:?}");
                }

                let shape = format!("{:?}", token.node(&operation).map(|_| ()));
                let offers = branches.iter().map(|it| (it.0.clone(), contents(&it.1, is_touched)));
                let offered = (shape, Vec::from_iter(offers), token.__has_room(&operation));
                let (earlier_token, earlier) = seen
                    .entry((operation.clone(), contents(&token, is_touched)))
                    .or_insert_with(|| (token.clone(), offered.clone()));
                assert_eq!(*earlier, offered, "{operation:?} on {earlier_token:?} and {token:?}");
                compared += usize::from(*earlier_token != token);

                if !branches.is_empty() {
                    token = branches.swap_remove(random.below(branches.len() as u64) as usize).1;
                }
            }
        }
    }
    assert!(compared > 2_000, "only {compared} pairs of different tokens agreed on their cells");
}
