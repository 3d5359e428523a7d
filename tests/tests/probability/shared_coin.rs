//! Aspnes and Herlihy's shared coin, which the benchmark uses too.

use effects_core::task::join_all;
use effects_core::{catalog::Ratio, prelude::*};

#[signature]
pub enum Shared {
    #[arity(bool)]
    Flip,
    Add(i8),
    #[arity(i8)]
    Read,
}

#[observations(Shared)]
#[leaf(true)]
#[node(Flip => Test::chance(Ratio::new(1, 2), atom(true, self), atom(false, self)))]
#[node(Add(step) => atom((), Self(_0 + step)))]
#[node(Read => atom(_0, self))]
pub struct Sum(pub i8);

#[program(Shared)]
async fn process(threshold: i8) -> bool {
    loop {
        let step = if Shared::flip().await { 1 } else { -1 };
        Shared::add(step).await;
        let sum = Shared::read().await;
        if sum.abs() >= threshold {
            return sum > 0;
        }
    }
}

/// What each process decides.
pub fn system(processes: i8, k: i8) -> impl Program<Signature = Shared, Output = Vec<bool>> {
    join_all((0..processes).map(|_| process(k * processes)))
}
