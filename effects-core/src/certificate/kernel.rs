//! The kernel: follows a certificate's lemmas through a program, and searches for nothing.

use std::slice;

use super::delays::{Lineup, Spent, Turn};
use super::state::{Alternative, MISFIT, Stop, Waiting, poll, require};
use super::trace::{Listener, TraceEvent};
use super::{Certificate, CertificateError, Inference};
use crate::observation::Observation;
use crate::program::Program;
use crate::program::place::Place;
use crate::program::step::{Event, EventOf, Purpose};
use crate::test::{Junction, Mark};

/// How much of a proof the inferences make up. Evidence that was cut short is only a part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Coverage {
    Whole,
    /// With the step at which the inferences first ran out.
    Part(usize),
}

/// A step out of the state of one lemma.
pub(super) struct Transition<'a> {
    pub(super) lemma: usize,
    pub(super) mover: &'a Place,
    pub(super) is_fault: bool,
    /// Whether the step passes a moment at which no other task's timer can move.
    pub(super) delays_timers: bool,
    /// The places within which the step dropped every task.
    pub(super) dropped: &'a [Place],
}

/// What one kind of claim requires of each lemma.
pub(super) trait Obligations<P: Program, O: Observation<Signature = P::Signature>> {
    /// The junction over the tasks that can be scheduled.
    fn schedule(&self) -> Junction;

    /// Whether one term of `junction` is enough for the claim.
    fn needs_one_term(&self, junction: Junction) -> Result<bool, Stop>;

    /// Checks a state, which is `waiting` unless it takes a silent step. Returns whether the claim
    /// about the state is settled without its branches.
    fn state(
        &mut self,
        lemma: usize,
        token: &O,
        waiting: Option<&Waiting<O>>,
    ) -> Result<bool, Stop>;

    fn constant(&self, value: bool) -> Result<(), Stop>;

    /// What counts against the bounds after a branch, or `None` if a bound leaves the branch out.
    /// The branch leads to a token, and may be a fault.
    fn admit(
        &self,
        spent: &Spent<Place>,
        branch: (&O, bool),
        turn: TurnOf<'_>,
    ) -> Option<Spent<Place>>;

    /// Checks an operation that takes effect, on a branch that the bounds admit.
    fn effect(&self, _before: &O, _operation: &O::Signature, _after: &O) -> Result<(), Stop> {
        Ok(())
    }

    /// Checks a result. Returns whether the leaf rule holds.
    fn leaf(&mut self, lemma: usize, value: &P::Output, token: &O) -> Result<bool, Stop>;

    /// Checks a step to the state of the lemma `cited`.
    fn citation(&self, transition: &Transition<'_>, cited: usize, token: &O) -> Result<(), Stop>;
}

/// Works out [`Waiting::turn`] for one branch.
pub(super) type TurnOf<'t> = &'t dyn Fn() -> Option<(Lineup<Place>, Place, Turn)>;

/// What a lemma is about: a program, a token, and what the run has used of its bounds.
type Subject<P, O> = (P, O, Spent<Place>);

struct Kernel<'a, P: Program, O: Observation, Claim> {
    certificate: &'a Certificate,
    /// The subject of each lemma cited so far.
    subjects: Vec<Subject<P, O>>,
    /// How many operations come before each subject, on the run that first cites it.
    depths: Vec<usize>,
    lemma: usize,
    /// How many operations the run has reached. It serves only to say where an error is.
    depth: usize,
    inferences: slice::Iter<'a, Inference>,
    claim: &'a mut Claim,
    listener: Listener<'a, P, O>,
}

impl Certificate {
    pub(super) fn check_lemmas<P: Program, O: Observation<Signature = P::Signature>>(
        &self,
        (program, token): (P, O),
        claim: &mut impl Obligations<P, O>,
        listener: Listener<'_, P, O>,
    ) -> Result<Coverage, CertificateError> {
        let mut subjects = Vec::with_capacity(self.lemmas.len());
        subjects.push((program, token, Spent::default()));
        let mut kernel = Kernel {
            certificate: self,
            subjects,
            depths: vec![0],
            lemma: 0,
            depth: 0,
            inferences: [].iter(),
            claim,
            listener,
        };
        let mut coverage = Coverage::Whole;
        while kernel.lemma < kernel.subjects.len() {
            match kernel.check_lemma() {
                Ok(()) => {}
                Err(Stop::Incomplete) => {
                    (kernel.listener)(TraceEvent::Stop);
                    if coverage == Coverage::Whole {
                        coverage = Coverage::Part(kernel.depth);
                    }
                }
                Err(Stop::Rejected(reason)) => {
                    return Err(CertificateError { step: kernel.depth, reason });
                }
            }
            kernel.lemma += 1;
        }
        if kernel.lemma != self.lemmas.len() {
            let reason = "no move cites one of its lemmas";
            return Err(CertificateError { step: kernel.depth, reason });
        }
        Ok(coverage)
    }
}

