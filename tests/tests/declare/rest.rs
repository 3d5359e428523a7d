//! The bare `..`, which keeps a token's other fields.

use effects_core::catalog::*;
use effects_core::prelude::*;

use crate::{atoms, rule};

#[observations(Nondet)]
#[leaf(Self { n: 0, .. } == *self)]
#[node(Or => {
    let (log, kept) = (log.len() as u64, false);
    atom(kept, Self { n: log, .. })
})]
#[node(Choose(0) => all_below(2, |n| any_below(1, |_| atom(0, Self { n, .. }))))]
#[node(Choose(1) => any(vec![Self { .. }, Log { n: 9, .. }], move |next| atom(0, next)))]
#[node(Choose(2) => numbers().and_then(move |n| atom(0, Self { n, .. })))]
#[node(Choose(3) => all(0..1, move |_| atom(0, Self { log: vec![], .. }) & atom(1, Self { .. })))]
#[node(Choose(log) => atom(log, Self { n: 0, .. }))]
struct Log {
    n: u64,
    log: Vec<char>,
}

fn numbers() -> Test<u64> {
    all_nat(atom)
}

fn log(n: u64) -> Log {
    Log { n, log: vec!['a'] }
}

#[test]
fn kept_fields_are_the_tokens_even_where_a_variable_hides_them() {
    assert_eq!(rule(log(5), Nondet::Or), format!("atom(false, {:?})", log(1)));
    assert_eq!(rule(log(5), Nondet::Choose(7)), format!("atom(7, {:?})", log(0)));
    assert_eq!([0, 1].map(|n| log(n).leaf()), [true, false]);
}

#[test]
fn it_works_in_closures_that_outlive_the_token_and_in_macros() {
    let branches = |choice| {
        let test = log(5).node(&Nondet::Choose(choice));
        atoms(&test, 2)
    };
    let expected = |numbers: [u64; 2]| numbers.map(|n| format!("0, {:?}", log(n)));
    assert_eq!(branches(0), expected([0, 1]));
    assert_eq!(branches(1), expected([5, 9]));
    assert_eq!(branches(2), expected([0, 1]));
    assert_eq!(branches(3), ["0, Log { n: 5, log: [] }", "1, Log { n: 5, log: ['a'] }"]);
}

#[observations(Skip)]
#[leaf(!matches!(self, Self::Named { r#type: 0, .. }))]
#[node(Step => atom((), Self::Pair { 1: _1 + 1, .. }))]
enum Mixed<T> {
    #[node(Step => {
        let (Self::Named { r#type: old, .. } | Self::Pair(_, old)) = self.clone();
        atom((), Self::Named { r#type: old + 1, .. })
    })]
    Named {
        r#type: u8,
        r#loop: T,
        #[cfg(false)]
        absent: Missing,
    },
    Pair(T, u8),
}

#[test]
fn it_works_on_a_variant_and_where_the_enums_rule_serves_only_that_variant() {
    let named = |r#type| Mixed::Named { r#type, r#loop: 'x' };
    assert_eq!(rule(named(1), Skip::Step), "atom((), Named { type: 2, loop: 'x' })");
    assert_eq!(rule(Mixed::Pair('x', 1), Skip::Step), "atom((), Pair('x', 2))");
    assert_eq!([0, 1].map(|it| named(it).leaf()), [false, true]);
}

#[test]
fn in_a_pattern_or_before_a_base_it_means_what_it_does_in_rust() {
    #[observations(Skip)]
    #[leaf(true)]
    #[node(Step => {
        let first;
        Self { a: first, .. } = self.clone();
        atom((), Self { a: first + 1, ..Self { a: 0, b: 0 } })
    })]
    struct Pair {
        a: u8,
        b: u8,
    }

    assert_eq!(rule(Pair { a: 1, b: 1 }, Skip::Step), "atom((), Pair { a: 2, b: 0 })");
}

#[test]
fn it_passes_through_macro_rules() {
    macro_rules! counter {
        ($name:ident, $field:ident, $step:expr, $(#[$rule:meta])*) => {
            #[observations(Nondet)]
            #[leaf(true)]
            #[node(Or => all_below(1, |_| atom(true, Self { $field: $field + $step * 2, .. })))]
            $(#[$rule])*
            struct $name { $field: u8, own: u8 }
        };
    }
    counter!(Count, n, 1 + 2, #[node(Choose(_) => atom(0, Self { own: 0, .. }))]);

    let token = Count { n: 1, own: 2 };
    assert_eq!(atoms(&token.node(&Nondet::Or), 1), ["true, Count { n: 7, own: 2 }"]);
    assert_eq!(rule(token, Nondet::Choose(1)), "atom(0, Count { n: 1, own: 0 })");
}
