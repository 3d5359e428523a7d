//! Two-phase commit with its state in the token, and its invariant written in two ways.

use effects_core::{catalog::Skip, prelude::*};
use two_phase_commit::State;

use crate::{patiently, summary};

#[observations(Skip)]
#[leaf(true)]
#[node(Step if is_guarded && !state.is_consistent() => false)]
#[node(Step => all(state.enabled(), |action| atom((), Self { state: state.after(action), .. })))]
struct Protocol {
    state: State<8>,
    is_guarded: bool,
}

#[program(Skip)]
async fn for_ever() {
    loop {
        Skip::step().await;
    }
}

pub fn with_partial() -> String {
    let token = Protocol { state: State::START, is_guarded: true };
    summary(&patiently(for_ever()).partial(token, |()| true))
}

pub fn with_under() -> String {
    let properties = patiently(for_ever())
        .under(Protocol { state: State::START, is_guarded: false })
        .reduce(false);
    summary(&properties.always("consistent", |protocol| protocol.state.is_consistent()).verdict())
}
