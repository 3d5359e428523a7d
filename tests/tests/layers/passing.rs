//! One included signature is translated, and the others pass through.

use effects_core::handler::{Call, Reply, forward};
use effects_core::{catalog::*, prelude::*};

use crate::register::{Holds, Reg, story};
use crate::translate::{Counter, counter_on_register};

#[signature]
enum App {
    #[include]
    Dice(Nondet),
    #[include]
    Count(Counter),
    #[include]
    Cell(Store<bool>),
}

#[signature]
enum Machine {
    #[include]
    Cell(Store<bool>),
    #[include]
    Register(Reg),
    #[include]
    Dice(Nondet),
}

#[observations(Machine)]
struct World(#[part(Cell)] StoreObs<bool>, #[part(Register)] Holds, #[part(Dice)] NondetObs);

#[program(App)]
async fn maybe_bump() -> (bool, u8) {
    let bumps = Nondet::or().await;
    Store::update(bumps).await;
    let count = if bumps { Counter::bump().await } else { 0 };
    (Store::<bool>::lookup().await, count)
}

#[program(Machine)]
async fn by_arms(call: Call<App>) -> Reply<App> {
    match call {
        AppNode::Dice(node) => forward(node).await,
        AppNode::Count(node) => forward(node).translate(counter_on_register).await,
        AppNode::Cell(node) => forward(node).await,
    }
}

#[test]
fn the_other_signatures_keep_their_operations_and_answers() {
    let world = World(StoreObs::From { from: false }, Holds(2), Must);
    let by_part = maybe_bump().translate_part(|call| Machine::register(counter_on_register(call)));
    for program in [by_part.clone().boxed(), maybe_bump().translate(by_arms).boxed()] {
        let is_right = |result: &_| matches!(result, (false, 0) | (true, 3));
        check(program.clone()).total(world.clone(), is_right).assert_proved();
        check(program).total(world.clone(), |&(bumps, _)| !bumps).assert_refuted();
    }
    let verdict = check(by_part.boxed()).total(world, |&(bumps, _)| !bumps);
    let story = story(&verdict);
    let unindented = story.lines().filter(|line| !line.starts_with(' '));
    let openings: Vec<_> =
        unindented.map(|line| line.split(" →").next().unwrap()).take(4).collect();
    assert_eq!(
        openings,
        ["1. Dice(Or)", "2. Cell(Update(true))", "Count(Bump)", "5. Cell(Lookup)"]
    );
}

#[test]
fn a_part_can_be_handled_within_the_same_signature() {
    #[program(App)]
    async fn never_or(call: Call<Nondet>) -> Reply<Nondet> {
        match call {
            NondetNode::Or(k) => k.resume(false),
            other => forward(other).await,
        }
    }
    let result = maybe_bump().translate_part(never_or).run(|node| match node {
        AppNode::Cell(StoreNode::Update(_, k)) => k.resume(()),
        AppNode::Cell(StoreNode::Lookup(k)) => k.resume(true),
        other => panic!("{other:?}"),
    });
    assert_eq!(result, (true, 0));
}
