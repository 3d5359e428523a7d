//! Random systems of nested tasks, as data and as programs.

use effects_core::prelude::*;
use effects_core::task::{join, named, quorum, race};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::support::Leaked;

pub const WORLDS: u8 = 3;
const OPERATIONS: usize = 4;

#[derive(Clone, Debug)]
pub enum Expression {
    Return(u8),
    /// The operation with the last number is cancel-safe.
    Perform(usize),
    Spin,
    /// Runs the first part, and then the second if its result is even, or else the third.
    Branch(Box<[Expression; 3]>),
    Join(Box<[Expression; 2]>),
    Race(Box<[Expression; 2]>),
    Quorum(usize, Vec<Expression>),
    /// Repeats the part until it returns zero.
    Repeat(Box<Expression>),
    Named(Box<Expression>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Ordinary,
    Fault,
    Timeout,
}

/// An answer, the next world, and the kind of branch.
pub type Branch = (u8, u8, Kind);

#[derive(Clone, Debug)]
pub struct System {
    pub root: Expression,
    /// By operation and then by world. No branches means blocked.
    pub rules: Vec<Vec<Vec<Branch>>>,
}

pub fn is_cancel_safe(operation: usize) -> bool {
    operation == OPERATIONS - 1
}

/// Makes one result of several, in a way that shows their order.
pub fn combine(results: &[u8]) -> u8 {
    results.iter().fold(0, |sum, result| (2 * sum + result) % 3)
}

/// With `is_lively`, it has loops, spinning and much blocking. Without, it mostly terminates.
pub fn systems(is_lively: bool) -> impl Strategy<Value = System> {
    let rare = u32::from(is_lively);
    let leaf = prop_oneof![
        2 => (0..2_u8).prop_map(Expression::Return),
        16 => (0..OPERATIONS).prop_map(Expression::Perform),
        1 => Just(if is_lively { Expression::Spin } else { Expression::Perform(0) }),
    ];
    let root = leaf.prop_recursive(3, 9, 3, move |part| {
        let pair = [part.clone(), part.clone()];
        prop_oneof![
            3 => [part.clone(), part.clone(), part.clone()].prop_map(|parts| Expression::Branch(parts.into())),
            3 => pair.clone().prop_map(|parts| Expression::Join(parts.into())),
            4 => pair.prop_map(|parts| Expression::Race(parts.into())),
            2 => (0..3_usize, vec(part.clone(), 2..4)).prop_map(|(k, parts)| Expression::Quorum(k, parts)),
            1 + 6 * rare => part.prop_map(move |part| {
                if is_lively { Expression::Repeat(part.into()) } else { Expression::Named(part.into()) }
            }),
        ]
    });
    let root = [root.clone(), root].prop_map(|parts| Expression::Join(parts.into()));
    let kind =
        prop_oneof![10 => Just(Kind::Ordinary), 1 => Just(Kind::Fault), 1 => Just(Kind::Timeout)];
    let branch = (0..2_u8, 0..WORLDS, kind);
    let branches = prop_oneof![1 + 4 * rare => Just(Vec::new()), 20 => vec(branch, 1..3)];
    let rules = vec(vec(branches, usize::from(WORLDS)), OPERATIONS);
    (root, rules, proptest::bool::ANY).prop_map(move |(mut root, mut rules, has_churn)| {
        // A task that flips the world for ever blocks the others now and then, so fairness matters.
        if is_lively && has_churn {
            rules[1] =
                [1, 0, 2].map(|next| vec![(u8::from(next != 2), next, Kind::Ordinary)]).into();
            rules[0][0] = vec![(0, 2, Kind::Ordinary)];
            rules[0][1].clear();
            root =
                Expression::Join([Expression::Repeat(Expression::Perform(1).into()), root].into());
        }
        System { root, rules }
    })
}

#[signature]
pub enum Random {
    #[arity(u8)]
    Plain(usize),
    #[arity(u8)]
    #[cancel_safe]
    Safe(usize),
}

fn marked<A>(test: Test<A>, kind: Kind) -> Test<A> {
    match kind {
        Kind::Ordinary => test,
        Kind::Fault => test.fault(),
        Kind::Timeout => test.timeout(),
    }
}

// The first rule is lazy and the second eager, since `blocked` is resolved differently in the two.
#[observations(Random)]
#[leaf(true)]
#[node(Plain(operation) => all_below(3, move |index| {
    match system.0.rules[operation][usize::from(world)].get(2 - index as usize) {
        Some(&(answer, world, kind)) => marked(atom(answer, Self { world, .. }), kind),
        None => Test::blocked(),
    }
}))]
#[node(Safe(operation) => Test::blocked() & all(&system.0.rules[operation][usize::from(world)], |&(answer, world, kind)| {
    marked(atom(answer, Self { world, .. }), kind)
}))]
pub struct World {
    pub system: Leaked<System>,
    pub world: u8,
}

#[program(Random, boxed)]
pub async fn interpret(expression: Leaked<Expression>) -> u8 {
    match expression.0 {
        Expression::Return(value) => *value,
        &Expression::Perform(operation) if is_cancel_safe(operation) => {
            Random::safe(operation).await
        }
        &Expression::Perform(operation) => Random::plain(operation).await,
        Expression::Spin => Tree::<Random, u8>::diverge().await,
        Expression::Branch(parts) => {
            let [then, otherwise] = [Leaked(&parts[1]), Leaked(&parts[2])];
            let is_even = interpret(Leaked(&parts[0])).await % 2 == 0;
            interpret(if is_even { then } else { otherwise }).await
        }
        Expression::Join(parts) => {
            let (first, second) =
                join(interpret(Leaked(&parts[0])), interpret(Leaked(&parts[1]))).await;
            combine(&[first, second])
        }
        Expression::Race(parts) => {
            race(interpret(Leaked(&parts[0])), interpret(Leaked(&parts[1]))).await
        }
        Expression::Quorum(count, parts) => {
            let results = quorum(*count, parts.iter().map(|part| interpret(Leaked(part)))).await;
            combine(&results)
        }
        Expression::Repeat(part) => {
            let part = Leaked(&**part);
            while interpret(part).await != 0 {}
            0
        }
        Expression::Named(part) => named("part", interpret(Leaked(&**part))).await,
    }
}
