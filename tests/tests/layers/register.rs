//! A small register, and programs and layers over it that are given as data.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use effects_core::handler::{Call, Reply};
use effects_core::task::{join, named, race};
use effects_core::{Check, Continuation, prelude::*};
use proptest::prelude::{Just, Strategy, prop_oneof};

/// Each operation answers with what the register held before it.
#[signature]
#[derive(Copy)]
pub enum Reg {
    #[arity(u8)]
    Get,
    #[arity(u8)]
    Swap(u8),
    /// Adds one, or does nothing.
    #[arity(u8)]
    Nudge,
    /// Leaves zero.
    #[arity(u8)]
    #[cancel_safe]
    Take,
}

#[observations(Reg)]
#[leaf(true)]
#[node(Get => atom(_0, self))]
#[node(Swap(new) => atom(_0, Self(new)))]
#[node(Nudge => atom(_0, Self((_0 + 1) % 4)) & atom(_0, self))]
#[node(Take => atom(_0, Self(0)))]
pub struct Holds(pub u8);

pub fn operation_of<C>(node: &RegNode<C>) -> Reg {
    match node {
        RegNode::Get(_) => Reg::Get,
        RegNode::Swap(new, _) => Reg::Swap(*new),
        RegNode::Nudge(_) => Reg::Nudge,
        RegNode::Take(_) => Reg::Take,
    }
}

pub fn resume<C: Continuation<Reg>>(node: RegNode<C>, answer: u8) -> C::Next {
    match node {
        RegNode::Get(k) => k.resume(answer),
        RegNode::Swap(_, k) => k.resume(answer),
        RegNode::Nudge(k) => k.resume(answer),
        RegNode::Take(k) => k.resume(answer),
    }
}

/// What a real register does.
pub fn apply(cell: &Cell<u8>, operation: Reg) -> u8 {
    cell.replace(match operation {
        Reg::Get => cell.get(),
        Reg::Swap(new) => new,
        Reg::Nudge => (cell.get() + 1) % 4,
        Reg::Take => 0,
    })
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Return(u8),
    Do(Reg),
    Then(Box<[Shape; 2]>),
    Join(Box<[Shape; 2]>),
    Race(Box<[Shape; 2]>),
    Named(Box<Shape>),
}

pub fn shapes(
    operations: impl Strategy<Value = Reg> + 'static,
    depth: u32,
) -> impl Strategy<Value = Shape> {
    operations.prop_map(Shape::Do).prop_recursive(depth, 8, 2, |inner| {
        let pair = || [inner.clone(), inner.clone()].prop_map(Box::new);
        prop_oneof![
            2 => pair().prop_map(Shape::Then),
            3 => pair().prop_map(Shape::Join),
            2 => pair().prop_map(Shape::Race),
            1 => inner.clone().prop_map(|shape| Shape::Named(Box::new(shape))),
        ]
    })
}

pub fn unmarked_operations() -> impl Strategy<Value = Reg> {
    prop_oneof![Just(Reg::Get), (1..4_u8).prop_map(Reg::Swap), Just(Reg::Nudge)]
}

pub fn operations() -> impl Strategy<Value = Reg> {
    prop_oneof![3 => unmarked_operations(), 1 => Just(Reg::Take)]
}

pub fn mix((first, second): (u8, u8)) -> u8 {
    first.wrapping_mul(5).wrapping_add(second)
}

#[program(Reg, boxed)]
pub async fn perform(shape: Shape) -> u8 {
    match shape {
        Shape::Return(value) => value,
        Shape::Do(Reg::Get) => Reg::get().await,
        Shape::Do(Reg::Swap(new)) => Reg::swap(new).await,
        Shape::Do(Reg::Nudge) => Reg::nudge().await,
        Shape::Do(Reg::Take) => Reg::take().await,
        Shape::Then(shapes) => {
            let [first, second] = shapes.map(perform);
            mix((first.await, second.await))
        }
        Shape::Join(shapes) => {
            let [first, second] = shapes.map(perform);
            mix(join(first, second).await)
        }
        Shape::Race(shapes) => {
            let [first, second] = shapes.map(perform);
            race(first, second).await
        }
        Shape::Named(shape) => named("worker", perform(*shape)).await,
    }
}

/// The translations of `Get`, `Swap`, `Nudge` and `Take`.
pub type Table = [Shape; 4];

pub fn look_up(table: &Table, operation: Reg) -> Shape {
    let [get, swap, nudge, take] = table.clone();
    match operation {
        Reg::Get => get,
        Reg::Swap(_) => swap,
        Reg::Nudge => nudge,
        Reg::Take => take,
    }
}

#[program(Reg, boxed)]
async fn by_table(call: Call<Reg>, table: Table) -> Reply<Reg> {
    let answer = perform(look_up(&table, operation_of(&call))).await;
    resume(call, answer)
}

pub fn layer(table: Table) -> impl Fn(Call<Reg>) -> Tree<Reg, Reply<Reg>> + Clone {
    move |call| by_table(call, table.clone())
}

#[program(Reg, boxed)]
pub async fn then_get(program: Tree<Reg, u8>) -> (u8, u8) {
    (program.await, Reg::get().await)
}

/// Each result that `program` can give, with what the register then holds.
pub fn outcomes(program: Tree<Reg, u8>) -> BTreeSet<(u8, u8)> {
    let (verdict, seen) = outcomes_met(check(then_get(program)));
    verdict.assert_proved();
    seen
}

/// The verdict on whether every run returns, and the results that the check has met.
pub fn outcomes_met(check: Check<'_, Tree<Reg, (u8, u8)>>) -> (Verdict, BTreeSet<(u8, u8)>) {
    let seen = RefCell::new(BTreeSet::new());
    let note = |outcome: &(u8, u8)| {
        seen.borrow_mut().insert(*outcome);
        true
    };
    (check.total(Holds(0), note), seen.into_inner())
}

/// The operations that `run` gives its handler, in order, and the result.
pub fn run_log<A: 'static>(program: Tree<Reg, A>) -> (Vec<Reg>, A) {
    let (cell, mut log) = (Cell::new(0), Vec::new());
    let result = program.run(|node| {
        let operation = operation_of(&node);
        log.push(operation);
        resume(node, apply(&cell, operation))
    });
    (log, result)
}

/// A verdict's text without its first line or its source locations.
pub fn story(verdict: &Verdict) -> String {
    let text = verdict.to_string();
    let lines = text.lines().skip(1).map(|line| line.split("  at ").next().unwrap().trim_end());
    lines.map(|line| format!("{}\n", &line[2..])).collect()
}

/// How many operations a shape has. The states of a check grow steeply with this.
pub fn size(shape: &Shape) -> usize {
    match shape {
        Shape::Return(_) | Shape::Do(_) => 1,
        Shape::Then(shapes) | Shape::Join(shapes) | Shape::Race(shapes) => {
            shapes.iter().map(size).sum()
        }
        Shape::Named(shape) => size(shape),
    }
}
