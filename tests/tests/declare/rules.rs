//! What `#[leaf]`, `#[node]` and `#[decompose]` mean.

use effects_core::catalog::{Input, Skip, Store};
use effects_core::{Decompose, Observation, observations, signature};

use crate::{atoms, rule};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Level {
    Info,
    Warn,
    Error(u8),
}

#[signature]
enum Net {
    #[arity(Result<u32, ()>)]
    Request {
        id: u32,
    },
    #[arity(u64)]
    Count,
    Log(Level),
    #[arity(!)]
    Abort,
}

#[observations(Net)]
#[leaf(true)]
#[node(Log(_) => atom((), self))]
#[node(_ => false)]
enum Link {
    #[node(Request { id } if losses > 0 =>
        atom(Ok(id), self) & atom(Err(()), Self::Lossy { losses: losses - 1 }))]
    #[node(Request { id } => atom(Ok(id), self))]
    Lossy { losses: u8 },

    #[leaf(if _0 == 0 { 1 } else { _0 } == _1)]
    #[node(Log(Level::Warn | Level::Error(0)) => atom((), Self::Pair(_1, _0)))]
    #[node(Net::Abort => true)]
    Pair(u8, u8),

    #[node(Request { id } => atom(Ok(id), self))]
    #[node(whole @ Log(Level::Error(_)) => format!("{whole:?} {id} {self:?}").len() > 30)]
    Shadowed { id: u32 },
}

#[test]
fn the_first_matching_rule_wins() {
    let request = || Net::Request { id: 7 };
    assert_eq!(
        rule(Link::Lossy { losses: 1 }, request()),
        "(atom(Ok(7), Lossy { losses: 1 }) & atom(Err(()), Lossy { losses: 0 }))",
    );
    assert_eq!(rule(Link::Lossy { losses: 0 }, request()), "atom(Ok(7), Lossy { losses: 0 })");
}

#[test]
fn a_tokens_rules_come_before_the_enums() {
    assert_eq!(rule(Link::Pair(1, 2), Net::Log(Level::Warn)), "atom((), Pair(2, 1))");
    assert_eq!(rule(Link::Pair(1, 2), Net::Log(Level::Error(0))), "atom((), Pair(2, 1))");
    assert_eq!(rule(Link::Pair(1, 2), Net::Log(Level::Info)), "atom((), Pair(1, 2))");
    assert_eq!(rule(Link::Pair(1, 2), Net::Abort), "true");
    assert_eq!(rule(Link::Lossy { losses: 0 }, Net::Abort), "false");
    assert!(Link::Lossy { losses: 0 }.leaf());
    assert!(Link::Pair(1, 1).leaf());
    assert!(!Link::Pair(1, 2).leaf());
}

#[test]
fn the_dual_rule_swaps_junctions_and_constants() {
    assert_eq!(
        format!("{:?}", Link::Lossy { losses: 1 }.dual_node(&Net::Request { id: 7 })),
        "(atom(Ok(7), Lossy { losses: 1 }) | atom(Err(()), Lossy { losses: 0 }))",
    );
    assert_eq!(rule(Link::Pair(0, 0).dual(), Net::Abort), "false");
}

#[test]
fn a_binding_of_the_pattern_shadows_a_field_of_the_token() {
    assert_eq!(
        rule(Link::Shadowed { id: 1 }, Net::Request { id: 2 }),
        "atom(Ok(2), Shadowed { id: 1 })"
    );
}

#[test]
fn a_format_string_sees_fields_bindings_and_self() {
    assert_eq!(rule(Link::Shadowed { id: 1 }, Net::Log(Level::Error(1))), "true");
}

#[observations(Net)]
#[leaf(true)]
#[node(_ => unreachable!("only counting is tested"))]
enum Forms {
    #[node(Count => if _0 == 0 { false } else if _0 == 1 { atom(1, self) } else { panic!() })]
    Branches(u8),

    #[node(Count => {
        let Some(n) = _0 else { return true };
        match n {
            0 => false,
            n => vec![atom(n, self)].pop().unwrap(),
        }
    })]
    Exits(Option<u64>),

    #[node(Count => any(&_0, |&n| if n > 0 { atom(n, self) } else { false }) & !_0.is_empty())]
    Eager(Vec<u64>),

    #[node(Count => all_nat(move |n| any_below(2, move |m| atom(n * step + m, self))))]
    Nested { step: u64, name: String },

    #[node(Count => any_nat(|n| if n % 2 == 0 { false } else { atom(n + _0, Self::Odd(n)) }))]
    Odd(u64),
}

