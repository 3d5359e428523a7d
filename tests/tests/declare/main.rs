//! Declaring effects with `#[signature]` and `#[observations]`.

mod catalog;
mod derives;
mod generics;
mod handlers;
mod includes;
mod may_fail;
mod metadata;
mod names;
mod parts;
mod rest;
mod rules;
mod structs;
mod surroundings;

use std::fmt::Debug;

use effects_core::prelude::*;

/// The node rule of `token` for `operation`, as text.
fn rule<O: Observation>(token: O, operation: O::Signature) -> String {
    format!("{:?}", token.node(&operation))
}

/// The atoms of a test, from the first `terms` terms of each lazy junction.
fn atoms<A: Debug>(test: &Test<A>, terms: u64) -> Vec<String> {
    let mut atoms = Vec::new();
    test.eval(terms, |atom| {
        atoms.push(format!("{atom:?}"));
        None
    });
    atoms
}

/// The first node of `program`.
fn node<P: Program>(program: P) -> Node<P> {
    match program.start() {
        Step::Node(node) => node,
        Step::Leaf(_) => panic!("the program performed no operation"),
    }
}

/// What the program has returned at `step`.
fn leaf<P: Program>(step: Step<P>) -> P::Output {
    match step {
        Step::Leaf(value) => value,
        Step::Node(node) => panic!("the program waits at {node:?}"),
    }
}
