//! A printed trace as a regression test.

use std::time::Duration;

use effects_core::{Replay, catalog::*, prelude::*};

use crate::programs::{graph, numbers, or};

#[test]
fn a_trace_leads_to_a_value_an_operation_a_loop_or_silence() {
    let replay = |answers| check(numbers(0)).replay(Must, answers);
    assert_eq!(replay(&["true", "true", "false"]), Ok(Replay::Returned(2)));
    assert_eq!(replay(&["true"]), Ok(Replay::Asks(Nondet::Or)));

    let ring = graph(|state| vec![1 - state]);
    assert_eq!(check(ring.clone()).replay(Must, &["0"]), Ok(Replay::Asks(Nondet::Choose(1))));
    assert_eq!(check(ring).replay(Must, &["0", "0"]), Ok(Replay::Loops(Nondet::Choose(1))));
    assert_eq!(check(or(Tree::diverge, || numbers(0))).replay(Must, &["false"]), Ok(Replay::Spins));
}

#[test]
fn a_trace_that_does_not_fit_says_where() {
    let error = |answers| check(numbers(0)).replay(Must, answers).unwrap_err().to_string();
    assert!(
        error(&["true", "maybe"]).ends_with("at step 2, the rule for Or offers no answer maybe")
    );
    assert!(error(&["false", "true"]).ends_with("the program has no step 2"));
}

#[test]
fn endless_silence_that_never_repeats_meets_a_limit() {
    let counting =
        iterate(0, |n: u64| Tree::<Pure, _>::leaf(ControlFlow::<(), _>::Continue(n + 1)));
    let error = check(counting).max_states(100).replay(PureObs::Returns, &[]).unwrap_err();
    assert!(error.to_string().contains("max_states(100)"), "{error}");
}

#[derive(Debug)]
struct Incomparable;

#[signature]
enum Source {
    #[arity(List<u8>)]
    Fetch,
    #[arity(Incomparable)]
    Ping,
}

#[observations(Source)]
#[leaf(true)]
#[node(Fetch => all([1, 2], |last| atom(vec![0; _0].into_iter().chain([last]).collect(), self)))]
#[node(Ping => atom(Incomparable, self) & atom(Incomparable, Self(0)))]
struct Padded(usize);

#[test]
fn a_trace_replays_its_own_run_or_is_called_ambiguous() {
    let last = || Source::fetch().map(|list| list[list.len() - 1]).boxed();
    let replay_own_trace = |padding| {
        let verdict = check(last()).total(Padded(padding), |&last| last == 1);
        check(last()).replay(Padded(padding), &verdict.traces().next().unwrap())
    };
    assert_eq!(replay_own_trace(7), Ok(Replay::Returned(2)));
    let error = replay_own_trace(8).unwrap_err().to_string();
    assert!(error.contains("at step 1") && error.contains("ambiguous"), "{error}");

    // One answer under two tokens is no ambiguity, even if it has no `Eq`.
    let ping = Source::ping().map(|_| 0).boxed();
    assert_eq!(check(ping).replay(Padded(1), &["Incomparable"]), Ok(Replay::Returned(0)));
}

#[observations(Store<u64>)]
#[leaf(true)]
enum Corrupting {
    #[node(Update(_) => all_below(5000, |value| atom((), Self::Holds(value))))]
    #[node(Lookup => false)]
    Unwritten,

    #[node(Lookup => atom(_0, self))]
    #[node(Update(_) => false)]
    Holds(u64),
}

#[test]
fn a_trace_replays_when_one_answer_leads_to_thousands_of_tokens() {
    let begin = || check(Store::update(0).and_then(|()| Store::lookup()));
    let verdict = begin().total(Corrupting::Unwritten, |&value| value != 4000);
    let trace = verdict.traces().next().unwrap();
    assert_eq!(begin().replay(Corrupting::Unwritten, &trace), Ok(Replay::Returned(4000)));

    let error = begin().replay(Corrupting::Unwritten, &["()", "5000"]).unwrap_err();
    assert!(error.to_string().ends_with("offers no answer 5000"), "{error}");
}

#[test]
fn a_replay_that_runs_out_of_time_does_not_blame_the_trace() {
    let begin = check(Nondet::choose(usize::MAX)).max_states(usize::MAX);
    let error = begin.timeout(Duration::from_millis(20)).replay(Must, &["none"]).unwrap_err();
    assert!(error.to_string().contains("timeout(20ms)"), "{error}");
}
