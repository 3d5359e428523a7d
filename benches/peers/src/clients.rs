//! The equal clients of `tests/tests/tasks/reduction/systems.rs`, under stateright with symmetry.

use stateright::{Checker, Model, Property, Representative};

struct Clients(u8);

/// What a client does next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Client {
    ReadStep,
    Acquire,
    ReadTotal,
    Write(u8),
    Release,
    Done,
}

#[derive(Clone, Debug, PartialEq, Hash)]
struct State {
    clients: Vec<Client>,
    is_locked: bool,
    total: u8,
}

/// The promise on which stateright's reduction rests.
impl Representative for State {
    fn representative(&self) -> Self {
        let mut sorted = self.clone();
        sorted.clients.sort_unstable();
        sorted
    }
}

impl Model for Clients {
    type State = State;
    /// The client that moves.
    type Action = usize;

    fn init_states(&self) -> Vec<State> {
        vec![State { clients: vec![Client::ReadStep; self.0.into()], is_locked: false, total: 0 }]
    }

    fn actions(&self, state: &State, actions: &mut Vec<usize>) {
        actions.extend((0..state.clients.len()).filter(|&index| match state.clients[index] {
            Client::Acquire => !state.is_locked,
            client => client != Client::Done,
        }));
    }

    fn next_state(&self, state: &State, index: usize) -> Option<State> {
        let mut next = state.clone();
        next.clients[index] = match state.clients[index] {
            Client::ReadStep => Client::Acquire,
            Client::Acquire => {
                next.is_locked = true;
                Client::ReadTotal
            }
            Client::ReadTotal => Client::Write(state.total + 1),
            Client::Write(total) => {
                next.total = total;
                Client::Release
            }
            Client::Release => {
                next.is_locked = false;
                Client::Done
            }
            Client::Done => return None,
        };
        Some(next)
    }

    fn properties(&self) -> Vec<Property<Self>> {
        vec![
            Property::always("nobody adds twice", |model: &Self, state: &State| {
                state.total <= model.0
            }),
            Property::always("all have added", |model: &Self, state: &State| {
                state.total == model.0 || state.clients.iter().any(|&it| it != Client::Done)
            }),
        ]
    }
}

pub fn with_symmetry(count: u8) -> usize {
    let checker = Clients(count).checker().threads(1).symmetry().spawn_dfs().join();
    checker.assert_properties();
    checker.unique_state_count()
}
