//! Two-phase commit under stateright.

use stateright::{Checker, Model, Property};
use two_phase_commit::{Action, State};

struct Commit<const N: usize>;

impl<const N: usize> Model for Commit<N> {
    type State = State<N>;
    type Action = Action;

    fn init_states(&self) -> Vec<State<N>> {
        vec![State::START]
    }

    fn actions(&self, state: &State<N>, actions: &mut Vec<Action>) {
        actions.extend(state.enabled());
    }

    fn next_state(&self, state: &State<N>, action: Action) -> Option<State<N>> {
        Some(state.after(action))
    }

    fn properties(&self) -> Vec<Property<Self>> {
        vec![Property::always("consistent", |_, state: &State<N>| state.is_consistent())]
    }
}

pub fn breadth_first<const N: usize>() -> usize {
    states(Commit::<N>.checker().threads(1).spawn_bfs())
}

pub fn depth_first<const N: usize>(threads: usize) -> usize {
    states(Commit::<N>.checker().threads(threads).spawn_dfs())
}

fn states<const N: usize>(checker: impl Checker<Commit<N>>) -> usize {
    let checker = checker.join();
    checker.assert_properties();
    checker.unique_state_count()
}
