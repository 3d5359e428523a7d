//! Ong's two programs: one chooses and then returns a thunk, the other returns a thunk that chooses.
//!
//! Run both layers one after the other and they are alike. Held as values, they are not.

use effects_core::{catalog::*, logic::*, prelude::*};

type Choice<A> = Tree<Nondet, A>;

#[program(Nondet, boxed)]
async fn or<A: 'static>(left: Choice<A>, right: Choice<A>) -> A {
    if Nondet::or().await { right.await } else { left.await }
}

/// Chooses for ever.
#[program(Nondet, boxed)]
async fn omega<A: 'static>() -> A {
    loop {
        Nondet::or().await;
    }
}

fn main() {
    let returns_omega = || Tree::leaf(omega::<u64>());
    let p = or(Tree::leaf(omega()), Tree::leaf(returns_omega()));
    let q = Tree::leaf(or(omega(), returns_omega()));

    // "It may return a thunk that must diverge."
    let phi = alpha(May, thunk(beta(May, falsity())));
    check(p.clone()).satisfies(&phi).assert_proved();
    check(q.clone()).satisfies(&!phi).assert_proved();

    // The same difference can be found, with no formula to start from.
    let result = compare(p.clone(), q.clone()).under([May, Must]).bisimilar();
    result.assert_refuted();
    println!("{result}");
    let why = result.formula().unwrap();
    check(p.clone()).satisfies(why).assert_proved();
    check(q.clone()).satisfies(&!why).assert_proved();

    // It takes `beta` to see it: under `May`, all that P can be seen to do, Q does.
    compare(p.clone(), q.clone()).under([May]).approximates().assert_proved();
    compare(p.clone(), q.clone()).under([May]).bisimilar().assert_refuted();

    compare(p.flatten(), q.flatten()).under([May, Must]).bisimilar().assert_proved();
}

#[test]
fn runs() {
    main();
}
