//! The verdicts that need an older version of a crate than `buggy` or `current` has.

#[path = "../cases/redb_2_backend.rs"]
mod redb_2_backend;
#[path = "../cases/redb_commits.rs"]
mod redb_commits;
#[path = "../cases/tokio_util_4497.rs"]
mod tokio_util_4497;

#[test]
fn tokio_util_4497_wakes_the_wrong_task() {
    tokio_util_4497::hand_over().assert_refuted_with("deadlock");
}

#[test]
fn redb_2_orders_its_writes_differently_in_each_run() {
    let verdict = redb_commits::commit(true);
    println!("{verdict}");
    assert!(verdict.is_unknown() && verdict.to_string().contains("HashMap"), "{verdict}");
}