#[test]
fn each_branch_may_give_a_bool_or_a_test() {
    assert_eq!(rule(Forms::Branches(0), Net::Count), "false");
    assert_eq!(rule(Forms::Branches(1), Net::Count), "atom(1, Branches(1))");
    assert_eq!(rule(Forms::Exits(None), Net::Count), "true");
    assert_eq!(rule(Forms::Exits(Some(0)), Net::Count), "false");
    assert_eq!(rule(Forms::Exits(Some(3)), Net::Count), "atom(3, Exits(Some(3)))");
    assert_eq!(rule(Forms::Eager(vec![0, 5]), Net::Count), "atom(5, Eager([0, 5]))");
    assert_eq!(rule(Forms::Eager(vec![]), Net::Count), "false");
}

#[test]
fn a_lazy_form_outlives_the_token_that_it_uses() {
    let token = Forms::Nested { step: 10, name: "n".into() };
    let (expected, test) =
        ([0, 1, 10, 11].map(|n| format!("{n}, {token:?}")), token.node(&Net::Count));
    drop(token);
    assert_eq!(atoms(&test, 2), expected);
    assert_eq!(atoms(&Forms::Odd(100).node(&Net::Count), 4), ["101, Odd(1)", "103, Odd(3)"]);
}

#[observations(Store<u8>)]
#[leaf(cell > 0)]
#[node(Lookup => atom(cell, self))]
#[node(Update(_) => false)]
enum Shared {
    First {
        cell: u8,
    },
    Second {
        other: bool,
        cell: u8,
    },
    #[leaf(true)]
    #[node(Lookup => true)]
    Fieldless,
}

#[test]
fn a_rule_on_the_enum_sees_the_fields_of_each_token_that_it_serves() {
    assert_eq!(rule(Shared::First { cell: 1 }, Store::Lookup), "atom(1, First { cell: 1 })");
    let second = Shared::Second { other: true, cell: 0 };
    assert_eq!(rule(second.clone(), Store::Lookup), format!("atom(0, {second:?})"));
    assert_eq!(rule(Shared::Fieldless, Store::Lookup), "true");
    assert!(Shared::First { cell: 1 }.leaf() && !second.leaf());
}

#[observations(Input<T>)]
#[leaf(true)]
#[node(Read => false)]
#[decompose(where T: From<u64>)]
#[decompose(atom(self, self))]
enum Split<T> {
    Whole,
    #[decompose(any_nat(move |n| atom(Self::At(T::from(n)), self)))]
    At(T),
    #[decompose(false)]
    Never,
}

#[test]
fn a_decomposition_pairs_tokens() {
    assert_eq!(atoms(&Split::<u64>::Whole.decompose(), 0), ["(Whole, Whole)"]);
    assert_eq!(atoms(&Split::At(9u64).decompose(), 2), ["(At(0), At(9))", "(At(1), At(9))"]);
    assert_eq!(format!("{:?}", Split::<u64>::Never.decompose()), "false");
}

#[test]
fn the_bounds_of_a_decomposition_do_not_bind_the_other_rules() {
    let text = String::from("neither `From<u64>` nor `'static`");
    assert!(Split::At(text.as_str()).leaf());
}

#[observations(Net)]
#[leaf(true)]
#[node(Count => atom(0, self) & if _0 > 0 { atom(1, self) } else { true })]
#[node(Request { id } => {
    let lost = match _0 {
        0 => false,
        1 => id == 7,
        _ => all([()], |error| atom(Err(error), self)),
    };
    lost | atom(Ok(id), self)
})]
#[node(Log(_) => {
    let mut test = false.into();
    for n in 0.._0 {
        test = match n {
            0 => continue,
            1 => true.into(),
            _ => atom((), Self::At(n)),
        };
    }
    test
})]
#[node(_ => false)]
enum Inner {
    At(u8),
}

#[test]
fn branches_mix_tests_and_bools_inside_a_rule_too() {
    let atoms_at = |n, operation| atoms(&Inner::At(n).node(&operation), 0);
    assert_eq!(atoms_at(0, Net::Count), ["0, At(0)"]);
    assert_eq!(atoms_at(1, Net::Count), ["0, At(1)", "1, At(1)"]);

    let request = || Net::Request { id: 7 };
    assert_eq!(atoms_at(0, request()), ["Ok(7), At(0)"]);
    assert_eq!(Inner::At(1).node(&request()).eval(0, |_| None), Some(true));
    assert_eq!(atoms_at(2, request()), ["Err(()), At(2)", "Ok(7), At(2)"]);
    assert_eq!(rule(Inner::At(3), Net::Log(Level::Info)), "atom((), At(2))");
}

