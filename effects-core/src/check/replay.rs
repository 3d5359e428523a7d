//! Runs a program along the answers that a verdict printed.

use std::collections::{HashMap, HashSet, VecDeque};
use std::error::Error;
use std::fmt;

use foldhash::fast::FixedState;

use super::Check;
use crate::explore::Terms;
use crate::limits::{Budget, Limit};
use crate::observation::Observation;
use crate::program::Program;
use crate::program::step::{Answer, Event, Host, within_depth};
use crate::test::{Form, Junction};
use crate::wording::{LONG_TEXT, SHORT_TEXT, describe};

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
    /// the token's rule offers. Use this to keep a counterexample as a regression test. Of answers
    /// that print alike, it gives the first that it finds.
    ///
    /// It does not judge the end of the run: a return that the leaf rule rejects is still
    /// [`Replay::Returned`], and an operation whose node rule is `false` is [`Replay::Asks`].
    ///
    /// # Errors
    ///
    /// If an answer is not on offer, the program ends before the answers do, or a limit is hit.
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
            let (program, seen) = (self.program.clone(), HashMap::default());
            let mut run = Run { program, seen, budget: &budget, reach, has_passed_over: false };
            let result = run.follow(token.clone(), answers);
            let may_improve = run.has_passed_over && reach < budget.max_terms();
            if result.is_ok() || !may_improve || budget.limit().is_some() {
                return result;
            }
            reach = reach.saturating_mul(16);
            budget.forget_states();
        }
    }
}

struct Run<'b, 'a, P> {
    program: P,
    /// Each state so far, with how many answers had been given when it was last seen.
    seen: HashMap<P, usize, FixedState>,
    budget: &'b Budget<'a>,
    /// How many more terms of a test to look at once one has the answer.
    reach: u64,
    /// Whether `reach` has left some terms unread.
    has_passed_over: bool,
}

impl<P: Program> Run<'_, '_, P> {
    fn follow<O: Observation<Signature = P::Signature>>(
        &mut self,
        token: O,
        answers: &[&str],
    ) -> Result<Replay<P::Signature, P::Output>, ReplayError> {
        let mut tokens = vec![token];
        let mut reached = self.settle(None, 0)?;
        for (step, &text) in (1..).zip(answers) {
            let (Replay::Asks(operation) | Replay::Loops(operation)) = reached else {
                return Err(ReplayError(format!("the program has no step {step}")));
            };
            let Some((answer, next)) = self.offered(tokens, &operation, text) else {
                if self.budget.is_exhausted() {
                    return Err(self.over_limit());
                }
                let operation = describe(&operation, SHORT_TEXT);
                let reason =
                    format!("at step {step}, the rule for {operation} offers no answer {text}");
                return Err(ReplayError(reason));
            };
            tokens = next;
            reached = self.settle(Some(answer), step)?;
        }
        Ok(reached)
    }

    /// Gives the answer, and takes the silent steps that follow.
    fn settle(
        &mut self,
        mut answer: Option<Answer<P>>,
        step: usize,
    ) -> Result<Replay<P::Signature, P::Output>, ReplayError> {
        let mut has_looped = false;
        while self.budget.tick() && self.budget.admit_state() {
            let step_once = || self.program.step(answer.take(), Host::for_check());
            let Some(event) = within_depth(step_once) else {
                self.budget.exhaust(Limit::Depth);
                break;
            };
            let operation = match event {
                Event::Leaf(value) => return Ok(Replay::Returned(value)),
                Event::Ask(operation, _) => Some(operation),
                Event::Silent(_) => None,
            };
            let last_seen = self.seen.insert(self.program.clone(), step);
            has_looped |= last_seen.is_some_and(|seen| seen < step);
            match operation {
                Some(operation) if has_looped => return Ok(Replay::Loops(operation)),
                Some(operation) => return Ok(Replay::Asks(operation)),
                None if last_seen == Some(step) => return Ok(Replay::Spins),
                None => {}
            }
        }
        Err(self.over_limit())
    }

    fn over_limit(&self) -> ReplayError {
        ReplayError(self.budget.limit().map(|limit| self.budget.advice(limit)).unwrap_or_default())
    }

    /// The answer that prints as `text`, and each token that it may lead to.
    fn offered<O: Observation<Signature = P::Signature>>(
        &mut self,
        tokens: Vec<O>,
        operation: &P::Signature,
        text: &str,
    ) -> Option<(Answer<P>, Vec<O>)> {
        let tests = tokens.into_iter().take_while(|_| self.budget.tick());
        let tests: Vec<_> = tests.map(|token| token.node(operation)).collect();
        let mut terms_left = self.budget.max_terms().saturating_add(tests.len() as u64);
        let mut junctions = VecDeque::from([Terms::Listed(Junction::Any, tests.into_iter())]);
        let (mut answer, mut next) = (None, Vec::new());
        let mut known = HashSet::with_hasher(FixedState::default());
        while terms_left > 0
            && self.budget.tick()
            && let Some(mut terms) = junctions.pop_front()
        {
            let Some(term) = terms.next() else { continue };
            junctions.push_back(terms);
            terms_left -= 1;
            match term.0 {
                Form::Atom(branch) if describe(&branch.answer, LONG_TEXT) == text => {
                    terms_left = terms_left.min(self.reach);
                    answer.get_or_insert(branch.answer);
                    if known.insert(branch.next.clone()) {
                        next.push(branch.next);
                    }
                }
                Form::Atom(_) | Form::Const(_) => {}
                Form::Finite(junction, terms) => {
                    junctions.push_back(Terms::Listed(junction, terms.into_iter()))
                }
                Form::Lazy(lazy) => junctions.push_back(Terms::Lazy(lazy, 0)),
            }
        }
        self.has_passed_over |= answer.is_some() && terms_left == 0;
        Some((answer?, next))
    }
}
