//! What a check can find out about a signature's operations and a token's rules.

use std::convert::Infallible;
use std::panic::{AssertUnwindSafe, catch_unwind};

use effects_core::__private::{AnswerEq, RuleSource};
use effects_core::Operation;
use effects_core::catalog::*;
use effects_core::prelude::*;

#[signature]
enum Timer {
    #[cancel_safe]
    Sleep,
    #[arity(!)]
    Halt,
}

#[signature]
enum Nothing {}

#[signature]
enum App<T> {
    #[arity(T)]
    Ask { id: u8 },
    #[cfg(any())]
    Absent,
    #[include]
    Cell(Store<u8>),
    #[include]
    Empty(Nothing),
    #[include]
    Clock(Timer),
    #[cfg_attr(all(), cancel_safe)]
    r#Log(u8),
}

fn operations<T>() -> [App<T>; 6] {
    let (lookup, update) = (App::Cell(Store::Lookup), App::Cell(Store::Update(1)));
    [
        App::Ask { id: 0 },
        lookup,
        update,
        App::Clock(Timer::Sleep),
        App::Clock(Timer::Halt),
        App::Log(0),
    ]
}

#[test]
fn operations_are_numbered_and_named_through_includes() {
    assert_eq!((App::<u8>::__OPERATIONS, Nothing::__OPERATIONS), (6, 0));
    assert_eq!(operations::<u8>().map(|it| it.__index()), [0, 1, 2, 3, 4, 5]);
    assert_eq!(
        [0, 1, 2, 3, 4, 5].map(App::<u8>::__name),
        ["Ask", "Cell(Lookup)", "Cell(Update)", "Clock(Sleep)", "Clock(Halt)", "Log"]
    );
}

#[test]
fn cancel_safety_and_empty_arities_show_through_includes() {
    let (o, x) = (false, true);
    assert_eq!(operations::<u8>().map(|it| it.__is_cancel_safe()), [o, o, o, x, o, x]);
    assert_eq!(operations::<()>().map(|it| it.__has_no_answer()), [o, o, o, o, x, o]);
    assert_eq!(operations::<Infallible>().map(|it| it.__has_no_answer()), [x, o, o, o, x, o]);
}

#[test]
fn answers_are_equal_only_within_one_operation() {
    let ask = <app_ops::Ask as Operation<App<u8>>>::inject;
    let lookup = |value| {
        let answer = <store_ops::Lookup as Operation<Store<u8>>>::inject(value);
        <App<u8> as Includes<Store<u8>, _>>::widen_answer(answer)
    };
    let answers = [ask(1), ask(2), lookup(1), lookup(2)];
    for (i, a) in answers.iter().enumerate() {
        for (j, b) in answers.iter().enumerate() {
            assert_eq!(App::<u8>::same_answer(a, b), i == j);
        }
    }
}

#[test]
fn an_arity_need_not_be_comparable() {
    #[signature]
    enum Files {
        #[arity(std::io::Result<u8>)]
        Read,
        #[arity(for<'x> fn(&'x u8) -> u8)]
        Decoder,
    }

    #[signature]
    enum Borrowing<'a, 'b> {
        #[arity(&'a str)]
        First,
        #[arity(&'b str)]
        Second,
        #[include]
        Left(Store<&'a str>),
        #[include]
        Right(Store<&'b str>),
        #[include]
        Files(Files),
    }

    assert_eq!(Borrowing::__name(6), "Files(Read)");
}

const FIRST_LINE: u32 = line!();
#[observations(Timer)]
#[leaf(!matches!(self, Self::Ticks(0)))]
#[node(Halt => panic!("halted"))]
enum Clock {
    #[node(Sleep if _0 > 0 => atom((), Self::Ticks(_0 - 1)))]
    #[node(Sleep => false)]
    Ticks(u8),
}

#[observations(App<u8>)]
#[node(Ask { id: 0..=3 } | Log(_) => true)]
#[node(_ => false)]
enum World {
    #[leaf(open)]
    #[node(Cell(Store::Update(n))
        if [1, 2]
            .contains(&n) => true)]
    Open {
        #[part(Clock)]
        clock: Clock,
        open: bool,
    },
    Bare(#[part(Clock)] Clock),
}

fn matched<O: Observation>(token: O, operation: O::Signature) -> &'static RuleSource {
    let mut matched = None;
    drop(catch_unwind(AssertUnwindSafe(|| token.__node(&operation, &mut matched))));
    matched.expect("a rule matched")
}

fn open(ticks: u8, open: bool) -> World {
    World::Open { clock: Clock::Ticks(ticks), open }
}

#[test]
fn every_node_rule_is_listed_once_as_it_was_written() {
    let mut rules = Vec::new();
    effects_core::Dual::<World>::__node_rules(&mut rules);
    assert!(rules.iter().all(|rule| rule.file == file!()));
    let rules: Vec<_> = rules.iter().map(|rule| (rule.line - FIRST_LINE, rule.text)).collect();
    let expected = [
        (11, "Ask { id: 0..=3 } | Log(_)"),
        (12, "_"),
        (15, "Open: Cell(Store::Update(n)) if [1, 2].contains(&n)"),
        (3, "Halt"),
        (5, "Ticks: Sleep if _0 > 0"),
        (6, "Ticks: Sleep"),
    ];
    assert_eq!(rules, expected);
}

#[test]
fn the_rule_that_matched_is_stored_before_it_runs() {
    let sleep = App::Clock(Timer::Sleep);
    assert_eq!(matched(open(1, true), sleep.clone()).text, "Ticks: Sleep if _0 > 0");
    assert_eq!(matched(open(0, true).dual(), sleep).text, "Ticks: Sleep");
    assert_eq!(matched(open(0, true), App::Clock(Timer::Halt)).text, "Halt");
    let alternatives = [App::Ask { id: 0 }, App::Log(0)].map(|it| matched(open(0, true), it));
    assert!(std::ptr::eq(alternatives[0], alternatives[1]));
}

#[test]
fn the_leaf_rule_is_that_of_a_failing_part_or_else_the_tokens_own() {
    let text = |token: World| token.dual().__leaf_rule().map(|rule| rule.text);
    assert_eq!(text(open(0, true)), Some("!matches!(self, Self::Ticks(0))"));
    assert_eq!(text(open(1, false)), Some("open"));
    assert_eq!(text(open(1, true)), Some("open"));
    assert_eq!(text(World::Bare(Clock::Ticks(1))), None);
}
