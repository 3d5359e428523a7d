//! Searches for the orders of overlapping operations that the rules allow.
//!
//! An operation's effect can always be put off until just before some operation ends. So nothing is
//! done at a start, and at each end the other operations in flight are tried before that one.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::ControlFlow;
use std::rc::Rc;
use std::sync::Arc;

use foldhash::fast::FixedState;

use super::branches::Reader;
use crate::observation::{Branch, Observation};
use crate::program::call::Reply;
use crate::program::place::Place;
use crate::signature::{AnswerEq, Signature};
use crate::wording::{SHORT_TEXT, describe};

pub(super) type Answer<O> = <<O as Observation>::Signature as Signature>::Answer;

/// An operation that has started and not ended, and the place of its task.
pub(super) type InFlight<S> = (Place, S);

/// One way in which the rules explain a run so far.
pub(super) struct Explanation<O: Observation> {
    pub(super) token: O,
    /// The operations in flight that have taken effect already, in order of place.
    pub(super) early: Vec<(Place, Arc<Effect<O>>)>,
}

/// The answer that the rules gave to an operation as it took effect.
pub(super) struct Effect<O: Observation> {
    reply: Reply<O::Signature>,
    /// A hash of the answer's text, since an arity need not be `Hash`.
    digest: u64,
    /// The token whose rule gave the answer. It has no part in equality.
    token: O,
}

/// The end of an operation.
pub(super) struct End<'a, S: Signature> {
    pub(super) ended: &'a InFlight<S>,
    pub(super) outcome: Outcome<'a, S>,
    /// The other operations that were then in flight.
    pub(super) others: &'a [InFlight<S>],
}

pub(super) enum Outcome<'a, S: Signature> {
    Answered(&'a S::Answer),
    /// It is answered, and the search is for what the answer may be.
    Open,
    Cancelled,
}

/// An order of effects that explains some of the ends.
pub(super) struct Order<O: Observation> {
    /// How many ends it explains.
    ends: usize,
    pub(super) explanation: Explanation<O>,
    /// The effect of the operation that ended last, unless that was cancelled with none.
    pub(super) last_effect: Option<Arc<Effect<O>>>,
    /// The explanation as it was after half of the ends, rounded up.
    pub(super) halfway: Option<Rc<Explanation<O>>>,
}

