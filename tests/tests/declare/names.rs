//! Names of the user's that generated code might trip over.

use effects_core::Program as _;

use crate::{atoms, leaf, node, rule};

mod like_generated_locals {
    use effects_core::{Observation, observations, signature};

    use super::*;

    #[signature]
    enum Machine {
        #[arity(u8)]
        Go { op: u8, state: u8, k: u8, operation: u8, continuation: u8, answer: u8, f: u8 },
    }

    #[observations(Machine)]
    enum Watch {
        #[leaf(atom == next)]
        #[node(Go { op, state, k, operation, .. } => any_below(1, move |markers| {
            let sum = op + state + k + operation + atom + next + token + owned;
            atom(sum + markers as u8, self)
        }))]
        All { atom: u8, next: u8, token: u8, owned: u8 },
    }

    #[test]
    fn fields_and_locals_keep_their_meaning() {
        let MachineNode::Go(1, 2, 3, 4, 5, 6, 7, k) = node(Machine::go(1, 2, 3, 4, 5, 6, 7)) else {
            panic!("the fields are out of order")
        };
        assert_eq!(leaf(k.resume(8)), 8);

        let token = Watch::All { atom: 16, next: 32, token: 64, owned: 128 };
        let go =
            Machine::Go { op: 1, state: 2, k: 4, operation: 8, continuation: 0, answer: 0, f: 0 };
        assert_eq!(atoms(&token.node(&go), 1), [format!("255, {token:?}")]);
        assert!(!token.leaf());
    }
}

#[allow(dead_code, non_camel_case_types, non_upper_case_globals, unused_macros)]
mod shadowed {
    struct Ok;
    struct Some;
    struct None;
    struct Result;
    struct Option;
    struct Box;
    struct Test;
    struct Branch;
    struct Resume;
    struct Infallible;
    struct PhantomData;
    struct bool;
    struct usize;
    struct String;
    struct Vec;
    trait Clone {}
    trait Debug {}
    trait Sized {}
    trait Signature {}
    mod core {}
    mod std {}
    mod effects_core {}
    const operation: u8 = 0;
    const answer: u8 = 0;
    const value: u8 = 0;
    const value1: u8 = 0;
    const program: u8 = 0;
    macro_rules! unreachable (() => {});
    macro_rules! matches (() => {});

    #[derive(
        ::core::clone::Clone,
        ::core::fmt::Debug,
        ::core::cmp::PartialEq,
        ::core::cmp::Eq,
        ::core::hash::Hash,
    )]
    pub struct C(pub u8);
    pub type A = u8;
    pub type P = ::effects_core::catalog::Skip;

    #[::effects_core::signature]
    pub enum Odd<T> {
        #[arity(T)]
        Get(C),
        #[arity(!)]
        Stop(A, A),
        #[include]
        Clock(P),
    }

    #[::effects_core::observations(Odd<u8>)]
    #[leaf(true)]
    #[decompose(atom(self, self))]
    #[node(Get(C(n)) => all([n], |n| atom(n, self)))]
    #[node(Stop(..) => false)]
    pub enum OddObs {
        With(#[part(Clock)] ::effects_core::catalog::SkipObs),
    }

    #[::effects_core::observations(Odd<u8>)]
    #[node(Get(C(n)) => all_below(1, |_| atom(n, Self { state: n, .. })))]
    #[node(Stop(..) => false)]
    #[may_fail(Get(C(0)) => kept)]
    pub struct OddStruct {
        #[part(Clock)]
        pub matched: ::effects_core::catalog::SkipObs,
        pub state: u8,
        pub kept: u8,
    }
}

#[test]
fn the_names_of_both_preludes_may_mean_other_things() {
    use shadowed::{C, Odd, OddNode, OddObs, OddStruct};

    let answer = Odd::get(C(1)).run(|node| match node {
        OddNode::Get(C(n), k) => k.resume(n + 1),
        other => panic!("unexpected {other:?}"),
    });
    assert_eq!(answer, 2);
    let token = OddObs::With(effects_core::catalog::SkipObs::Terminates);
    assert_eq!(rule(token, Odd::Get(C(3))), "atom(3, With(Terminates))");
    let token =
        |state| OddStruct { matched: effects_core::catalog::SkipObs::Terminates, state, kept: 1 };
    assert_eq!(
        atoms(&effects_core::Observation::node(&token(0), &Odd::Get(C(3))), 1),
        [format!("3, {:?}", token(3))]
    );
}

