//! `translate`: its laws on random programs, cycles, cancellation, runs and evidence.

use std::cell::Cell;

use effects_core::handler::{Call, Reply, forward};
use effects_core::task::{join, named, race};
use effects_core::{Fairness, catalog::*, prelude::*};
use effects_tests::{seeded, sweep};
use proptest::prelude::{Strategy, prop_oneof};

use crate::register::*;
use crate::run_async::{Clock, ClockNode, logged};

fn tables() -> impl Strategy<Value = Table> {
    [(); 4].map(|()| shapes(operations(), 1))
}

/// Some of their translations have no operation.
fn tables_with_returns() -> impl Strategy<Value = Table> {
    [(); 4]
        .map(|()| prop_oneof![3 => shapes(operations(), 1), 1 => (0..4_u8).prop_map(Shape::Return)])
}

fn inline(shape: Shape, table: &Table) -> Shape {
    let both = |shapes: Box<[Shape; 2]>| Box::new(shapes.map(|shape| inline(shape, table)));
    match shape {
        Shape::Return(_) => shape,
        Shape::Do(operation) => look_up(table, operation),
        Shape::Then(shapes) => Shape::Then(both(shapes)),
        Shape::Join(shapes) => Shape::Join(both(shapes)),
        Shape::Race(shapes) => Shape::Race(both(shapes)),
        Shape::Named(shape) => Shape::Named(Box::new(inline(*shape, table))),
    }
}

fn unchanged<P: Program>(program: P) -> impl Program<Signature = P::Signature, Output = P::Output> {
    program.translate(forward)
}

#[test]
fn the_identity_changes_no_outcome_and_no_run() {
    seeded(
        sweep(20, 120),
        shapes(operations(), 3).prop_filter("too large", |shape| size(shape) <= 5),
        |shape| {
            let translated = unchanged(perform(shape.clone())).boxed();
            assert_eq!(outcomes(translated.clone()), outcomes(perform(shape.clone())));
            assert_eq!(run_log(translated), run_log(perform(shape)));
        },
    );
}

#[test]
fn a_translation_is_the_program_with_the_layer_written_in() {
    let cases = (shapes(operations(), 2), tables());
    let cases =
        cases.prop_filter("too large", |(shape, table)| size(&inline(shape.clone(), table)) <= 5);
    seeded(sweep(20, 120), cases, |(shape, table)| {
        let inlined = perform(inline(shape.clone(), &table));
        assert_eq!(outcomes(perform(shape).translate(layer(table)).boxed()), outcomes(inlined));
    });
}

#[test]
fn two_translations_equal_their_composition() {
    let cases = (shapes(operations(), 1), tables_with_returns(), tables_with_returns());
    let cases = cases.prop_filter("too large", |(shape, upper, lower)| {
        size(&inline(inline(shape.clone(), upper), lower)) <= 5
    });
    seeded(sweep(20, 120), cases, |(shape, upper, lower)| {
        let (upper, lower) = (layer(upper), layer(lower));
        let in_a_row = perform(shape.clone()).translate(upper.clone()).translate(lower.clone());
        let composed = perform(shape).translate(move |call| upper(call).translate(lower.clone()));
        assert_eq!(outcomes(in_a_row.boxed()), outcomes(composed.boxed()));
    });
}

#[signature]
pub enum Counter {
    /// Answers with the new count.
    #[arity(u8)]
    Bump,
    #[arity(u8)]
    Version,
}

#[program(Reg)]
pub async fn counter_on_register(call: Call<Counter>) -> Reply<Counter> {
    match call {
        CounterNode::Bump(k) => {
            let count = (Reg::get().await + 1) % 4;
            Reg::swap(count).await;
            k.resume(count)
        }
        CounterNode::Version(k) => k.resume(1),
    }
}

#[program(Counter)]
async fn bump_for_ever() -> u8 {
    loop {
        Counter::bump().await;
        Counter::version().await;
    }
}

#[test]
fn an_endless_client_is_a_finite_cycle() {
    let once = join(bump_for_ever(), bump_for_ever()).translate(counter_on_register);
    for program in [once.clone().boxed(), once.translate(forward).boxed()] {
        let verdict = check(program.clone()).with_certificate().partial(Holds(0), |_| false);
        verdict.assert_proved();
        assert!(verdict.states() < 200, "{verdict}");
        check(program).total(Holds(0), |_| true).assert_refuted();
    }
}

#[test]
fn tasks_interleave_and_are_cancelled_at_the_lower_operations() {
    let both = join(Counter::bump(), Counter::bump()).map(|(first, second)| first + second);
    assert_eq!(outcomes(both.translate(counter_on_register).boxed()), [(2, 1), (3, 2)].into());

    let table = [1, 2].map(|new| Shape::Do(Reg::Swap(new)));
    let table =
        [Shape::Return(9), Shape::Then(Box::new(table)), Shape::Return(0), Shape::Return(0)];
    let cut_short = race(Reg::swap(0), Reg::get()).translate(layer(table));
    assert_eq!(outcomes(cut_short.boxed()), [(1, 2), (9, 0), (9, 1), (9, 2)].into());
}

