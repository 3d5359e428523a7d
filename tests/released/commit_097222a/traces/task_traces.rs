//! What `Verdict::traces` gave for the programs of `task_programs`.

use super::{assert_replays, task_programs as programs};

#[test]
fn increment() {
    assert_replays(programs::increment(), &["0", "()"], "Returned(0)");
}

#[test]
fn two_flips() {
    assert_replays(programs::two_flips(), &["false", "false"], "Returned(0)");
    assert_replays(programs::two_flips(), &["false", "true"], "Returned(1)");
    assert_replays(programs::two_flips(), &["true", "false"], "Returned(2)");
    assert_replays(programs::two_flips(), &["true", "true"], "Returned(3)");
}

#[test]
fn retried_add() {
    assert_replays(programs::retried_add(), &["Ok(5)", "5"], "Returned(5)");
    assert_replays(programs::retried_add(), &["Err(\"lost: no reply\")", "Err(\"lost: no reply\")", "0"], "Returned(0)");
    assert_replays(programs::retried_add(), &["Err(\"lost: no reply\")", "Ok(10)", "10"], "Returned(10)");
    assert_replays(programs::retried_add(), &["Err(\"lost: no reply\")", "Err(\"lost: no reply\")", "10"], "Returned(10)");
}

#[test]
fn until_heads() {
    assert_replays(programs::until_heads(), &["true"], "Returned(1)");
    assert_replays(programs::until_heads(), &["false"], "Loops(Flip)");
}

#[test]
fn panics_on_heads() {
    assert_replays(programs::panics_on_heads(), &["false"], "Returned(0)");
    assert_replays(programs::panics_on_heads(), &["true"], "panics: heads");
}

#[test]
fn blocked_alone() {
    assert_replays(programs::blocked_alone(), &["false"], "Asks(Take)");
    assert_replays(programs::blocked_alone(), &["true"], "Asks(Take)");
}

#[test]
fn joined() {
    assert_replays(programs::joined(), &["1: 0", "1: ()", "2: 1", "2: ()", "2"], "Returned(2)");
    assert_replays(programs::joined(), &["1: 0", "2: 0", "1: ()", "2: ()", "1"], "Returned(1)");
    assert_replays(programs::joined(), &["2: 0", "2: ()", "1: 1", "1: ()", "2"], "Returned(2)");
}

#[test]
fn joined_by_name() {
    assert_replays(programs::joined_by_name(), &["ann: 0", "ann: ()", "ann: junior: 1", "ann: junior: ()", "2"], "Returned(2)");
    assert_replays(programs::joined_by_name(), &["ann: 0", "ann: junior: 0", "ann: ()", "ann: junior: ()", "1"], "Returned(1)");
    assert_replays(programs::joined_by_name(), &["ann: junior: 0", "ann: junior: ()", "ann: 1", "ann: ()", "2"], "Returned(2)");
}

#[test]
fn all_joined() {
    assert_replays(programs::all_joined(), &["1: 0", "1: ()", "2: 1", "2: ()", "3: 2", "3: ()", "3"], "Returned(3)");
    assert_replays(programs::all_joined(), &["1: 0", "1: ()", "2: 1", "3: 1", "2: ()", "3: ()", "2"], "Returned(2)");
    assert_replays(programs::all_joined(), &["1: 0", "2: 0", "1: ()", "3: 1", "3: ()", "2: ()", "1"], "Returned(1)");
    assert_replays(programs::all_joined(), &["3: 0", "3: ()", "1: 1", "1: ()", "2: 2", "2: ()", "3"], "Returned(3)");
    assert_replays(programs::all_joined(), &["1: 0", "2: 0", "2: ()", "1: ()", "3: 1", "3: ()", "2"], "Returned(2)");
}

#[test]
fn nested_joins() {
    assert_replays(programs::nested_joins(), &["1: ()", "pair.1: ()", "last: ()", "3"], "Returned(3)");
    assert_replays(programs::nested_joins(), &["1: ()", "last: ()", "pair.1: ()", "2"], "Returned(2)");
    assert_replays(programs::nested_joins(), &["pair.1: ()", "last: ()", "1: ()", "1"], "Returned(1)");
    assert_replays(programs::nested_joins(), &["last: ()", "pair.1: ()", "1: ()", "1"], "Returned(1)");
}

#[test]
fn equal_names() {
    assert_replays(programs::equal_names(), &["worker (1): ()", "worker: ()", "2"], "Returned(2)");
    assert_replays(programs::equal_names(), &["worker (2): ()", "worker: ()", "1"], "Returned(1)");
}

