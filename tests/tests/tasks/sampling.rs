//! Random runs: in place of the search, and as probes beside it.

use std::cell::Cell;
use std::panic::catch_unwind;
use std::time::Duration;

use effects_core::{Fairness, Limit, Replay, catalog::*, prelude::*};
use effects_tests::seeded;

use crate::expressions::systems;
use crate::random::prepare;
use crate::support::Shop::*;
use crate::support::*;

/// Its states never merge. After 60 operations, one run in 16 fails, in the way that `bug` names.
#[program(Nondet)]
async fn deep(bug: &'static str) -> bool {
    let mut history = 1_u128;
    for _ in 0..60 {
        history = 3 * history + Nondet::choose(3).await as u128;
    }
    let is_hit = history % 16 == 5;
    assert!(!is_hit || bug != "panic", "deep down");
    while is_hit && bug == "loop" {
        Nondet::or().await;
    }
    !is_hit
}

#[test]
fn a_deep_bug_is_found_early_with_default_settings() {
    let begin = |bug| check(deep(bug)).with_certificate();
    let verdicts = [
        begin("result").partial(Must, |&is_fine| is_fine),
        begin("loop").total(Must, |_| true),
        begin("result").under(Must).on_return("fine", |_, &is_fine| is_fine).verdict(),
        begin("loop").under(Must).terminates().verdict(),
    ];
    for verdict in &verdicts {
        assert!(verdict.is_refuted() && verdict.states() < 50_000, "{verdict}");
        assert!((60..=62).contains(&verdict.traces().next().unwrap().len()), "{verdict}");
    }
    let trace = verdicts[0].traces().next().unwrap();
    assert_eq!(check(deep("result")).replay(Must, &trace), Ok(Replay::Returned(false)));
    assert_eq!(
        verdicts[1].certificate().unwrap().verify(deep("loop"), Must, |_| true),
        Ok(Claim::TotalFails)
    );
    assert_eq!(begin("loop").total(Must, |_| true).to_string(), verdicts[1].to_string());

    let panicked = begin("panic").total(Must, |_| true);
    assert!(panicked.is_panicked() && panicked.traces().next().unwrap().len() == 60, "{panicked}");
}

#[test]
fn a_sample_is_never_a_proof() {
    let verdict = check(deep("none")).sample(20).seed(9).total(Must, |_| true);
    assert!(
        verdict.is_unknown() && verdict.to_string().contains("20 random runs, with seed(9)"),
        "{verdict}"
    );
    verdict.assert_not_refuted();
    check(act(Read, 0)).sample(5).under(Till::default()).verdict().assert_not_refuted();

    let rejected = [
        check(deep("none")).max_states(5).total(Must, |_| true),
        check(deep("none")).sample(200).total(Must, |&is_fine| is_fine),
        check(deep("none")).sample(5).total(May, |_| false),
        check(deep("none")).sample(0).total(Must, |_| false),
        check(act(Log, 0)).sample(5).under(Till::default()).verdict(),
        check(deep("none")).sample(usize::MAX).timeout(Duration::ZERO).total(Must, |_| true),
    ];
    assert_eq!(rejected[5].limit(), Some(Limit::Time));
    for verdict in rejected {
        assert!(catch_unwind(|| verdict.assert_not_refuted()).is_err(), "{verdict}");
    }
}

#[test]
fn a_sample_shrinks_what_it_finds_and_prints_its_seed() {
    let noise = || for_ever(script(vec![Read, Send]));
    for seed in 0..5 {
        let job = both(both(noise(), noise()), both(noise(), script(vec![Read, Read, Forbidden])));
        let verdict = check(job).sample(10).seed(seed).under(Till::default()).verdict();
        assert!(
            verdict.to_string().contains(&format!("with seed({seed}) found this")),
            "{verdict}"
        );
        assert_eq!(verdict.traces().next().unwrap(), ["2.2: 0", "2.2: 0"]);
    }
}

#[test]
fn a_sample_refutes_only_what_is_false() {
    let (found, missed) = (Cell::new(0), Cell::new(0));
    seeded(60, systems(true), |system| {
        let Some((graph, program, token)) = prepare(system) else { return };
        let holds = graph.leads_to(|index| index == 0, |state| state.world == 2, Fairness::Weak);
        let properties = check(program).sample(8).under(token).allow_deadlock();
        let verdict = properties.eventually("2", |token| token.world == 2).verdict();
        assert!(verdict.is_unknown() || verdict.is_refuted() && !holds, "{verdict}");
        found.set(found.get() + u32::from(verdict.is_refuted()));
        missed.set(missed.get() + u32::from(!holds && verdict.is_unknown()));
    });
    assert!(found.get() >= 10 && missed.get() * 3 <= found.get(), "{found:?} {missed:?}");
}

#[observations(Nondet)]
#[leaf(true)]
#[node(Or => atom(true, self))]
#[node(Choose(count) => all_below(count as u64, move |n| atom(n as usize, self)))]
struct Bulky(Vec<u8>);

/// The 60 states of a run hold twice the limit.
#[test]
fn a_run_of_large_states_stays_within_the_memory_limit() {
    let begin = || check(deep("none")).max_memory(1 << 20);
    let token = Bulky(vec![1; 32 << 10]);
    begin().sample(2).total(token.clone(), |_| true).assert_not_refuted();
    begin().sample(1).total(token, |_| false).assert_refuted();
}

#[test]
fn no_property_is_judged_on_a_loop_once_the_time_is_up() {
    const TIMEOUT: Duration = Duration::from_millis(200);
    let is_late = Cell::new(false);
    let outlast_the_timeout = |_: &Till| {
        std::thread::sleep(if is_late.replace(true) { Duration::ZERO } else { TIMEOUT });
        true
    };
    let properties =
        check(for_ever(act(Read, 0))).timeout(TIMEOUT).sample(1).under(Till::default());
    let verdict = properties
        .eventually("slow", outlast_the_timeout)
        .eventually("too late", |_| panic!("the time was up"))
        .verdict();
    assert_eq!(verdict.limit(), Some(Limit::Time), "{verdict}");
}
