//! The states and moves of one pass of a reduced search.

use crate::certificate::product::{Choice, Move, Next, State};
use crate::intern::Interner;

#[derive(Default)]
pub(super) struct Graph {
    pub(super) states: Interner<State>,
    /// By state.
    pub(super) nodes: Vec<Node>,
    moves: usize,
}

#[derive(Default)]
pub(super) struct Node {
    /// The slots whose moves are taken. `None` for all.
    pub(super) set: Option<Vec<usize>>,
    pub(super) moves: Vec<Move<u32>>,
    /// The move that first led here.
    origin: Option<Hop>,
}

/// One step of a way through the graph.
#[derive(Clone)]
pub(super) enum Hop {
    Move {
        from: u32,
        choice: Choice,
    },
    /// Two twins that are in the same state change slots, so that the other one moves next.
    Swap(usize, usize),
}

/// A way from the start, and the loop that follows it. The loop is empty if the run ends.
pub(super) type Lasso = (Vec<Hop>, Vec<Hop>);

impl Graph {
    pub(super) fn new(start: State) -> Self {
        let mut graph = Self { nodes: vec![Node::default()], ..Self::default() };
        graph.states.insert(start);
        graph
    }

    pub(super) fn len(&self) -> u32 {
        self.nodes.len() as u32
    }

    pub(super) fn node(&self, state: u32) -> &Node {
        &self.nodes[state as usize]
    }

    pub(super) fn add_move(&mut self, from: u32, step: Move) {
        let origin = Hop::Move { from, choice: step.choice.clone() };
        let step = step.map(|state| {
            self.states.find(&state).unwrap_or_else(|| {
                self.nodes.push(Node { origin: Some(origin), ..Node::default() });
                self.states.insert(state)
            })
        });
        self.nodes[from as usize].moves.push(step);
        self.moves += 1;
    }

    /// The moves out of `state` that go on, each with the state that it leads to.
    pub(super) fn successors(&self, state: u32) -> impl Iterator<Item = (&Move<u32>, u32)> {
        self.node(state).moves.iter().filter_map(|step| match step.next {
            Next::State(next) => Some((step, next)),
            Next::Return(_) => None,
        })
    }

    /// The way by which `state` was first reached.
    pub(super) fn way_to(&self, state: u32) -> Vec<Hop> {
        let before = |hop: &&Hop| match **hop {
            Hop::Move { from, .. } => self.node(from).origin.as_ref(),
            Hop::Swap(..) => None,
        };
        let hops = std::iter::successors(self.node(state).origin.as_ref(), before);
        let mut hops = Vec::from_iter(hops.cloned());
        hops.reverse();
        hops
    }

    /// Ranks the states that leave moves out, so that each move between two of them descends. If some
    /// lie on cycles, it gives states that have to take all moves instead.
    pub(super) fn ranks(&self) -> Result<Vec<u32>, Vec<u32>> {
        #[derive(Clone, Copy, PartialEq)]
        enum Mark {
            New,
            OnPath,
            Done,
        }

        let first_mark = |node: &Node| if node.set.is_some() { Mark::New } else { Mark::Done };
        let mut marks = Vec::from_iter(self.nodes.iter().map(first_mark));
        let (mut ranks, mut finished, mut on_cycles) = (vec![0; marks.len()], 0, Vec::new());
        for root in 0..self.len() {
            let mut path = Vec::new();
            let mut next = Some(root);
            loop {
                match next.map(|state| (state, marks[state as usize])) {
                    Some((state, Mark::New)) => {
                        marks[state as usize] = Mark::OnPath;
                        path.push((state, self.successors(state)));
                    }
                    Some((state, Mark::OnPath)) => {
                        marks[state as usize] = Mark::Done;
                        on_cycles.push(state);
                    }
                    Some((_, Mark::Done)) => {}
                    None => {
                        let (state, _) = path.pop().expect("a state has run out of moves");
                        finished += 1;
                        (marks[state as usize], ranks[state as usize]) = (Mark::Done, finished);
                    }
                }
                let Some((_, successors)) = path.last_mut() else { break };
                next = successors.next().map(|(_, next)| next);
            }
        }
        if on_cycles.is_empty() { Ok(ranks) } else { Err(on_cycles) }
    }

    /// An estimate of the memory in use.
    pub(super) fn bytes(&self) -> usize {
        self.states.bytes() + 2 * (size_of_val(&*self.nodes) + self.moves * size_of::<Move<u32>>())
    }
}
