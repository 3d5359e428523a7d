//! What `Verdict::traces` gave for the programs of `future_programs`.

use super::{assert_replays, future_programs as programs};

#[test]
fn ready_at_once() {
    assert_replays(programs::ready_at_once(), &[], "Returned(7)");
}

#[test]
fn one_future() {
    assert_replays(programs::one_future(), &["Ok(5)", "5"], "Returned(5)");
    assert_replays(programs::one_future(), &["Err(\"lost: no reply\")", "Err(\"lost: no reply\")", "0"], "Returned(0)");
    assert_replays(programs::one_future(), &["Err(\"lost: no reply\")", "Ok(10)", "10"], "Returned(10)");
    assert_replays(programs::one_future(), &["Err(\"lost: no reply\")", "Err(\"lost: no reply\")", "5"], "Returned(5)");
    assert_replays(programs::one_future(), &["Err(\"lost: no reply\")", "Err(\"lost: no reply\")", "10"], "Returned(10)");
}

#[test]
fn one_increment() {
    assert_replays(programs::one_increment(), &["0", "()"], "Returned(0)");
}

#[test]
fn one_flip() {
    assert_replays(programs::one_flip(), &["false"], "Returned(0)");
    assert_replays(programs::one_flip(), &["true"], "Returned(1)");
}

#[test]
fn performs_tasks() {
    assert_replays(programs::performs_tasks(), &["ann: 0", "ann: ()", "ann: junior: 1", "ann: junior: ()", "2"], "Returned(2)");
    assert_replays(programs::performs_tasks(), &["ann: 0", "ann: junior: 0", "ann: ()", "ann: junior: ()", "1"], "Returned(1)");
    assert_replays(programs::performs_tasks(), &["ann: junior: 0", "ann: junior: ()", "ann: 1", "ann: ()", "2"], "Returned(2)");
}

#[test]
fn performs_a_race() {
    assert_replays(programs::performs_a_race(), &["main.1.1: ()", "main.1.1: (receives)", "1"], "Returned(11)");
    assert_replays(programs::performs_a_race(), &["main.1.2: ()", "main.1.2: (receives)", "2"], "Returned(22)");
    assert_replays(programs::performs_a_race(), &["main.1.1: ()", "main.1.2: ()", "main.1.1: (receives)", "2"], "Returned(12)");
    assert_replays(programs::performs_a_race(), &["main.1.2: ()", "main.1.1: ()", "main.1.2: (receives)", "1"], "Returned(21)");
    assert_replays(programs::performs_a_race(), &["main.1.1: ()", "main.1.2: ()", "main.1.2: (receives)", "2"], "Returned(22)");
}

#[test]
fn performs_a_future() {
    assert_replays(programs::performs_a_future(), &["main.1: 0", "main.1: ()", "main.1: (receives)", "()", "5"], "Returned(5)");
    assert_replays(programs::performs_a_future(), &["main.1: 0", "main.2: ()", "main.2: (receives)", "()", "1"], "Returned(1)");
    assert_replays(programs::performs_a_future(), &["main.2: ()", "main.1: 5", "main.2: (receives)", "()", "6"], "Returned(6)");
    assert_replays(programs::performs_a_future(), &["main.1: 0", "main.2: ()", "main.1: ()", "main.2: (receives)", "main: (polled)", "main.1: (receives)", "1"], "Returned(1)");
    assert_replays(programs::performs_a_future(), &["main.2: ()", "main.1: 5", "main.1: ()", "main.2: (receives)", "main.1: (receives)", "6"], "Returned(6)");
    assert_replays(programs::performs_a_future(), &["main.2: ()", "main.2: (receives)", "5", "()", "6"], "Returned(6)");
}

#[test]
fn polls_by_hand() {
    assert_replays(programs::polls_by_hand(), &["false", "false"], "Returned(0)");
    assert_replays(programs::polls_by_hand(), &["false", "true"], "Returned(1)");
    assert_replays(programs::polls_by_hand(), &["true", "false"], "Returned(2)");
    assert_replays(programs::polls_by_hand(), &["true", "true"], "Returned(3)");
}

