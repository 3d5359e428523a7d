//! Programs that nest interleavings beyond the limit on depth.

use effects_core::{Limit, catalog::*, prelude::*};

#[program(Nondet, boxed)]
async fn fork_for_ever() {
    interleave(fork_for_ever(), Nondet::or()).await;
}

#[program(Nondet)]
async fn fork_or_return(forks_on: bool) {
    if Nondet::or().await == forks_on {
        interleave(fork_for_ever(), Nondet::or()).await;
    }
    for _ in 0..100 {
        Nondet::or().await;
    }
}

#[test]
fn a_run_that_nests_too_deeply_leaves_the_others_to_decide() {
    for forks_on in [false, true] {
        let begin = || check(fork_or_return(forks_on));
        begin().total(May, |()| true).assert_proved();
        begin().partial(Must, |()| false).assert_refuted();
        assert_eq!(begin().partial(Must, |()| true).limit(), Some(Limit::Depth));
    }
}

#[test]
fn a_replay_that_nests_too_deeply_is_an_error() {
    let error = check(fork_for_ever()).replay(Must, &[]).unwrap_err();
    assert!(error.to_string().contains("more than 64 deep"), "{error}");

    let verdict = check(Nondet::or()).with_certificate().total(Must, |_| true);
    let error =
        verdict.certificate().unwrap().verify(fork_for_ever(), Must, |()| true).unwrap_err();
    assert!(error.to_string().contains("recurses too deeply"), "{error}");
}
