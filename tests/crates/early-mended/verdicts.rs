//! The proofs that need an older version of a crate than `mended` has.

#[path = "../cases/tokio_util_4497.rs"]
mod tokio_util_4497;

#[test]
fn tokio_util_4497_wakes_the_latest_task() {
    tokio_util_4497::hand_over().verdict().assert_proved();
}