mod keywords {
    use effects_core::{observations, signature};

    use super::*;

    #[signature]
    #[allow(clippy::enum_variant_names)]
    enum r#Type {
        Yield,
        Move {
            r#in: u8,
        },
        #[arity(u8)]
        r#Type,
        Gen,
        Super,
        Crate,
    }

    #[observations(Type)]
    #[leaf(r#fn > 0)]
    #[node(Move { r#in } => atom((), Self::r#Loop { r#fn: r#in }))]
    #[node(r#Type => atom(r#fn, self))]
    #[node(Yield | Gen | Super | Crate => atom((), self))]
    enum Watch {
        r#Loop { r#fn: u8 },
    }

    #[test]
    fn constructors_are_raw_or_end_in_an_underscore() {
        assert!(matches!(node(Type::r#yield()), TypeNode::Yield(_)));
        assert!(matches!(node(Type::r#move(1)), TypeNode::Move(1, _)));
        assert!(matches!(node(Type::r#type()), TypeNode::Type(_)));
        assert!(matches!(node(Type::r#gen()), TypeNode::Gen(_)));
        assert!(matches!(node(Type::super_()), TypeNode::Super(_)));
        assert!(matches!(node(Type::crate_()), TypeNode::Crate(_)));
        let _: Option<type_ops::Type> = None;
    }

    #[test]
    fn rules_use_raw_names() {
        assert_eq!(
            rule(Watch::Loop { r#fn: 1 }, Type::Move { r#in: 2 }),
            "atom((), Loop { fn: 2 })"
        );
        assert_eq!(rule(Watch::Loop { r#fn: 1 }, Type::Type), "atom(1, Loop { fn: 1 })");
    }
}

mod like_associated_items {
    use effects_core::catalog::{Skip, SkipObs};
    use effects_core::{observations, signature};

    use super::*;

    #[signature]
    enum Meta {
        #[arity(u8)]
        Node,
        Output,
        Arity,
        Signature,
        Answer,
        Markers,
        Target,
        Clone,
        Hash,
        Option,
        None,
        #[include]
        Inner(Skip),
    }

    #[observations(Meta)]
    #[leaf(true)]
    #[node(Node => atom(1, Self::Node))]
    #[node(Clone | Hash | None | Option => atom((), Self::Signature))]
    #[node(_ => false)]
    enum MetaObs {
        Signature,
        Node,
        Leaf(#[part(Inner)] SkipObs),
    }

    #[test]
    fn variants_may_be_named_like_associated_items() {
        let MetaNode::Node(k) = node(Meta::node()) else { panic!() };
        assert_eq!(leaf(k.resume(4)), 4);
        assert!(matches!(node(Meta::clone()), MetaNode::Clone(_)));
        assert_eq!(Meta::Clone.clone(), Meta::Clone);
        assert_eq!(rule(MetaObs::Signature, Meta::Node), "atom(1, Node)");
        assert_eq!(rule(MetaObs::Node, Meta::None), "atom((), Signature)");
        let token = MetaObs::Leaf(SkipObs::Terminates);
        assert_eq!(rule(token, Meta::Inner(Skip::Step)), "atom((), Leaf(Terminates))");
    }
}

mod of_the_signature {
    use effects_core::{observations, signature};

    use super::*;

    #[signature]
    enum Cell<T = u8> {
        #[arity(bool)]
        Holds(T),
    }

    #[observations(Cell)]
    #[leaf(true)]
    #[node(Holds(n) => {
        use Cell::Holds;
        let wide: Cell<u16> = Holds(n.into());
        atom(wide == Holds(1), self)
    })]
    enum Watch {
        One,
    }

    #[test]
    fn in_a_rule_it_is_still_the_enum() {
        assert_eq!(rule(Watch::One, Cell::Holds(1)), "atom(true, One)");
    }
}
