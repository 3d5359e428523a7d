use effects_core::{catalog::*, prelude::*};

#[program(Nondet)]
async fn with_a_closure() {
    for n in (1..4).map(|n| n * 2) {
        Nondet::choose(n).await;
    }
}

#[program(Nondet)]
async fn over_a_borrow() {
    let sizes = vec![1, 2];
    for &n in &sizes {
        Nondet::choose(n).await;
    }
}

fn main() {}
