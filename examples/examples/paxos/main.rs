//! Paxos decides one value, but only if a proposer adopts the value that it hears of.
//!
//! Each node is a task and each inbox is a cell, so the check leaves out most schedules. The number
//! of acceptors is an argument: `cargo run --release --example paxos -- 3`.

mod protocol;

use effects_core::task::{join_all, named};
use effects_core::{Properties, prelude::*};

use protocol::{Cluster, Earlier, PROPOSERS, World, acceptor, proposer};

fn nodes(
    acceptors: usize,
    earlier: Earlier,
) -> impl Program<Signature = Cluster, Output = Vec<()>> {
    let proposers = PROPOSERS.into_iter().zip(['a', 'b']).map(|(node, wish)| {
        named(format!("proposer {node}"), proposer(node, wish, acceptors, earlier))
    });
    let others = (PROPOSERS.len()..).take(acceptors);
    join_all(proposers.chain(others.map(|node| named(format!("acceptor {node}"), acceptor(node)))))
}

fn paxos(
    acceptors: usize,
    earlier: Earlier,
) -> Properties<'static, impl Program<Signature = Cluster, Output = Vec<()>>, World> {
    check(nodes(acceptors, earlier))
        .under(World::start())
        .always("the proposers agree", |world| match PROPOSERS.map(|node| world.decision(node)) {
            [Some(first), Some(second)] => first == second,
            _ => true,
        })
        .sometimes("both decide", |world| {
            PROPOSERS.iter().all(|&node| world.decision(node).is_some())
        })
        .terminates()
}

fn show(acceptors: usize) {
    let forgetful = paxos(acceptors, Earlier::Ignore).reduce(true).verdict();
    println!("{forgetful}\n");
    forgetful.assert_refuted();
    let trace = forgetful.traces().next().expect("a refutation has a run");
    check(nodes(acceptors, Earlier::Ignore)).replay(World::start(), &trace).expect("a real run");

    let faithful = paxos(acceptors, Earlier::Adopt).reduce(true).verdict();
    println!("{faithful}");
    faithful.assert_proved();
}

fn main() {
    show(std::env::args().nth(1).map_or(2, |count| count.parse().expect("a number of acceptors")));
}

#[test]
fn runs() {
    show(2);
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn three_acceptors_are_decided_with_no_setting() {
    paxos(3, Earlier::Adopt).verdict().assert_proved();
    paxos(3, Earlier::Ignore).verdict().assert_refuted();
}

#[test]
#[ignore = "larger still: `.ci/sweep` runs it optimised"]
fn three_acceptors_take_a_tenth_of_the_full_search() {
    show(3);
    let [full, reduced] = [false, true].map(|it| paxos(3, Earlier::Adopt).reduce(it).verdict());
    full.assert_proved();
    assert!(reduced.states() * 10 <= full.states(), "{reduced}\n{full}");
}
