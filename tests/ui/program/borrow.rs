use effects_core::{catalog::*, prelude::*};

#[program(Nondet)]
async fn pick(items: &[u8]) -> u8 {
    items[Nondet::choose(items.len()).await]
}

#[program(Nondet)]
async fn lends_a_local() -> u8 {
    let items = vec![1, 2];
    pick(&items).await
}

#[program(Nondet)]
async fn keeps_a_reference() -> u8 {
    let items = [1, 2];
    let first = &items[0];
    Nondet::or().await;
    *first
}

#[program(Nondet)]
async fn iterates_over_a_local() {
    let sizes = [1, 2];
    for &n in sizes.iter() {
        Nondet::choose(n).await;
    }
}

#[program(Nondet)]
async fn partly_moved(pair: (String, String)) -> String {
    drop(pair.0);
    Nondet::or().await;
    pair.1
}

#[program(Nondet)]
async fn iterates_over_an_argument(sizes: Vec<usize>) {
    for (index, size) in sizes.iter().enumerate() {
        Nondet::choose(index + size).await;
    }
}

#[program(Nondet)]
async fn lends_a_local_of_unknown_type() -> u8 {
    let items = Vec::from_iter(0..2);
    pick(&items).await
}

#[program(Nondet)]
async fn lends_what_it_was_lent(items: &[u8]) -> u8 {
    pick(&items).await
}

fn main() {}