#[test]
fn joined_performs() {
    assert_replays(programs::joined_performs(), &["main.1: 0", "main.1: (receives)", "main.2: ()", "main.2: (receives)", "()", "2"], "Returned(2)");
    assert_replays(programs::joined_performs(), &["main.1: 0", "main.1: (receives)", "main.3: ()", "main.3: (receives)", "()", "1"], "Returned(1)");
    assert_replays(programs::joined_performs(), &["main.2: ()", "main.1: 1", "main.1: (receives)", "main.2: (receives)", "()", "2"], "Returned(12)");
    assert_replays(programs::joined_performs(), &["main.2: ()", "main.2: (receives)", "main.3: ()", "main.3: (receives)", "2", "2"], "Returned(22)");
    assert_replays(programs::joined_performs(), &["main.3: ()", "main.1: 2", "main.1: (receives)", "main.3: (receives)", "()", "1"], "Returned(21)");
    assert_replays(programs::joined_performs(), &["main.3: ()", "main.2: ()", "main.2: (receives)", "main.3: (receives)", "1", "1"], "Returned(11)");
    assert_replays(programs::joined_performs(), &["main.2: ()", "main.2: (receives)", "main.3: ()", "main.1: 2", "main.1: (receives)", "main: (polled)", "main.3: (receives)", "2"], "Returned(22)");
    assert_replays(programs::joined_performs(), &["main.3: ()", "main.2: ()", "main.1: 1", "main.3: (receives)", "main.2: (receives)", "main.1: (receives)", "1"], "Returned(11)");
    assert_replays(programs::joined_performs(), &["main.3: ()", "main.3: (receives)", "main.1: 2", "main.1: (receives)", "()", "1"], "Returned(21)");
}

#[test]
fn joined_increments() {
    assert_replays(programs::joined_increments(), &["main.1: 0", "main.1: (receives)", "main.1: ()", "main.1: (receives)", "1", "()", "2"], "Returned(2)");
    assert_replays(programs::joined_increments(), &["main.1: 0", "main.1: (receives)", "main.2: 0", "main.1: ()", "main.1: (receives)", "main.2: (receives)", "()", "1"], "Returned(1)");
    assert_replays(programs::joined_increments(), &["main.1: 0", "main.2: 0", "main.2: (receives)", "main: (polled)", "main.1: (receives)", "main.1: ()", "main.1: (receives)", "()", "1"], "Returned(1)");
    assert_replays(programs::joined_increments(), &["main.2: 0", "main.2: (receives)", "main.2: ()", "main.1: 1", "main.2: (receives)", "main.1: (receives)", "()", "2"], "Returned(2)");
}

#[test]
fn unordered() {
    assert_replays(programs::unordered(), &["main.1: ()", "main.1: (receives)", "main: (polled)", "()", "2"], "Returned(12)");
    assert_replays(programs::unordered(), &["main.1: ()", "main.2: ()", "main.2: (receives)", "main.1: (receives)", "2"], "Returned(22)");
    assert_replays(programs::unordered(), &["main.2: ()", "main.1: ()", "main.1: (receives)", "main.2: (receives)", "1"], "Returned(11)");
    assert_replays(programs::unordered(), &["main.2: ()", "main.1: ()", "main.2: (receives)", "main.1: (receives)", "1"], "Returned(21)");
    assert_replays(programs::unordered(), &["main.2: ()", "main.2: (receives)", "main: (polled)", "()", "1"], "Returned(21)");
}

#[test]
fn selected_writes() {
    assert_replays(programs::selected_writes(), &["main.1: ()", "main.1: (receives)", "1"], "Returned(11)");
    assert_replays(programs::selected_writes(), &["main.2: ()", "main.2: (receives)", "2"], "Returned(22)");
    assert_replays(programs::selected_writes(), &["main.1: ()", "main.2: ()", "main.1: (receives)", "main: (polled)", "2"], "Returned(12)");
    assert_replays(programs::selected_writes(), &["main.2: ()", "main.1: ()", "main.2: (receives)", "main: (polled)", "1"], "Returned(21)");
    assert_replays(programs::selected_writes(), &["main.1: ()", "main.2: ()", "main.2: (receives)", "main: (polled)", "2"], "Returned(22)");
}

