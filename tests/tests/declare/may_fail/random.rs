//! Compares `#[may_fail]` with the same faults written out, on random rules.

use effects_core::catalog::Ratio;
use effects_core::prelude::*;
use effects_core::task::join;
use effects_tests::{Leaked, sweep};
use fastrand::Rng;

const STATES: u8 = 3;
/// An operation that succeeds answers with its next state times this, which no failure does.
const SUCCESS: u8 = 6;

/// A rule, whose atoms are the states that it leads to.
#[derive(Debug)]
enum Shape {
    Step(u8),
    Constant(bool),
    Blocked,
    Fault(Box<Self>),
    Timeout(Box<Self>),
    Both(Box<[Self; 2]>),
    Either(Box<[Self; 2]>),
    LazyBoth(Box<[Self; 2]>),
    LazyEither(Box<[Self; 2]>),
    Chance(Box<[Self; 2]>),
}

impl Shape {
    /// `may_block` is false in a side of a chance, which cannot be blocked.
    fn random(rng: &mut Rng, depth: u8, may_block: bool) -> Self {
        let kind = rng.u8(..if depth == 0 { 10 } else { 23 });
        let mut inner = |may_block| Self::random(rng, depth - 1, may_block);
        match kind {
            0 if may_block => Self::Blocked,
            1 => Self::Constant(rng.bool()),
            ..10 => Self::Step(rng.u8(..STATES)),
            10 => Self::Fault(inner(may_block).into()),
            11 => Self::Timeout(inner(may_block).into()),
            12 | 13 => Self::Both([may_block; 2].map(inner).into()),
            14 => Self::Either([may_block; 2].map(inner).into()),
            15 => Self::LazyBoth([may_block; 2].map(inner).into()),
            16 => Self::LazyEither([may_block; 2].map(inner).into()),
            _ => Self::Chance([false; 2].map(inner).into()),
        }
    }

    /// The test, over answers and states, in which each step may also give each of `failures`.
    fn test(&'static self, failures: Failures) -> Test<(u8, u8)> {
        let side =
            move |sides: &'static [Self; 2], index: u64| sides[index as usize].test(failures);
        match self {
            Self::Step(next) => atom((SUCCESS * next, *next)) & faults(failures, *next),
            Self::Constant(value) => (*value).into(),
            Self::Blocked => Test::blocked(),
            Self::Fault(inner) => inner.test(failures).fault(),
            Self::Timeout(inner) => inner.test(failures).timeout(),
            Self::Both(sides) => side(sides, 0) & side(sides, 1),
            Self::Either(sides) => side(sides, 0) | side(sides, 1),
            Self::LazyBoth(sides) => all_below(2, move |index| side(sides, index)),
            Self::LazyEither(sides) => any_below(2, move |index| side(sides, index)),
            Self::Chance(sides) => Test::chance(Ratio::new(1, 3), side(sides, 0), side(sides, 1)),
        }
    }

    fn plain(&'static self) -> Test<(u8, u8)> {
        self.test([None; 2])
    }

    fn written_out(&'static self, failures: Failures, state: u8) -> Test<(u8, u8)> {
        self.test(failures) & faults(failures, state)
    }
}

type Failures = [Option<u8>; 2];

fn faults(failures: Failures, next: u8) -> Test<(u8, u8)> {
    all(failures.into_iter().flatten(), |answer| atom((answer, next)).fault())
}

/// For each key and state, a rule and the values of two guards.
#[derive(Debug)]
struct Case([[(Shape, [bool; 2]); STATES as usize]; 3]);

impl Case {
    fn random(rng: &mut Rng) -> Self {
        let mut entry = |_| (Shape::random(rng, 2, true), [rng.bool(), rng.bool()]);
        Self(std::array::from_fn(|_| std::array::from_fn(&mut entry)))
    }

    fn rule(&self, key: u8, state: u8) -> &Shape {
        &self.0[usize::from(key)][usize::from(state)].0
    }

    fn guard(&self, key: u8, state: u8, index: usize) -> bool {
        self.0[usize::from(key)][usize::from(state)].1[index]
    }

    /// What the attributes of [`Short`] say, in plain Rust.
    fn failures(&self, key: u8, state: u8) -> Failures {
        let first = self.guard(key, state, 0).then_some(1);
        [first, (key < PART_KEY && self.guard(key, state, 1)).then_some(2 + key + state)]
    }
}

/// The key of the rules that the part follows.
const PART_KEY: u8 = 2;

#[signature]
enum Device {
    #[arity(u8)]
    Poke,
}

