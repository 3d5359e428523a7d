//! This library's side of each comparison, written as a user would. It prints what it finds.

// Each chain has a twin in `storm/`.
#[path = "../../../tests/tests/probability/chains.rs"]
mod chains;
mod depth;
mod futures;
mod invariant;
mod reduction;
#[path = "../../../tests/tests/probability/shared_coin.rs"]
mod shared_coin;
#[path = "../../../tests/tests/tasks/reduction/systems.rs"]
#[expect(dead_code, reason = "only the tests use the broken twins and the futures")]
mod systems;
mod tasks;
mod workers;

use std::time::{Duration, Instant};

use effects_core::{Check, catalog::*, prelude::*};
use two_phase_commit::State;

use workers::work;

/// Returns only from a state that is inconsistent.
#[program(Nondet)]
async fn commit<const N: usize>() -> State<N> {
    let mut state = State::START;
    while state.is_consistent() {
        let choice = Nondet::choose(state.enabled().count()).await;
        state = state.after(state.enabled().nth(choice).expect("one of those counted"));
    }
    state
}

/// Its states never merge. One run in 16 returns `false`, after `depth` operations.
#[program(Nondet)]
async fn deep_bug(depth: u32) -> bool {
    let mut history = 1_u64;
    for _ in 0..depth {
        history = 2 * history + u64::from(Nondet::or().await);
    }
    history % 16 != 5
}

/// Adds the time by the clock, which is what several threads are to shorten.
fn by_the_clock(work: impl FnOnce() -> String) -> String {
    let started = Instant::now();
    format!("{}\nseconds {}", work(), started.elapsed().as_secs_f64())
}

/// A check that a busy machine cannot make time out.
fn patiently<P: Program>(program: P) -> Check<'static, P> {
    check(program).timeout(Duration::MAX)
}

fn summary(verdict: &Verdict) -> String {
    match (verdict.is_proved(), verdict.is_refuted()) {
        (true, _) => format!("proved in {} states", verdict.states()),
        (_, true) => format!("refuted in {} states", verdict.states()),
        _ => verdict.to_string(),
    }
}

fn safety<P: Program<Signature = Nondet, Output: std::fmt::Debug>>(program: P) -> String {
    summary(&patiently(program).partial(Must, |_| false))
}

fn chance(program: impl Program<Signature = Coin, Output = bool>) -> String {
    let chance = patiently(program).probability(|&is_goal| is_goal);
    format!("chance {}", chance.exact().expect("no limit is hit"))
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [model, number] = &arguments[..] else { panic!("expected a model and a number") };
    let number: u32 = number.parse().expect("a number");
    let result = match (model.as_str(), number) {
        ("commit", 7) => safety(commit::<7>()),
        ("commit", 8) => safety(commit::<8>()),
        ("commit-on", threads) => by_the_clock(|| {
            summary(&patiently(commit::<8>()).threads(threads as usize).partial(Must, |_| false))
        }),
        ("commit-partial", 8) => invariant::with_partial(),
        ("commit-under", 8) => invariant::with_under(),
        ("philosophers", seats) => tasks::philosophers(seats as u8),
        ("philosophers-on", threads) => by_the_clock(|| tasks::philosophers_on(threads as usize)),
        ("philosophers-list", seats) => tasks::philosophers_with_list(seats as u8),
        ("philosophers-default", seats) => tasks::philosophers_by_default(seats as u8),
        ("watched-default", seats) => reduction::watched_philosophers(seats as usize, true),
        ("watched-full", seats) => reduction::watched_philosophers(seats as usize, false),
        ("reduced-election", nodes) => reduction::reduced(systems::election, nodes),
        ("reduced-pipeline", stages) => reduction::reduced(systems::pipeline, stages),
        ("reduced-philosophers", seats) => reduction::reduced(systems::philosophers, seats),
        ("reduced-clients", count) => reduction::reduced(systems::clients, count),
        ("shift-safe", workers) => tasks::shift(workers as u8, false),
        ("shift-ends", workers) => tasks::shift(workers as u8, true),
        ("deep-bug", depth) => summary(&check(deep_bug(depth)).partial(Must, |&is_fine| is_fine)),
        ("deep-search", depth) => summary(&patiently(deep_bug(depth)).partial(Must, |_| true)),
        ("workers-safe", 6) => workers::are_safe(work::<6, 10>(None)),
        ("workers-end", 6) => workers::end(work::<6, 10>(None)),
        ("livelock-safe", straggler) => workers::are_safe(work::<6, 10>(Some(straggler as u8))),
        ("livelock-ends", straggler) => workers::end(work::<6, 10>(Some(straggler as u8))),
        ("stages", 18) => workers::end(work::<4, 18>(None)),
        ("stages", 32) => workers::end(work::<4, 32>(None)),
        ("left", depth) => depth::nested_to_the_left(depth.into()),
        ("right", depth) => depth::nested_to_the_right(depth.into()),
        ("inputs", count) => depth::inputs(count.into()),
        ("walk", top) => chance(chains::walk(top)),
        ("haddad_monmege", n) => chance(chains::haddad_monmege(n)),
        ("race", goal) => chance(chains::race(goal)),
        ("grid", side) => chance(chains::grid(side)),
        ("shared_coin", k) => {
            let all_heads = |sides: &Vec<bool>| !sides.contains(&false);
            let found = patiently(shared_coin::system(4, k as i8));
            let found = found.chance(shared_coin::Sum(0), all_heads);
            format!("chance {}", found.exact().expect("no limit is hit"))
        }
        ("mutex", count) => futures::share_a_mutex(count),
        ("long-future", operations) => futures::never_fork(operations),
        _ => panic!("there is no model {model} {number}"),
    };
    println!("{result}");
}
