//! Reads the systems of tasks in `conformance/tasks.jsonl`, whose verdicts were computed elsewhere.

use effects_core::prelude::*;
use effects_core::task::{JoinAll, join_all};
use effects_tests::{Colliding, Leaked};
use serde_json::Value;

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
    pub world: usize,
}

pub fn number(value: &Value) -> usize {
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

/// The system of `case`, `count` times over. A case alone is too narrow for threads to share.
pub fn copies(
    case: Leaked<Value>,
    count: u64,
) -> impl Program<Signature = Machine, Output = u64> + Send + Sync {
    Machine::pick(count).and_then(move |copy| system(case, false).map(move |_| copy))
}
