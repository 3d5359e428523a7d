use effects_core::{catalog::*, prelude::*};

#[observations(Nondet)]
#[leaf(true)]
#[node(Choose(_) => true)]
enum Tokens {
    #[node(Or => !atom(true, self))]
    Negated,
    // This is no mistake.
    #[node(Or => !_0 & atom(true, self))]
    Unless(bool),
}

fn outside_a_rule(test: Test<u8>) -> Test<u8> {
    !test
}

fn main() {}
