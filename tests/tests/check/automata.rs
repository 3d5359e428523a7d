//! Reads the automata in `conformance/`, whose verdicts were computed elsewhere.
//!
//! Two test binaries have this file. Each says in its `conformance` module how to check a query.

use std::hash::Hash;

use effects_core::{catalog::*, prelude::*};
use effects_tests::Colliding;
use serde_json::Value;

use crate::conformance::{COLLISIONS, conform_under};

/// Performs a state's operation, and returns the index of its answer.
type Perform<S> = fn(&str, &Value) -> Tree<S, usize>;

pub type Automaton<S> = Colliding<Tree<S, u64>>;

fn number(value: &Value) -> u64 {
    value.as_u64().unwrap_or_else(|| panic!("{value} is not a number"))
}

fn bit(value: &Value) -> bool {
    number(value) == 1
}

fn list<T: Hash>(value: &Value, item: fn(&Value) -> T) -> List<T> {
    value.as_array().unwrap().iter().map(item).collect::<Vec<_>>().into()
}

/// The predicate of `query` on an automaton's results.
pub fn predicate(query: &Value) -> impl Fn(&u64) -> bool + Copy {
    |value| query["accept"].as_array().unwrap().contains(&(*value).into())
}

fn automaton<S: Signature + 'static>(
    states: Value,
    perform: Perform<S>,
    collides: bool,
) -> Automaton<S> {
    let program = iterate(0, move |index: u64| {
        let state = &states[index as usize];
        let Some(operation) = state["op"].as_str() else {
            return Tree::leaf(ControlFlow::Break(number(&state["leaf"])));
        };
        let next: Vec<u64> = state["next"].as_array().unwrap().iter().map(number).collect();
        let answer = if operation == "silent" { Tree::leaf(0) } else { perform(operation, state) };
        Colliding::when(collides, answer.map(move |answer| ControlFlow::Continue(next[answer])))
            .boxed()
    });
    Colliding::when(collides, Colliding::when(collides, program).boxed())
}

fn conform<O>(cases: &str, perform: Perform<O::Signature>, token: fn(&Value) -> O)
where
    O: Observation + Send + Sync + 'static,
{
    assert_eq!(cases.lines().count(), 60);
    for (line, case) in (1..).zip(cases.lines()) {
        let case: Value = serde_json::from_str(case).unwrap();
        for &collides in COLLISIONS {
            let program = automaton(case["states"].clone(), perform, collides);
            for query in case["queries"].as_array().unwrap() {
                let token = Colliding::when(collides, token(&query["token"]));
                conform_under(&program, token.clone(), query, ["total", "partial"], line);
                conform_under(&program, token.dual(), query, ["dual_total", "dual_partial"], line);
            }
        }
    }
}

fn skip(_: &str, _: &Value) -> Tree<Skip, usize> {
    Skip::step().map(|()| 0).boxed()
}

fn skip_token(token: &Value) -> SkipObs {
    if token[0] == "within" {
        SkipObs::Within { steps: number(&token[1]) }
    } else {
        SkipObs::Terminates
    }
}

fn nondet(operation: &str, state: &Value) -> Tree<Nondet, usize> {
    match operation {
        "or" => Nondet::or().map(usize::from).boxed(),
        _ => Nondet::choose(state["next"].as_array().unwrap().len()).boxed(),
    }
}

fn nondet_token(token: &Value) -> NondetObs {
    if token[0] == "may" { May } else { Must }
}

fn store(operation: &str, state: &Value) -> Tree<Store<u64>, usize> {
    match operation {
        "lookup" => Store::lookup().map(|value| value as usize).boxed(),
        _ => Store::update(number(&state["arg"])).map(|()| 0).boxed(),
    }
}

fn store_token(token: &Value) -> StoreObs<u64> {
    let from = number(&token[1]);
    if token[0] == "goes" {
        StoreObs::Goes { from, to: number(&token[2]) }
    } else {
        StoreObs::From { from }
    }
}

#[test]
fn skip_cases() {
    conform(include_str!("../../conformance/skip.jsonl"), skip, skip_token);
}

#[test]
fn nondet_cases() {
    conform(include_str!("../../conformance/nondet.jsonl"), nondet, nondet_token);
}

#[test]
fn store_cases() {
    conform(include_str!("../../conformance/store.jsonl"), store, store_token);
}

#[test]
fn toggle_cases() {
    conform(
        include_str!("../../conformance/toggle.jsonl"),
        |_, _| Toggle::flip().map(usize::from).boxed(),
        |token| ToggleObs::Goes { from: bit(&token[1]), to: bit(&token[2]) },
    );
}

#[test]
fn input_cases() {
    conform(
        include_str!("../../conformance/input.jsonl"),
        |_, _| Input::<bool>::read().map(usize::from).boxed(),
        |token| {
            let after = list(&token[1], bit);
            if token[0] == "input_asks" {
                InputObs::Asks { after }
            } else {
                InputObs::Returns { after }
            }
        },
    );
}

#[test]
fn output_cases() {
    conform(
        include_str!("../../conformance/output.jsonl"),
        |_, state| Output::write(bit(&state["arg"])).map(|()| 0).boxed(),
        |token| {
            let after = list(&token[1], bit);
            if token[0] == "output_returns" {
                OutputObs::Returns { after }
            } else {
                OutputObs::Continues { after }
            }
        },
    );
}

#[test]
fn fail_cases() {
    conform(
        include_str!("../../conformance/fail.jsonl"),
        |_, state| Fail::raise(number(&state["arg"])).boxed(),
        |token| FailObs::Tolerates { errors: list(&token[1], number) },
    );
}

#[signature]
enum Mixed {
    #[include]
    Choice(Nondet),
    #[include]
    Cell(Store<u64>),
    #[include]
    Cost(Skip),
}

#[observations(Mixed)]
enum AllOf {
    Parts {
        #[part(Choice)]
        choice: NondetObs,
        #[part(Cell)]
        cell: StoreObs<u64>,
        #[part(Cost)]
        cost: SkipObs,
    },
}

#[program(Mixed, boxed)]
async fn mixed_operation(operation: String, state: Value) -> usize {
    match operation.as_str() {
        "or" | "choose" => nondet(&operation, &state).await,
        "lookup" | "update" => store(&operation, &state).await,
        _ => skip(&operation, &state).await,
    }
}

#[test]
fn mixed_cases() {
    conform(
        include_str!("../../conformance/mixed.jsonl"),
        |operation, state| mixed_operation(operation.to_owned(), state.clone()),
        |token| AllOf::Parts {
            choice: nondet_token(&token[1]),
            cell: store_token(&token[2]),
            cost: skip_token(&token[3]),
        },
    );
}
