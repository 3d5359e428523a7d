//! Stand-ins for the macros of other crates, or for what they expand to.

use effects_core::{catalog::*, prelude::*};

#[program(Nondet)]
async fn selects() -> bool {
    select! {
        first = Nondet::or() => first,
        second = Nondet::or() => second,
    }
}

#[program(Nondet)]
async fn joins() -> (bool, bool) {
    tokio::join!(Nondet::or(), Nondet::or())
}

#[program(Nondet)]
#[tracing::instrument]
async fn instrumented_below() {}

#[program(Nondet)]
async fn instrumented_above() {
    let __tracing_instrument_future = async move { Nondet::or().await };
    __tracing_instrument_future.await;
}

#[program(Nondet)]
fn in_an_async_trait<'async_trait>() -> std::pin::Pin<Box<dyn Future<Output = bool> + 'async_trait>> {
    Box::pin(async move { Nondet::or().await })
}

use tracing::instrument;

#[program(Nondet)]
#[instrument]
async fn instrumented_by_a_bare_name() {}

fn main() {}
