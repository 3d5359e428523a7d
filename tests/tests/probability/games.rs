//! The conformance games: chances and costs with both kinds of choice, whole and cut short.

use effects_core::{Replay, catalog::Ratio, prelude::*};
use effects_tests::Leaked;
use serde_json::Value;

use crate::ratio;

#[signature]
enum Game {
    #[arity(usize)]
    Move { from: usize },
}

#[observations(Game)]
#[leaf(true)]
#[node(Move { from } => rule(&_0.0["states"][from]["test"]).and_then(move |to| atom(to, Self(_0))))]
struct Board(Leaked<Value>);

fn rule(test: &Value) -> Test<usize> {
    match (test, test[0].as_str()) {
        (Value::Bool(value), _) => (*value).into(),
        (_, Some("and")) => rule(&test[1]) & rule(&test[2]),
        (_, Some("or")) => rule(&test[1]) | rule(&test[2]),
        (_, Some(_)) => {
            Test::chance(ratio(test[1].as_str().unwrap()), rule(&test[2]), rule(&test[3]))
        }
        _ => atom(test.as_u64().unwrap() as usize),
    }
}

#[program(Game)]
async fn play(case: Leaked<Value>) -> u64 {
    let mut state = 0;
    loop {
        if let Some(leaf) = case.0["states"][state]["leaf"].as_u64() {
            return leaf;
        }
        state = Game::r#move(state).await;
    }
}

fn cases() -> Vec<Leaked<Value>> {
    let lines = include_str!("../../conformance/games.jsonl").lines();
    let cases = Vec::from_iter(lines.map(|line| Leaked::new(serde_json::from_str(line).unwrap())));
    assert_eq!(cases.len(), 120);
    cases
}

/// `None` is infinity.
fn expected(case: Leaked<Value>, key: &str) -> Option<Ratio> {
    case.0[key].as_str().filter(|&text| text != "infinite").map(ratio)
}

/// Holds the chance and the cost against their right values, with room for each number of states.
fn assert_values<O: Observation<Signature = Game>>(case: Leaked<Value>, token: O, prefix: &str) {
    let price = |&Game::Move { from }: &Game| case.0["states"][from]["cost"].as_u64().unwrap();
    let right_chance = expected(case, &format!("{prefix}chance")).unwrap();
    let right_cost = expected(case, &format!("{prefix}cost"));

    let chance = check(play(case)).chance(token.clone(), |&leaf| leaf == 1);
    assert_eq!(chance.exact().as_ref(), Some(&right_chance), "{chance} of {}", case.0);
    let cost = check(play(case)).expected_cost(token.clone(), price);
    let found = (cost.exact(), cost.is_infinite());
    assert_eq!(found, (right_cost.clone(), right_cost.is_none()), "{cost} of {}", case.0);

    assert_eq!(chance.traces().count(), usize::from(right_chance < Ratio::ONE), "{chance}");
    for trace in chance.traces() {
        let end = check(play(case)).replay(token.clone(), &trace).unwrap();
        assert_ne!(end, Replay::Returned(1), "{chance}");
    }

    for room in 0..cost.states() {
        let begin = || check(play(case)).max_states(room);
        let (least, most) = begin().chance(token.clone(), |&leaf| leaf == 1).bounds();
        assert!(least <= right_chance && right_chance <= most, "{room} states of {}", case.0);
        let cost = begin().expected_cost(token.clone(), price);
        let (least, most) = cost.bounds();
        let holds = match &right_cost {
            Some(right) => {
                !cost.is_infinite() && least <= *right && most.is_none_or(|most| *right <= most)
            }
            None => most.is_none(),
        };
        assert!(holds, "{cost} with {room} states of {}", case.0);
    }
}

#[test]
fn every_case_has_its_chance_and_its_cost() {
    cases().into_iter().for_each(|case| assert_values(case, Board(case), ""));
}

#[test]
fn every_case_has_its_dual_chance_and_its_dual_cost() {
    cases().into_iter().for_each(|case| assert_values(case, Board(case).dual(), "dual_"));
}
