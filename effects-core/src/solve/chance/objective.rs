//! The objective of `chance`, `probability` and `expected_cost`: it notes each edge's odds and cost.

use std::panic;

use super::model::{Ending, Label, Labels, RESULTS, Weight};
use crate::certificate::{Culprit, schedule_of};
use crate::graph::equations::{FALSE, Gate, Id, constant};
use crate::intern::Interner;
use crate::observation::{Observation, RuleSource};
use crate::program::Program;
use crate::test::{Junction, Odds, Offer};
use crate::transition::{Objective, RuleObjective};
use crate::unwind::{catch, panic_message};
use crate::wording::{SHORT_TEXT, describe};

/// What is asked of a program over `S` that returns an `A`.
pub(crate) enum Question<'q, S, A> {
    /// The chance of a result that this predicate accepts.
    Chance(&'q dyn Fn(&A) -> bool),
    /// The chances that the predicate accepts, that it rejects, and that the run never ends.
    Outcomes(&'q dyn Fn(&A) -> bool),
    /// The expected sum of these costs.
    Cost(&'q dyn Fn(&S) -> u64),
}

pub(crate) struct Weigher<'q, S, A> {
    question: &'q Question<'q, S, A>,
    pub(crate) labels: Labels,
    /// The label that was given last, which the next edge is likely to have too.
    last_label: Label,
    /// The costs of the tasks with no edge in the state that is being expanded.
    neutral_costs: Vec<u64>,
}

impl<'q, S, A> Weigher<'q, S, A> {
    pub(crate) fn new(question: &'q Question<'q, S, A>) -> Self {
        let mut weights = Interner::default();
        let last_label = weights.intern(&Weight::default());
        let labels = Labels { weights, of_edges: Vec::new(), endings: Vec::new() };
        Self { question, labels, last_label, neutral_costs: Vec::new() }
    }

    /// The vertex for a run that ends with `value`. Only for a chance can one end decide a junction.
    fn end(&self, value: bool) -> Id {
        match self.question {
            Question::Chance(_) => constant(value),
            Question::Outcomes(_) | Question::Cost(_) => RESULTS[usize::from(value)],
        }
    }

    fn is_weight_of(&self, label: Label, odds: Option<&Odds>, cost: u64) -> bool {
        let weight = self.labels.weight(label);
        weight.cost == cost && weight.odds.as_ref() == odds.map(|odds| &**odds)
    }

    fn label(&mut self, odds: Option<&Odds>, cost: u64) -> Label {
        if !self.is_weight_of(self.last_label, odds, cost) {
            let weight = Weight { odds: odds.map(|odds| (**odds).clone()), cost };
            self.last_label = self.labels.weights.intern(&weight);
        }
        self.last_label
    }
}

fn gate(junction: Junction) -> Gate {
    if junction == Junction::Any { Gate::Or } else { Gate::And }
}

impl<O: Observation, A> RuleObjective<O> for Weigher<'_, O::Signature, A> {
    fn weighs_chances(&self) -> bool {
        true
    }

    fn schedule(&self) -> Junction {
        schedule_of::<O>()
    }

    fn gate(&mut self, junction: Junction, _: Option<&'static RuleSource>) -> Option<Gate> {
        Some(gate(junction))
    }

    fn constant(&mut self, value: bool) -> Id {
        self.end(value)
    }

    fn deadlock(&mut self) -> Option<Id> {
        Some(if let Question::Cost(_) = self.question { FALSE } else { self.end(O::__IS_DUAL) })
    }

    fn note_rule(&mut self, _: &O::Signature, _: Option<&'static RuleSource>, _: Offer) {}

    fn cost(&mut self, operation: &O::Signature, rule: Option<&'static RuleSource>) -> u64 {
        let Question::Cost(cost) = self.question else { return 0 };
        catch(|| cost(operation)).unwrap_or_else(|payload| {
            let (message, operation) = (panic_message(&payload), describe(operation, SHORT_TEXT));
            let rule = rule.map(|RuleSource { file, line, text }| {
                format!(", for the rule `{text}` at {file}:{line}")
            });
            let rule = rule.unwrap_or_default();
            panic::resume_unwind(Box::new(format!("{message}, in the cost of {operation}{rule}")))
        })
    }

    fn note_neutral_task(&mut self, cost: u64) {
        if let Question::Cost(_) = self.question {
            self.neutral_costs.push(cost);
        }
    }

    fn is_noted_term(&self, edge: usize, odds: Option<&Odds>, cost: u64) -> bool {
        self.is_weight_of(self.labels.of_edge(edge), odds, cost)
    }
}

impl<P, O> Objective<P, O> for Weigher<'_, P::Signature, P::Output>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
{
    type Extra = ();

    fn leaf(&mut self, value: &P::Output, token: &O, culprit: &mut Culprit) -> Id {
        let (Question::Chance(accepts) | Question::Outcomes(accepts)) = self.question else {
            return self.end(true);
        };
        *culprit = Culprit::LeafRule;
        let may_return = token.leaf();
        *culprit = Culprit::Predicate;
        self.end(may_return && accepts(value))
    }

    fn note_state(&mut self, vertex: Id, _: &O) {
        while let Some(cost) = self.neutral_costs.pop() {
            let label = self.label(None, cost);
            self.labels.endings.push(Ending {
                state: vertex,
                label,
                schedule: gate(schedule_of::<O>()),
            });
        }
    }

    #[inline]
    fn note_term(&mut self, edge: usize, odds: Option<&Odds>, cost: u64) {
        if odds.is_some() || cost > 0 {
            let label = self.label(odds, cost);
            self.labels.of_edges.resize(edge, 0);
            self.labels.of_edges.push(label);
        }
    }

    fn bytes(&self) -> usize {
        let Labels { weights, of_edges, endings } = &self.labels;
        weights.bytes() + size_of_val(&**of_edges) + size_of_val(&**endings)
    }
}
