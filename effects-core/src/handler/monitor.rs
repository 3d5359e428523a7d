//! Holds each answer that a running program gets to the rules of a token.

use std::fmt;
use std::mem;
use std::sync::Arc;

use super::linearize::{Explanations, Unexplained};
use super::search::{Effect, InFlight};
use super::violation::{History, Violation};
use crate::observation::Observation;
use crate::program::Program;
use crate::program::place::Place;
use crate::program::step::{Answer, Event, EventOf, Host, Listing, tasks_of_waiting};
use crate::program::waiting::{Silence, Task, Wait};
use crate::signature::{AnswerEq, Signature};
use crate::unwind::inconclusive;
use crate::wording::{LONG_TEXT, describe};

/// Performs the operations of `program`, and ends with a [`Violation`] at the first answer that no
/// run of the token's rules could have given. Each arity must be `PartialEq`.
///
/// With tasks this is linearizability. An operation takes effect between its answer and the start of
/// its handler, or under [`translate`](Program::translate) the first operation of its translation.
/// One that is cancelled in between may have taken effect, unless it is `#[cancel_safe]`.
///
/// # Panics
///
/// The returned program panics, and a check of it is unknown, if it cannot tell whether an answer is
/// allowed. That takes a rule with over 100,000 branches, or more than ten operations in flight.
///
/// # Example
///
/// ```
/// use effects_core::{catalog::*, handler::monitor, prelude::*};
///
/// let client = Store::update(7).and_then(|()| Store::lookup());
/// let result = monitor(client, StoreObs::From { from: 0 }).run(|node| match node {
///     StoreNode::Update(_, k) => k.resume(()),
///     StoreNode::Lookup(k) => k.resume(0),
/// });
/// let violation = result.unwrap_err().to_string();
/// assert!(violation.starts_with("Lookup was answered 0, but the rules allow only 7"));
/// ```
pub fn monitor<P, O>(program: P, token: O) -> Monitor<P, O>
where
    P: Program<Signature: AnswerEq>,
    O: Observation<Signature = P::Signature>,
{
    Monitor {
        program,
        has_forked: false,
        explanations: Explanations::new(token),
        arriving: Vec::new(),
        history: History::default(),
    }
}

/// The program that [`monitor`] returns.
#[must_use = "a program does nothing until it is awaited, run or checked"]
pub struct Monitor<P, O: Observation> {
    program: P,
    has_forked: bool,
    explanations: Explanations<O>,
    /// Answers to `#[cancel_safe]` operations that a layer could still lose, in order of place. Each
    /// operation stays in flight until its answer arrives, so that such a loss is seen.
    arriving: Vec<(Place, Arc<Effect<O>>)>,
    history: History,
}

const TOO_MANY: &str = "there are too many ways to explain the run.\n\
    Keep fewer operations in flight at once, and give each rule fewer branches.";

impl<P, O> Program for Monitor<P, O>
where
    P: Program<Signature: AnswerEq>,
    O: Observation<Signature = P::Signature>,
{
    type Signature = P::Signature;
    type Output = Result<P::Output, Violation>;

    fn step(&mut self, answer: Option<Answer<P>>, host: Host<'_>) -> EventOf<Self> {
        let event = if answer.is_some() || self.has_forked {
            self.move_task(answer, &host)
        } else {
            Ok(self.program.step(None, host.untargeted()))
        };
        match event.map(Event::finished) {
            Ok(Ok(value)) => Event::Leaf(Ok(value)),
            Ok(Err(event)) => {
                self.has_forked = matches!(event, Event::Forked) || !self.arriving.is_empty();
                event
            }
            Err(violation) => {
                if self.has_forked {
                    host.drop_tasks(&[]);
                }
                Event::Leaf(Err(violation))
            }
        }
    }

    fn tasks(&mut self, host: Host<'_>) -> Option<Listing<Self::Signature>> {
        let listing = self.program.tasks(host.untargeted())?;
        if self.arriving.is_empty() {
            return Some(listing);
        }
        let mut tasks = listing.into_tasks();
        for task in tasks.iter_mut().filter(|task| self.arrival_at(&task.place).is_ok()) {
            task.wait = Wait::Silent(Silence::Arrival);
        }
        Some(Listing::Tasks(tasks))
    }

    fn cancel(&mut self, host: &Host<'_>) {
        self.program.cancel(host);
    }
}

