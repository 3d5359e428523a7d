//! A user's trait on `Effects` may have a method of any name but `perform` and `spawn`.

use effects_core::blocking::from_fn;
use effects_core::future::{Effects, from_future};
use effects_core::{catalog::*, prelude::*};

/// Written as for a release in which `Effects` had none of these methods.
trait Transport {
    async fn call(&self, request: usize) -> usize;
    fn try_call(&mut self) -> usize;
    fn spawn_named(&self) -> usize;
    fn invariant(&self) -> usize;
    fn part(self) -> usize;
}

impl Transport for Effects<Nondet> {
    async fn call(&self, request: usize) -> usize {
        request + self.perform(Nondet::choose(1)).await
    }

    fn try_call(&mut self) -> usize {
        1
    }

    fn spawn_named(&self) -> usize {
        2
    }

    fn invariant(&self) -> usize {
        self.spawn_named() + 1
    }

    fn part(self) -> usize {
        4
    }
}

#[test]
fn a_handwritten_method_is_preferred() {
    let program = from_future(|mut fx: Effects<Nondet>| async move {
        [fx.call(7).await, fx.try_call(), fx.spawn_named(), fx.invariant(), fx.part()]
    });
    check(program).total(Must, |&numbers| numbers == [7, 1, 2, 3, 4]).assert_proved();
}

#[signature(Rpc)]
trait Client {
    fn call(&self, request: u8) -> u8;
}

#[observations(Rpc)]
#[leaf(true)]
#[node(Call { request } => atom(request + 1, self))]
struct Successor;

#[test]
fn a_generated_method_is_preferred_and_the_shadowed_one_is_behind_deref() {
    let program = from_fn(|fx: Effects<Rpc>| (fx.call(1), (*fx).call(Rpc::call(5))));
    check(program).total(Successor, |&answers| answers == (2, 6)).assert_proved();
}
