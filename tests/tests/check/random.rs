//! The checker against plain fixed-point iteration, on random automata under random nested rules.

use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::Arc;

use effects_core::Limit;
use effects_core::prelude::*;
use effects_tests::seeded;
use proptest::collection::vec;
use proptest::prelude::{Just, Strategy, any as arbitrary, prop_oneof};

use crate::programs::assert_traces_replay;

const STATES: usize = 7;
const TOKENS: usize = 3;
const KINDS: usize = 2;
const ANSWERS: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum State {
    Leaf(u8),
    Silent(usize),
    Asks(usize, [usize; ANSWERS]),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    Const(bool),
    Atom { answer: usize, next: usize },
    Junction { is_all: bool, is_lazy: bool, terms: Vec<Rule> },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rules {
    leaves: [bool; TOKENS],
    nodes: [[Rule; KINDS]; TOKENS],
}

/// Rules that every token of one check shares, and that are left out of evidence.
#[derive(Clone, PartialEq, Eq)]
pub struct Shared(Arc<Rules>);

impl std::hash::Hash for Shared {
    fn hash<H: std::hash::Hasher>(&self, _: &mut H) {}
}

impl std::fmt::Debug for Shared {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("..")
    }
}

#[signature]
pub enum Generic {
    #[arity(usize)]
    Ask(usize),
}

#[observations(Generic)]
pub enum Token {
    #[leaf(_1.0.leaves[_0])]
    #[node(Ask(kind) => _1.0.nodes[_0][kind].test().and_then(move |(answer, next)| {
        atom(answer, Self::Numbered(next, _1.clone()))
    }))]
    Numbered(usize, Shared),
}

impl Rules {
    pub fn token(&self) -> Token {
        Token::Numbered(0, Shared(Arc::new(self.clone())))
    }
}

impl Rule {
    pub fn test(&self) -> Test<(usize, usize)> {
        match self.clone() {
            Self::Const(value) => value.into(),
            Self::Atom { answer, next } => atom((answer, next)),
            Self::Junction { is_all, is_lazy, terms } => {
                let count = terms.len();
                let term = move |index: u64| terms[index as usize].test();
                match (is_all, is_lazy) {
                    (true, true) => all_below(count as u64, term),
                    (false, true) => any_below(count as u64, term),
                    (true, false) => all(0..count as u64, term),
                    (false, false) => any(0..count as u64, term),
                }
            }
        }
    }

    pub fn holds(&self, is_dual: bool, atom: &dyn Fn(usize, usize) -> bool) -> bool {
        match self {
            Self::Const(value) => *value != is_dual,
            Self::Atom { answer, next } => atom(*answer, *next),
            Self::Junction { is_all, terms, .. } if *is_all != is_dual => {
                terms.iter().all(|term| term.holds(is_dual, atom))
            }
            Self::Junction { terms, .. } => terms.iter().any(|term| term.holds(is_dual, atom)),
        }
    }
}

pub fn rule() -> impl Strategy<Value = Rule> {
    let simple = prop_oneof![
        1 => arbitrary::<bool>().prop_map(Rule::Const),
        8 => (0..ANSWERS, 0..TOKENS).prop_map(|(answer, next)| Rule::Atom { answer, next }),
    ];
    simple.prop_recursive(3, 16, 3, |inner| {
        (arbitrary::<bool>(), arbitrary::<bool>(), vec(inner, 0..5))
            .prop_map(|(is_all, is_lazy, terms)| Rule::Junction { is_all, is_lazy, terms })
    })
}

pub fn rules() -> impl Strategy<Value = Rules> {
    let leaf = || prop_oneof![3 => Just(true), 1 => Just(false)];
    let nodes = || [rule(), rule()];
    ([leaf(), leaf(), leaf()], [nodes(), nodes(), nodes()])
        .prop_map(|(leaves, nodes)| Rules { leaves, nodes })
}

