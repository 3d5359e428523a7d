//! Random finite-state programs and formulae, and their meaning straight from the definitions.
//!
//! Nothing here searches: fixed points are iterated, `beta` is a greatest one in its own right,
//! and the relator tries every predicate.

use std::hash::Hash;
use std::sync::Arc;

use effects_core::{catalog::*, logic::*, prelude::*};
use proptest::prelude::{Just, Strategy, prop_oneof};
use proptest::sample::select;

use crate::support::{Choice, Player};

pub const STATES: usize = 6;
pub const PLAYERS: [Player; 4] = [Player::Any, Player::Every, Player::Angel, Player::Demon];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum State {
    Leaf(usize),
    Silent(usize),
    Or(usize, usize),
}

/// Each of its states is a program, whose results are numbers below [`STATES`].
#[derive(Clone, Debug)]
pub struct Machine(Arc<[State]>);

pub fn machine() -> impl Strategy<Value = Machine> {
    let state = prop_oneof![
        3 => (0..STATES).prop_map(State::Leaf),
        1 => (0..STATES).prop_map(State::Silent),
        4 => (0..STATES, 0..STATES).prop_map(|(left, right)| State::Or(left, right)),
    ];
    proptest::collection::vec(state, STATES).prop_map(|states| Machine(states.into()))
}

/// Whether each state, or each result, has some property.
pub type Set = [bool; STATES];
pub type Relation = [Set; STATES];

impl Machine {
    pub fn tree(&self, start: usize) -> Choice<usize> {
        let states = Arc::clone(&self.0);
        iterate(start, move |at| match states[at] {
            State::Leaf(value) => Tree::leaf(ControlFlow::Break(value)),
            State::Silent(next) => Tree::leaf(ControlFlow::Continue(next)),
            State::Or(left, right) => Nondet::or()
                .map(move |is_right| ControlFlow::Continue(if is_right { right } else { left }))
                .boxed(),
        })
        .boxed()
    }

    /// Its results are states of `inner`, each made afresh so that `==` never helps.
    pub fn double_tree(&self, start: usize, inner: &Self) -> Choice<Choice<usize>> {
        let inner = inner.clone();
        self.tree(start).map(move |at| inner.tree(at)).boxed()
    }

    pub fn trees(&self) -> [Choice<usize>; STATES] {
        std::array::from_fn(|start| self.tree(start))
    }

    /// Its results are clones of `thunks`, so a relation can list them.
    pub fn shared_double_tree(
        &self,
        start: usize,
        thunks: &[Choice<usize>; STATES],
    ) -> Choice<Choice<usize>> {
        let thunks = thunks.clone();
        self.tree(start).map(move |at| thunks[at].clone()).boxed()
    }

    pub fn lift(&self, is_beta: bool, player: Player, accepts: Set) -> Set {
        let index = |player| PLAYERS.iter().position(|&it| it == player).unwrap();
        let mut holds = [[is_beta; STATES]; 4];
        loop {
            let next = PLAYERS.map(|player| {
                let (needs_both, after) = match player {
                    Player::Any => (false, Player::Any),
                    Player::Every => (true, Player::Every),
                    Player::Angel => (false, Player::Demon),
                    Player::Demon => (true, Player::Angel),
                };
                let after = holds[index(after)];
                std::array::from_fn(|at| match self.0[at] {
                    State::Leaf(value) => accepts[value],
                    State::Silent(next) => holds[index(player)][next],
                    State::Or(left, right) if needs_both != is_beta => after[left] && after[right],
                    State::Or(left, right) => after[left] || after[right],
                })
            });
            if next == holds {
                return holds[index(player)];
            }
            holds = next;
        }
    }

    /// The relator, with the liftings for which `is_beta` is listed.
    pub fn relate(&self, on_results: Relation, players: &[Player], is_beta: &[bool]) -> Relation {
        let mut related = [[true; STATES]; STATES];
        for bits in 0..1 << STATES {
            let accepts: Set = std::array::from_fn(|value| bits >> value & 1 == 1);
            if pairs().any(|(a, b)| accepts[a] && on_results[a][b] && !accepts[b]) {
                continue;
            }
            for (&player, &is_beta) in
                players.iter().flat_map(|p| is_beta.iter().map(move |b| (p, b)))
            {
                let holds = self.lift(is_beta, player, accepts);
                pairs().for_each(|(p, q)| related[p][q] &= !holds[p] || holds[q]);
            }
        }
        related
    }
}

pub fn pairs() -> impl Iterator<Item = (usize, usize)> {
    (0..STATES).flat_map(|a| (0..STATES).map(move |b| (a, b)))
}

pub fn relation(holds: impl Fn(usize, usize) -> bool) -> Relation {
    std::array::from_fn(|a| std::array::from_fn(|b| holds(a, b)))
}