impl<P, O> Monitor<P, O>
where
    P: Program<Signature: AnswerEq>,
    O: Observation<Signature = P::Signature>,
{
    fn arrival_at(&self, place: &Place) -> Result<usize, usize> {
        self.arriving.binary_search_by_key(&place, |(other, _)| other)
    }

    fn move_task(
        &mut self,
        mut answer: Option<Answer<P>>,
        host: &Host<'_>,
    ) -> Result<EventOf<P>, Violation> {
        let tasks = if host.driver.is_in_turn() {
            let Event::Ask(operation, site) = self.program.step(None, host.untargeted()) else {
                unreachable!("a program asks again until it is answered")
            };
            Listing::Operation(operation, site).into_tasks()
        } else {
            tasks_of_waiting(&mut self.program, host.untargeted())
        };
        let (mover, outside) = match host.target().filter(|_| self.has_forked) {
            Some(target) => (target.place(), target.part()),
            None => Default::default(),
        };
        let (mut ended, mut others) = (None, Vec::new());
        for task in &tasks {
            let (place, Some(operation)) = (&task.place, task.operation()) else { continue };
            // An operation that is given no answer only wakes its future, and goes on waiting.
            if *place == mover && (answer.is_some() || self.arrival_at(place).is_ok()) {
                ended = Some((place.clone(), operation.clone()));
            } else if self.arrival_at(place).is_ok()
                || host.driver.is_in_flight(&outside.join(place))
            {
                others.push((place.clone(), operation.clone()));
            }
        }
        let mut snapshot = Snapshot { tasks: &tasks, others, host };

        if let Some(ended) = ended {
            if let Ok(index) = self.arrival_at(&mover) {
                answer = Some(self.arriving.remove(index).1.answer_again(&ended.1));
            }
            if ended.1.__is_cancel_safe()
                && host.target().is_some_and(|it| it.request.is_answer_late)
            {
                // The answer is judged now, and again when it arrives.
                let effect = self.clone().judge(&ended, answer.as_ref(), &snapshot)?;
                let (Ok(index) | Err(index)) = self.arrival_at(&mover);
                self.arriving.insert(index, (mover, effect.expect("an answer has an effect")));
                return Ok(Event::Forked);
            }
            self.judge(&ended, answer.as_ref(), &snapshot)?;
        }

        let dropped =
            || host.target().map(|it| it.request.dropped.borrow().clone()).unwrap_or_default();
        let dropped_before = dropped().len();
        let event = self.program.step(answer, host.detached());
        for outer in &dropped()[dropped_before..] {
            let outer = outer.without(outside.len());
            self.arriving.retain(|(place, _)| !place.is_within(&outer));
            while let Some(index) =
                snapshot.others.iter().position(|(place, _)| place.is_within(&outer))
            {
                let cancelled = snapshot.others.remove(index);
                self.judge(&cancelled, None, &snapshot)?;
            }
        }
        Ok(event)
    }

    /// Holds the end of `ended` to the rules. With no answer, the operation was cancelled.
    fn judge(
        &mut self,
        ended: &InFlight<P::Signature>,
        answer: Option<&Answer<P>>,
        snapshot: &Snapshot<'_, P::Signature>,
    ) -> Result<Option<Arc<Effect<O>>>, Violation> {
        /// So many lines cannot crowd out those of the operations that have ended.
        const MOST_IN_FLIGHT: usize = 16;
        let text = |value: &dyn fmt::Debug| describe(value, LONG_TEXT);
        let end =
            || answer.map_or("is cancelled".to_owned(), |answer| format!("→ {}", text(answer)));
        snapshot.record(&mut self.history, ended, end);
        let reason = match self.explanations.add(ended, answer, &snapshot.others) {
            Ok(effect) => return Ok(effect),
            Err(reason) => reason,
        };
        for other in snapshot.others.iter().take(MOST_IN_FLIGHT) {
            snapshot.record(&mut self.history, other, || "is still in flight".to_owned());
        }
        let (operation, history) = (text(&ended.1), mem::take(&mut self.history));
        if matches!(reason, Unexplained::TooMany) {
            let cause = format!(
                "`monitor` cannot tell whether the rules allow that {operation} {}: {TOO_MANY}",
                end()
            );
            assert!(!snapshot.host.driver.is_handled(), "{cause}{history}");
            inconclusive(cause);
        }
        let Some(answer) = answer else {
            return Err(Violation::of_cancellation(&operation, history));
        };
        let (allowed, has_more) =
            self.explanations.allowed(ended, &snapshot.others, Violation::MOST_ALLOWED);
        let allowed: Vec<String> = allowed.iter().map(|effect| text(effect.answer())).collect();
        Err(Violation::of_answer(&operation, &text(answer), (&allowed, has_more), history))
    }
}

/// The state of the tasks at one move.
struct Snapshot<'a, S> {
    tasks: &'a [Task<S>],
    /// The operations in flight, but for the one that ends.
    others: Vec<InFlight<S>>,
    host: &'a Host<'a>,
}

impl<S: Signature> Snapshot<'_, S> {
    /// Adds a line, except in a check, where many runs share a state and the evidence shows one.
    fn record(
        &self,
        history: &mut History,
        (place, operation): &InFlight<S>,
        end: impl FnOnce() -> String,
    ) {
        if self.host.driver.is_handled() {
            let index = self.tasks.iter().position(|task| task.place == *place);
            let label = index.and_then(|index| Task::name_in_sentence(self.tasks, index));
            let label = label.map(|label| format!("{label}: ")).unwrap_or_default();
            history.push(format!("{label}{} {}", describe(operation, LONG_TEXT), end()));
        }
    }
}

state_impls!(
    [P: Program, O: Observation<Signature: AnswerEq>]
    Monitor<P, O> { program, has_forked, explanations, arriving, history }
);

impl<P, O: Observation> fmt::Debug for Monitor<P, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor").finish_non_exhaustive()
    }
}