impl<P, O, Claim> Kernel<'_, P, O, Claim>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
    Claim: Obligations<P, O>,
{
    fn check_lemma(&mut self) -> Result<(), Stop> {
        self.depth = self.depths[self.lemma];
        self.inferences =
            self.certificate.inferences_of(self.lemma).ok_or(Stop::Rejected(MISFIT))?.iter();
        let (mut program, token, spent) = self.subjects[self.lemma].clone();
        (self.listener)(TraceEvent::State(&token));
        self.require_more_inferences()?;
        let (polled, schedule) = (
            poll(&mut program, self.lemma == 0, Purpose::Replay, self.listener)?,
            self.claim.schedule(),
        );
        match Waiting::of(polled, &token, schedule, self.listener) {
            Ok(waiting) => {
                waiting.call_roll(&mut program, self.listener);
                self.check_branches(waiting, &(program, token, spent))?;
            }
            Err(event) => {
                self.claim.state(self.lemma, &token, None)?;
                let mover = &Place::default();
                let step = Transition {
                    lemma: self.lemma,
                    mover,
                    is_fault: false,
                    delays_timers: false,
                    dropped: &[],
                };
                self.check_event(event, (program, token, spent), &step)?;
            }
        }
        require(self.inferences.len() == 0, MISFIT)
    }

    /// Checks the claim about every task of a state, or about the one that the proof picks.
    fn check_branches(
        &mut self,
        mut waiting: Waiting<O>,
        subject: &Subject<P, O>,
    ) -> Result<(), Stop> {
        self.depth += 1;
        let (program, token, spent) = subject;
        let is_settled = self.claim.state(self.lemma, token, Some(&waiting))?;
        if is_settled || !waiting.has_more() {
            return self.check_end(&waiting, is_settled);
        }
        let is_idle = waiting.is_idle();
        while waiting.has_more() {
            self.require_more_inferences()?;
            let Self { claim, inferences, listener, .. } = self;
            let pick =
                &mut |junction, _| match claim.needs_one_term(junction)?.then(|| inferences.next())
                {
                    None => Ok(None),
                    Some(Some(&Inference::Pick(index))) => Ok(Some(index)),
                    Some(Some(_)) => Err(Stop::Rejected(MISFIT)),
                    Some(None) => Err(Stop::Incomplete),
                };
            let (task, alternative) = waiting.next(pick, listener)?;
            let (answer, next, is_fault) = match alternative {
                Alternative::Constant(value) => {
                    self.require_end()?;
                    self.claim.constant(value)?;
                    (self.listener)(TraceEvent::Constant(value, waiting.rules[task].0));
                    continue;
                }
                Alternative::Silent => (None, token.clone(), waiting.is_silent_fault(task)),
                Alternative::Branch(branch, mark) => {
                    (self.listener)(TraceEvent::Follows { from: token, branch: &branch, mark });
                    (Some(branch.answer), branch.next, Mark::is_fault(mark, is_idle))
                }
            };
            let turn = &|| waiting.turn(task, answer.is_none(), is_fault);
            let Some(spent) = self.claim.admit(spent, (&next, is_fault), turn) else {
                self.require_end()?;
                (self.listener)(TraceEvent::Bound);
                continue;
            };
            if let (Some(_), Some(operation)) = (&answer, waiting.tasks[task].operation()) {
                self.claim.effect(token, operation, &next)?;
            }
            let mut program = program.clone();
            let (event, dropped) =
                waiting.step(&mut program, task, answer, Purpose::Replay, self.listener)?;
            let (mover, delays_timers) = (&waiting.tasks[task].place, waiting.delays_timers(task));
            let step =
                Transition { lemma: self.lemma, mover, is_fault, delays_timers, dropped: &dropped };
            self.check_event(event, (program, next, spent), &step)?;
        }
        Ok(())
    }

    /// Checks a state that is deadlocked, or in which each rule is neutral to the schedule.
    fn check_end(&mut self, waiting: &Waiting<O>, is_settled: bool) -> Result<(), Stop> {
        self.require_end()?;
        let neutral = !self.claim.schedule().decisive();
        if !is_settled {
            self.claim.constant(neutral)?;
        }
        match waiting.rules.iter().position(|(_, offer)| offer.can_move()) {
            None => (self.listener)(TraceEvent::Deadlock(&waiting.tasks)),
            Some(task) => {
                (self.listener)(TraceEvent::Schedules(&waiting.tasks, task));
                (self.listener)(TraceEvent::Constant(neutral, waiting.rules[task].0));
            }
        }
        Ok(())
    }

    /// Checks the claim about a program that has just been stepped.
    fn check_event(
        &mut self,
        event: EventOf<P>,
        subject: Subject<P, O>,
        step: &Transition<'_>,
    ) -> Result<(), Stop> {
        if let Event::Silent(site) = event {
            (self.listener)(TraceEvent::Silent(site));
        }
        match (event.finished::<()>(), self.next_inference()?) {
            (Ok(value), Inference::End) => {
                let token = &subject.1;
                let may_return = self.claim.leaf(self.lemma, &value, token)?;
                (self.listener)(TraceEvent::Returns { value: &value, token, may_return });
            }
            (Err(_), Inference::Cite(lemma)) => {
                self.check_citation(lemma as usize, subject, step)?;
                (self.listener)(TraceEvent::Cites(lemma));
            }
            _ => return Err(Stop::Rejected(MISFIT)),
        }
        Ok(())
    }

    fn check_citation(
        &mut self,
        cited: usize,
        subject: Subject<P, O>,
        step: &Transition<'_>,
    ) -> Result<(), Stop> {
        let lemmas = self.certificate.lemmas.len();
        require((1..lemmas).contains(&cited) && cited <= self.subjects.len(), MISFIT)?;
        self.claim.citation(step, cited, &subject.1)?;
        match self.subjects.get(cited) {
            Some(known) => require(*known == subject, "it takes two different states for one")?,
            None => {
                self.subjects.push(subject);
                self.depths.push(self.depth);
            }
        }
        Ok(())
    }

    fn require_more_inferences(&self) -> Result<(), Stop> {
        if self.inferences.len() == 0 { Err(Stop::Incomplete) } else { Ok(()) }
    }

    fn next_inference(&mut self) -> Result<Inference, Stop> {
        self.inferences.next().copied().ok_or(Stop::Incomplete)
    }

    fn require_end(&mut self) -> Result<(), Stop> {
        require(self.next_inference()? == Inference::End, MISFIT)
    }
}