#[test]
fn timed_out_write() {
    assert_replays(programs::timed_out_write(), &["main.1: ()", "0"], "Returned(20)");
    assert_replays(programs::timed_out_write(), &["main.2: ()", "main.1: ()", "1"], "Returned(21)");
    assert_replays(programs::timed_out_write(), &["main.2: ()", "main.2: (receives)", "1"], "Returned(11)");
}

#[test]
fn crashed_increment() {
    assert_replays(programs::crashed_increment(), &["main.2: ()", "0"], "Returned(90)");
    assert_replays(programs::crashed_increment(), &["main.1: 0", "main.1: (receives)", "main: (polled)", "main.1: ()", "main.1: (receives)", "1"], "Returned(1)");
    assert_replays(programs::crashed_increment(), &["main.1: 0", "main.1: (receives)", "main: (polled)", "main.1: ()", "main.2: ()", "1"], "Returned(91)");
    assert_replays(programs::crashed_increment(), &["main.1: 0", "main.1: (receives)", "main: (polled)", "main.2: ()", "0"], "Returned(90)");
    assert_replays(programs::crashed_increment(), &["main.1: 0", "main.2: ()", "0"], "Returned(90)");
}

#[test]
fn deadline_set_aside() {
    assert_replays(programs::deadline_set_aside(), &["main.2: ()", "main: (polled)"], "Returned(0)");
    assert_replays(programs::deadline_set_aside(), &["main.2: ()", "main.1: ()"], "Returned(1)");
    assert_replays(programs::deadline_set_aside(), &["main.1: ()", "main.2: ()", "main.1: (receives)"], "Returned(1)");
}

#[test]
fn deadline_over_a_loop() {
    assert_replays(programs::deadline_over_a_loop(), &["main.1: ()"], "Returned(1)");
    assert_replays(programs::deadline_over_a_loop(), &["main.2: ()", "main.2: (receives)", "main.1: ()"], "Returned(2)");
    assert_replays(programs::deadline_over_a_loop(), &["main.2: ()", "main.2: (receives)", "main: (polled)", "main.2: ()", "main.2: (receives)"], "Returned(0)");
    assert_replays(programs::deadline_over_a_loop(), &["main.2: ()", "main.2: (receives)", "main: (polled)", "main.2: ()", "main.1: ()"], "Returned(2)");
}

#[test]
fn take_or_time_out() {
    assert_replays(programs::take_or_time_out(), &["main.2: ()", "spawn1.1: ()", "3"], "Returned(3)");
    assert_replays(programs::take_or_time_out(), &["spawn1: (polled)", "spawn1.1: ()", "main.1: 3", "spawn1.1: (receives)", "0"], "Returned(30)");
    assert_replays(programs::take_or_time_out(), &["spawn1: (polled)", "spawn1.1: ()", "spawn1.1: (receives)", "main.2: ()", "3"], "Returned(3)");
}

#[test]
fn spawned_increments() {
    assert_replays(programs::spawned_increments(), &["spawn2: (polled)", "spawn2.1: 0", "spawn2.1: (receives)", "spawn2.1: ()", "spawn2.1: (receives)", "spawn1.1: 1", "spawn1.1: ()", "2"], "Returned(2)");
    assert_replays(programs::spawned_increments(), &["spawn1: (polled)", "spawn1.1: 0", "spawn1.1: (receives)", "spawn2: (polled)", "spawn2.1: 0", "spawn2.1: (receives)", "spawn2.1: ()", "spawn2.1: (receives)", "spawn1.1: ()", "1"], "Returned(1)");
    assert_replays(programs::spawned_increments(), &["spawn1: (polled)", "spawn2: (polled)", "spawn2.1: 0", "spawn2.1: (receives)", "spawn2.1: ()", "spawn1.1: 1", "spawn1.1: (receives)", "spawn1.1: ()", "spawn1.1: (receives)", "main: (polled)", "spawn2.1: (receives)", "2"], "Returned(2)");
    assert_replays(programs::spawned_increments(), &["spawn1: (polled)", "spawn1.1: 0", "spawn1.1: (receives)", "spawn1.1: ()", "spawn1.1: (receives)", "main: (polled)", "spawn2.1: 1", "spawn2.1: ()", "2"], "Returned(2)");
}

