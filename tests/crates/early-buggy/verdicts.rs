//! The refutations that need an older version of a crate than `buggy` has.

#[path = "../cases/tokio_util_4497.rs"]
mod tokio_util_4497;

#[test]
fn tokio_util_4497_wakes_the_wrong_task() {
    tokio_util_4497::hand_over().assert_refuted_with("deadlock");
}