#[observations(Skip)]
#[leaf(true)]
enum Converting {
    #[node(Step => if _0 { atom((), self) } else { false.into() })]
    Branch(bool),
    #[node(Step => all(0..2, |n| (n < _0).into()))]
    Term(u8),
}

#[test]
fn a_rule_may_convert_its_own_bool() {
    let value = |token: Converting| token.node(&Skip::Step).eval(0, |_| None);
    assert_eq!([true, false].map(Converting::Branch).map(value), [None, Some(false)]);
    assert_eq!([1, 2].map(Converting::Term).map(value), [Some(false), Some(true)]);
}

#[observations(Net)]
#[leaf(true)]
#[node(_ => false)]
enum Continued {
    #[node(Count => one_or_two().and_then(move |n| atom(n, self)))]
    Plain(String),
    #[node(Count => one_or_two().and_then(move |n| {
        one_or_two().and_then(move |m| if n == m { true } else { atom(10 * n + m, self) })
    }))]
    Nested,
    #[node(Count => all_below(1, |n| one_or_two().and_then(move |m| atom(n + m, self).fault())))]
    Lazy,
    #[node(Count => one_or_two().and_then(move |n| atom(n, self) & atom(0, Self::Rest { n, .. })))]
    Rest { n: u64, kept: bool },
    #[node(Count => atom(Some(0).and_then(move |n| self.text().get(n..)).map_or(0, str::len) as u64, self))]
    Borrowing(String),
}

impl Continued {
    fn text(&self) -> &str {
        if let Self::Plain(text) | Self::Borrowing(text) = self { text } else { "" }
    }
}

fn one_or_two() -> effects_core::Test<u64> {
    effects_core::all(1..=2, effects_core::atom)
}

#[test]
fn the_closure_of_and_then_may_use_the_token() {
    let atoms_of = |token: Continued| atoms(&token.node(&Net::Count), 1);
    assert_eq!(atoms_of(Continued::Plain("a".into())), [r#"1, Plain("a")"#, r#"2, Plain("a")"#]);
    assert_eq!(atoms_of(Continued::Nested), ["12, Nested", "21, Nested"]);
    assert_eq!(atoms_of(Continued::Lazy), ["1, Lazy", "2, Lazy"]);
    assert_eq!(
        atoms_of(Continued::Rest { n: 0, kept: true })[..2],
        ["1, Rest { n: 0, kept: true }", "0, Rest { n: 1, kept: true }"]
    );
    assert_eq!(atoms_of(Continued::Borrowing("ab".into())), [r#"2, Borrowing("ab")"#]);
}

struct Bounds {
    n: u8,
}

/// `n` is the variant's field, and `self.n` is that of the target of `Deref`.
#[observations(Skip)]
enum Capped {
    #[leaf(n == self.n)]
    #[node(Step if matches!(self.n, 1..) => all_below(1, move |_| atom((), Self::At { n: n + self.n })))]
    #[node(Step => false)]
    At { n: u8 },
}

impl std::ops::Deref for Capped {
    type Target = Bounds;

    fn deref(&self) -> &Bounds {
        &Bounds { n: 3 }
    }
}

#[test]
fn a_field_of_self_is_reached_through_deref() {
    let holds_after_a_step =
        |n| effects_core::check(Skip::step()).total(Capped::At { n }, |()| true);
    assert!(holds_after_a_step(0).is_proved());
    assert!(holds_after_a_step(3).is_refuted());
}

fn refuse(what: &str) -> ! {
    panic!("refused {what}")
}

macro_rules! give_up {
    () => {
        refuse("a macro")
    };
}

#[observations(Skip)]
#[leaf(true)]
#[decompose(refuse("a split"))]
enum Refusing {
    #[node(Step => refuse("the whole rule"))]
    Whole,
    #[node(Step => match _0 {
        0 => atom((), self),
        1 => refuse("an arm"),
        2 => give_up!(),
        _ => all([1, 2], |n| if n == 1 { true } else { refuse("a term") }),
    })]
    Arms(u8),
}

#[test]
fn a_branch_may_call_a_function_that_never_returns() {
    let refusal = |token: Refusing| {
        let panic = std::panic::catch_unwind(|| rule(token, Skip::Step)).unwrap_err();
        *panic.downcast::<String>().unwrap()
    };
    assert_eq!(rule(Refusing::Arms(0), Skip::Step), "atom((), Arms(0))");
    assert_eq!(refusal(Refusing::Whole), "refused the whole rule");
    assert_eq!(refusal(Refusing::Arms(1)), "refused an arm");
    assert_eq!(refusal(Refusing::Arms(2)), "refused a macro");
    assert_eq!(refusal(Refusing::Arms(3)), "refused a term");
}
