//! A small system for each mistake that a reduced search could make.
//!
//! A search tries the first member first. So that member is the one that must not go alone.

use effects_core::Fairness;
use effects_core::prelude::*;
use effects_core::task::join;

use super::workshop::Work::*;
use super::workshop::*;

const ENQUEUE: Work = Enqueue { value: 0 };

/// Register 0 is to be bumped at some time.
fn awaiting_a_bump(fairness: Fairness, works: impl IntoIterator<Item = Work>) -> System {
    members(works).eventually("bumped", |it| it.value(0) > 0).fairness(fairness)
}

/// The first member is never to return `result`.
fn never_giving(result: u8, works: impl IntoIterator<Item = Work>) -> System {
    members(works).on_return("another result", move |_, results| results[0] != result)
}

#[test]
fn a_loop_does_not_put_another_member_off_for_ever() {
    assert_refuted(|| members([for_ever(Get(0)), Bump(1)]).always("zero", |it| it.value(1) == 0));
}

#[test]
fn writes_that_one_condition_reads_go_in_both_orders() {
    let bumps = || members([Bump(0), Bump(1)]);
    assert_refuted(|| bumps().always("in order", |it| it.value(0) >= it.value(1)));
    assert_proved(|| bumps().sometimes("out of order", |it| it.value(0) < it.value(1)));
}

#[test]
fn a_cell_that_a_condition_reads_only_later_counts_from_the_start() {
    let is_in_order = |it: &WorkshopObs| it.value(1) == 0 || it.value(0) == 1;
    assert_refuted(|| members([Bump(0), Bump(1)]).always("in order", is_in_order));
}

/// The first pass shows the read of register 1, and only the second shows that of register 0.
#[test]
fn the_search_is_repeated_until_the_footprints_stand() {
    let late = || in_turn([Get(2), IfZero(Box::new([Get(1), Get(0), Get(1)]))]);
    assert_refuted(|| members([Bump(0), Bump(1), late()]).on_return("one", |_, it| it[2] == 1));
}

#[test]
fn a_member_is_not_frozen_because_its_first_use_of_a_cell_comes_later() {
    assert_refuted(|| never_giving(1, [Get(0), in_turn([Get(1), Bump(0)])]));
}

#[test]
fn a_write_does_not_go_before_every_read() {
    assert_refuted(|| members([Bump(0), Get(0)]).on_return("one", |_, it| it[1] == 1));
}

#[test]
fn a_blocked_operation_is_not_frozen_if_another_cell_can_free_it() {
    assert_refuted(|| {
        never_giving(1, [Own(Workshop::ReadMark), Own(Workshop::MarkOnceQueued), ENQUEUE])
    });
}

#[test]
fn an_operation_does_not_only_read_if_another_cell_can_make_it_write() {
    assert_refuted(|| {
        never_giving(1, [Own(Workshop::ReadMark), Own(Workshop::MarkLength), ENQUEUE])
    });
}

/// A run need not take a fault, and the one that does not is deadlocked.
#[test]
fn a_fault_does_not_stand_for_the_runs_without_it() {
    assert_refuted(|| members([Crash(0), Bump(1)]));
}

#[test]
fn a_move_that_a_condition_sees_may_never_come_without_fairness() {
    let system = |fairness| awaiting_a_bump(fairness, [Bump(0), for_ever(Get(1))]);
    assert_refuted(|| system(Fairness::None));
    assert_proved(|| system(Fairness::Weak));
}

/// If the sender always went first, the queue would never empty, and the last task would never block.
#[test]
fn a_third_member_on_a_queue_can_starve() {
    let works = || [for_ever(ENQUEUE), for_ever(Dequeue), in_turn([Dequeue, Bump(0)])];
    assert_refuted(|| awaiting_a_bump(Fairness::Weak, works()));
    assert_proved(|| awaiting_a_bump(Fairness::Strong, works()));
}

