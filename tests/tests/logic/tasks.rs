//! Formulae, comparisons and the law testers, on programs with tasks.

use effects_core::task::{join, race};
use effects_core::{catalog::*, logic::*, prelude::*};

use crate::support::*;

#[program(Store<u8>)]
async fn increment() {
    let seen = Store::<u8>::lookup().await;
    Store::update(seen + 1).await;
}

fn racing_increments() -> Tree<Store<u8>, u8> {
    join(increment(), increment()).and_then(|_| Store::lookup()).boxed()
}

const FROM_ZERO: StoreObs<u8> = StoreObs::From { from: 0 };

#[test]
fn alpha_speaks_of_every_schedule_and_beta_of_some() {
    let holds = |phi| check(racing_increments()).satisfies(&phi);
    holds(alpha(FROM_ZERO, eq(1) | eq(2))).assert_proved();
    holds(beta(FROM_ZERO, eq(1)) & beta(FROM_ZERO, eq(2)) & !beta(FROM_ZERO, eq(3)))
        .assert_proved();
    holds(alpha(FROM_ZERO.dual(), eq(9))).assert_refuted();

    let verdict = holds(alpha(FROM_ZERO, eq(2)));
    verdict.assert_refuted();
    assert!(verdict.to_string().contains("returns 1"), "{verdict}");

    let thunk_of_tasks = check(Tree::leaf(racing_increments()));
    thunk_of_tasks.satisfies(&alpha(FROM_ZERO, thunk(!alpha(FROM_ZERO, eq(2))))).assert_proved();
}

#[test]
fn a_lost_update_tells_tasks_from_a_sequence() {
    let in_turn = || increment().and_then(|()| increment()).and_then(|()| Store::lookup());
    let result = compare(in_turn(), racing_increments()).under([FROM_ZERO]).bisimilar();
    let phi = result.formula().unwrap();
    assert_eq!(phi.to_string(), "alpha(From { from: 0 }, eq(2))");
    check(racing_increments()).satisfies(&!phi).assert_proved();

    // Fewer schedules guarantee more.
    compare(racing_increments(), in_turn()).under([FROM_ZERO]).approximates().assert_proved();
    compare(racing_increments(), in_turn()).under([FROM_ZERO]).related_by([(1, 2)]).assert_proved();
}

#[test]
fn join_commutes_and_a_race_is_the_schedulers_choice() {
    let write = |n: u8| Store::update(n).map(move |()| n);
    let swapped = join(write(2), write(1)).map(|(second, first)| (first, second));
    let tokens = (1..3).map(|to| StoreObs::Goes { from: 0, to }).chain([FROM_ZERO]);
    compare(join(write(1), write(2)), swapped).under(tokens).bisimilar().assert_proved();

    let racer = |n: u64| Nondet::or().map(move |_| n);
    let both = || compare(race(racer(0), racer(1)), below(2));
    both().under([Must]).bisimilar().assert_proved();
    // `May` picks the answers, and still has to hold under every schedule.
    both().under([May]).bisimilar().assert_refuted();
    both().under([Must.dual()]).bisimilar().assert_proved();
}

#[signature]
enum Lock {
    Acquire,
    Release,
}

#[observations(Lock)]
#[leaf(true)]
#[node(Acquire if is_held => Test::blocked())]
#[node(Acquire => atom((), Self { is_held: true }))]
#[node(Release => atom((), Self { is_held: false }))]
struct Mutex {
    is_held: bool,
}

#[test]
fn a_deadlock_fails_alpha_and_satisfies_beta() {
    let free = || Mutex { is_held: false };
    let polite = || Lock::acquire().and_then(|()| Lock::release());
    let (fine, stuck) =
        (join(polite(), polite()).map(|_| ()), join(Lock::acquire(), polite()).map(|_| ()));
    check(fine.clone()).satisfies(&alpha(free(), truth())).assert_proved();
    check(stuck.clone()).satisfies(&(beta(free(), falsity()) & truth())).assert_proved();

    compare(fine.clone(), Tree::leaf(())).under([free()]).bisimilar().assert_proved();
    compare(stuck.clone(), Tree::diverge()).under([free()]).bisimilar().assert_proved();
    compare(fine, stuck.clone()).under([free()]).bisimilar().assert_refuted();

    // A program with no `join` is one task. Under a dual token, its deadlock is true.
    let twice = Lock::acquire().and_then(|()| Lock::acquire());
    compare(twice.clone(), stuck).under([free()]).bisimilar().assert_proved();
    let result = compare(twice, Tree::diverge()).under([free().dual()]).bisimilar();
    assert!(result.formula().unwrap().to_string().ends_with("falsity())"), "{result}");
}

#[test]
fn the_law_testers_cover_every_schedule() {
    let writes = || join(Store::update(false), Store::update(true)).map(|_| ());
    let trees = SmallTrees::new().operation(writes(), [()]).operation(Store::update(true), [()]);
    let goes = || {
        [(false, false), (false, true), (true, false), (true, true)]
            .map(|(from, to)| StoreObs::Goes { from, to })
    };

    // The schedule is a `Must`, so the first stage has no one state in which it ends.
    let report = check_decomposition(goes(), trees.up_to(2)).run();
    let fault = "operation 1 { () => leaf(Update(true) { () => leaf(true) }) }";
    assert_eq!(report.fault().unwrap().to_string(), fault);
    let report = check_strong_decomposability(goes(), trees.up_to(2)).run();
    assert_eq!(report.fault().unwrap().0.to_string(), fault);

    let choices = SmallTrees::new()
        .operation(join(Nondet::or(), Nondet::or()).map(|(a, b)| a && b), [false, true]);
    check_decomposition([May, Must], choices.up_to(1)).run().assert_no_fault();
    check_strong_decomposability([May, Must], choices.up_to(1)).run().assert_no_fault();
}
