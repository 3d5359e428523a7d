//! The faults that `#[may_fail]` adds to a rule.

mod random;

use effects_core::catalog::Ratio;
use effects_core::prelude::*;

use crate::{atoms, rule};

/// It is not `Clone`, since an answer need not be.
#[derive(Debug, PartialEq)]
enum Fail {
    Lost,
    Named(String),
}

#[signature]
enum Cell {
    #[arity(Result<u8, Fail>)]
    Get { name: String },
    #[arity(Result<(), Fail>)]
    Put(u8),
}

#[observations(Cell)]
#[leaf(true)]
#[node(Get { .. } => atom(Ok(_0), self))]
#[node(Put(value) => atom(Ok(()), Self(value)))]
#[may_fail(Get { .. } | Put(_) => Err(Fail::Lost))]
struct Lossy(u8);

#[test]
fn an_operation_fails_before_it_takes_effect_or_after() {
    assert_eq!(
        rule(Lossy(0), Cell::Put(1)),
        "(atom(Ok(()), Lossy(1)) & atom(Err(Lost), Lossy(0)).fault() & atom(Err(Lost), Lossy(1)).fault())"
    );
}

#[program(Cell)]
async fn increment_until_acknowledged() {
    loop {
        if let Ok(value) = Cell::get(String::new()).await
            && Cell::put(2.min(value + 1)).await.is_ok()
        {
            return;
        }
    }
}

#[test]
fn a_retry_ends_and_may_apply_its_write_twice() {
    let retry = || check(increment_until_acknowledged()).under(Lossy(0));
    let at_most_once = |faults| retry().always("once", |it| it.0 <= 1).max_faults(faults).verdict();
    retry().terminates().verdict().assert_proved();
    at_most_once(0).assert_proved();
    at_most_once(1).assert_refuted();
}

#[observations(Cell)]
#[leaf(true)]
#[node(Get { .. } => false)]
#[may_fail(Put(_) => Err(Fail::Lost))]
enum Form {
    #[node(Put(_) => true)]
    Passes,
    #[node(Put(_) => false)]
    Fails,
    #[node(Put(_) => Test::blocked())]
    Waits,
    #[node(Put(_) => atom(Ok(()), Self::Passes).timeout())]
    Timer,
    #[node(Put(_) => { return atom(Ok(()), Self::Passes) })]
    Returns,
    #[node(Put(_) => atom(Ok(()), Self::Passes) | atom(Ok(()), Self::Fails))]
    Either,
    #[node(Put(_) => Test::chance(Ratio::new(1, 3), atom(Ok(()), Self::Passes), false))]
    Coin,
    #[node(Put(_) => all_nat(|n| atom(Ok(()), Self::Endless(n))))]
    Endless(u64),
}

#[test]
fn each_form_of_test_gets_its_faults() {
    let lost = |next| format!("atom(Err(Lost), {next}).fault()");
    let done = |next| format!("atom(Ok(()), {next})");
    let both = |next| format!("({} & {})", done(next), lost(next));
    let cases = [
        (Form::Passes, lost("Passes")),
        (Form::Fails, "false".to_owned()),
        (Form::Waits, lost("Waits")),
        (
            Form::Timer,
            format!("({}.timeout() & {} & {})", done("Passes"), lost("Timer"), lost("Passes")),
        ),
        (Form::Returns, format!("({} & {} & {})", done("Passes"), lost("Returns"), lost("Passes"))),
        (Form::Either, format!("(({} | {}) & {})", both("Passes"), both("Fails"), lost("Either"))),
        (
            Form::Coin,
            format!(
                "(chance({:?}, {}, false) & {})",
                Ratio::new(1, 3),
                both("Passes"),
                lost("Coin")
            ),
        ),
    ];
    for (token, expected) in cases {
        assert_eq!(rule(token, Cell::Put(0)), expected);
    }
    assert_eq!(
        atoms(&Form::Endless(7).node(&Cell::Put(0)), 1),
        ["Ok(()), Endless(0)", "Err(Lost), Endless(0)", "Err(Lost), Endless(7)"]
    );
}