/// The syntax of a formula about something that is numbered below [`STATES`].
pub trait Syntax: Clone + std::fmt::Debug + 'static {
    type Term: Clone + std::fmt::Debug + Eq + Hash + 'static;

    fn formula(&self) -> Formula<Self::Term>;

    /// `machines` has one for each layer of the term, the outermost first.
    fn meaning(&self, machines: &[&Machine]) -> Set;
}

#[derive(Clone, Debug)]
pub struct Is(usize, bool);

impl Syntax for Is {
    type Term = usize;

    fn formula(&self) -> Formula<usize> {
        if self.1 { eq(self.0) } else { neq(self.0) }
    }

    fn meaning(&self, _: &[&Machine]) -> Set {
        std::array::from_fn(|value| (value == self.0) == self.1)
    }
}

#[derive(Clone, Debug)]
pub struct Lift<A>(bool, Player, Joined<A>);

impl<A: Syntax> Syntax for Lift<A> {
    type Term = Choice<A::Term>;

    fn formula(&self) -> Formula<Self::Term> {
        let Self(is_beta, player, body) = self;
        if *is_beta { beta(*player, body.formula()) } else { alpha(*player, body.formula()) }
    }

    fn meaning(&self, machines: &[&Machine]) -> Set {
        machines[0].lift(self.0, self.1, self.2.meaning(&machines[1..]))
    }
}

#[derive(Clone, Debug)]
pub enum Joined<A> {
    Atom(A),
    Const(bool),
    Not(Box<Self>),
    Junction { is_all: bool, is_lazy: bool, terms: Vec<Self> },
}

impl<A: Syntax> Syntax for Joined<A> {
    type Term = A::Term;

    fn formula(&self) -> Formula<A::Term> {
        match self {
            Self::Atom(atom) => atom.formula(),
            Self::Const(value) => test(*value),
            Self::Not(body) => !body.formula(),
            Self::Junction { is_all, is_lazy, terms } => {
                let (count, terms) = (terms.len() as u64, terms.clone());
                let term = move |index| terms[index as usize].formula();
                match (is_all, is_lazy) {
                    (true, true) => test(all_below(count, term)),
                    (false, true) => test(any_below(count, term)),
                    (true, false) => (0..count).map(term).fold(truth(), |all, it| all & it),
                    (false, false) => test(any(0..count, term)),
                }
            }
        }
    }

    fn meaning(&self, machines: &[&Machine]) -> Set {
        match self {
            Self::Atom(atom) => atom.meaning(machines),
            Self::Const(value) => [*value; STATES],
            Self::Not(body) => body.meaning(machines).map(|holds| !holds),
            Self::Junction { is_all, terms, .. } => {
                let sets = Vec::from_iter(terms.iter().map(|term| term.meaning(machines)));
                std::array::from_fn(|at| sets.iter().any(|set| set[at] != *is_all) != *is_all)
            }
        }
    }
}

fn joined<A: Syntax>(atom: impl Strategy<Value = A> + 'static) -> impl Strategy<Value = Joined<A>> {
    let flag = || proptest::bool::ANY;
    let leaf = prop_oneof![6 => atom.prop_map(Joined::Atom), 1 => flag().prop_map(Joined::Const)];
    leaf.prop_recursive(2, 5, 3, move |inner| {
        let terms = proptest::collection::vec(inner.clone(), 0..4);
        prop_oneof![
            1 => inner.prop_map(|body| Joined::Not(Box::new(body))),
            3 => (flag(), flag(), terms)
                .prop_map(|(is_all, is_lazy, terms)| Joined::Junction { is_all, is_lazy, terms }),
        ]
    })
}

fn lifted<A: Syntax>(
    players: &[Player],
    body: impl Strategy<Value = Joined<A>> + 'static,
) -> impl Strategy<Value = Joined<Lift<A>>> + 'static {
    let parts = (proptest::bool::ANY, select(players.to_vec()), body);
    joined(parts.prop_map(|(is_beta, player, body)| Lift(is_beta, player, body))).boxed()
}

pub type Nested = Joined<Lift<Lift<Is>>>;

/// A formula about a double tree, over `players`.
pub fn nested_formula(players: &[Player]) -> impl Strategy<Value = Nested> + use<> {
    let is = (0..STATES, proptest::bool::ANY).prop_map(|(value, equal)| Is(value, equal));
    lifted(players, lifted(players, joined(is)).boxed()).boxed()
}

/// Some players, and formulae over them.
pub fn players_and_formulae() -> impl Strategy<Value = (Vec<Player>, Vec<Nested>)> {
    proptest::sample::subsequence(PLAYERS.to_vec(), 1..=4).prop_flat_map(|players| {
        let formulae = proptest::collection::vec(nested_formula(&players), 3);
        (Just(players), formulae)
    })
}
