use effects_core::prelude::*;

#[signature]
enum Net {
    Get(u32) -> u32,
}

fn main() {}