#[signature]
enum Remote {
    #[arity(u8)]
    Ask(u8),
    #[include]
    Inner(Device),
}

#[observations(Device)]
#[leaf(true)]
#[node(Poke => _0.0.rule(PART_KEY, _1).plain().and_then(move |(answer, next)| atom(answer, Self(_0, next))))]
struct Part(Leaked<Case>, u8);

#[observations(Remote)]
#[node(Ask(key) => case.0.rule(key, state).plain().and_then(move |(answer, state)| {
    atom(answer, Self { state, .. })
}))]
#[may_fail(Ask(key) if case.0.guard(key, state, 0) => 1)]
#[may_fail(Ask(key) if case.0.guard(key, state, 1) => 2 + key + state)]
#[may_fail(Inner(Device::Poke) if case.0.guard(PART_KEY, part.1, 0) => 1)]
struct Short {
    case: Leaked<Case>,
    state: u8,
    #[part(Inner)]
    part: Part,
}

#[observations(Remote)]
#[leaf(true)]
#[node(Ask(key) => {
    let test = case.0.rule(key, state).written_out(case.0.failures(key, state), state);
    test.and_then(move |(answer, state)| atom(answer, Self { state, .. }))
})]
#[node(Inner(Device::Poke) => {
    let test = case.0.rule(PART_KEY, part.1).written_out(case.0.failures(PART_KEY, part.1), part.1);
    test.and_then(move |(answer, next)| atom(answer, Self { part: Part(case, next), .. }))
})]
struct Long {
    case: Leaked<Case>,
    state: u8,
    part: Part,
}

/// Asks again after the first kind of failure, and returns the sum of the answers that it keeps.
#[program(Remote)]
async fn client(key: u8) -> u8 {
    loop {
        let answer = Remote::ask(key).await;
        if answer != 1 {
            return if key == 0 { answer } else { answer + Device::poke().await };
        }
    }
}

/// For `total` and `chance`, under which a client that may retry for ever nearly always fails.
#[program(Remote)]
async fn ask_and_poke() -> (u8, u8) {
    (Remote::ask(1).await, Device::poke().await)
}

/// How each kind of check ends. `states` gives the state of the token, and that of its part.
fn outcomes<O>(token: &O, states: fn(&O) -> (u8, u8), banned: u8) -> Vec<String>
where
    O: Observation<Signature = Remote> + 'static,
{
    let clients = || check(join(client(0), client(1)));
    let is_good = |&(first, second): &(u8, u8)| (first + second) % 13 != banned;
    let under = || clients().under(token.clone());
    let safety =
        || under().allow_deadlock().always("safe", |it| states(it) != (banned % STATES, 1));
    let verdicts = [
        check(ask_and_poke()).total(token.clone(), is_good),
        clients().partial(token.clone(), is_good),
        check(ask_and_poke()).total(token.clone().dual(), is_good),
        under().terminates().verdict(),
        safety().verdict(),
        safety().max_faults(0).verdict(),
        safety().max_faults(1).verdict(),
    ];
    let outcome = |verdict: &Verdict| {
        assert!(!verdict.is_panicked(), "{verdict}");
        match (verdict.is_proved(), verdict.is_refuted()) {
            (true, _) => "proved",
            (_, true) => "refuted",
            _ => "unknown",
        }
    };
    let chance = check(ask_and_poke()).chance(token.clone(), is_good);
    let chance = chance.exact().expect("the states are few");
    verdicts.iter().map(outcome).map(str::to_owned).chain([chance.to_string()]).collect()
}

#[test]
fn it_means_the_same_as_the_rule_written_out() {
    let mut seen = vec![std::collections::BTreeSet::new(); 8];
    for seed in 0..sweep(60, 1000) {
        let mut rng = Rng::with_seed(seed.into());
        let (case, banned) = (Leaked::new(Case::random(&mut rng)), rng.u8(..13));
        let short = Short { case, state: 0, part: Part(case, 0) };
        let long = Long { case, state: 0, part: Part(case, 0) };
        let found = outcomes(&short, |it| (it.state, it.part.1), banned);
        let expected = outcomes(&long, |it| (it.state, it.part.1), banned);
        assert_eq!(found, expected, "seed {seed}: {:#?}", case.0);
        for (seen, outcome) in seen.iter_mut().zip(found) {
            seen.insert(outcome);
        }
    }
    let chances = seen.pop().expect("the last outcome is a chance");
    assert!(chances.len() > 5, "{chances:?}");
    assert!(seen.iter().all(|it| it.contains("proved") && it.contains("refuted")), "{seen:?}");
}
