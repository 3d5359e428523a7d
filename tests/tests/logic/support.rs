//! Small programs that several modules use.

use effects_core::{catalog::*, prelude::*};

pub type Choice<A> = Tree<Nondet, A>;

pub fn or<A: 'static>(left: Choice<A>, right: Choice<A>) -> Choice<A> {
    Nondet::or().and_then(move |is_right| if is_right { &right } else { &left }.clone()).boxed()
}

pub fn leaf(n: u64) -> Choice<u64> {
    Tree::leaf(n)
}

/// Neither halts nor repeats.
pub fn endless() -> Choice<u64> {
    iterate(0_u64, |n| Tree::leaf(ControlFlow::Continue(n + 1))).boxed()
}

/// Returns 0 after `steps` silent steps.
pub fn slow(steps: u64) -> Choice<u64> {
    let turn = |left: u64| left.checked_sub(1).map_or(ControlFlow::Break(0), ControlFlow::Continue);
    iterate(steps, move |left| Tree::leaf(turn(left))).boxed()
}

/// May return any number from `first` on.
pub fn numbers(first: u64) -> Choice<u64> {
    iterate(first, |n| {
        Nondet::or().map(
            move |stop| if stop { ControlFlow::Break(n) } else { ControlFlow::Continue(n + 1) },
        )
    })
    .boxed()
}

pub fn below(count: usize) -> Choice<u64> {
    Nondet::choose(count).map(|n| n as u64).boxed()
}

/// Besides the two usual tokens, two that take turns, so that liftings mix "and" with "or".
#[observations(Nondet)]
#[derive(Copy)]
#[leaf(true)]
#[node(Choose(_) => false)]
#[allow(dead_code, reason = "only the random tests have every player")]
pub enum Player {
    #[node(Or => atom(false, self) | atom(true, self))]
    Any,
    #[node(Or => atom(false, self) & atom(true, self))]
    Every,
    #[node(Or => atom(false, Self::Demon) | atom(true, Self::Demon))]
    Angel,
    #[node(Or => atom(false, Self::Angel) & atom(true, Self::Angel))]
    Demon,
}
