//! The program and the check of `cold/ours`, as a stateright model.

use stateright::{Checker, Model, Property};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Position {
    Start,
    Read(u64),
    Written,
    Returned(u64),
}

struct Double;

impl Model for Double {
    /// Where the program is, and what the cell holds.
    type State = (Position, u64);
    type Action = ();

    fn init_states(&self) -> Vec<Self::State> {
        vec![(Position::Start, 21)]
    }

    fn actions(&self, _: &Self::State, actions: &mut Vec<()>) {
        actions.push(());
    }

    fn next_state(&self, (position, cell): &Self::State, (): ()) -> Option<Self::State> {
        match position {
            Position::Start => Some((Position::Read(*cell), *cell)),
            Position::Read(n) => Some((Position::Written, 2 * n)),
            Position::Written => Some((Position::Returned(*cell), *cell)),
            Position::Returned(_) => None,
        }
    }

    fn properties(&self) -> Vec<Property<Self>> {
        vec![Property::<Self>::eventually("doubles", |_, state| state.0 == Position::Returned(42))]
    }
}

fn main() {
    Double.checker().spawn_bfs().join().assert_properties();

    let run = std::iter::successors(Double.init_states().pop(), |it| Double.next_state(it, ()));
    if let Some((Position::Returned(result), _)) = run.last() {
        println!("result {result}");
    }
}