#[test]
fn a_sibling_task_on_a_queue_can_starve() {
    let receivers = || Both(Box::new([for_ever(Dequeue), in_turn([Dequeue, Bump(0)])]));
    assert_refuted(|| awaiting_a_bump(Fairness::Weak, [for_ever(ENQUEUE), receivers()]));
    assert_proved(|| awaiting_a_bump(Fairness::Strong, [for_ever(ENQUEUE), receivers()]));
}

#[test]
fn two_sends_on_one_queue_go_in_both_orders() {
    let is_in_order = |it: &WorkshopObs, _: &Vec<u8>| *it.pipe.queue() == [0, 1];
    assert_refuted(|| members([ENQUEUE, Enqueue { value: 1 }]).on_return("in order", is_in_order));
}

#[test]
fn a_receive_does_not_overtake_a_send_where_a_condition_reads_the_queue() {
    let works = || [in_turn([Dequeue, Dequeue]), in_turn([ENQUEUE, ENQUEUE])];
    assert_refuted(|| members(works()).always("short", |it| it.pipe.queue().len() < 2));
}

/// The second message is dropped unless the first has been taken.
#[test]
fn a_send_on_a_full_link_does_not_overtake_a_receive() {
    let works = || [in_turn([Post, Post]), in_turn([Take, Take, Bump(0)])];
    assert_refuted(|| members(works()).allow_deadlock().always("lost", |it| it.value(0) == 0));
}

/// The twin that comes first spins through states that sort on both sides of the other's.
#[test]
fn fairness_follows_a_twin_that_is_sorted_into_another_slot() {
    let spin = || Until(3, Box::new(in_turn([Get(0), Get(0), Get(0), Get(0)])));
    let twin = || IfZero(Box::new([Bump(0), spin(), Bump(0)]));
    for fairness in [Fairness::Weak, Fairness::Strong] {
        assert_proved(|| members([twin(), twin()]).terminates().fairness(fairness));
    }
}

/// Only the moves of the first of them are taken.
#[test]
fn a_move_of_one_twin_serves_all_that_are_in_its_state() {
    assert_refuted(|| members([for_ever(Get(0)), for_ever(Get(0))]).terminates());
}

#[test]
fn the_results_of_twins_come_in_every_order() {
    for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        let is_another = move |_: &WorkshopObs, results: &Vec<u8>| *results != order;
        assert_refuted(|| members([Bump(0), Bump(0), Bump(0)]).on_return("another", is_another));
    }
}

#[test]
fn code_after_an_inner_join_runs_though_the_outer_join_never_ends() {
    let panicking = || join(job(Get(0)), job(Get(1))).map(|_| -> u8 { panic!("as planned") });
    let system = || of_jobs(vec![panicking().boxed(), job(for_ever(Get(2)))]);
    assert_both(Verdict::is_panicked, &system);
}

/// No other timer can fire between the firing of a timer in a race and its answer.
#[test]
fn a_timer_whose_answer_is_a_move_of_its_own_can_starve_another() {
    let system =
        |fairness, ticker| awaiting_a_bump(fairness, [ticker, in_turn([Sleep(2), Bump(0)])]);
    let raced = || First(Box::new([for_ever(Sleep(1)), Await(1)]));
    assert_refuted(|| system(Fairness::Weak, raced()));
    assert_proved(|| system(Fairness::Strong, raced()));
    assert_proved(|| system(Fairness::Weak, for_ever(Sleep(1))));
}

#[test]
fn fairness_owes_nothing_to_a_task_that_is_cancelled_again_and_again() {
    let round = || in_turn([First(Box::new([Get(1), Bump(0)])), Get(0)]);
    let works = || [Until(1, Box::new(round())), Get(2)];
    for fairness in [Fairness::Weak, Fairness::Strong] {
        assert_refuted(|| awaiting_a_bump(fairness, works()));
    }
}