#[test]
fn two_of_three() {
    assert_replays(programs::two_of_three(), &["1: ()", "1: (receives)", "2: ()", "2: (receives)", "2"], "Returned(32)");
    assert_replays(programs::two_of_three(), &["1: ()", "1: (receives)", "3: ()", "3: (receives)", "3"], "Returned(43)");
    assert_replays(programs::two_of_three(), &["2: ()", "1: ()", "1: (receives)", "2: (receives)", "1"], "Returned(31)");
    assert_replays(programs::two_of_three(), &["2: ()", "2: (receives)", "3: ()", "3: (receives)", "3"], "Returned(53)");
    assert_replays(programs::two_of_three(), &["3: ()", "1: ()", "1: (receives)", "3: (receives)", "1"], "Returned(41)");
    assert_replays(programs::two_of_three(), &["3: ()", "2: ()", "2: (receives)", "3: (receives)", "2"], "Returned(52)");
    assert_replays(programs::two_of_three(), &["1: ()", "1: (receives)", "2: ()", "3: ()", "2: (receives)", "3"], "Returned(33)");
    assert_replays(programs::two_of_three(), &["1: ()", "1: (receives)", "3: ()", "2: ()", "3: (receives)", "2"], "Returned(42)");
    assert_replays(programs::two_of_three(), &["2: ()", "2: (receives)", "3: ()", "1: ()", "3: (receives)", "1"], "Returned(51)");
    assert_replays(programs::two_of_three(), &["1: ()", "2: ()", "2: (receives)", "3: ()", "3: (receives)", "3"], "Returned(53)");
    assert_replays(programs::two_of_three(), &["2: ()", "3: ()", "1: ()", "1: (receives)", "3: (receives)", "1"], "Returned(41)");
    assert_replays(programs::two_of_three(), &["3: ()", "3: (receives)", "1: ()", "1: (receives)", "1"], "Returned(41)");
    assert_replays(programs::two_of_three(), &["1: ()", "2: ()", "2: (receives)", "1: (receives)", "2"], "Returned(32)");
}

#[test]
fn opposite_locks() {
    assert_replays(programs::opposite_locks(), &["ann: ()", "ann: ()", "ann: ()", "ann: ()", "bob: ()", "bob: ()", "bob: ()", "bob: ()"], "Returned(0)");
    assert_replays(programs::opposite_locks(), &["ann: ()", "bob: ()"], "Waits([Acquire(1), Acquire(0)])");
    assert_replays(programs::opposite_locks(), &["bob: ()", "ann: ()"], "Waits([Acquire(1), Acquire(0)])");
}

#[test]
fn joined_with_a_loop() {
    assert_replays(programs::joined_with_a_loop(), &["1: true", "2: ()"], "Returned(1)");
    assert_replays(programs::joined_with_a_loop(), &["2: ()", "1: true"], "Returned(1)");
    assert_replays(programs::joined_with_a_loop(), &["1: false"], "Waits([Flip, Write(2)])");
}

#[test]
fn raced_writes() {
    assert_replays(programs::raced_writes(), &["1: ()", "1: (receives)", "1"], "Returned(11)");
    assert_replays(programs::raced_writes(), &["2: ()", "2: (receives)", "2"], "Returned(22)");
    assert_replays(programs::raced_writes(), &["1: ()", "2: ()", "1: (receives)", "2"], "Returned(12)");
    assert_replays(programs::raced_writes(), &["2: ()", "1: ()", "2: (receives)", "1"], "Returned(21)");
    assert_replays(programs::raced_writes(), &["1: ()", "2: ()", "2: (receives)", "2"], "Returned(22)");
}

#[test]
fn timed_out_write() {
    assert_replays(programs::timed_out_write(), &["timer: ()", "0"], "Returned(0)");
    assert_replays(programs::timed_out_write(), &["work: ()", "work: (receives)", "1"], "Returned(11)");
    assert_replays(programs::timed_out_write(), &["work: ()", "timer: ()", "1"], "Returned(1)");
}

#[test]
fn crashed_increment() {
    assert_replays(programs::crashed_increment(), &["2: ()", "0"], "Returned(90)");
    assert_replays(programs::crashed_increment(), &["1: 0", "1: ()", "1: (receives)", "1"], "Returned(1)");
    assert_replays(programs::crashed_increment(), &["1: 0", "1: ()", "2: ()", "1"], "Returned(91)");
    assert_replays(programs::crashed_increment(), &["1: 0", "2: ()", "0"], "Returned(90)");
}

#[test]
fn race_in_a_join() {
    assert_replays(programs::race_in_a_join(), &["1.2: ()", "2: ()", "3"], "Returned(3)");
    assert_replays(programs::race_in_a_join(), &["2: ()", "1.1: 3", "0"], "Returned(30)");
    assert_replays(programs::race_in_a_join(), &["2: ()", "1.2: ()", "3"], "Returned(3)");
}

#[test]
fn translated_tasks() {
    assert_replays(programs::translated_tasks(), &["1: 0", "1: ()", "2: 1", "2: ()", "3"], "Returned(3)");
    assert_replays(programs::translated_tasks(), &["1: 0", "2: 0", "1: ()", "2: ()", "2"], "Returned(2)");
    assert_replays(programs::translated_tasks(), &["1: 0", "2: 0", "2: ()", "1: ()", "1"], "Returned(1)");
    assert_replays(programs::translated_tasks(), &["2: 0", "2: ()", "1: 2", "1: ()", "3"], "Returned(3)");
}

#[test]
fn translated_race() {
    assert_replays(programs::translated_race(), &["1: (is answered)"], "Returned(1)");
    assert_replays(programs::translated_race(), &["2: ()", "2: (receives)"], "Returned(2)");
    assert_replays(programs::translated_race(), &["2: ()", "1: (is answered)"], "Returned(1)");
}
