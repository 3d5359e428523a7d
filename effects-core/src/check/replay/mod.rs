//! Runs a program along the answers that a verdict printed.

mod one_move;
mod version_one;

use std::cell::Cell;
use std::collections::{HashMap, HashSet, VecDeque};
use std::error::Error;
use std::fmt;

use foldhash::fast::FixedState;

use super::Check;
use crate::limits::{Budget, Limit};
use crate::observation::Observation;
use crate::program::Program;
use crate::program::permits::resolve;
use crate::program::polling::{Reading, Wake};
use crate::program::step::{Answer, Driver, Purpose};
use crate::program::waiting::{Silence, Task, Wait};
use crate::signature::Signature;
use crate::test::{Form, Junction, Test};
use crate::transition::{self, Mover, Terms};
use crate::unwind::{unless_abandoned, unless_inconclusive};
use crate::wording::{LONG_TEXT, SHORT_TEXT, describe};
use one_move::OneMove;

/// Where [`Check::replay`] has brought a program over `S` that returns an `A`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Replay<S, A> {
    /// It has returned this value.
    Returned(A),
    /// It waits at this operation, in a state that is new to the run.
    Asks(S),
    /// It waits at this operation, and has come round to a state that it was in before.
    Loops(S),
    /// It takes silent steps for ever.
    Spins,
    /// Its tasks wait at these operations, in the order of their places.
    Waits(Vec<S>),
}

/// Why a trace does not fit a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReplayError(String);

impl fmt::Display for ReplayError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the trace does not replay: {}", self.0)
    }
}

impl Error for ReplayError {}

impl<P: Program> Check<'_, P> {
    /// Gives the program these answers, one to each operation, and says where that leaves it.
    ///
    /// An answer is written as a verdict prints it, which is its `Debug` text. It must be one that
    /// the token's rule offers. Use this to keep a counterexample as a regression test. Where the
    /// program has tasks, each answer follows the name or the place of its task, as in `2: Ok(7)`.
    /// If the trace starts with the entry `(version 2)`, pass that too.
    ///
    /// It does not judge the end of the run: a return that the leaf rule rejects is still
    /// [`Replay::Returned`], and an operation whose node rule is `false` is [`Replay::Asks`].
    ///
    /// # Errors
    ///
    /// If an answer is not on offer, several answers print as it does, the program ends before the
    /// answers do, or a limit is hit.
    ///
    /// # Example
    ///
    /// ```
    /// use effects_core::{Replay, catalog::*, prelude::*};
    ///
    /// let program = Nondet::choose(5).map(|n| 12 % (n + 1));
    ///
    /// let verdict = check(program.clone()).total(Must, |&rest| rest == 0);
    /// assert_eq!(verdict.traces().next().unwrap(), ["4"]);
    /// assert_eq!(check(program).replay(Must, &["4"]), Ok(Replay::Returned(2)));
    /// ```
    pub fn replay<O: Observation<Signature = P::Signature>>(
        self,
        token: O,
        answers: &[&str],
    ) -> Result<Replay<P::Signature, P::Output>, ReplayError> {
        let budget = Budget::new(self.limits);
        // One answer may lead to endlessly many tokens, and only a later step tells which was meant.
        let mut reach = 1 << 10;
        loop {
            let has_passed_over = Cell::new(false);
            let start = |purpose| {
                Replayer::start(
                    self.program.clone(),
                    token.clone(),
                    (&budget, purpose),
                    reach,
                    &has_passed_over,
                )
            };
            let result = unless_inconclusive(|| match answers {
                [Reading::VERSION_ENTRY, entries @ ..] => {
                    start(Purpose::Search(&budget))?.follow(entries)
                }
                entries => version_one::follow(|| start(Purpose::OldTrace(&budget)), entries),
            })
            .map_err(ReplayError)?;
            let may_improve = has_passed_over.get() && reach < budget.max_terms();
            if result.is_ok() || !may_improve || budget.limit().is_some() {
                return result;
            }
            reach = reach.saturating_mul(16);
        }
    }
}

struct Replayer<'b, 'a, P: Program, O> {
    /// The token is not part of the state, since a trace may leave several possible.
    state: (P, ()),
    /// Each token that the answers so far may have led to.
    tokens: Vec<O>,
    reached: Replay<P::Signature, P::Output>,
    tasks: Vec<Task<P::Signature>>,
    /// Each state so far, with how many entries had been taken when it was last seen.
    seen: HashMap<P, usize, FixedState>,
    budget: &'b Budget<'a>,
    purpose: Purpose<'b>,
    /// How many more terms of a countable test to look at once one has the answer.
    reach: u64,
    /// Whether `reach` has left some terms unread.
    has_passed_over: &'b Cell<bool>,
}

