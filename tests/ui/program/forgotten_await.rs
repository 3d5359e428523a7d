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

async fn without_the_attribute() -> bool {
    Nondet::or().await
}

fn main() {}