pub fn states() -> impl Strategy<Value = Vec<State>> {
    let asks = || {
        (0..KINDS, [0..STATES, 0..STATES, 0..STATES])
            .prop_map(|(kind, next)| State::Asks(kind, next))
    };
    let state = prop_oneof![
        3 => (0..4_u8).prop_map(State::Leaf),
        1 => (0..STATES).prop_map(State::Silent),
        5 => asks(),
    ];
    (asks(), vec(state, STATES - 1)).prop_map(|(first, rest)| [vec![first], rest].concat())
}

#[program(Generic, boxed)]
pub async fn automaton(states: Vec<State>) -> u8 {
    let mut index = 0;
    loop {
        index = match states[index].clone() {
            State::Leaf(value) => return value,
            State::Silent(next) => next,
            State::Asks(kind, next) => next[Generic::ask(kind).await],
        };
    }
}

/// A set of values, as a predicate.
pub fn within(set: u8) -> impl Fn(&u8) -> bool + Copy {
    move |value| set >> value & 1 == 1
}

fn iterate_naively(
    states: &[State],
    rules: &Rules,
    set: u8,
    is_total: bool,
    is_dual: bool,
) -> bool {
    let mut values = vec![[!is_total; TOKENS]; states.len()];
    loop {
        let value = |state: &State, token: usize| match state {
            State::Leaf(value) if rules.leaves[token] => within(set)(value),
            State::Leaf(_) => !is_total,
            State::Silent(next) => values[*next][token],
            State::Asks(kind, next) => rules.nodes[token][*kind]
                .holds(is_dual, &|answer, token| values[next[answer]][token]),
        };
        let next: Vec<_> =
            states.iter().map(|state| std::array::from_fn(|token| value(state, token))).collect();
        if next == values {
            return values[0][0];
        }
        values = next;
    }
}

#[test]
fn the_checker_agrees_with_naive_iteration() {
    seeded(600, (states(), rules(), 0..16_u8, 0..3_usize), |(states, rules, set, evidence)| {
        let (program, token) = (automaton(states.clone()), rules.token());
        let begin = || check(program.clone()).max_evidence([0, 1, 1000][evidence]);
        let verdicts = [
            (true, false, begin().total(token.clone(), within(set))),
            (false, false, begin().partial(token.clone(), within(set))),
            (true, true, begin().total(token.clone().dual(), within(set))),
            (false, true, begin().partial(token.clone().dual(), within(set))),
        ];
        for (is_total, is_dual, verdict) in verdicts {
            let holds = iterate_naively(&states, &rules, set, is_total, is_dual);
            assert!(if holds { verdict.is_proved() } else { verdict.is_refuted() }, "{verdict}");
        }
    });
}

#[test]
fn a_limit_never_turns_into_a_wrong_answer() {
    // How many verdicts were proved, refuted and unknown.
    let counts: [Cell<u32>; 3] = Default::default();
    seeded(400, (states(), rules(), 0..16_u8, 0..8_usize), |(states, rules, set, limit)| {
        let begin = || check(automaton(states.clone())).max_states(limit);
        let verdicts = [
            (true, begin().total(rules.token(), within(set))),
            (false, begin().partial(rules.token(), within(set))),
        ];
        for (is_total, verdict) in verdicts {
            let holds = iterate_naively(&states, &rules, set, is_total, false);
            assert!(verdict.states() <= limit);
            if verdict.is_unknown() {
                assert_eq!(verdict.limit(), Some(Limit::States), "{verdict}");
            } else {
                assert_eq!(
                    (verdict.is_proved(), verdict.is_refuted()),
                    (holds, !holds),
                    "{verdict}"
                );
            }
            let outcome = if verdict.is_unknown() { 2 } else { usize::from(!holds) };
            counts[outcome].update(|count| count + 1);
        }
    });
    assert!(counts.iter().all(|count| count.get() >= 100), "{counts:?}");
}

