use effects_core::{catalog::*, prelude::*};

#[leaf(true)]
#[observations(Skip)]
#[node(Step => atom((), self))]
struct Any;

fn main() {}
