use effects_core::{catalog::*, prelude::*};

#[program(Input<Option<u8>>)]
async fn next() -> Option<u8> {
    Some(Input::<Option<u8>>::read()?)
}

#[program(Input<Vec<u8>>)]
async fn each() {
    for _ in Input::<Vec<u8>>::read() {
        Input::<Vec<u8>>::read().await;
    }
}

#[program(Nondet)]
async fn in_a_condition() -> u8 {
    if Nondet::or() { 1 } else { 2 }
}

#[program(Nondet)]
async fn through_a_variable() -> u8 {
    let n = in_a_condition();
    Nondet::or().await;
    n + 1
}

#[program(Nondet)]
async fn as_the_result() -> Option<u8> {
    Some(in_a_condition())
}

#[program(Input<Option<u8>>)]
async fn against_a_pattern() {
    while let Some(_) = next() {}
}

#[program(Nondet)]
async fn through_a_variable_and_awaited_elsewhere() -> u8 {
    let n = in_a_condition();
    in_a_condition().await + n
}

#[program(Nondet)]
async fn under_an_operator() -> bool {
    Nondet::choose(2) == 0
}

mod elsewhere {
    use super::{Input, next as renamed, program};

    #[program(Input<Option<u8>>)]
    async fn as_a_receiver() -> u8 {
        renamed().unwrap_or(0)
    }
}

async fn without_the_attribute() -> bool {
    Nondet::or().await
}

fn main() {}
