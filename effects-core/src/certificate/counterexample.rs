//! Checks that one run, given as a list of picks, breaks a property of `under`.
//!
//! The program is stepped in place, so a run that passes is a real one.

use std::cell::Cell;

use super::CertificateError;
use super::delays::Spent;
use super::fair_loop::LoopRecord;
use super::run::{Choice, Cursor};
use super::specification::{Moment, Specification};
use super::state::{MISFIT, Stop, require};
use super::trace::{Listener, TraceEvent};
use crate::observation::Observation;
use crate::program::Program;
use crate::program::place::Place;
use crate::program::step::{Event, EventOf, Purpose};
use crate::program::waiting::Task;
use crate::test::Junction;
use crate::wording::{LONG_TEXT, describe};

#[derive(Clone)]
pub(crate) struct Counterexample {
    pub(crate) picks: Vec<u64>,
    /// How many states the run passes at most. A loop closes after exactly that many.
    pub(crate) states: usize,
    /// The liveness property that fails, if a liveness property does.
    pub(crate) liveness: Option<usize>,
    /// The state to which the run loops back, if it does.
    pub(crate) loop_start: Option<usize>,
}

/// What a run shows. A number is the index of a property among those of its kind.
pub(crate) enum Failure {
    Always(usize),
    OnReturn(usize),
    /// With the texts of the tokens around the run's last operation.
    OnStep {
        index: usize,
        before: String,
        after: String,
    },
    LeafRule,
    NodeRule,
    /// A future's invariant, which these words name, is false.
    Invariant(String),
    Deadlock,
    /// The run returns or deadlocks with a bad token, while the liveness property is pending.
    Ends(usize),
    /// With the text of the loop's first bad token.
    Loops {
        index: usize,
        record: Box<LoopRecord>,
        bad_token: String,
    },
}

/// A loop is walked twice, since a `Tree` that is kept to compare with makes the run use a clone.
#[derive(Clone, Copy, PartialEq)]
enum Walk {
    /// To go round the loop several times, with no clone.
    Laps,
    /// To see that one lap ends in the state in which it began.
    Closure,
}

