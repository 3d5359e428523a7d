//! The systems of tasks in `conformance/tasks.jsonl`, whose verdicts were computed elsewhere.

use effects_core::task::{JoinAll, join_all};
use effects_core::{Fairness, Properties, prelude::*};
use effects_tests::Colliding;
use serde_json::Value;

use crate::support::{Leaked, decided};

#[signature]
pub enum Machine {
    /// Gives the task's next state.
    #[arity(usize)]
    Step { task: usize, state: usize },
    /// Gives any number below this.
    #[arity(u64)]
    Pick(u64),
}

#[observations(Machine)]
#[leaf(true)]
#[node(Step { task, state } => Test::blocked() & all(moves(case, task, state, world), |(next, world, is_fault)| {
    let branch = atom(next, Self { world, .. });
    if is_fault { branch.fault() } else { branch }
}))]
#[node(Pick(count) => all_below(count, |n| atom(n, self)))]
pub struct World {
    case: Leaked<Value>,
    world: usize,
}

fn number(value: &Value) -> usize {
    value.as_u64().unwrap() as usize
}

fn moves(
    case: Leaked<Value>,
    task: usize,
    state: usize,
    world: usize,
) -> Vec<(usize, usize, bool)> {
    let moves = case.0["tasks"][task][state][world].as_array().unwrap();
    moves.iter().map(|step| (number(&step[0]), number(&step[1]), number(&step[2]) == 1)).collect()
}

#[program(Machine)]
async fn task(case: Leaked<Value>, task: usize) {
    let mut state = 0;
    while !case.0["tasks"][task][state].is_null() {
        state = Machine::step(task, state).await;
    }
}

pub fn system(
    case: Leaked<Value>,
    collides: bool,
) -> Colliding<JoinAll<impl Program<Signature = Machine, Output = ()>>> {
    let tasks = (0..case.0["tasks"].as_array().unwrap().len()).map(|index| task(case, index));
    Colliding::when(collides, join_all(tasks))
}

/// Each case twice: the second time, all its states have one hash.
pub fn cases() -> impl Iterator<Item = (Leaked<Value>, Colliding<World>, bool)> {
    let lines = include_str!("../../conformance/tasks.jsonl").lines();
    let cases = lines.map(|line| Leaked::new(serde_json::from_str(line).unwrap()));
    cases.flat_map(|case| {
        [false, true]
            .map(|collides| (case, Colliding::when(collides, World { case, world: 0 }), collides))
    })
}

#[test]
fn total_and_partial_agree_with_every_case() {
    for (case, token, collides) in cases() {
        let begin = || check(system(case, collides)).with_certificate();
        let (total, partial) =
            (begin().total(token.clone(), |_| true), begin().partial(token.clone(), |_| true));
        for (verdict, key) in [(total, "total"), (partial, "deadlock_free")] {
            assert_eq!(decided(&verdict), case.0[key], "{key} of {}", case.0);
            assert!(verdict.states() <= number(&case.0["states"]) + 1, "{verdict}");
            let claim = verdict.certificate().unwrap().verify(
                system(case, collides),
                token.clone(),
                |_| true,
            );
            assert_eq!(claim.map(Claim::holds), Ok(verdict.is_proved()));
        }
    }
}

/// Whether the properties are proved, once their certificate has been verified.
pub fn verified<'a, P, O>(properties: impl Fn() -> Properties<'a, P, O>) -> Option<bool>
where
    P: Program<Output: std::fmt::Debug>,
    O: Observation<Signature = P::Signature>,
{
    let verdict = properties().with_certificate().verdict();
    if verdict.is_unknown() {
        assert!(verdict.to_string().contains("is never true"), "{verdict}");
        return None;
    }
    let holds = decided(&verdict);
    assert_eq!(properties().verify(verdict.certificate().unwrap()).map(Claim::holds), Ok(holds));
    Some(holds)
}

#[test]
fn named_properties_agree_with_every_case() {
    let mut count = 0;
    for (case, token, collides) in cases() {
        let is = |key| move |token: &Colliding<World>| token.world == number(&case.0[key]);
        let begin = || check(system(case, collides)).under(token.clone());
        assert_eq!(verified(begin), case.0["deadlock_free"].as_bool(), "{}", case.0);
        for (key, world) in [("reaches_p", "p"), ("reaches_q", "q")] {
            let holds = verified(|| begin().allow_deadlock().sometimes(key, is(world)));
            assert_eq!(holds, case.0[key].as_bool(), "{key} of {}", case.0);
        }
        for (key, fairness) in
            [("none", Fairness::None), ("weak", Fairness::Weak), ("strong", Fairness::Strong)]
        {
            let begin = || begin().allow_deadlock().fairness(fairness);
            let expected = |property: &str| case.0[key][property].as_bool();
            let found = [
                verified(|| begin().terminates()),
                verified(|| begin().eventually("q", is("q"))),
                verified(|| begin().leads_to("p to q", is("p"), is("q"))),
            ];
            let leads_to = expected("leads_to").filter(|_| case.0["reaches_p"] == true);
            assert_eq!(
                found,
                [expected("terminates"), expected("eventually"), leads_to],
                "{key} of {}",
                case.0
            );
        }
        count += 1;
    }
    assert!(count >= 200, "{count}");
}
