use effects_core::{catalog::*, prelude::*};

#[observations(Skip)]
#[leaf(true)]
union Budget {
    steps: u8,
}

fn main() {
    let _ = (Budget { steps: 1 }, Skip::Step);
}
