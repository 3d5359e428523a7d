//! Each case is proved on the version that mends its bug, as is each case that never had one.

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
#[path = "../cases/yield_loop.rs"]
mod yield_loop;

#[test]
fn deadpool_205_keeps_to_two_slots_within_two_delays() {
    deadpool_205::pool(4, 2).max_faults(1).max_delays(2).verdict().assert_proved();
}

#[test]
fn deadpool_205_serves_eight_clients_within_two_delays() {
    let patient = deadpool_205::pool_with_impatient(8, 2, 0);
    patient.max_faults(1).max_delays(2).verdict().assert_proved();
}

#[test]
fn deadpool_205_lets_any_of_eight_clients_give_up_within_one_delay() {
    deadpool_205::pool(8, 2).max_faults(1).max_delays(1).verdict().assert_proved();
}

#[test]
fn yield_loop_ends_within_two_delays() {
    yield_loop::wait_for_a_write().max_delays(2).verdict().assert_proved();
}

#[test]
fn bb8_167_serves_both_clients() {
    bb8_167::two_clients().max_faults(0).verdict().assert_proved();
}

#[test]
fn tokio_8260_wakes_the_receiver() {
    tokio_8260::close_and_drain().max_faults(1).verdict().assert_proved();
}

#[test]
fn tokio_util_6752_wakes_the_waiting_task() {
    tokio_util_6752::remove_the_last_item().max_faults(0).verdict().assert_proved();
}

#[test]
fn tower_415_keeps_the_last_endpoint() {
    tower_415::replace_an_endpoint().max_faults(0).verdict().assert_proved();
}
