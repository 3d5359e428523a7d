//! Decides whether a token's rules still explain a run, as its overlapping operations end.
//!
//! It keeps every explanation, and forgets the run. While there are too many, it keeps a backlog of
//! the latest ends, and looks for one explanation of those. When the backlog is full too, it settles
//! on that one explanation, and from then on can accept a run but never reject one.

use std::collections::HashSet;
use std::hash::BuildHasher;
use std::ops::ControlFlow::{Break, Continue};
use std::sync::Arc;

use foldhash::fast::FixedState;

use super::branches::Reader;
use super::search::{Answer, Effect, End, Explanation, InFlight, Order, Outcome, search};
use crate::observation::Observation;
use crate::signature::AnswerEq;

/// The most ends in the backlog.
const BACKLOG: usize = 256;

/// The ways in which the rules explain a run so far.
pub(super) struct Explanations<O: Observation> {
    /// Those of the run before the backlog, in order of their hashes so that equal sets are equal.
    known: Vec<Explanation<O>>,
    backlog: Vec<Ended<O>>,
    /// Whether some are missing from `known`.
    is_partial: bool,
}

/// An [`End`] in the backlog.
struct Ended<O: Observation> {
    ended: InFlight<O::Signature>,
    /// `None` if the operation was cancelled.
    effect: Option<Arc<Effect<O>>>,
    others: Vec<InFlight<O::Signature>>,
}

/// Why no explanation is left.
pub(super) enum Unexplained {
    Impossible,
    /// One may be among those that were not tried.
    TooMany,
}

/// The effect of an operation that has ended, unless that was cancelled.
type Explained<O> = Result<Option<Arc<Effect<O>>>, Unexplained>;

impl<O: Observation<Signature: AnswerEq>> Explanations<O> {
    pub(super) fn new(token: O) -> Self {
        let known = vec![Explanation { token, early: Vec::new() }];
        Self { known, backlog: Vec::new(), is_partial: false }
    }

    /// Adds the end of `ended`, with `answer` or else cancelled. It changes nothing on an error.
    pub(super) fn add(
        &mut self,
        ended: &InFlight<O::Signature>,
        answer: Option<&Answer<O>>,
        others: &[InFlight<O::Signature>],
    ) -> Explained<O> {
        let outcome = answer.map_or(Outcome::Cancelled, Outcome::Answered);
        let ends = self.backlog_and(End { ended, outcome, others });
        let would_settle = others.is_empty() || ends.len() == BACKLOG;
        if (self.backlog.is_empty() || would_settle)
            && let Some(orders) = self.find_all(&ends, would_settle)
        {
            let effect = orders.first().ok_or(self.unexplained())?.last_effect.clone();
            self.known = without_implied(orders, others);
            self.backlog.clear();
            return Ok(answer.and(effect));
        }
        let order = self.find_one(&ends)?;
        let effect = answer.and(order.last_effect);
        self.backlog.push(Ended {
            ended: ended.clone(),
            effect: effect.clone(),
            others: others.to_vec(),
        });
        if others.is_empty() {
            self.settle_on(order.explanation, self.backlog.len());
        } else if let (BACKLOG, Some(halfway)) = (self.backlog.len(), order.halfway) {
            // The later ends have confirmed most of what the earlier half guessed.
            self.settle_on(Explanation::clone(&halfway), BACKLOG.div_ceil(2));
        }
        Ok(effect)
    }

    /// Up to `most` answers that `ended` could be given, and whether there may be more.
    pub(super) fn allowed(
        &self,
        ended: &InFlight<O::Signature>,
        others: &[InFlight<O::Signature>],
        most: usize,
    ) -> (Vec<Arc<Effect<O>>>, bool) {
        let ends = self.backlog_and(End { ended, outcome: Outcome::Open, others });
        let (mut effects, mut reader) = (Vec::new(), Reader::new(Reader::ALLOWANCES[2]));
        search(
            &self.known,
            &ends,
            &mut reader,
            |place| *place == ended.0,
            |order| {
                effects.extend(order.last_effect.filter(|effect| !effects.contains(effect)));
                if effects.len() > most { Break(()) } else { Continue(()) }
            },
        );
        let has_more = reader.is_cut || effects.len() > most;
        effects.truncate(most);
        (effects, has_more)
    }

    fn backlog_and<'a>(&'a self, last: End<'a, O::Signature>) -> Vec<End<'a, O::Signature>> {
        let end = |Ended { ended, effect, others }: &'a Ended<O>| {
            let outcome = effect
                .as_ref()
                .map_or(Outcome::Cancelled, |effect| Outcome::Answered(effect.answer()));
            End { ended, outcome, others }
        };
        self.backlog.iter().map(end).chain([last]).collect()
    }

    /// Every order that explains `ends`, unless there are too many to find.
    fn find_all(
        &self,
        ends: &[End<'_, O::Signature>],
        would_settle: bool,
    ) -> Option<Vec<Order<O>>> {
        let [small, medium, large, _] = Reader::ALLOWANCES;
        // A backlog costs little, but to settle loses explanations for good.
        let allowance = if self.is_partial {
            small
        } else if would_settle {
            large
        } else {
            medium
        };
        let (mut orders, mut reader) = (Vec::new(), Reader::new(allowance));
        search(
            &self.known,
            ends,
            &mut reader,
            |_| true,
            |order| {
                orders.push(order);
                Continue(())
            },
        );
        (!reader.is_cut).then_some(orders)
    }

    fn find_one(&self, ends: &[End<'_, O::Signature>]) -> Result<Order<O>, Unexplained> {
        for mut reader in Reader::ALLOWANCES.map(Reader::new) {
            let mut first = None;
            search(
                &self.known,
                ends,
                &mut reader,
                |_| false,
                |order| {
                    first = Some(order);
                    Break(())
                },
            );
            if first.is_some() || !reader.is_cut {
                return first.ok_or(self.unexplained());
            }
        }
        Err(Unexplained::TooMany)
    }

    /// Keeps only `explanation`, which is of the run with the first `ends` of the backlog.
    fn settle_on(&mut self, explanation: Explanation<O>, ends: usize) {
        (self.known, self.is_partial) = (vec![explanation], true);
        self.backlog.drain(..ends);
    }

    fn unexplained(&self) -> Unexplained {
        if self.is_partial { Unexplained::TooMany } else { Unexplained::Impossible }
    }
}

/// The explanations of `orders`, but for each that another becomes when one of `in_flight` takes
/// effect. The next search finds those again, and without them more states are equal.
fn without_implied<O: Observation<Signature: AnswerEq>>(
    orders: Vec<Order<O>>,
    in_flight: &[InFlight<O::Signature>],
) -> Vec<Explanation<O>> {
    let all: HashSet<_, FixedState> = orders.into_iter().map(|order| order.explanation).collect();
    let (mut implied, mut reader) =
        (HashSet::with_hasher(FixedState::default()), Reader::new(Reader::ALLOWANCES[1]));
    for explanation in all.iter().filter(|_| all.len() > 1) {
        for operation in in_flight {
            implied.extend(explanation.successors(operation, &mut reader, |_| true));
        }
    }
    let mut kept: Vec<_> =
        all.into_iter().filter(|explanation| !implied.contains(explanation)).collect();
    kept.sort_by_cached_key(|explanation| FixedState::default().hash_one(explanation));
    kept
}

state_impls!([O: Observation<Signature: AnswerEq>] Explanations<O> { known, backlog, is_partial });
state_impls!([O: Observation<Signature: AnswerEq>] Ended<O> { ended, effect, others });
