//! The classic systems: reduced searches agree with full ones, and reach sizes that those cannot.

use std::convert::identity;
use std::time::Duration;

use effects_core::{Replay, prelude::*};

use super::systems::*;

type Model = fn(u8, Twin) -> System;

fn is_reduced(verdict: &Verdict) -> bool {
    verdict.to_string().lines().any(|line| line.trim_start().starts_with("reduced:"))
}

/// The system's properties, without termination and with it, in a check that cannot time out.
fn safe_and_live(system: &System) -> [Claims; 2] {
    let claims = || system.claims(|check| check.timeout(Duration::MAX));
    [claims(), claims().terminates()]
}

#[track_caller]
fn assert_reduced_to(system: &System, most_states: usize) {
    for claims in safe_and_live(system) {
        let verdict = claims.reduce(true).verdict();
        verdict.assert_proved();
        assert!(is_reduced(&verdict) && verdict.states() <= most_states, "{verdict}");
    }
}

/// `replay` knows nothing of reduction, and fails at a step that the rules do not offer.
#[track_caller]
fn replayed(system: &System, verdict: &Verdict) -> Replay<World, Vec<()>> {
    verdict.assert_refuted();
    let trace = verdict.traces().next().unwrap();
    check(system.tasks.clone()).replay(system.start.clone(), &trace).unwrap()
}

/// Whether a run of the broken twin ends where its bug shows.
type ShowsTheBug = fn(&Verdict, Replay<World, Vec<()>>) -> bool;

fn elects_another(verdict: &Verdict, end: Replay<World, Vec<()>>) -> bool {
    verdict.to_string().contains("only the highest id leads") && matches!(end, Replay::Waits(_))
}

fn deadlocks(verdict: &Verdict, end: Replay<World, Vec<()>>) -> bool {
    verdict.to_string().contains("deadlock") && matches!(end, Replay::Waits(_))
}

fn loses_an_update(verdict: &Verdict, end: Replay<World, Vec<()>>) -> bool {
    verdict.to_string().contains("all have added") && matches!(end, Replay::Returned(_))
}

#[track_caller]
fn assert_refuted(system: &System, claims: Claims, shows_the_bug: ShowsTheBug) {
    let verdict = claims.verdict();
    assert!(shows_the_bug(&verdict, replayed(system, &verdict)), "{verdict}");
}

/// Both searches prove the sound twin, the reduced one in fewer states, and both refute the other.
#[track_caller]
fn agrees_with_the_full_search(model: Model, size: u8, shows_the_bug: ShowsTheBug) {
    let sound = model(size, Twin::Sound);
    let full = safe_and_live(&sound).map(|claims| claims.reduce(false).verdict());
    for verdict in &full {
        verdict.assert_proved();
        assert!(!is_reduced(verdict), "{verdict}");
    }
    assert_reduced_to(&sound, full[0].states() - 1);

    let broken = model(size, Twin::Broken);
    for reduces in [false, true] {
        for claims in safe_and_live(&broken) {
            assert_refuted(&broken, claims.reduce(reduces), shows_the_bug);
        }
    }
}

/// The sound twin is proved in `most_states`. Both twins are decided with no setting at all.
#[track_caller]
fn reaches(model: Model, size: u8, most_states: usize, shows_the_bug: ShowsTheBug) {
    let (sound, broken) = (model(size, Twin::Sound), model(size, Twin::Broken));
    assert_reduced_to(&sound, most_states);
    sound.claims(identity).verdict().assert_proved();
    sound.claims(identity).terminates().verdict().assert_proved();
    assert_refuted(&broken, broken.claims(identity).reduce(true), shows_the_bug);
    assert_refuted(&broken, broken.claims(identity), shows_the_bug);
}

#[test]
fn a_small_election_agrees() {
    agrees_with_the_full_search(election, 4, elects_another);
    agrees_with_the_full_search(election_of_futures, 3, elects_another);
}

#[test]
fn a_short_pipeline_agrees() {
    agrees_with_the_full_search(pipeline, 4, deadlocks);
}

#[test]
fn a_few_philosophers_agree() {
    agrees_with_the_full_search(philosophers, 4, deadlocks);
}

#[test]
fn a_few_clients_agree() {
    agrees_with_the_full_search(clients, 3, loses_an_update);
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn elections_of_8_and_14() {
    reaches(election, 8, 136, elects_another);
    reaches(election, 14, 1_000, elects_another);
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn elections_of_8_and_14_futures() {
    reaches(election_of_futures, 8, 136, elects_another);
    reaches(election_of_futures, 14, 1_000, elects_another);
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn a_pipeline_of_50() {
    reaches(pipeline, 50, 2_000, deadlocks);
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn sixteen_philosophers() {
    reaches(philosophers, 16, 30_000, deadlocks);
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn fifty_clients() {
    reaches(clients, 50, 6_000, loses_an_update);
}