#[test]
fn detached() {
    assert_replays(programs::detached(), &["main.1: 0", "main.1: (receives)", "main.1: 0", "main.1: (receives)"], "Returned(0)");
    assert_replays(programs::detached(), &["spawn1: (polled)", "spawn1.1: 0", "spawn1.1: (receives)", "spawn1.1: ()", "spawn1.1: (receives)", "1", "1"], "Returned(11)");
    assert_replays(programs::detached(), &["main.1: 0", "main.1: (receives)", "spawn1: (polled)", "spawn1.1: 0", "spawn1.1: (receives)", "spawn1.1: ()", "main.1: 1", "main.1: (receives)"], "Returned(1)");
    assert_replays(programs::detached(), &["main.1: 0", "spawn1: (polled)", "main.1: (receives)", "spawn1.1: 0", "spawn1.1: (receives)", "spawn1.1: ()", "main.1: 1", "main.1: (receives)"], "Returned(1)");
    assert_replays(programs::detached(), &["spawn1: (polled)", "spawn1.1: 0", "spawn1.1: (receives)", "spawn1.1: ()", "main.1: 1", "spawn1.1: (receives)", "main.1: (receives)", "1"], "Returned(11)");
}

#[test]
fn spawned_by_a_spawned() {
    assert_replays(programs::spawned_by_a_spawned(), &["spawn1.1: ()", "spawn1.1: (receives)", "spawn2.1: ()", "1"], "Returned(1)");
    assert_replays(programs::spawned_by_a_spawned(), &["spawn2: (polled)", "spawn2.1: ()", "spawn2.1: (receives)", "spawn1.1: ()", "2"], "Returned(2)");
    assert_replays(programs::spawned_by_a_spawned(), &["spawn1.1: ()", "spawn2: (polled)", "spawn2.1: ()", "spawn2.1: (receives)", "spawn1.1: (receives)", "1"], "Returned(1)");
    assert_replays(programs::spawned_by_a_spawned(), &["spawn2: (polled)", "spawn2.1: ()", "spawn1.1: ()", "spawn2.1: (receives)", "spawn1.1: (receives)", "2"], "Returned(2)");
}

#[test]
fn aborted() {
    assert_replays(programs::aborted(), &["main.1: 0", "main.1: (receives)", "main.1: 0", "main.1: (receives)"], "Returned(0)");
    assert_replays(programs::aborted(), &["spawn1: (polled)", "spawn1.1: 0", "spawn1.1: (receives)", "spawn1.1: ()", "spawn1.1: (receives)", "1", "1"], "Returned(11)");
    assert_replays(programs::aborted(), &["main.1: 0", "spawn1: (polled)", "spawn1.1: 0", "spawn1.1: (receives)", "main.1: (receives)", "spawn1.1: ()", "main.1: 1", "main.1: (receives)"], "Returned(1)");
    assert_replays(programs::aborted(), &["main.1: 0", "spawn1: (polled)", "spawn1.1: 0", "spawn1.1: (receives)", "main.1: (receives)", "main.1: 0", "spawn1.1: ()", "spawn1: (polled)", "main.1: (receives)"], "Returned(0)");
    assert_replays(programs::aborted(), &["spawn1: (polled)", "spawn1.1: 0", "spawn1.1: (receives)", "spawn1.1: ()", "main.1: 1", "spawn1.1: (receives)", "main.1: (receives)", "1"], "Returned(11)");
}

#[test]
fn aborted_after_a_yield() {
    assert_replays(programs::aborted_after_a_yield(), &["main: (polled)"], "Returned(0)");
    assert_replays(programs::aborted_after_a_yield(), &["spawn1: (polled)"], "Returned(4)");
}

#[test]
fn only_yields() {
    assert_replays(programs::only_yields(), &[], "Returned(2)");
}

#[test]
fn yields_between_performs() {
    assert_replays(programs::yields_between_performs(), &["spawn1: (polled)", "spawn1.1: ()", "spawn1.1: (receives)", "1"], "Returned(1)");
    assert_replays(programs::yields_between_performs(), &["main: (polled)", "main.1: 0", "main.1: (receives)", "main: (polled)", "spawn1.1: ()"], "Returned(0)");
    assert_replays(programs::yields_between_performs(), &["main: (polled)", "spawn1: (polled)", "spawn1.1: ()", "main.1: 1", "spawn1.1: (receives)", "main.1: (receives)"], "Returned(1)");
}

