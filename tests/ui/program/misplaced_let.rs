use effects_core::{catalog::*, prelude::*};

#[program(Nondet)]
async fn assigns_to_a_condition() {
    while let true = Nondet::or().await = Nondet::or().await {}
}

fn main() {}
