//! A check that a limit stops says what kept it from being reduced, and what to do about that.

use effects_core::catalog::keyed::Keyed;
use effects_core::future::{Effects, from_future};
use effects_core::prelude::*;
use effects_core::task::join_all;

use super::workshop::Work::*;
use super::workshop::*;
use crate::support::{self, Shop};

/// Enough for a reduced search that leaves nothing out to give up before it reaches the limit.
const PATIENT: usize = 1500;

/// What `verdict` says about a reduction, on one line. A limit must have stopped it.
#[track_caller]
fn advice_in(verdict: &Verdict) -> String {
    assert!(verdict.limit().is_some(), "{verdict}");
    let text = Vec::from_iter(verdict.to_string().split_whitespace()).join(" ");
    let start = text.find("The search was not reduced").or(text.find("A reduced search"));
    start.map_or(String::new(), |start| text[start..].to_owned())
}

#[track_caller]
fn assert_advises(system: System, max_states: usize, [cause, mend]: [&str; 2]) {
    let advice = advice_in(&system.reduce(true).max_states(max_states).verdict());
    assert!(advice.contains(cause) && advice.contains(mend), "{advice}");
}

/// Three members that are not twins, each of which repeats the work for its number.
fn busy(work: fn(u8) -> Work) -> [Work; 3] {
    [0, 1, 2].map(|member| in_turn(vec![work(member); 12 + usize::from(member)]))
}

#[test]
fn a_token_of_one_cell_is_to_be_split() {
    let adders = [12, 13, 14].map(|count| support::script(vec![Shop::Add(1); count]));
    let system = support::under(join_all(adders).map(|_| 0).boxed());
    let advice = advice_in(&system.reduce(true).max_states(PATIENT).verdict());
    assert!(advice.contains("the token is one cell") && advice.contains("`#[part]`"), "{advice}");
}

#[test]
fn a_shared_cell_is_to_be_split_whether_or_not_a_condition_reads_it() {
    let (system, advice) =
        (|| members(busy(|_| Bump(0))), ["a cell that another uses", "KeyedObs"]);
    assert_advises(system(), PATIENT, advice);
    assert_advises(system().always("small", |it| it.value(0) < 99), PATIENT, advice);
}

#[test]
fn the_condition_that_reads_every_cell_is_named_and_the_advice_works() {
    let narrow = || members(busy(Bump)).always("narrow", |it| it.value(0) < 99);
    let wide = narrow().eventually("wide", |it| it.registers == registers([12, 13, 14]));
    assert_advises(wide, PATIENT, ["eventually \"wide\" reads every cell", "getter"]);
    narrow().reduce(true).max_states(PATIENT).verdict().assert_proved();
}

#[test]
fn the_rule_that_uses_the_whole_token_is_named() {
    let works = busy(|key| if key == 0 { Own(Workshop::IsFresh) } else { Bump(key) });
    let works = works.map(|work| in_turn([work, Own(Workshop::IsFresh)]));
    assert_advises(members(works), PATIENT, ["IsFresh may use every cell", "`self`"]);
}

#[test]
fn tasks_inside_a_race_are_not_told_apart() {
    let [first, second, third] = busy(Bump).map(|work| in_turn([Get(0), work, Get(1)]));
    let racers = First(Box::new([first, First(Box::new([second, third]))]));
    assert_advises(members([racers]), 2700, ["inside a `race`", "outermost `join`"]);
}

#[test]
fn a_program_with_no_tasks_gets_no_advice() {
    let system = check(count_up()).under(WorkshopObs::new()).reduce(true).max_states(2100);
    assert_eq!(advice_in(&system.verdict()), "");
}

#[program(Workshop, boxed)]
async fn count_up() -> Vec<u8> {
    for _ in 0..u32::MAX {
        Workshop::read_mark().await;
    }
    Vec::new()
}

#[test]
fn a_bound_or_an_on_step_is_named() {
    let (system, advice) = (|| members(busy(Bump)), ["a bound or an `on_step`", "without"]);
    assert_advises(system().max_faults(1), 10, advice);
    assert_advises(system().on_step("any", |_, _, _| true), 10, advice);
}

#[test]
fn a_reduced_search_that_reaches_the_limit_says_so() {
    assert_advises(members(busy(Bump)), 10, ["A reduced search", "reached a limit too"]);
}

#[test]
fn a_rule_whose_branches_cannot_be_used_is_named() {
    let beside = |operation| members([Own(operation), in_turn(vec![Bump(0); 20])]);
    assert_advises(beside(Workshop::Scatter), 10, ["rule for Scatter", "1,024"]);
    assert_advises(beside(Workshop::Borrow), 10, ["Borrow calls `node`", "`#[part]`"]);
}

#[test]
fn a_future_that_waits_for_two_things_is_to_be_split() {
    let future = from_future(|effects: Effects<Workshop>| async move {
        let [first, second] = [0, 1].map(|key| effects.perform(Keyed::at(key, Register::add(1))));
        futures::future::select(first, second).await.factor_first().0
    });
    let system = of_jobs(vec![future.boxed(), job(in_turn(vec![Bump(2); 20]))]);
    assert_advises(system, 20, ["a future", "`from_future` of its own"]);
}

#[test]
fn twins_with_many_different_results_are_to_return_less() {
    assert_advises(members(vec![Bump(0); 8]), 20, ["very many orders", "return less"]);
}