#[test]
fn evidence_has_the_lower_operations_beneath_the_upper() {
    let clients =
        join(named("ann", Counter::bump()), Counter::version().and_then(|_| Counter::bump()));
    let verdict =
        check(clients.translate(counter_on_register).boxed()).total(Holds(0), |(a, b)| a != b);
    let expected = "\
ann: Bump
    1. ann: Get → 0
task 2: Version
    2. task 2: needs no operation
    so task 2: Version → 1
task 2: Bump
    3. task 2: Get → 0
ann: Bump (continued)
    4. ann: Swap(1) → 0, now under Holds(1)
    so ann: Bump → 1
task 2: Bump (continued)
    5. task 2: Swap(1) → 1
    so task 2: Bump → 1
returns (1, 1), which the predicate rejects
";
    assert_eq!(story(&verdict), expected);

    let twice = Counter::bump().translate(counter_on_register).translate(forward);
    let verdict = check(race(twice, Reg::take()).boxed()).total(Holds(2), |&count| count != 3);
    let expected = "\
task 1: Bump
    task 1: Get
        1. task 1: Get → 2
        so task 1: Get → 2
    task 1: Swap(3)
        2. task 1: Swap(3) → 2, now under Holds(3)
        so task 1: Swap(3) → 2
    so task 1: Bump → 3
3. task 1: receives the answer to Swap(3)
    ↳ task 2 is cancelled: Take never took effect
returns 3, which the predicate rejects
";
    assert_eq!(story(&verdict), expected);
}

/// Waits until the register is not zero.
#[program(Reg)]
async fn waiting_get(call: Call<Reg>) -> Reply<Reg> {
    let RegNode::Get(k) = call else { return forward(call).await };
    loop {
        let value = Reg::get().await;
        if value != 0 {
            return k.resume(value);
        }
    }
}

#[test]
fn a_translation_can_wait_for_another_task() {
    let program = join(Reg::get(), Reg::swap(3)).translate(waiting_get).boxed();
    assert_eq!(run_log(program.clone()), (vec![Reg::Get, Reg::Swap(3), Reg::Get], (3, 0)));

    let ends =
        |fairness| check(program.clone()).under(Holds(0)).fairness(fairness).terminates().verdict();
    ends(Fairness::Weak).assert_proved();
    ends(Fairness::None).assert_refuted();
}

#[test]
fn a_task_that_is_dropped_each_round_is_owed_nothing() {
    #[program(Reg)]
    async fn until_the_get_wins() -> (u8, u8) {
        while race(Reg::get().map(|_| false), Reg::take().map(|_| true)).await {}
        (0, 0)
    }
    let translated = until_the_get_wins().translate(forward);
    let nested = join(Tree::leaf(0), translated.clone().translate(forward)).map(|(_, pair)| pair);
    for program in [until_the_get_wins().boxed(), translated.boxed(), nested.boxed()] {
        check(program).under(Holds(0)).terminates().verdict().assert_refuted();
    }
}

#[test]
fn a_translation_that_spins_hides_no_other_task() {
    let spin_on_get = |call| match call {
        RegNode::Get(_) => Tree::diverge(),
        other => forward(other).boxed(),
    };
    let program = race(Reg::get(), Reg::swap(3)).translate(spin_on_get).boxed();
    assert_eq!(run_log(program.clone()), (vec![Reg::Swap(3)], 0));
    check(program).partial(Holds(0), |_| false).assert_refuted();
}

#[test]
fn a_run_calls_the_layer_once_for_each_operation() {
    let calls = Cell::new(0);
    let counting = |call| {
        calls.set(calls.get() + 1);
        counter_on_register(call)
    };
    let clients = join(Counter::version(), Counter::version()).translate(counting);
    assert_eq!((clients.run(|_| panic!("no operation")), calls.get()), ((1, 1), 2));
}

#[test]
fn an_interleaving_can_be_translated_and_hold_translations() {
    #[signature]
    enum Both {
        #[include]
        Cell(Store<u8>),
        #[include]
        Schedule(Nondet),
    }
    #[observations(Both)]
    struct World(#[part(Cell)] StoreObs<u8>, #[part(Schedule)] NondetObs);

    let bump = || Both::cell(Store::lookup().and_then(|n: u8| Store::update(n + 1)));
    let inside = interleave(bump().translate(forward), bump().translate(forward)).boxed();
    for program in [inside, interleave(bump(), bump()).translate(forward).boxed()] {
        let ends_with = |to| World(StoreObs::Goes { from: 0, to }, Must);
        check(program.clone()).total(ends_with(2), |_| true).assert_refuted();
        for to in [1, 2] {
            check(program.clone()).total(ends_with(to).dual(), |_| true).assert_proved();
        }
    }
}

#[test]
fn a_translation_to_coins_has_a_probability() {
    #[program(Coin)]
    async fn by_coins(call: Call<Counter>) -> Reply<Counter> {
        match call {
            CounterNode::Bump(k) => k.resume(u8::from(Coin::flip().await && Coin::flip().await)),
            CounterNode::Version(k) => k.resume(1),
        }
    }
    let program = Counter::version().and_then(|_| Counter::bump()).translate(by_coins);
    assert_eq!(check(program).probability(|&count| count == 1).exact(), Some(Ratio::new(1, 4)));
}

#[tokio::test(start_paused = true)]
async fn run_async_drops_a_translation_half_way() {
    #[program(Clock)]
    async fn in_halves(ClockNode::Sleep(millis, k): Call<Clock>) -> Reply<Clock> {
        k.resume(Clock::sleep(millis / 2).await + Clock::sleep(millis / 2).await)
    }
    #[program(Clock)]
    async fn time_out_twice() -> u64 {
        let mut total = 0;
        for _ in 0..2 {
            total += race(Clock::sleep(30), Clock::sleep(20)).await;
        }
        total
    }
    let nested = join(Tree::leaf(0), time_out_twice().translate(in_halves)).map(|(_, total)| total);
    let (total, millis, log) = logged(nested.boxed()).await;
    let round = "start 15, start 10, end 10, start 10, end 15, start 15, end 10, drop 15";
    assert_eq!((total, millis, log), (40, 40, format!("{round}, {round}")));
}
