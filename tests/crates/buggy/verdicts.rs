//! Each case is refuted, for the published reason, on the version that has its bug.

#[path = "../cases/deadpool_205.rs"]
mod deadpool_205;

use world::Case;

#[track_caller]
fn assert_refuted_with(case: Case, reason: &str) {
    let verdict = case.verdict();
    assert!(verdict.is_refuted() && verdict.to_string().contains(reason), "{verdict}");
}

#[test]
fn deadpool_205_overfills_two_slots_within_two_delays() {
    let case = deadpool_205::pool(4, 2).max_faults(1).max_delays(2);
    assert_refuted_with(case, "3 connections are open");
}

#[test]
fn deadpool_205_is_found_among_eight_clients_with_no_setting() {
    assert_refuted_with(deadpool_205::pool(8, 2), "connections are open");
}

#[test]
fn deadpool_205_is_found_among_eight_clients_with_one_fault() {
    assert_refuted_with(deadpool_205::pool(8, 2).max_faults(1), "3 connections are open");
}
