use effects_core::{catalog::*, prelude::*};

#[observations(Nondet)]
#[leaf(true)]
#[node(Or => atom(true, Self::Lossy { losses: 0, .. }))]
enum Link {
    #[node(Choose(_) => atom(0, Self { losses: 0, .. }))]
    Lossy { losses: u8, delay: u8 },
    #[node(Choose(_) => atom(0, Self::Lossy { losses: 1, .. }))]
    Down { delay: u8 },
}

#[observations(Nondet)]
#[leaf(true)]
#[node(Or => atom(true, Self { insde: 1, .. }))]
#[node(Choose(_) => atom(0, Self::Room { inside: 1, .. }))]
struct Room {
    inside: u8,
    served: bool,
}

fn main() {}