/// Gives `found` each order that goes on from one of `known` and explains all of `ends`.
///
/// Two orders count as one if they differ only in early answers at places that `matters` rejects.
/// The search is depth first, and tries first the order in which the operations ended.
pub(super) fn search<O: Observation<Signature: AnswerEq>>(
    known: &[Explanation<O>],
    ends: &[End<'_, O::Signature>],
    reader: &mut Reader,
    matters: impl Fn(&Place) -> bool,
    mut found: impl FnMut(Order<O>) -> ControlFlow<()>,
) {
    let fits = |known: &&Explanation<O>| {
        known.early.iter().all(|(place, effect)| may_be(ends, place, effect.answer()))
    };
    let start = |known: &Explanation<O>| Order {
        ends: 0,
        explanation: known.clone(),
        last_effect: None,
        halfway: None,
    };
    let mut stack: Vec<Work<O>> = known.iter().filter(fits).map(start).map(Work::End).collect();
    let mut seen = HashSet::with_hasher(FixedState::default());
    while let Some(work) = stack.pop() {
        let order = match work {
            Work::Others(_) if reader.is_spent() => continue,
            Work::Others(order) => {
                let rest = &ends[order.ends..];
                let mut others = Vec::from_iter(rest[0].others.iter().rev());
                others.sort_by_cached_key(|(place, _)| {
                    Reverse(position(rest, place).unwrap_or(usize::MAX))
                });
                for other in others {
                    stack.extend(order.successors(other, ends, reader).into_iter().map(Work::End));
                }
                continue;
            }
            Work::End(order) => order,
        };
        let Some(End { ended, outcome, .. }) = ends.get(order.ends) else {
            if found(order).is_break() {
                return;
            }
            continue;
        };
        let Explanation { token, early } = &order.explanation;
        if early.iter().any(|(place, _)| *place == ended.0) {
            stack.push(Work::End(order.past(&ended.0, ends.len())));
            continue;
        }
        let key = early
            .iter()
            .map(|(place, effect)| (place.clone(), matters(place).then(|| Arc::clone(effect))));
        if reader.is_spent() || !seen.insert((order.ends, token.clone(), key.collect::<Vec<_>>())) {
            continue;
        }
        let mut next = order.successors(ended, ends, reader);
        if matches!(outcome, Outcome::Cancelled) {
            next.push(order.with(order.explanation.clone()).past(&ended.0, ends.len()));
        }
        stack.push(Work::Others(order));
        stack.extend(next.into_iter().map(Work::End));
    }
}

enum Work<O: Observation> {
    /// Goes on with the operation that ends next.
    End(Order<O>),
    /// Goes on with each other operation that is in flight at that end.
    Others(Order<O>),
}

/// The position of the next end of an operation at `place`.
fn position<S: Signature>(ends: &[End<'_, S>], place: &Place) -> Option<usize> {
    ends.iter().position(|end| end.ended.0 == *place)
}

/// Whether the operation in flight at `place` may take effect with `answer`, given how it ends.
fn may_be<S: AnswerEq>(ends: &[End<'_, S>], place: &Place, answer: &S::Answer) -> bool {
    position(ends, place).is_none_or(|index| match ends[index].outcome {
        Outcome::Answered(given) => S::same_answer(answer, given),
        Outcome::Open => true,
        Outcome::Cancelled => !ends[index].ended.1.__is_cancel_safe(),
    })
}

impl<O: Observation<Signature: AnswerEq>> Order<O> {
    fn with(&self, explanation: Explanation<O>) -> Self {
        Self { ends: self.ends, explanation, last_effect: None, halfway: self.halfway.clone() }
    }

    /// The orders in which `operation` takes effect next.
    fn successors(
        &self,
        operation: &InFlight<O::Signature>,
        ends: &[End<'_, O::Signature>],
        reader: &mut Reader,
    ) -> Vec<Self> {
        let accepts = |answer: &Answer<O>| may_be(&ends[self.ends..], &operation.0, answer);
        let explanations = self.explanation.successors(operation, reader, accepts);
        explanations.into_iter().map(|explanation| self.with(explanation)).collect()
    }

    /// The same order after the next of `total` ends, which is that of the operation at `place`.
    fn past(mut self, place: &Place, total: usize) -> Self {
        let early = &mut self.explanation.early;
        self.last_effect =
            early.iter().position(|(other, _)| other == place).map(|index| early.remove(index).1);
        self.ends += 1;
        if self.ends == total.div_ceil(2) {
            self.halfway = Some(Rc::new(self.explanation.clone()));
        }
        self
    }
}

impl<O: Observation<Signature: AnswerEq>> Explanation<O> {
    /// What it becomes if an operation takes effect now, with an answer that `accepts` does. The
    /// rule's first branch comes last.
    pub(super) fn successors(
        &self,
        (place, operation): &InFlight<O::Signature>,
        reader: &mut Reader,
        accepts: impl Fn(&Answer<O>) -> bool,
    ) -> Vec<Self> {
        let Err(position) = self.early.binary_search_by_key(&place, |(other, _)| other) else {
            return Vec::new();
        };
        let successor = |Branch { answer, next }| {
            let digest = FixedState::default().hash_one(describe(&answer, SHORT_TEXT));
            let effect = Effect { reply: Reply { answer }, digest, token: self.token.clone() };
            let mut early = self.early.clone();
            early.insert(position, (place.clone(), Arc::new(effect)));
            Self { token: next, early }
        };
        let branches = reader.branches(&self.token, operation).into_iter().rev();
        branches.filter(|branch| accepts(&branch.answer)).map(successor).collect()
    }
}

impl<O: Observation<Signature: AnswerEq>> Effect<O> {
    pub(super) fn answer(&self) -> &Answer<O> {
        &self.reply.answer
    }

    /// An answer that equals this one. The rule makes it, since an arity need not be `Clone`.
    pub(super) fn answer_again(&self, operation: &O::Signature) -> Answer<O> {
        let branches = Reader::ALLOWANCES
            .into_iter()
            .flat_map(|allowance| Reader::new(allowance).branches(&self.token, operation));
        let mut answers = branches.map(|branch| branch.answer);
        let answer = answers.find(|answer| O::Signature::same_answer(answer, self.answer()));
        answer.expect("a rule gives the same answers each time")
    }
}

state_impls!([O: Observation<Signature: AnswerEq>] Explanation<O> { token, early });

impl<O: Observation<Signature: AnswerEq>> PartialEq for Effect<O> {
    fn eq(&self, other: &Self) -> bool {
        let (same, own, others) = (O::Signature::same_answer, self.answer(), other.answer());
        // Answers that do not equal themselves, as a NaN does not, are alike in matching nothing.
        self.digest == other.digest
            && (same(own, others) || !same(own, own) && !same(others, others))
    }
}

impl<O: Observation<Signature: AnswerEq>> Eq for Effect<O> {}

impl<O: Observation> Hash for Effect<O> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.digest.hash(hasher);
    }
}
