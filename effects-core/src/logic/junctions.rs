//! Three-valued evaluation of a formula's conjunctions and disjunctions, at any depth.
//!
//! What is finite is visited first, from left to right. Then the lazy junctions take turns to give
//! one term each, until the share has been dealt out.

use std::collections::{HashMap, VecDeque};
use std::rc::Rc;

use foldhash::fast::FixedState;

use super::effort::{Effort, Shares};
use super::formula::{Formula, Node, Shape, test};
use crate::limits::{Lease, Limit};
use crate::test::{Junction, Lazy};

/// A junction that has been reached.
struct Gate<T: 'static> {
    /// Held so that its address, by which it is found again, is not reused.
    formula: Formula<T>,
    junction: Junction,
    /// How many of its terms are not known to be neutral, or `None` for countably many.
    open_terms: Option<u64>,
    value: Option<bool>,
    /// The gates of which it is a term, once for each time that it is.
    users: Vec<usize>,
}

/// The gate whose one term is the whole formula.
const ROOT: usize = 0;

pub(super) struct Evaluation<'e, 'b, 'a, T: 'static> {
    term: &'e T,
    effort: &'e Effort<'b, 'a>,
    shares: Shares<'b, 'a>,
    gates: Vec<Gate<T>>,
    /// The gate of each part that may be reached twice.
    shared: HashMap<(*const Node<T>, bool), usize, FixedState>,
    /// Terms to visit, the next one last, each with the gate that waits for it.
    agenda: Vec<(Formula<T>, usize)>,
    /// Lazy junctions, each with its gate and the index of its next term.
    lazy: VecDeque<(Lazy<Formula<T>>, usize, u64)>,
    /// The former that was asked last, unless a constant has been met since.
    pub(super) latest: Option<Formula<T>>,
}

impl<T> Formula<T> {
    /// Whether `term` satisfies the formula, if that can be told with about `share` ticks of work.
    pub(super) fn evaluate(&self, term: &T, share: u64, effort: &Effort<'_, '_>) -> Option<bool> {
        let holds = match &self.node.shape {
            Shape::Const(value) => *value,
            Shape::Former(former) => former.evaluate(term, share, effort)?,
            _ => return Evaluation::new(self, term, share, effort).run(),
        };
        Some(holds != self.is_negated)
    }
}

impl<'e, 'b, 'a, T> Evaluation<'e, 'b, 'a, T> {
    pub(super) fn new(
        formula: &Formula<T>,
        term: &'e T,
        share: u64,
        effort: &'e Effort<'b, 'a>,
    ) -> Self {
        let root = Gate {
            formula: formula.clone(),
            junction: Junction::All,
            open_terms: Some(1),
            value: None,
            users: Vec::new(),
        };
        Self {
            term,
            effort,
            shares: Shares::new(share, effort),
            gates: vec![root],
            shared: HashMap::default(),
            agenda: vec![(formula.clone(), ROOT)],
            lazy: VecDeque::new(),
            latest: None,
        }
    }

    pub(super) fn run(&mut self) -> Option<bool> {
        let budget = self.effort.budget;
        let mut lease = Lease::new(budget);
        while self.gates[ROOT].value.is_none() && budget.tick() {
            if let Some((formula, gate)) = self.agenda.pop() {
                self.visit(formula, gate);
            } else if self.lazy.is_empty() {
                break;
            } else if self.shares.next() == 0 {
                self.effort.cut();
                break;
            } else {
                self.take_turn();
            }
            lease.set(self.gates.len() * (size_of::<Gate<T>>() + size_of::<Node<T>>()));
        }
        self.gates[ROOT].value
    }

    fn visit(&mut self, formula: Formula<T>, user: usize) {
        if self.gates[user].value.is_some() {
            return;
        }
        match &formula.node.shape {
            Shape::Const(value) => {
                self.latest = None;
                self.report(*value != formula.is_negated, vec![user]);
            }
            Shape::Former(_) => {
                self.latest = Some(formula.clone());
                let ask = |share| formula.evaluate(self.term, share, self.effort);
                if let Some(value) = self.shares.deal(ask) {
                    self.report(value, vec![user]);
                }
            }
            Shape::Thunk(body) => self.agenda.push((body.negated_if(formula.is_negated), user)),
            Shape::Finite(junction, parts) => {
                if let Some(gate) = self.open(&formula, *junction, Some(parts.len() as u64), user) {
                    let parts = parts.iter().rev().map(|part| part.negated_if(formula.is_negated));
                    self.agenda.extend(parts.map(|part| (part, gate)));
                }
            }
            Shape::Lazy(lazy) => {
                // Counted as a state, so that `max_states` ends junctions that nest for ever.
                if let Some(gate) = self.open(&formula, lazy.junction, lazy.count, user)
                    && self.effort.budget.admit_state()
                {
                    self.lazy.push_back((lazy.clone(), gate, 0));
                }
            }
        }
    }

    /// Makes a junction a term of `user`. Returns its gate if that is new.
    fn open(
        &mut self,
        formula: &Formula<T>,
        junction: Junction,
        open_terms: Option<u64>,
        user: usize,
    ) -> Option<usize> {
        let new = self.gates.len();
        let key = (Rc::as_ptr(&formula.node), formula.is_negated);
        let gate = *self.shared.entry(key).or_insert(new);
        if gate == new {
            let (formula, junction) = (formula.clone(), formula.orient(junction));
            self.gates.push(Gate { formula, junction, open_terms, value: None, users: Vec::new() });
        }
        match self.gates[gate].value {
            Some(value) => self.report(value, vec![user]),
            None => self.gates[gate].users.push(user),
        }
        (gate == new).then_some(new)
    }

    /// Puts the next term of the lazy junction that has waited longest on the agenda.
    fn take_turn(&mut self) {
        let budget = self.effort.budget;
        let Some((lazy, gate, index)) = self.lazy.pop_front() else { return };
        if self.gates[gate].value.is_some() {
            return;
        }
        if index >= self.effort.max_terms || lazy.count.is_none() && !budget.admit_state() {
            return budget.skip(Limit::States);
        }
        let term = self.shares.deal(|_| test(lazy.term(index)));
        self.agenda.push((term.negated_if(self.gates[gate].formula.is_negated), gate));
        if lazy.count != Some(index + 1) {
            self.lazy.push_back((lazy, gate, index + 1));
        }
    }

    /// Tells `gates` that one of their terms has `value`. A gate that this decides has it too.
    fn report(&mut self, value: bool, mut gates: Vec<usize>) {
        while let Some(gate) = gates.pop() {
            let gate = &mut self.gates[gate];
            if gate.value.is_some() {
                continue;
            }
            gate.open_terms = gate.open_terms.map(|count| count - 1);
            if value == gate.junction.decisive() || gate.open_terms == Some(0) {
                gate.value = Some(value);
                gates.append(&mut gate.users);
            }
        }
    }
}
