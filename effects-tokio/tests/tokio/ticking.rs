//! What verdicts say of the clock.

use std::time::Duration;

use effects_core::catalog::{Must, Nondet};
use effects_core::future::Effects;
use effects_core::prelude::*;
use effects_core::{Limit, Replay};
use effects_tokio::from_tokio;
use tokio::time::{interval, timeout};

#[test]
fn evidence_shows_an_early_jump_with_its_time_and_replays() {
    let program = from_tokio(|_: Effects<Nondet>| async {
        timeout(Duration::from_secs(30), tokio::spawn(async {})).await.is_ok()
    });
    let claim = |faults| {
        let properties = check(program.clone().boxed()).under(Must).max_faults(faults);
        properties.on_return("in time", |_, &is_in_time| is_in_time).verdict()
    };
    claim(0).assert_proved();
    let verdict = claim(1);
    verdict.assert_refuted();
    assert!(verdict.to_string().contains("clock: jumps to 30s"), "{verdict}");
    let trace = verdict.traces().next().unwrap();
    assert_eq!(check(program.boxed()).replay(Must, &trace), Ok(Replay::Returned(false)));
}

#[test]
fn a_root_that_waits_for_ever_beside_an_interval_ends_at_a_limit_that_says_so() {
    let program = from_tokio(|_: Effects<Nondet>| async {
        tokio::spawn(async {
            let mut ticks = interval(Duration::from_secs(1));
            loop {
                ticks.tick().await;
            }
        });
        std::future::pending::<bool>().await
    });
    for faults in [0, usize::MAX] {
        let properties = check(program.clone().boxed()).max_states(60).under(Must);
        let verdict = properties.max_faults(faults).terminates().verdict();
        assert_eq!(verdict.limit(), Some(Limit::States), "{verdict}");
        assert!(verdict.to_string().contains("keeps ticking"), "{verdict}");
    }
}