#[test]
fn yielding_writers() {
    assert_replays(programs::yielding_writers(), &["spawn2: (polled)", "spawn2: (polled)"], "Returned(3)");
    assert_replays(programs::yielding_writers(), &["spawn1: (polled)", "spawn2: (polled)", "spawn2: (polled)"], "Returned(1)");
    assert_replays(programs::yielding_writers(), &["spawn1: (polled)", "spawn2: (polled)", "spawn1: (polled)", "main: (polled)"], "Returned(2)");
    assert_replays(programs::yielding_writers(), &["spawn1: (polled)", "spawn1: (polled)", "main: (polled)"], "Returned(3)");
}

#[test]
fn only_messages() {
    assert_replays(programs::only_messages(), &["spawn1: (polled)", "main: (polled)"], "Returned(12)");
    assert_replays(programs::only_messages(), &["spawn2: (polled)", "main: (polled)"], "Returned(21)");
    assert_replays(programs::only_messages(), &["spawn2: (polled)", "spawn1: (polled)"], "Returned(21)");
    assert_replays(programs::only_messages(), &["spawn1: (polled)", "spawn2: (polled)"], "Returned(12)");
}

#[test]
fn actor() {
    assert_replays(programs::actor(), &["main.1: ()"], "Returned(9)");
    assert_replays(programs::actor(), &["spawn1: (polled)", "spawn1.1: Ok(1)", "spawn1.1: (receives)", "main: (polled)"], "Returned(1)");
    assert_replays(programs::actor(), &["spawn1: (polled)", "spawn1.1: Err(\"lost: no reply\")", "spawn1.1: (receives)", "main: (polled)"], "Returned(0)");
    assert_replays(programs::actor(), &["spawn1: (polled)", "spawn1.1: Err(\"lost: no reply\")", "main.1: ()"], "Returned(9)");
}

#[test]
fn under_a_mutex() {
    assert_replays(programs::under_a_mutex(), &["main: (polled)", "spawn1: (polled)", "0", "()", "spawn1.1: 1", "spawn1.1: ()"], "Returned(0)");
    assert_replays(programs::under_a_mutex(), &["spawn1: (polled)", "main: (polled)", "spawn1.1: 0", "spawn1.1: ()", "1", "()"], "Returned(1)");
    assert_replays(programs::under_a_mutex(), &["spawn1: (polled)", "spawn1.1: 0", "spawn1.1: (receives)", "spawn1.1: ()", "spawn1.1: (receives)", "1", "()"], "Returned(1)");
}

#[test]
fn missed_notification() {
    assert_replays(programs::missed_notification(), &["main: (polled)"], "Returned(1)");
    assert_replays(programs::missed_notification(), &["spawn1: (polled)"], "Waits([])");
}

#[test]
fn opposite_locks() {
    assert_replays(programs::opposite_locks(), &["main.1: ()", "main.1: ()", "main.1: ()", "main.1: ()", "spawn1.1: ()", "spawn1.1: ()", "spawn1.1: ()", "spawn1.1: ()"], "Returned(0)");
    assert_replays(programs::opposite_locks(), &["main.1: ()", "spawn1: (polled)", "spawn1.1: ()"], "Waits([Acquire(1), Acquire(0)])");
    assert_replays(programs::opposite_locks(), &["spawn1: (polled)", "spawn1.1: ()", "main.1: ()"], "Waits([Acquire(1), Acquire(0)])");
}

#[test]
fn pending_for_ever() {
    assert_replays(programs::pending_for_ever(), &["false"], "Returned(0)");
    assert_replays(programs::pending_for_ever(), &["true"], "Waits([])");
}

