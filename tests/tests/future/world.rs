//! The one signature, token and type of program that these tests share, which keeps them quick to build.

use std::cell::RefCell;
use std::collections::BTreeSet;

use effects_core::future::{Effects, FromFuture};
use effects_core::prelude::*;

#[signature]
pub enum Sys {
    #[arity(u8)]
    Read,
    Write(u8),
    /// Adds one to the cell, and gives the sum.
    #[arity(u8)]
    Increment,
    /// As `Increment`.
    #[arity(u8)]
    #[cancel_safe]
    Take,
    /// Gives its argument back, unless it is lost.
    #[arity(Option<u8>)]
    Request(u8),
    Sleep,
    Hang,
}

#[observations(Sys)]
#[leaf(true)]
#[node(Read => atom(cell, self))]
#[node(Write(value) => atom((), Self { cell: value }))]
#[node(Increment => atom(cell + 1, Self { cell: cell + 1 }))]
#[node(Take => atom(cell + 1, Self { cell: cell + 1 }))]
#[node(Request(id) => atom(Some(id), self) & atom(None, self).fault())]
#[node(Sleep => atom((), self).timeout())]
#[node(Hang => Test::blocked())]
pub struct World {
    pub cell: u8,
}

pub const START: World = World { cell: 0 };

pub type Fx = Effects<Sys>;
pub type Subject = FromFuture<Sys, Vec<u8>>;
pub type Outcomes = BTreeSet<Vec<u8>>;

/// Whether every run returns a result that is `wanted`.
pub fn total(subject: Subject, wanted: &dyn Fn(&Vec<u8>) -> bool) -> Verdict {
    check(subject).total(START, wanted)
}

/// Every result of a subject that always returns.
#[track_caller]
pub fn outcomes(subject: Subject) -> Outcomes {
    let seen = RefCell::new(Outcomes::new());
    let note = |result: &Vec<u8>| {
        seen.borrow_mut().insert(result.clone());
        true
    };
    total(subject, &note).assert_proved();
    seen.into_inner()
}

pub fn set(results: &[&[u8]]) -> Outcomes {
    results.iter().map(|result| result.to_vec()).collect()
}

#[track_caller]
pub fn assert_says(verdict: &Verdict, phrases: &[&str]) {
    let text = verdict.to_string();
    for phrase in phrases {
        assert!(text.contains(phrase), "no `{phrase}` in {text}");
    }
}

#[track_caller]
pub fn assert_deadlocks(subject: Subject) {
    let verdict = total(subject, &|_| true);
    verdict.assert_refuted();
    assert_says(&verdict, &["deadlock"]);
}

#[track_caller]
pub fn assert_unknown(subject: Subject, phrases: &[&str]) {
    let under = check(subject.clone()).under(START).verdict();
    for verdict in [total(subject, &|_| true), under] {
        assert!(verdict.is_unknown(), "{verdict}");
        assert_says(&verdict, phrases);
    }
}

/// Answers an operation as the rules do when nothing is lost.
pub fn serve<C: effects_core::Continuation<Sys>>(
    cell: &std::cell::Cell<u8>,
    node: SysNode<C>,
) -> C::Next {
    let increment = || {
        cell.set(cell.get() + 1);
        cell.get()
    };
    match node {
        SysNode::Read(k) => k.resume(cell.get()),
        SysNode::Write(value, k) => {
            cell.set(value);
            k.resume(())
        }
        SysNode::Increment(k) => k.resume(increment()),
        SysNode::Take(k) => k.resume(increment()),
        SysNode::Request(id, k) => k.resume(Some(id)),
        SysNode::Sleep(k) => k.resume(()),
        SysNode::Hang(_) => panic!("`Hang` has no answer"),
    }
}