/// Ends the walk along a run.
enum Halt {
    Fails(Failure),
    Stop(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

struct Inspection<'s, 'a, P: Program, O: Observation> {
    run: Cursor<'s, P, O>,
    specification: &'s Specification<'a, O, P::Output>,
    liveness: Option<usize>,
    is_pending: bool,
    /// Whether the property is pending and the token is bad, so that the run may not end here.
    is_bad: bool,
    spent: Spent<Place>,
    /// How many steps evidence has numbered: one for each move that does not carry on the last.
    steps: usize,
    last_move: Option<Task<()>>,
    /// What the tasks have done since the loop began.
    record: Option<LoopRecord>,
    /// The first bad token since the loop began.
    bad_token: Option<O>,
}

impl Counterexample {
    /// Takes the run for real, and says how it fails.
    pub(crate) fn check<P: Program, O: Observation<Signature = P::Signature>>(
        &self,
        start: (P, O),
        specification: &Specification<'_, O, P::Output>,
        listener: Listener<'_, P, O>,
    ) -> Result<Failure, CertificateError> {
        self.check_for(Purpose::Confirmation, start, specification, listener)
    }

    /// As [`check`](Self::check), for a mere candidate. Its futures are read from their history.
    pub(crate) fn seems_to_fail<P: Program, O: Observation<Signature = P::Signature>>(
        &self,
        start: (P, O),
        specification: &Specification<'_, O, P::Output>,
    ) -> bool {
        self.check_for(Purpose::Replay, start, specification, &mut |_| {}).is_ok()
    }

    fn check_for<P: Program, O: Observation<Signature = P::Signature>>(
        &self,
        purpose: Purpose<'static>,
        start: (P, O),
        specification: &Specification<'_, O, P::Output>,
        listener: Listener<'_, P, O>,
    ) -> Result<Failure, CertificateError> {
        let copy = self.loop_start.map(|_| start.clone());
        let failure = self.walk(start, specification, (Walk::Laps, purpose), listener)?;
        let closure = (Walk::Closure, Purpose::Replay);
        copy.map(|copy| self.walk(copy, specification, closure, &mut |_| {})).transpose()?;
        Ok(failure)
    }

    fn walk<P: Program, O: Observation<Signature = P::Signature>>(
        &self,
        start: (P, O),
        specification: &Specification<'_, O, P::Output>,
        (kind, purpose): (Walk, Purpose<'static>),
        listener: Listener<'_, P, O>,
    ) -> Result<Failure, CertificateError> {
        let is_listening = Cell::new(true);
        let listener = &mut |event: TraceEvent<'_, P, O>| {
            if is_listening.get() {
                listener(event);
            }
        };
        let mut run = Cursor::new(start, Junction::All, &self.picks, listener);
        run.purpose = purpose;
        let (liveness, record) = (self.liveness, None);
        let mut walk = Inspection {
            run,
            specification,
            liveness,
            is_pending: false,
            is_bad: false,
            spent: Spent::default(),
            steps: 0,
            last_move: None,
            record,
            bad_token: None,
        };
        let reason = match walk.follow(self, kind, &is_listening) {
            Ok(failure) => return Ok(failure),
            Err(Halt::Fails(failure)) if is_listening.get() => return Ok(failure),
            Err(Halt::Fails(_)) => "its loop goes another way the next time round",
            Err(Halt::Stop(Stop::Incomplete)) => MISFIT,
            Err(Halt::Stop(Stop::Rejected(reason))) => reason,
        };
        Err(CertificateError { step: walk.steps, reason })
    }
}

impl<P, O> Inspection<'_, '_, P, O>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
{
    fn follow(
        &mut self,
        claim: &Counterexample,
        kind: Walk,
        is_listening: &Cell<bool>,
    ) -> Result<Failure, Halt> {
        /// Equal states can behave differently, which only going round the loop again can show.
        const EXTRA_LAPS: usize = 2;

        let is_known = claim.liveness.is_none_or(|index| index < self.specification.liveness.len());
        require(is_known, "it is about other properties")?;
        require(self.specification.admit(0, &self.run.token, false).is_some(), OUT_OF_BOUNDS)?;
        for state in 0..claim.loop_start.unwrap_or(claim.states) {
            self.pass(state, state + 1)?;
        }
        let (Some(first @ 1..), Some(property)) = (claim.loop_start, claim.liveness) else {
            return Err(Stop::Rejected("the run breaks no property").into());
        };
        require(first < claim.states, MISFIT)?;
        let picks = self.run.picks;
        let lap = |walk: &mut Self| {
            (walk.run.picks, walk.record) = (picks, Some(LoopRecord::default()));
            // The loop comes back to its first move, so that is a step of its own.
            walk.last_move = None;
            for state in first..claim.states {
                walk.pass(state, if state + 1 == claim.states { first } else { state + 1 })?;
            }
            let record = walk.record.take().unwrap_or_default();
            require(record.is_fair(walk.specification.fairness), "its loop is not fair")?;
            let bad_token = walk.bad_token.take().ok_or(Stop::Rejected(FULFILLED))?;
            Ok::<_, Halt>((Box::new(record), bad_token))
        };
        let state = |walk: &Self| (walk.run.program.clone(), walk.run.token.clone());
        let entry = (kind == Walk::Closure).then(|| state(self));
        let (record, bad_token) = lap(self)?;
        require(entry.is_none_or(|entry| entry == state(self)), "its loop does not close")?;
        is_listening.set(false);
        let laps = if kind == Walk::Laps { EXTRA_LAPS } else { 0 };
        (0..laps).try_for_each(|_| lap(self).map(drop))?;
        Ok(Failure::Loops { index: property, record, bad_token: describe(&bad_token, LONG_TEXT) })
    }

    /// Checks the state with the number `state`, and takes the step to the state `next`.
    fn pass(&mut self, state: usize, next: usize) -> Result<(), Halt> {
        (self.run.listener)(TraceEvent::State(&self.run.token));
        self.check_token(if state == 0 { Moment::Start } else { Moment::Midway })?;
        if self.record.is_some() {
            require(self.is_pending, FULFILLED)?;
            if self.is_bad && self.bad_token.is_none() {
                self.bad_token = Some(self.run.token.clone());
            }
        }
        if let Event::Leaf(value) = self.take_step()? {
            let failure = self.check_return(&value);
            let (value, token) = (&value, &self.run.token);
            let may_return = !matches!(failure, Halt::Fails(Failure::LeafRule));
            (self.run.listener)(TraceEvent::Returns { value, token, may_return });
            return Err(failure);
        }
        (self.run.listener)(TraceEvent::Cites(next as u32));
        Ok(())
    }

    fn take_step(&mut self) -> Result<EventOf<P>, Halt> {
        let last_move = self.last_move.take();
        let mut waiting = match self.run.open()? {
            Ok(waiting) => waiting,
            Err(event) => {
                self.record.iter_mut().for_each(LoopRecord::add_silent_step);
                return Ok(event);
            }
        };
        self.steps += 1;
        if waiting.is_deadlocked() {
            let pending = self.liveness.filter(|_| self.is_bad).map(Failure::Ends);
            if let Some(failure) =
                pending.or((!self.specification.allows_deadlock).then_some(Failure::Deadlock))
            {
                (self.run.listener)(TraceEvent::Deadlock(&waiting.tasks));
                return Err(Halt::Fails(failure));
            }
        }
        let before = (!self.specification.on_step.is_empty()).then(|| self.run.token.clone());
        let accepts = |junction| require(junction == Junction::All, "a rule has a `|`");
        let (task, answer, is_fault) = match self.run.choose(&mut waiting, accepts)? {
            Choice::Constant(false) => {
                let broken = waiting.tasks.iter().find_map(|task| task.broken_invariant());
                let failure = broken.map(|name| Failure::Invariant(name.to_owned()));
                return Err(Halt::Fails(failure.unwrap_or(Failure::NodeRule)));
            }
            Choice::Constant(true) => return Err(Stop::Rejected("a rule ends the run").into()),
            Choice::Move { task, answer, is_fault } => (task, answer, is_fault),
        };
        let mover = &waiting.tasks[task];
        self.steps -= usize::from(last_move.is_some_and(|last| mover.carries_on(&last)));
        self.last_move = Some(mover.as_last_move());
        let turn = || waiting.turn(task, answer.is_none(), is_fault);
        let spent = self.specification.admit_turn(&self.spent, (&self.run.token, is_fault), turn);
        self.spent = spent.ok_or(Stop::Rejected(OUT_OF_BOUNDS))?;
        if let (Some(before), Some(_), Some(operation)) = (before, &answer, mover.operation())
            && let Some(index) = self.specification.broken_step(&before, operation, &self.run.token)
        {
            let [before, after] = [&before, &self.run.token].map(|it| describe(it, LONG_TEXT));
            return Err(Halt::Fails(Failure::OnStep { index, before, after }));
        }
        let (event, dropped) = waiting.step(
            &mut self.run.program,
            task,
            answer,
            self.run.purpose,
            self.run.listener,
        )?;
        if let Some(record) = &mut self.record {
            require(!is_fault, "its loop has a fault")?;
            record.add_step(&waiting, task, &dropped, self.steps);
        }
        Ok(event)
    }

    fn check_token(&mut self, moment: Moment) -> Result<(), Halt> {
        let token = &self.run.token;
        if let Some(index) = self.specification.broken_invariant(token) {
            return Err(Halt::Fails(Failure::Always(index)));
        }
        if let Some(index) = self.liveness {
            let liveness = &self.specification.liveness[index].test;
            let is_triggered = self.is_pending || liveness.is_triggered(token, moment);
            self.is_pending = is_triggered && !liveness.is_met(token, moment);
            self.is_bad = self.is_pending && liveness.is_bad(token);
        }
        Ok(())
    }

    fn check_return(&mut self, value: &P::Output) -> Halt {
        if let Err(halt) = self.check_token(Moment::Return) {
            return halt;
        }
        let token = &self.run.token;
        let failure = (!token.leaf())
            .then_some(Failure::LeafRule)
            .or_else(|| {
                self.specification.broken_postcondition(token, value).map(Failure::OnReturn)
            })
            .or(self.liveness.filter(|_| self.is_bad).map(Failure::Ends));
        failure
            .map_or(Stop::Rejected("the run returns, and breaks no property").into(), Halt::Fails)
    }
}

const FULFILLED: &str = "its loop fulfils the property";
const OUT_OF_BOUNDS: &str = "a bound leaves the run out";
