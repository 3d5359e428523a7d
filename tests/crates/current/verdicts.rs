//! Recent versions of popular crates, with their default settings and no known mend to compare.

#[path = "../cases/actor.rs"]
mod actor;
#[path = "../cases/bb8_pool.rs"]
mod bb8_pool;
#[path = "../cases/budget.rs"]
mod budget;
#[path = "../cases/deadpool_retry.rs"]
mod deadpool_retry;
#[path = "../cases/futures_2071.rs"]
mod futures_2071;
#[path = "../cases/hyper_exchange.rs"]
mod hyper_exchange;
#[path = "../cases/redb_5_backend.rs"]
mod redb_5_backend;
#[path = "../cases/redb_commits.rs"]
mod redb_commits;
#[path = "../cases/sequential_storage_map.rs"]
mod sequential_storage_map;
#[path = "../cases/tower_buffer.rs"]
mod tower_buffer;

use effects_core::prelude::Verdict;
use effects_tokio::pipe::PipeObs;

// bb8 reads the standard clock.
effects_tokio::virtual_std_clock!();

#[track_caller]
fn assert_proved(verdict: Verdict) {
    println!("{verdict}");
    verdict.assert_proved();
}

#[track_caller]
fn assert_refuted_with(verdict: Verdict, reason: &str) {
    println!("{verdict}");
    assert!(verdict.is_refuted() && verdict.to_string().contains(reason), "{verdict}");
}

#[test]
fn bb8_serves_eight_clients() {
    assert_proved(bb8_pool::serve(8, 0, 2));
}

#[test]
fn bb8_times_a_client_out_if_the_clock_runs_ahead() {
    assert_refuted_with(bb8_pool::serve(8, 1, 0), "Timed out");
}

#[test]
fn deadpool_serves_clients_that_try_twice() {
    assert_proved(deadpool_retry::serve(4, 2));
}

#[test]
fn deadpool_fails_a_client_that_tries_once() {
    assert_refuted_with(deadpool_retry::serve(4, 1), "returns 3");
}

#[test]
fn sequential_storage_keeps_a_setting_through_a_power_cut() {
    assert_proved(sequential_storage_map::save(false));
}

#[test]
fn sequential_storage_loses_a_setting_that_is_erased_first() {
    assert_refuted_with(sequential_storage_map::save(true), "returns (Some(1), None)");
}

#[test]
fn redb_keeps_its_commits_through_a_crash() {
    assert_proved(redb_commits::commit(true));
}

#[test]
fn redb_loses_a_commit_if_the_backend_never_syncs() {
    assert_refuted_with(redb_commits::commit(false), "last acknowledged value");
}

#[test]
fn tower_answers_eight_clients() {
    tower_buffer::serve(8).max_faults(0).max_delays(2).verdict().assert_proved();
}

#[test]
fn tower_times_a_client_out_if_the_clock_runs_ahead() {
    tower_buffer::serve(8).max_faults(1).max_delays(0).assert_refuted_with("timed out");
}

#[test]
fn hyper_exchanges_two_requests() {
    hyper_exchange::two_requests(PipeObs::default(), 0, 2).assert_proved();
}

#[test]
fn hyper_survives_a_short_read_or_write() {
    hyper_exchange::two_requests(PipeObs::default(), 1, 0).assert_proved();
}

#[test]
fn hyper_fails_a_request_on_a_reset() {
    let verdict = hyper_exchange::two_requests(PipeObs::default().resetting(), 1, 0);
    assert!(verdict.is_refuted() && verdict.to_string().contains("None [fault]"), "{verdict}");
}

#[test]
fn the_actor_loses_no_entry_of_eight_clients() {
    actor::shut_down(8, true).max_faults(1).max_delays(2).verdict().assert_proved();
}

#[test]
fn the_actor_loses_an_entry_without_its_drain() {
    actor::shut_down(8, false).max_faults(0).max_delays(2).assert_refuted_with("lost");
}

#[test]
fn the_budget_cuts_a_drain_short() {
    budget::drain().assert_refuted_with("took 128 of 200");
}

#[test]
fn the_budget_makes_a_hot_loop_yield() {
    budget::hot_loop().max_delays(2).verdict().assert_proved();
}

#[test]
fn futures_2071_starves_the_writer() {
    futures_2071::unfair_lock().max_delays(2).assert_refuted_with("starved");
}

#[test]
fn futures_2071_does_not_happen_with_tokios_lock() {
    futures_2071::fair_lock().verdict().assert_proved();
}
