//! Two object languages, embedded as programs and studied with the logic: PCF, and automata.

mod automata;
mod embed;
mod machine;
mod syntax;

use effects_core::{catalog::*, logic::*, prelude::*};

use embed::denote;
use syntax::*;

type Endo = Arrow<Nat, Nat>;

/// `fix (λf. λn. body)`.
fn recursive(body: impl FnOnce(Value<Endo>, Value<Nat>) -> Computation<Nat>) -> Computation<Endo> {
    fix(lambda(|f| ret(lambda(|n| body(f, n)))))
}

fn double() -> Computation<Endo> {
    recursive(|double, n| {
        case(n, ret(number(0)), |m| let_in(call(double, m), |half| ret(successor(successor(half)))))
    })
}

/// `λf. λn. f (f n)`.
fn twice() -> Value<Arrow<Endo, Endo>> {
    lambda(|f: Value<Endo>| ret(lambda(|n| let_in(call(f.clone(), n), |m| call(f, m)))))
}

fn on(function: Computation<Endo>, n: u64) -> Computation<Nat> {
    let_in(function, |f| call(f, number(n)))
}

fn recursion() {
    check(denote(on(double(), 21))).satisfies(&alpha(Must, eq(42))).assert_proved();

    // The machine comes back to a configuration, which proves that no run returns.
    let omega = || on(recursive(call), 0);
    let must_diverge = beta(May, falsity());
    check(denote(omega())).satisfies(&must_diverge).assert_proved();

    let risky = denote(or(omega(), ret(number(1))));
    check(risky).satisfies(&(alpha(May, eq(1)) & !alpha(Must, truth()))).assert_proved();

    // This one counts up for ever. It neither halts nor repeats, so neither lifting is decided.
    let runaway = || check(denote(on(recursive(|f, n| call(f, successor(n))), 0))).max_states(1000);
    assert!(runaway().satisfies(&must_diverge).is_unknown());
    assert!(runaway().satisfies(&!must_diverge).is_unknown());
}

fn higher_order() {
    // Given a function that may add one, `twice` returns one that may add two, and never more.
    let maybe_add_one = Func::new(|n: u64| Nondet::or().map(move |add| n + u64::from(add)));
    let from_five = alpha(May, eq(7)) & alpha(Must, eq(5) | eq(6) | eq(7));
    let phi = alpha(Must, apply(maybe_add_one, alpha(Must, apply(5, from_five))));
    let verdict = check(denote(ret(twice()))).satisfies(&phi);
    verdict.assert_proved();
    println!("{verdict}\n");

    // A choice between two functions is not a function that chooses.
    let constant = |n| ret(lambda(|_: Value<Nat>| ret(number(n))));
    let early = denote(or(constant(0), constant(1)));
    let late = denote(ret(lambda(|_: Value<Nat>| or(ret(number(0)), ret(number(1))))));
    let result = compare(early, late).under([May, Must]).arguments([0]).bisimilar();
    result.assert_refuted();
    println!("{result}");

    // Two ways to quadruple.
    let doubled_twice = let_in(double(), |double| call(twice(), double));
    let by_fours = recursive(|f, n| {
        let add_four = |m| ret((0..4).fold(m, |m, _| successor(m)));
        case(n, ret(number(0)), |m| let_in(call(f, m), add_four))
    });
    let both = compare(denote(doubled_twice), denote(by_fours));
    both.under([May, Must]).arguments(0..8).bisimilar().assert_proved();
}

fn main() {
    recursion();
    higher_order();
    automata::show();
}

#[test]
fn runs() {
    main();
}
