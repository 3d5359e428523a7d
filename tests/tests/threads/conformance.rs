//! Asks each question on each number of threads, and compares the verdicts whole.

use effects_core::{Fairness, prelude::*};
use effects_tests::Colliding;
use serde_json::Value;

use crate::automata::{Automaton, predicate};
use crate::copied::Copied;
use crate::machines::{World, cases, copies, number};
use crate::support::is_speed_advice;

/// With one hash for all states, a search this wide would take quadratic time.
pub const COLLISIONS: &[bool] = &[false];

/// More than the smallest frontier that threads share.
const COPIES: u64 = 400;

/// `expected` is `None` for unknown.
fn assert_verdicts(expected: Option<bool>, question: &str, ask: &dyn Fn(usize) -> Verdict) {
    let alone = ask(1);
    let is_right = match expected {
        Some(true) => alone.is_proved(),
        Some(false) => alone.is_refuted(),
        None => alone.is_unknown() && alone.limit().is_none(),
    };
    assert!(is_right, "{question}: {alone}");
    for threads in [2, 8] {
        let shared = ask(threads);
        let [found, wanted] = [&shared, &alone].map(|verdict| {
            let text = verdict.to_string();
            let lines = text.lines().filter(|line| !is_speed_advice(line)).map(str::to_owned);
            (Vec::from_iter(lines), verdict.states())
        });
        assert_eq!(found, wanted, "{question}, on {threads} threads");
    }
}

pub fn conform_under<O: Observation + Send + Sync + 'static>(
    program: &Automaton<O::Signature>,
    token: O,
    query: &Value,
    [total, partial]: [&str; 2],
    line: usize,
) {
    let accepts = predicate(query);
    let begin = |threads| check(program.clone()).max_evidence(100).threads(threads);
    let token = Copied::new(token, COPIES);
    let expect = |key: &str, ask: &dyn Fn(usize) -> Verdict| {
        assert_verdicts(query[key].as_bool(), &format!("line {line}, {key} of {query}"), ask);
    };
    expect(total, &|threads| begin(threads).total(token.clone(), accepts));
    expect(partial, &|threads| begin(threads).partial(token.clone(), accepts));
}

#[test]
fn task_cases() {
    for (case, token, _) in cases().filter(|&(.., collides)| !collides) {
        let begin = |threads| check(copies(case, COPIES)).max_evidence(100).threads(threads);
        let under = |threads| begin(threads).under(token.clone());
        let is = |key| move |token: &Colliding<World>| token.world == number(&case.0[key]);
        let expect = |answers: &Value, key: &str, ask: &dyn Fn(usize) -> Verdict| {
            let is_vacuous = key == "leads_to" && case.0["reaches_p"] == false;
            let expected = answers[key].as_bool().filter(|_| !is_vacuous);
            assert_verdicts(expected, &format!("{key} of {}", case.0), ask);
        };
        expect(case.0, "total", &|threads| begin(threads).total(token.clone(), |_| true));
        expect(case.0, "deadlock_free", &|threads| begin(threads).partial(token.clone(), |_| true));
        expect(case.0, "deadlock_free", &|threads| under(threads).verdict());
        for (key, world) in [("reaches_p", "p"), ("reaches_q", "q")] {
            let ask = |threads| under(threads).allow_deadlock().sometimes(key, is(world)).verdict();
            expect(case.0, key, &ask);
        }
        for (key, fairness) in
            [("none", Fairness::None), ("weak", Fairness::Weak), ("strong", Fairness::Strong)]
        {
            let (answers, fair) = (&case.0[key], |n| under(n).allow_deadlock().fairness(fairness));
            expect(answers, "terminates", &|n| fair(n).terminates().verdict());
            expect(answers, "eventually", &|n| fair(n).eventually("q", is("q")).verdict());
            expect(answers, "leads_to", &|n| fair(n).leads_to("pq", is("p"), is("q")).verdict());
            let often = |n| fair(n).infinitely_often("q", is("q")).verdict();
            let settles = |n| fair(n).eventually_always("q", is("q")).verdict();
            for ask in [&often as &dyn Fn(usize) -> Verdict, &settles] {
                assert_verdicts(Some(ask(1).is_proved()), &format!("{key} of {}", case.0), ask);
            }
        }
    }
}