#[test]
fn root_panics() {
    assert_replays(programs::root_panics(), &["main.1: 0", "main.1: (receives)", "main.1: ()", "main.1: (receives)", "1", "()", "2"], "Returned(2)");
    assert_replays(programs::root_panics(), &["main.1: 0", "main.1: (receives)", "main.2: 0", "main.1: ()", "main.1: (receives)", "main.2: (receives)", "()", "1"], "panics: an update was lost");
    assert_replays(programs::root_panics(), &["main.2: 0", "main.1: 0", "main.1: (receives)", "main.2: (receives)", "main.1: ()", "main.1: (receives)", "()", "1"], "panics: an update was lost");
    assert_replays(programs::root_panics(), &["main.1: 0", "main.1: (receives)", "main.2: 0", "main.1: ()", "main.1: (receives)", "main: (polled)", "main.2: (receives)", "()", "1"], "panics: an update was lost");
}

#[test]
fn spawned_panics() {
    assert_replays(programs::spawned_panics(), &["main.1: ()", "main.1: (receives)", "spawn1.1: 1"], "panics: read too late");
    assert_replays(programs::spawned_panics(), &["spawn1: (polled)", "spawn1.1: 0", "main.1: ()", "main.1: (receives)", "spawn1.1: (receives)"], "Returned(0)");
}

#[test]
fn performs_a_loop() {
    assert_replays(programs::performs_a_loop(), &["true"], "Returned(1)");
    assert_replays(programs::performs_a_loop(), &["false"], "Loops(Flip)");
}

#[test]
fn spawns_a_loop() {
    assert_replays(programs::spawns_a_loop(), &["main.1: ()", "main.1: (receives)", "spawn1.1: true"], "Returned(1)");
    assert_replays(programs::spawns_a_loop(), &["main.1: ()", "spawn1: (polled)", "spawn1.1: true", "main.1: (receives)", "spawn1.1: (receives)"], "Returned(1)");
    assert_replays(programs::spawns_a_loop(), &["spawn1: (polled)", "spawn1.1: true", "spawn1.1: (receives)", "()"], "Returned(1)");
    assert_replays(programs::spawns_a_loop(), &["spawn1: (polled)", "spawn1.1: false"], "Waits([Write(1), Flip])");
    assert_replays(programs::spawns_a_loop(), &["main.1: ()", "main.1: (receives)", "spawn1.1: false"], "Waits([Flip])");
}

#[test]
fn awaited_in_a_loop() {
    assert_replays(programs::awaited_in_a_loop(), &["true"], "Returned(1)");
    assert_replays(programs::awaited_in_a_loop(), &["false"], "Loops(Flip)");
}

#[test]
fn under_join() {
    assert_replays(programs::under_join(), &["ann: 0", "ann: ()", "2: 1", "2: ()", "2"], "Returned(2)");
    assert_replays(programs::under_join(), &["ann: 0", "2: 0", "ann: ()", "2: ()", "1"], "Returned(1)");
    assert_replays(programs::under_join(), &["2: 0", "2: ()", "ann: 1", "ann: ()", "2"], "Returned(2)");
}

#[test]
fn spawning_under_join() {
    assert_replays(programs::spawning_under_join(), &["spawn1: (polled)", "main: (polled)", "2: ()", "1"], "Returned(121)");
    assert_replays(programs::spawning_under_join(), &["spawn2: (polled)", "main: (polled)", "2: ()", "1"], "Returned(211)");
    assert_replays(programs::spawning_under_join(), &["2: ()", "spawn2: (polled)", "main: (polled)", "1"], "Returned(211)");
    assert_replays(programs::spawning_under_join(), &["spawn1: (polled)", "spawn2: (polled)", "2: ()", "1"], "Returned(121)");
}

#[test]
fn under_race() {
    assert_replays(programs::under_race(), &["2: ()", "2: (receives)", "2"], "Returned(22)");
    assert_replays(programs::under_race(), &["1: 0", "1: ()", "1: (receives)", "1"], "Returned(1)");
    assert_replays(programs::under_race(), &["1: 0", "1: ()", "2: ()", "1: (receives)", "2"], "Returned(2)");
    assert_replays(programs::under_race(), &["1: 0", "2: ()", "1: ()", "2: (receives)", "1"], "Returned(21)");
    assert_replays(programs::under_race(), &["2: ()", "1: 2", "1: ()", "1: (receives)", "3"], "Returned(23)");
    assert_replays(programs::under_race(), &["1: 0", "1: ()", "2: ()", "2: (receives)", "2"], "Returned(22)");
}

