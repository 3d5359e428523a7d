use effects_core::{catalog::*, prelude::*};

#[observations(Skip)]
#[node(Step => atom((), self))]
struct NoLeaf;

#[observations(Nondet)]
#[leaf(true)]
#[node(Or => atom(true, self))]
struct NoRule(u8);

#[signature]
enum App {
    #[include]
    Clock(Skip),
    Log,
}

#[observations(App)]
#[node(_ => false)]
struct HiddenPart {
    #[part(Clock)]
    clock: SkipObs,
}

#[observations(Skip)]
#[leaf(true)]
#[node(Step => atom((), Self { n: , .. }))]
struct HalfTyped {
    n: u8,
}

fn main() {
    check(Skip::step()).total(HalfTyped { n: 1 }, |()| true).assert_proved();
}
