use effects_core::{catalog::*, prelude::*};

#[program(Store<u8>)]
async fn both() -> u8 {
    let (first, second) = interleave(Store::<u8>::lookup(), Store::<u8>::lookup()).await;
    first + second
}

#[program(Store<u8>)]
async fn all() -> usize {
    interleave_all([both(), both()]).await.len()
}

fn main() {}