#[test]
fn spawning_under_race() {
    assert_replays(programs::spawning_under_race(), &["2: ()", "0"], "Returned(90)");
    assert_replays(programs::spawning_under_race(), &["spawn1.1: ()", "2: ()", "2"], "Returned(92)");
    assert_replays(programs::spawning_under_race(), &["spawn2: (polled)", "spawn2.1: ()", "2: ()", "1"], "Returned(91)");
    assert_replays(programs::spawning_under_race(), &["spawn1.1: ()", "spawn1.1: (receives)", "spawn2.1: ()", "1: 1", "1: (receives)", "1"], "Returned(11)");
    assert_replays(programs::spawning_under_race(), &["spawn2: (polled)", "spawn2.1: ()", "spawn2.1: (receives)", "spawn1.1: ()", "1: 2", "1: (receives)", "2"], "Returned(22)");
    assert_replays(programs::spawning_under_race(), &["spawn1.1: ()", "spawn1.1: (receives)", "2: ()", "2"], "Returned(92)");
    assert_replays(programs::spawning_under_race(), &["spawn2: (polled)", "2: ()", "0"], "Returned(90)");
}

#[test]
fn yielding_under_race() {
    assert_replays(programs::yielding_under_race(), &[], "Returned(2)");
}

#[test]
fn under_quorum() {
    assert_replays(programs::under_quorum(), &["2: false", "2: (receives)", "0"], "Returned(0)");
    assert_replays(programs::under_quorum(), &["2: true", "2: (receives)", "0"], "Returned(10)");
    assert_replays(programs::under_quorum(), &["1: 0", "1: ()", "1: (receives)", "1"], "Returned(1)");
    assert_replays(programs::under_quorum(), &["1: 0", "1: ()", "2: true", "2: (receives)", "1"], "Returned(11)");
    assert_replays(programs::under_quorum(), &["1: 0", "2: false", "2: (receives)", "0"], "Returned(0)");
    assert_replays(programs::under_quorum(), &["1: 0", "2: true", "2: (receives)", "0"], "Returned(10)");
}

#[test]
fn under_translate() {
    assert_replays(programs::under_translate(), &["main.1: 0", "main.1: ()", "main.1: (receives)", "spawn1.1: 2", "spawn1.1: ()", "main.1: (is answered)", "main.1: 3"], "Returned(3)");
    assert_replays(programs::under_translate(), &["main.1: 0", "spawn1: (polled)", "spawn1.1: 0", "main.1: ()", "main.1: (receives)", "spawn1.1: ()", "main.1: (is answered)", "main.1: 1"], "Returned(1)");
    assert_replays(programs::under_translate(), &["main.1: 0", "spawn1: (polled)", "spawn1.1: 0", "spawn1.1: ()", "spawn1.1: (receives)", "main.1: ()", "main.1: (is answered)", "main.1: 2"], "Returned(2)");
    assert_replays(programs::under_translate(), &["main.1: 0", "spawn1: (polled)", "spawn1.1: 0", "main.1: ()", "spawn1.1: ()", "spawn1.1: (receives)", "main.1: (receives)", "main.1: (is answered)", "main.1: 1"], "Returned(1)");
    assert_replays(programs::under_translate(), &["spawn1: (polled)", "spawn1.1: 0", "spawn1.1: ()", "main.1: 1", "main.1: ()", "spawn1.1: (receives)", "main.1: (receives)", "main.1: (is answered)", "main.1: 3"], "Returned(3)");
}

#[test]
fn select_under_translate() {
    assert_replays(programs::select_under_translate(), &["main.1: ()", "main.1: 0"], "Returned(20)");
    assert_replays(programs::select_under_translate(), &["main.2: ()", "main.1: ()", "main.1: 1"], "Returned(21)");
    assert_replays(programs::select_under_translate(), &["main.2: ()", "main.2: (receives)", "main.1: 1"], "Returned(11)");
}

#[test]
fn deadline_under_translate() {
    assert_replays(programs::deadline_under_translate(), &["main.2: ()", "main: (polled)"], "Returned(0)");
    assert_replays(programs::deadline_under_translate(), &["main.2: ()", "main.1: ()"], "Returned(1)");
    assert_replays(programs::deadline_under_translate(), &["main.1: ()", "main.2: ()", "main.1: (receives)"], "Returned(1)");
}
