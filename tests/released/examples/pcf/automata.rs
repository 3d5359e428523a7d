//! Automata whose states perform operations, and their sequential composition.

use effects_core::{catalog::*, logic::*, prelude::*};

/// What a state does. Other states are named by their place in the table.
#[derive(Clone, Copy)]
enum Action {
    Halt(usize),
    Jump(usize),
    /// Reads a bit, and goes to the first state on `false` and to the second on `true`.
    Read(usize, usize),
}

/// It is started in a state, and halts with a number.
#[derive(Clone)]
struct Automaton(Vec<Action>);

impl Automaton {
    fn tree(&self, start: usize) -> Tree<Input<bool>, usize> {
        let table = self.0.clone();
        iterate(start, move |state| perform(table[state])).boxed()
    }

    /// The automaton that runs this one, and then `next` from the state that this one halts with.
    fn then(&self, next: &Self) -> Self {
        let offset = self.0.len();
        let first = self.0.iter().map(|&action| match action {
            Action::Halt(start) => Action::Jump(offset + start),
            other => other,
        });
        let second = next.0.iter().map(|&action| match action {
            Action::Halt(result) => Action::Halt(result),
            Action::Jump(to) => Action::Jump(offset + to),
            Action::Read(low, high) => Action::Read(offset + low, offset + high),
        });
        Self(first.chain(second).collect())
    }
}

fn perform(action: Action) -> Tree<Input<bool>, ControlFlow<usize, usize>> {
    match action {
        Action::Halt(result) => Tree::leaf(ControlFlow::Break(result)),
        Action::Jump(to) => Tree::leaf(ControlFlow::Continue(to)),
        Action::Read(low, high) => Input::read()
            .map(move |bit| ControlFlow::Continue(if bit { high } else { low }))
            .boxed(),
    }
}

/// Both observations, after each input of up to `length` bits.
fn inputs(length: u32) -> impl Iterator<Item = InputObs<bool>> {
    let word = |n: u32| List::from_iter((0..n.ilog2()).map(|bit| n >> bit & 1 == 1));
    (1..2 << length)
        .map(word)
        .flat_map(|after| [InputObs::Returns { after: after.clone() }, InputObs::Asks { after }])
}

pub fn show() {
    use Action::{Halt, Read};

    // Reads ones up to a zero, and halts with their number plus its starting state, modulo two.
    let parity = Automaton(vec![Read(2, 1), Read(3, 0), Halt(0), Halt(1)]);
    let twice = parity.then(&parity);
    let unsequenced = parity.tree(0).map({
        let parity = parity.clone();
        move |start| parity.tree(start)
    });

    // Composing the automata is flattening their trees.
    compare(twice.tree(0), unsequenced.clone().flatten())
        .under(inputs(5))
        .bisimilar()
        .assert_proved();
    compare(twice.tree(0), parity.tree(0)).under(inputs(5)).bisimilar().assert_refuted();

    // So a claim about the composition is one about its two halves.
    let input = InputObs::Returns { after: vec![true, false, true, true, false].into() };
    check(twice.tree(0)).satisfies(&alpha(input.clone(), eq(1))).assert_proved();
    check(unsequenced).satisfies(&alpha_decomposed(input, eq(1))).assert_proved();
}