#[test]
fn a_dual_chooses_among_the_faults_too() {
    assert_eq!(
        rule(Lossy(0).dual(), Cell::Put(1)),
        "(atom(Ok(()), Lossy(1).dual()) | atom(Err(Lost), Lossy(0).dual()).fault() \
         | atom(Err(Lost), Lossy(1).dual()).fault())"
    );
}

#[observations(Cell)]
#[leaf(true)]
#[node(_ => Test::blocked())]
#[may_fail(Get { name } if name != "safe" => Err(Fail::Named(name)))]
#[may_fail(Put(1) | Put(1..=2) | Put(3) => Err(Fail::Named(format!("{self:?}"))))]
enum Scope<'a, T> {
    #[may_fail(Get { name: next } if next.len() > 1 => Err(Fail::Named(operation + &next)))]
    #[may_fail(Put(held) if held == 4 => Err(Fail::Named(held.to_string())))]
    Busy {
        operation: String,
        held: T,
    },
    Idle(&'a str),
}

#[test]
fn guards_and_answers_see_bindings_fields_and_self() {
    let busy = || Scope::Busy { operation: "x".to_owned(), held: () };
    let get = |name: &str| Cell::Get { name: name.to_owned() };
    let names = |token: Scope<'static, ()>, operation| -> Vec<String> {
        let suffix = format!("\")), {token:?}");
        let name = |atom: &String| atom.replace("Err(Named(\"", "").replace(&suffix, "");
        atoms(&token.node(&operation), 0).iter().map(name).collect()
    };
    assert_eq!(names(busy(), get("a")), ["a"]);
    assert_eq!(names(busy(), get("ab")), ["xab", "ab"], "the token's and the enum's add up");
    assert_eq!(names(busy(), get("safe")), ["xsafe"]);
    assert_eq!(names(busy(), Cell::Put(4)), ["4"], "a binding shadows a field");
    assert_eq!(names(Scope::Idle(""), get("ab")), ["ab"]);
    assert_eq!(
        names(Scope::Idle(""), Cell::Put(1)),
        [r#"Idle(\"\")"#],
        "two alternatives, one fault"
    );
    assert_eq!(rule(Scope::<()>::Idle(""), get("safe")), "blocked()");
}

#[signature]
enum Rack {
    #[include]
    Slot(Cell),
}

#[signature]
enum Site {
    #[include]
    Row(Rack),
}

#[observations(Rack)]
#[may_fail(Slot(Cell::Put(_)) => Err(Fail::Named(label)))]
struct Shelf {
    #[part(Slot)]
    cell: Lossy,
    label: String,
}

#[test]
fn a_part_keeps_its_own_faults_and_gets_those_of_the_whole() {
    let shelf = |value| Shelf { cell: Lossy(value), label: "top".to_owned() };
    let mut found = atoms(&shelf(0).node(&Rack::Slot(Cell::Put(1))), 0);
    found.sort();
    found.dedup();
    let (lost, named) = ("Err(Lost)", "Err(Named(\"top\"))");
    let expected = [(lost, 0), (lost, 1), (named, 0), (named, 1), ("Ok(())", 1)];
    assert_eq!(found, expected.map(|(answer, value)| format!("{answer}, {:?}", shelf(value))));
}

macro_rules! waiting_token {
    ($name:ident, $answer:expr) => {
        #[observations(Site)]
        #[leaf(true)]
        #[node(_ => Test::blocked())]
        #[cfg_attr(true, may_fail(Row(Rack::Slot(Cell::Get { .. } | Cell::Put(0))) => $answer))]
        #[cfg_attr(false, may_fail(Missing => missing()))]
        struct $name;
    };
}

waiting_token!(Deep, Err(Fail::Lost));

#[test]
fn a_pattern_reaches_through_includes() {
    let deep = |operation| rule(Deep, Site::Row(Rack::Slot(operation)));
    assert_eq!(deep(Cell::Get { name: String::new() }), "atom(Err(Lost), Deep).fault()");
    assert_eq!(deep(Cell::Put(0)), "atom(Err(Lost), Deep).fault()");
    assert_eq!(deep(Cell::Put(1)), "blocked()");
}