/// Where a whole trace has led.
type Outcome<P> = Result<Replay<<P as Program>::Signature, <P as Program>::Output>, ReplayError>;

impl ReplayError {
    fn at(step: usize, reason: &str) -> Self {
        Self(format!("at step {step}, {reason}"))
    }
}

impl<'b, 'a, P: Program, O: Observation<Signature = P::Signature>> Replayer<'b, 'a, P, O> {
    fn start(
        program: P,
        token: O,
        (budget, purpose): (&'b Budget<'a>, Purpose<'b>),
        reach: u64,
        has_passed_over: &'b Cell<bool>,
    ) -> Result<Self, ReplayError> {
        budget.forget_states();
        let (tokens, reached, tasks, seen) =
            (vec![token], Replay::Spins, Vec::new(), HashMap::default());
        let mut run = Self {
            state: (program, ()),
            tokens,
            reached,
            tasks,
            seen,
            budget,
            purpose,
            reach,
            has_passed_over,
        };
        run.settle(None, 0)?;
        Ok(run)
    }

    /// Follows a trace of version 2, in which each entry is exactly one move.
    fn follow(mut self, entries: &[&str]) -> Outcome<P> {
        for (step, &entry) in (1..).zip(entries) {
            let (index, text) = self.find(entry, step)?;
            self.keep_tokens_that_permit(index, text, step)?;
            let answer = self.answer(index, text, step)?;
            self.advance(index, answer, self.tasks[index].is_answer_late(), step)?;
        }
        Ok(self.reached)
    }

    /// The index of the task that an entry names, and the rest of that entry.
    fn find<'e>(&self, entry: &'e str, step: usize) -> Result<(usize, &'e str), ReplayError> {
        if matches!(self.reached, Replay::Returned(_) | Replay::Spins) {
            return Err(ReplayError(format!("the program has no step {step}")));
        }
        find_task(&self.tasks, entry).map_err(|reason| ReplayError::at(step, &reason))
    }

    /// Forgets the tokens under which the polls of a future forbid this move of the task at `index`.
    fn keep_tokens_that_permit(
        &mut self,
        index: usize,
        text: &str,
        step: usize,
    ) -> Result<(), ReplayError> {
        self.tokens.retain(|token| {
            resolve(&mut self.tasks, token);
            let permit = self.tasks[index].polling.permit;
            if text == Silence::WAKE_ENTRY { permit.wakes() } else { permit.proceeds() }
        });
        if self.tokens.is_empty() {
            let reason = format!("no poll of a future allows the task's move {text} now");
            return Err(ReplayError::at(step, &reason));
        }
        Ok(())
    }

    /// The answer that `text` gives the task at `index`, unless that is a silent move. The tokens
    /// follow the answer, and stay as they are after an error.
    fn answer(
        &mut self,
        index: usize,
        text: &str,
        step: usize,
    ) -> Result<Option<Answer<P>>, ReplayError> {
        let task = &self.tasks[index];
        let reason = match &task.wait {
            Wait::Silent(silence) if silence.entry() == text => return Ok(None),
            Wait::Silent(silence) => format!("the task's move is {}, not {text}", silence.entry()),
            Wait::Operation(_)
                if text == Silence::WAKE_ENTRY && task.polling.wake != Wake::Never =>
            {
                return Ok(None);
            }
            Wait::Operation(operation) => match self.offered(operation, text) {
                Ok((answer, next)) => {
                    self.tokens = next;
                    return Ok(Some(answer));
                }
                Err(_) if self.budget.is_exhausted() => return Err(self.over_limit()),
                Err(offers) => {
                    format!("the rule for {} offers {offers}", describe(operation, SHORT_TEXT))
                }
            },
        };
        Err(ReplayError::at(step, &reason))
    }

    /// Moves the task at `index`.
    fn advance(
        &mut self,
        index: usize,
        answer: Option<Answer<P>>,
        is_answer_late: bool,
        step: usize,
    ) -> Result<(), ReplayError> {
        let mover =
            Mover { place: self.tasks[index].place.clone(), is_answer_late, ..Mover::default() };
        self.settle(Some((mover, answer)), step)
    }