#[test]
fn a_certificate_verifies_only_where_its_claim_is_true() {
    let case = || (states(), rules(), 0..16_u8);
    seeded(
        400,
        (case(), case()),
        |((states, rules, set), (other_states, other_rules, other_set))| {
            let begin = || check(automaton(states.clone())).with_certificate();
            for verdict in [
                begin().total(rules.token(), within(set)),
                begin().partial(rules.token(), within(set)),
            ] {
                let verify = |states: &Vec<State>, rules: &Rules, set| {
                    let claim = verdict.certificate().unwrap().verify(
                        automaton(states.clone()),
                        rules.token(),
                        within(set),
                    );
                    claim.inspect(|claim| {
                        assert_eq!(
                            claim.holds(),
                            iterate_naively(states, rules, set, claim.is_total(), false)
                        );
                    })
                };
                assert_eq!(verify(&states, &rules, set).unwrap().holds(), verdict.is_proved());
                let mut changed = states.clone();
                changed[usize::from(other_set) % STATES] = other_states[1].clone();
                let _ = (
                    verify(&changed, &rules, set),
                    verify(&states, &other_rules, set),
                    verify(&states, &rules, other_set),
                );
            }
        },
    );
}

#[test]
fn every_trace_replays() {
    seeded(300, (states(), rules(), 0..16_u8), |(states, rules, set)| {
        let (program, token) = (automaton(states), rules.token());
        assert_traces_replay(
            &check(program.clone()).total(token.clone(), within(set)),
            &program,
            &token,
        );
        assert_traces_replay(
            &check(program.clone()).partial(token.clone(), within(set)),
            &program,
            &token,
        );
    });
}

/// The fewest operations on a path to a value outside `set`.
fn distance_to_failure(states: &[State], set: u8) -> Option<usize> {
    let mut queue = VecDeque::from([(0, 0)]);
    let mut is_seen = [false; STATES];
    while let Some((index, operations)) = queue.pop_front() {
        if std::mem::replace(&mut is_seen[index], true) {
            continue;
        }
        match &states[index] {
            State::Leaf(value) if within(set)(value) => {}
            State::Leaf(_) => return Some(operations),
            State::Silent(next) => queue.push_front((*next, operations)),
            State::Asks(_, next) => queue.extend(next.map(|next| (next, operations + 1))),
        }
    }
    None
}

#[test]
fn a_finite_counterexample_is_a_shortest_one() {
    let terms = (0..ANSWERS).map(|answer| Rule::Atom { answer, next: 0 }).collect();
    let every = Rule::Junction { is_all: true, is_lazy: false, terms };
    let nodes = std::array::from_fn(|_| [every.clone(), every.clone()]);
    let token = Rules { leaves: [true; TOKENS], nodes }.token();
    // How many counterexamples to partial and to total correctness were compared.
    let counts: [Cell<u32>; 2] = Default::default();
    seeded(400, (states(), 0..16_u8, 0..2_usize), |(states, set, evidence)| {
        let begin = || check(automaton(states.clone())).max_evidence(evidence * 1000);
        let distance = distance_to_failure(&states, set);
        let partial = begin().partial(token.clone(), within(set));
        let total = begin().total(token.clone(), within(set));
        assert_eq!(partial.is_proved(), distance.is_none(), "{partial}");
        for (is_total, verdict) in [(false, partial), (true, total)] {
            // Total correctness may be refuted by an endless run, however near a wrong result is.
            if is_total && verdict.is_refuted() && verdict.to_string().contains("for ever") {
                continue;
            }
            assert_eq!(verdict.is_refuted(), distance.is_some(), "{verdict}");
            if let Some(distance) = distance {
                let lengths: Vec<_> = verdict.traces().map(|trace| trace.len()).collect();
                assert_eq!(lengths, [distance], "{verdict}");
                counts[usize::from(is_total)].update(|count| count + 1);
            }
        }
    });
    assert!(counts.iter().all(|count| count.get() >= 100), "{counts:?}");
}
