//! Checks a query of an automaton, with its certificate and its traces, and then by random runs.

use effects_core::prelude::*;
use effects_tests::sweep;
use serde_json::Value;

use crate::automata::{Automaton, predicate};
use crate::programs::assert_traces_replay;

/// Each automaton is checked again with one hash for all states.
pub const COLLISIONS: &[bool] = &[false, true];

pub fn conform_under<O: Observation + 'static>(
    program: &Automaton<O::Signature>,
    token: O,
    query: &Value,
    [total, partial]: [&str; 2],
    line: usize,
) {
    let accepts = predicate(query);
    let begin = || check(program.clone()).with_certificate();
    let verdicts = [
        (total, begin().total(token.clone(), accepts)),
        (partial, begin().partial(token.clone(), accepts)),
    ];
    for (key, verdict) in verdicts {
        let holds = query[key].as_bool().unwrap();
        let is_right = if holds { verdict.is_proved() } else { verdict.is_refuted() };
        assert!(is_right, "line {line}, {key} of {query}: {verdict}");

        let claim = verdict.certificate().unwrap().verify(program.clone(), token.clone(), accepts);
        let claim = claim.unwrap_or_else(|error| panic!("line {line}, {key} of {query}: {error}"));
        assert_eq!((claim.is_total(), claim.holds()), (key == total, holds));
        assert_traces_replay(&verdict, program, &token);
    }

    // Each lap of a loop makes a new closure, and so a new state, until the run is given up for its
    // size. With one hash for all states that would take quadratic time.
    if program.collides() {
        return;
    }
    let sample = || begin().max_memory(1 << 20).sample(sweep(1, 8) as usize).seed(line as u64);
    let sampled = [
        (total, sample().total(token.clone(), accepts)),
        (partial, sample().partial(token, accepts)),
    ];
    for (key, verdict) in sampled {
        let is_clean = verdict.is_unknown() && verdict.to_string().contains("No failure in");
        let is_right = is_clean || verdict.is_refuted() && query[key] == false;
        assert!(is_right, "line {line}, a sample of {key} of {query}: {verdict}");
    }
}
