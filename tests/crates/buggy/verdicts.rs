//! Each case is refuted, for the published reason, on the version that has its bug.

#[path = "../cases/bb8_167.rs"]
mod bb8_167;
#[path = "../cases/deadpool_205.rs"]
mod deadpool_205;
#[path = "../cases/tokio_8260.rs"]
mod tokio_8260;
#[path = "../cases/tokio_util_6752.rs"]
mod tokio_util_6752;
#[path = "../cases/tower_415.rs"]
mod tower_415;

#[test]
fn deadpool_205_overfills_two_slots_within_two_delays() {
    let case = deadpool_205::pool(4, 2).max_faults(1).max_delays(2);
    case.assert_refuted_with("3 connections are open");
}

#[test]
fn deadpool_205_is_found_among_eight_clients_with_no_setting() {
    deadpool_205::pool(8, 2).assert_refuted_with("connections are open");
}

#[test]
fn deadpool_205_is_found_among_eight_clients_with_one_fault() {
    deadpool_205::pool(8, 2).max_faults(1).assert_refuted_with("3 connections are open");
}

#[test]
fn bb8_167_lets_a_waiting_client_time_out() {
    bb8_167::two_clients().max_faults(0).assert_refuted_with("Timed out");
}

#[test]
fn tokio_8260_never_wakes_the_receiver() {
    tokio_8260::close_and_drain().max_faults(1).assert_refuted_with("deadlock");
}

#[test]
fn tokio_util_6752_never_wakes_the_waiting_task() {
    tokio_util_6752::remove_the_last_item().max_faults(0).assert_refuted_with("deadlock");
}

#[test]
fn tower_415_misses_a_cancellation() {
    let verdict = tower_415::replace_an_endpoint().max_faults(0).verdict();
    assert!(
        verdict.is_panicked() && verdict.to_string().contains("cancel_tx.is_some()"),
        "{verdict}"
    );
}
