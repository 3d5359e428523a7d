//! Tries each way in which a condition might read a cell unseen.

use std::hash::{BuildHasher, RandomState};
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::{World, WorldObs, cell, cells};
use crate::catalog::{Channel, ChannelHandler, ChannelObs, Lock, LockObs, Network, NetworkObs};
use crate::observation::cells::{Cell, Reads};
use crate::observation::{Decompose, Observation};

/// The cells that `condition` is seen to read, besides those that are noted at once.
fn read_by<T>(condition: impl FnOnce(&WorldObs) -> T) -> Vec<Cell> {
    let (mut token, reads) = (WorldObs::new(), Reads::default());
    token.__watch(&Cell::default(), &reads);
    reads.take();
    condition(&token);
    let mut read = reads.take();
    read.sort();
    read.dedup();
    read
}

fn watched_parts() -> Vec<Cell> {
    cells(&[&[0], &[1], &[2]])
}

#[test]
fn plain_fields_and_parts_with_public_fields_are_noted_at_once() {
    let reads = Reads::default();
    WorldObs::new().__watch(&cell(&[9]), &reads);
    assert_eq!(reads.take(), cells(&[&[9, 7], &[9, 3]]));
    WorldObs::new().dual().__watch(&cell(&[9]), &reads);
    assert_eq!(reads.take(), cells(&[&[9]]));
}

#[test]
fn a_getter_notes_what_it_exposes() {
    assert_eq!(read_by(|token| token.locks.is_held(3)), cells(&[&[0, 3]]));
    assert_eq!(read_by(|token| token.locks.held().len()), cells(&[&[0]]));
    assert_eq!(read_by(|token| token.pipe.queue().len()), cells(&[&[1]]));
    assert_eq!(read_by(|token| token.net.inbox(4).count()), cells(&[&[2, 4]]));
    assert_eq!(read_by(|token| token.net.in_flight().size_hint()), cells(&[&[2]]));
}

#[test]
fn the_size_hint_of_an_inbox_tells_nothing_of_another() {
    let empty = NetworkObs::new(1);
    let send = Network::Send { from: 0, to: 1, message: 0_u8 };
    let busy = super::random::branches(&empty, &send).remove(0).1;
    assert_eq!(busy.inbox(2).size_hint(), empty.inbox(2).size_hint());
    assert_eq!(Vec::from_iter(busy.inbox(1)), [(0, &0)]);
}

#[test]
fn what_reveals_nothing_notes_nothing() {
    assert_eq!(read_by(|token| token.clone().dual().leaf()), []);
    assert_eq!(read_by(|token| token.decompose()), []);
}

#[test]
fn printing_comparing_and_hashing_note_everything() {
    assert_eq!(read_by(|token| format!("{token:?}")), watched_parts());
    assert_eq!(read_by(|token| *token == WorldObs::new()), watched_parts());
    assert_eq!(read_by(|token| WorldObs::new() == *token), watched_parts());
    assert_eq!(read_by(|token| RandomState::new().hash_one(token)), watched_parts());
    assert_eq!(read_by(|token| format!("{:?}", token.clone().dual())), watched_parts());
    assert_eq!(read_by(|token| format!("{:?}", token.decompose())), watched_parts());
}

#[test]
fn a_comparison_that_fails_on_a_setting_is_a_read() {
    assert_eq!(read_by(|token| token.pipe == ChannelObs::new(9)), cells(&[&[1]]));
    assert_eq!(read_by(|token| token.net == NetworkObs::new(9).losing()), cells(&[&[2]]));
}

#[test]
fn clones_are_watched_wherever_they_go() {
    let moved_out = |token: &WorldObs| {
        let WorldObs { locks, .. } = token.clone();
        locks.is_held(1)
    };
    assert_eq!(read_by(moved_out), cells(&[&[0, 1]]));
    let overwritten = |token: &WorldObs| {
        let mut locks = LockObs::default();
        locks.clone_from(&token.locks);
        locks.is_held(1)
    };
    assert_eq!(read_by(overwritten), cells(&[&[0, 1]]));
    let on_a_thread = |token: &WorldObs| {
        let token = token.clone();
        std::thread::spawn(move || token.locks.is_held(1)).join().unwrap()
    };
    assert_eq!(read_by(on_a_thread), cells(&[&[0, 1]]));
    assert_eq!(read_by(|token| token.clone().dual().dual().locks.is_held(1)), cells(&[&[0, 1]]));
    assert_eq!(read_by(|token| token.net.clone().losing()), cells(&[&[2]]));
}

#[test]
fn asking_for_branches_notes_the_part_that_answers() {
    for (operation, part) in [
        (World::Locks(Lock::Acquire(0)), 0),
        (World::Locks(Lock::Release(0)), 0),
        (World::Pipe(Channel::Send(0)), 1),
        (World::Pipe(Channel::Receive), 1),
        (World::Pipe(Channel::Close), 1),
        (World::Peek, 1),
        (World::Net(Network::Send { from: 0, to: 1, message: 0 }), 2),
        (World::Net(Network::Receive(0)), 2),
    ] {
        assert_eq!(read_by(|token| token.node(&operation)), [cell(&[part])], "{operation:?}");
    }
    // The next token holds clones of the other parts.
    let through_next = |token: &WorldObs| format!("{:?}", token.node(&World::Count));
    assert_eq!(read_by(through_next), watched_parts());
}

#[test]
fn the_wrapper_shows_neither_in_print_nor_in_auto_traits() {
    fn print(
        token: impl std::fmt::Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe,
    ) -> String {
        format!("{token:?}")
    }
    let channel = "ChannelObs { queue: [], capacity: 2, is_closed: false }";
    assert_eq!(print(LockObs::default()), "LockObs { held: {} }");
    assert_eq!(print(ChannelObs::<u8>::new(2)), channel);
    assert_eq!(
        print(NetworkObs::<u8>::new(2).losing()),
        "NetworkObs { links: {}, faults: [lose] }"
    );
    assert!(format!("{:?}", ChannelHandler::<u8>::new(2)).contains(channel));
}
