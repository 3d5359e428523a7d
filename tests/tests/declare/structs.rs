//! `#[observations]` on a struct, which is a family of one token.

use effects_core::catalog::*;
use effects_core::prelude::*;

use crate::{atoms, rule};

#[observations(Skip)]
#[leaf(left == 0)]
#[node(Step if self.left > 0 => atom((), Self { left: left - 1 }))]
#[node(Step => false)]
struct Named {
    left: u8,
}

#[observations(Skip)]
#[leaf(_0 == 0)]
#[node(Step => if _0 > 0 { atom((), Self(_0 - 1)) } else { false })]
#[decompose(any(0..=_0, |first| atom(Self(first), Self(_0 - first))))]
struct Tuple(u8);

#[observations(Skip)]
#[leaf(true)]
#[node(Step => atom((), Self))]
struct Step;

#[test]
fn a_struct_of_each_shape_is_a_token() {
    let twice = || Skip::step().and_then(|()| Skip::step());
    for steps in 1..=3 {
        assert_eq!(check(twice()).total(Named { left: steps }, |()| true).is_proved(), steps == 2);
        assert_eq!(check(twice()).total(Tuple(steps), |()| true).is_proved(), steps == 2);
    }
    assert_eq!(rule(Step, Skip::Step), "atom((), Step)");
}

#[test]
fn a_struct_may_have_a_decomposition() {
    let splits = format!("{:?}", Tuple(1).decompose());
    assert_eq!(splits, "(atom((Tuple(0), Tuple(1))) | atom((Tuple(1), Tuple(0))))");
}

#[test]
fn the_rules_of_a_struct_are_quoted_without_a_variant() {
    let mut rules = Vec::new();
    Named::__node_rules(&mut rules);
    let texts: Vec<&str> = rules.iter().map(|rule| rule.text).collect();
    assert_eq!(texts, ["Step if self.left > 0", "Step"]);
}

#[signature]
enum App<T> {
    #[include]
    Cell(Store<T>),
    #[include]
    Clock(Skip),
    Reset,
}

#[observations(App<T>)]
#[derive(PartialOrd)]
#[node(Cell(Store::Lookup) if !label.is_empty() => atom(T::default(), self))]
#[node(Cell(_) => N > 1)]
#[node(Reset => atom((), Self { label: "", .. }))]
#[decompose(where T: Copy)]
#[decompose(atom(self, Self { seen: [seen[0]; N], .. }))]
struct World<'a, O, T: Default = u8, const N: usize = 1>
where
    O: Observation<Signature = Skip>,
    'a: 'static,
{
    #[part(Clock)]
    clock: O,
    #[cfg(false)]
    #[part(Gone)]
    absent: Missing,
    label: &'a str,
    seen: [T; N],
}

#[test]
fn a_struct_takes_parts_and_parameters() {
    let world = |left, label| World { clock: Tuple(left), label, seen: [7_u8] };
    let next = |left, label| format!("atom((), {:?})", world(left, label));
    assert_eq!(rule(world(2, "a"), App::Clock(Skip::Step)), next(1, "a"));
    assert_eq!(rule(world(2, "a"), App::Reset), next(2, ""));
    assert_eq!(rule(world(2, ""), App::Cell(Store::Lookup)), "false");
    assert_eq!([0, 1].map(|left| world(left, "").leaf()), [true, false]);
    assert_eq!(atoms(&world(0, "").decompose(), 0), [format!("({0:?}, {0:?})", world(0, ""))]);
}

#[test]
fn the_own_rules_of_a_struct_come_before_its_parts() {
    #[observations(App<u8>)]
    #[node(Cell(Store::Update(13)) | Reset => false)]
    struct Picky(#[part(Cell)] StoreObs<u8>, #[part(Clock)] Step);

    let picky = |from| Picky(StoreObs::From { from }, Step);
    assert_eq!(rule(picky(0), App::Cell(Store::Update(13))), "false");
    assert_eq!(rule(picky(0), App::Cell(Store::Update(12))), format!("atom((), {:?})", picky(12)));
}

#[signature]
enum Door {
    Enter,
    Leave,
    #[arity(bool)]
    Knock,
    #[cancel_safe]
    Crash,
}

#[observations(Door)]
#[leaf(inside == 0)]
#[node(Enter if inside > 0 => Test::blocked())]
#[node(Enter => atom((), Self { inside: inside + 1, .. }))]
#[node(Leave => atom((), Self { inside: inside - 1, served: true }))]
#[node(Knock => atom(true, self) & atom(false, self).fault())]
#[node(Crash => atom((), self).fault())]
struct Room {
    inside: u8,
    served: bool,
}

#[test]
fn a_rule_may_block_and_mark_faults() {
    let room = |inside| Room { inside, served: true };
    assert_eq!(rule(room(1), Door::Enter), "blocked()");
    assert_eq!(rule(room(0), Door::Enter), format!("atom((), {:?})", room(1)));
    let knock = format!("(atom(true, {0:?}) & atom(false, {0:?}).fault())", room(0));
    assert_eq!(rule(room(0), Door::Knock), knock);
    assert_eq!(rule(room(0), Door::Crash), format!("atom((), {:?}).fault()", room(0)));
}

#[test]
fn a_marked_or_blocked_branch_may_stand_beside_a_bool_in_an_operand() {
    #[observations(Nondet)]
    #[leaf(true)]
    #[node(Or => atom(true, self) & if _0 { atom(false, self).timeout() } else { true })]
    #[node(Choose(_) => true & if _0 { Test::blocked() } else { true })]
    struct Flaky(bool);

    let both = "(atom(true, Flaky(true)) & atom(false, Flaky(true)).timeout())";
    assert_eq!(
        [true, false].map(|it| rule(Flaky(it), Nondet::Or)),
        [both, "atom(true, Flaky(false))"]
    );
    assert_eq!([true, false].map(|it| rule(Flaky(it), Nondet::Choose(1))), ["blocked()", "true"]);
}