    /// Makes a move, or else starts the program, and takes the silent steps that follow outside any task.
    fn settle(
        &mut self,
        next: Option<(Mover, Option<Answer<P>>)>,
        step: usize,
    ) -> Result<(), ReplayError> {
        let (is_start, driver) = (next.is_none(), Driver::of_check(self.purpose));
        let mut chooser =
            OneMove { next, step, seen: &mut self.seen, budget: self.budget, has_looped: false };
        let reached =
            unless_abandoned(|| transition::run(&mut self.state, is_start, &driver, &mut chooser));
        if reached.is_err() {
            self.budget.exhaust(Limit::Depth);
        }
        (self.reached, self.tasks) = reached.ok().flatten().ok_or_else(|| self.over_limit())?;
        Ok(())
    }

    fn over_limit(&self) -> ReplayError {
        ReplayError(self.budget.limit().map(|limit| self.budget.advice(limit)).unwrap_or_default())
    }

    /// The answer that prints as `text`, and each token that it may lead to. The error says what the
    /// rule offers in place of exactly one such answer.
    fn offered(&self, operation: &P::Signature, text: &str) -> Result<(Answer<P>, Vec<O>), String> {
        /// How many more terms of a finite test to look at once one has the answer.
        const FINITE_REACH: u64 = 1 << 16;

        let tests = self.tokens.iter().cloned().take_while(|_| self.budget.tick());
        let tests: Vec<_> = tests.map(|token| token.node(operation)).collect();
        let mut terms_left = self.budget.max_terms().saturating_add(tests.len() as u64);
        let mut junctions = VecDeque::from([Terms::Listed(Junction::Any, tests.into_iter())]);
        let (mut found, mut next) = (None::<Answer<P>>, Vec::new());
        let mut known = HashSet::with_hasher(FixedState::default());
        // A text that shows itself to be shortened is the likeliest to stand for several answers.
        let is_shortened = text.contains("..") || text.contains('…');
        let mut reach = if is_shortened { u64::MAX } else { self.reach.max(FINITE_REACH) };
        while terms_left > 0
            && self.budget.tick()
            && let Some(mut terms) = junctions.pop_front()
        {
            let Some(term) = terms.next() else { continue };
            if terms.remaining().is_none() {
                reach = self.reach;
            }
            junctions.push_back(terms);
            terms_left -= 1;
            match term.0 {
                Form::Atom(branch, _) if describe(&branch.answer, LONG_TEXT) == text => {
                    // Without `PartialEq`: a rule repeats an answer only to give it another token.
                    let may_differ = is_shortened || known.contains(&branch.next);
                    let differs = |first| {
                        !P::Signature::__same_answer(first, &branch.answer).unwrap_or(!may_differ)
                    };
                    if found.as_ref().is_some_and(differs) {
                        return Err(format!(
                            "several answers that print as {text}, so the trace is ambiguous. Give the answer's type a `Debug` that tells them apart"
                        ));
                    }
                    found.get_or_insert(branch.answer);
                    if known.insert(branch.next.clone()) {
                        next.push(branch.next);
                    }
                }
                Form::Atom(..) | Form::Const(_) | Form::Blocked => {}
                form => junctions.push_back(Terms::of(Test(form))),
            }
            if found.is_some() {
                terms_left = terms_left.min(reach);
            }
        }
        if found.is_some() && terms_left == 0 {
            self.has_passed_over.set(true);
        }
        found.map(|answer| (answer, next)).ok_or_else(|| format!("no answer {text}"))
    }
}

/// The index of the task that an entry names, by its label or its place, and the rest of the entry.
fn find_task<'e, S>(tasks: &[Task<S>], entry: &'e str) -> Result<(usize, &'e str), String> {
    let labels = Vec::from_iter((0..tasks.len()).map(|index| Task::label(tasks, index)));
    if let ([_], [None]) = (tasks, &labels[..]) {
        return Ok((0, entry));
    }
    let named =
        |index: usize, name: &str| Some((index, entry.strip_prefix(name)?.strip_prefix(": ")?));
    let by_label =
        labels.iter().enumerate().filter_map(|(index, label)| named(index, label.as_ref()?));
    // One name may start with another, so the longest that fits is the one that is meant.
    by_label
        .min_by_key(|(_, rest)| rest.len())
        .or_else(|| {
            (0..tasks.len()).find_map(|index| named(index, &tasks[index].place.to_string()))
        })
        .ok_or_else(|| {
            let labels = Vec::from_iter(labels.iter().flatten().map(String::as_str)).join(", ");
            format!("`{entry}` starts with none of the program's tasks, which are [{labels}]")
        })
}
