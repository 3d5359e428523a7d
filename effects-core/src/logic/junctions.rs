//! A formula, a term and a quota in; true, false or unknown out, for junctions of any depth.
//!
//! The finite junctions are visited first, from left to right. Then the lazy junctions give one
//! term each, round robin, until the quota is used up.

use std::collections::{HashMap, VecDeque};
use std::rc::Rc;

use foldhash::fast::FixedState;

use super::deepening::{Deepening, Quotas};
use super::formula::{Formula, Node, Shape, test};
use crate::limits::{Lease, Limit};
use crate::test::{Junction, Lazy};

/// A junction that has been reached.
struct Gate<T: 'static> {
    /// Keeps the node alive, since its address is a key of `Evaluation::shared`.
    formula: Formula<T>,
    junction: Junction,
    /// How many terms are not known to be neutral, or `None` for countably many.
    open_terms: Option<u64>,
    value: Option<bool>,
    /// The gates that have this gate as a term, once for each occurrence.
    users: Vec<usize>,
}

/// The gate whose one term is the whole formula.
const ROOT: usize = 0;

pub(super) struct Evaluation<'e, 'b, 'a, T: 'static> {
    term: &'e T,
    deepening: &'e Deepening<'b, 'a>,
    quotas: Quotas<'b, 'a>,
    gates: Vec<Gate<T>>,
    /// The gate of each part that may be reached twice.
    shared: HashMap<(*const Node<T>, bool), usize, FixedState>,
    /// Terms to visit, the next one last, each with the gate that waits for it.
    worklist: Vec<(Formula<T>, usize)>,
    /// Lazy junctions, each with its gate and the index of its next term.
    lazy: VecDeque<(Lazy<Formula<T>>, usize, u64)>,
    /// The former that was asked last, unless a constant has been met since.
    pub(super) latest: Option<Formula<T>>,
}

impl<T> Formula<T> {
    /// Whether `term` satisfies the formula, if that can be told with about `quota` ticks of work.
    pub(super) fn evaluate(
        &self,
        term: &T,
        quota: u64,
        deepening: &Deepening<'_, '_>,
    ) -> Option<bool> {
        let holds = match &self.node.shape {
            Shape::Const(value) => *value,
            Shape::Former(former) => former.evaluate(term, quota, deepening)?,
            _ => return Evaluation::new(self, term, quota, deepening).run(),
        };
        Some(holds != self.is_negated)
    }
}

impl<'e, 'b, 'a, T> Evaluation<'e, 'b, 'a, T> {
    pub(super) fn new(
        formula: &Formula<T>,
        term: &'e T,
        quota: u64,
        deepening: &'e Deepening<'b, 'a>,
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
            deepening,
            quotas: Quotas::new(quota, deepening),
            gates: vec![root],
            shared: HashMap::default(),
            worklist: vec![(formula.clone(), ROOT)],
            lazy: VecDeque::new(),
            latest: None,
        }
    }

    pub(super) fn run(&mut self) -> Option<bool> {
        let budget = self.deepening.budget;
        let mut lease = Lease::new(budget);
        while self.gates[ROOT].value.is_none() && budget.tick() {
            if let Some((formula, gate)) = self.worklist.pop() {
                self.visit(formula, gate);
            } else if self.lazy.is_empty() {
                break;
            } else if self.quotas.next() == 0 {
                self.deepening.note_ran_out();
                break;
            } else {
                self.read_lazy_term();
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
                self.propagate(*value != formula.is_negated, vec![user]);
            }
            Shape::Former(_) => {
                self.latest = Some(formula.clone());
                let ask = |quota| formula.evaluate(self.term, quota, self.deepening);
                if let Some(value) = self.quotas.allot(ask) {
                    self.propagate(value, vec![user]);
                }
            }
            Shape::Thunk(body) => self.worklist.push((body.negated_if(formula.is_negated), user)),
            Shape::Finite(junction, parts) => {
                if let Some(gate) = self.open(&formula, *junction, Some(parts.len() as u64), user) {
                    let parts = parts.iter().rev().map(|part| part.negated_if(formula.is_negated));
                    self.worklist.extend(parts.map(|part| (part, gate)));
                }
            }
            Shape::Lazy(lazy) => {
                // Counted as a state, so that `max_states` ends junctions that nest for ever.
                if let Some(gate) = self.open(&formula, lazy.junction, lazy.count, user)
                    && self.deepening.budget.admit_state()
                {
                    self.lazy.push_back((lazy.clone(), gate, 0));
                }
            }
        }
    }

    /// Makes a junction a term of `user`. Returns the junction's gate, if the gate is new.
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
            Some(value) => self.propagate(value, vec![user]),
            None => self.gates[gate].users.push(user),
        }
        (gate == new).then_some(new)
    }

    /// Puts the next term of the lazy junction that has waited longest on the worklist.
    fn read_lazy_term(&mut self) {
        let budget = self.deepening.budget;
        let Some((lazy, gate, index)) = self.lazy.pop_front() else { return };
        if self.gates[gate].value.is_some() {
            return;
        }
        if index >= self.deepening.max_terms || lazy.count.is_none() && !budget.admit_state() {
            return budget.skip(Limit::States);
        }
        let term = self.quotas.allot(|_| test(lazy.term(index)));
        self.worklist.push((term.negated_if(self.gates[gate].formula.is_negated), gate));
        if lazy.count != Some(index + 1) {
            self.lazy.push_back((lazy, gate, index + 1));
        }
    }

    /// Records that one term of each of `gates` has `value`, and passes on what that decides.
    fn propagate(&mut self, value: bool, mut gates: Vec<usize>) {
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
