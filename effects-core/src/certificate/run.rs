//! The kernel's way to follow one run: it steps a program in place along a list of picks.

use super::state::{Alternative, Stop, Waiting, poll};
use super::trace::{Culprit, Listener, TraceEvent};
use crate::observation::Observation;
use crate::program::Program;
use crate::program::step::{Answer, Event, EventOf, Listing, Purpose};
use crate::test::{Junction, Mark};
use crate::unwind::catch;

/// A run from the start.
#[derive(Clone, Debug, Default)]
pub(crate) struct Path {
    /// The term that the run takes at each junction of several terms, the schedule included.
    pub(crate) picks: Vec<u64>,
    /// How many steps lead to a state, silent ones and the start's included.
    pub(crate) steps: usize,
    /// Whether the run goes on into a branch of the last state.
    pub(crate) stops_in_branch: bool,
}

/// A program that is stepped without being cloned.
pub(super) struct Cursor<'a, P: Program, O: Observation> {
    pub(super) program: P,
    pub(super) token: O,
    pub(super) picks: &'a [u64],
    pub(super) listener: Listener<'a, P, O>,
    /// It is `Replay`, unless the run has to be a real one, with futures of its own.
    pub(super) purpose: Purpose<'static>,
    schedule: Junction,
    is_at_start: bool,
}

/// The branch that a run takes out of a state that waits.
pub(super) enum Choice<P: Program> {
    Constant(bool),
    Move { task: usize, answer: Option<Answer<P>>, is_fault: bool },
}

impl<'a, P, O> Cursor<'a, P, O>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
{
    pub(super) fn new(
        start: (P, O),
        schedule: Junction,
        picks: &'a [u64],
        listener: Listener<'a, P, O>,
    ) -> Self {
        let ((program, token), purpose) = (start, Purpose::Replay);
        Self { program, token, picks, listener, purpose, schedule, is_at_start: true }
    }

    /// The state's tasks, or else the event of the step that it takes without an answer.
    pub(super) fn open(&mut self) -> Result<Result<Waiting<O>, EventOf<P>>, Stop> {
        let polled = poll(&mut self.program, self.is_at_start, self.purpose, self.listener)?;
        self.is_at_start = false;
        if let Err(Event::Silent(site)) = polled {
            (self.listener)(TraceEvent::Silent(site));
        }
        let waiting = Waiting::of(polled, &self.token, self.schedule, self.listener);
        Ok(waiting.inspect(|waiting| waiting.call_roll(&mut self.program, self.listener)))
    }

    /// Follows the picks to a branch, and takes that branch's token. `accepts` vets each junction.
    pub(super) fn choose(
        &mut self,
        waiting: &mut Waiting<O>,
        accepts: fn(Junction) -> Result<(), Stop>,
    ) -> Result<Choice<P>, Stop> {
        let pick = &mut |junction, _| {
            accepts(junction)?;
            self.picks.split_off_first().map(|&index| Some(index)).ok_or(Stop::Incomplete)
        };
        let (task, alternative) = waiting.next(pick, self.listener)?;
        Ok(match alternative {
            Alternative::Constant(value) => {
                (self.listener)(TraceEvent::Constant(value, waiting.rules[task].0));
                Choice::Constant(value)
            }
            Alternative::Silent => {
                Choice::Move { task, answer: None, is_fault: waiting.is_silent_fault(task) }
            }
            Alternative::Branch(branch, mark) => {
                (self.listener)(TraceEvent::Follows { from: &self.token, branch: &branch, mark });
                self.token = branch.next;
                let is_fault = Mark::is_fault(mark, waiting.is_idle());
                Choice::Move { task, answer: Some(branch.answer), is_fault }
            }
        })
    }

    /// Takes the next step, whatever it is. `None` if the run ends at a constant.
    fn step(&mut self) -> Result<Option<EventOf<P>>, Stop> {
        let mut waiting = match self.open()? {
            Ok(waiting) => waiting,
            Err(event) => return Ok(Some(event)),
        };
        let Choice::Move { task, answer, .. } = self.choose(&mut waiting, |_| Ok(()))? else {
            return Ok(None);
        };
        waiting
            .step(&mut self.program, task, answer, self.purpose, self.listener)
            .map(|(event, _)| Some(event))
    }

    /// Reports as much of the last state as came before the panic, and stops short of that.
    fn approach(&mut self, culprit: Culprit, stops_in_branch: bool) -> Result<(), Stop> {
        match (culprit, stops_in_branch) {
            (Culprit::LeafRule | Culprit::Predicate, _) => {
                if let Some(Event::Leaf(value)) = self.step()? {
                    let (value, token) = (&value, &self.token);
                    (self.listener)(TraceEvent::Returns { value, token, may_return: true });
                    return Ok(());
                }
            }
            (Culprit::NodeRule { task }, _) => {
                match poll(&mut self.program, false, self.purpose, self.listener)? {
                    Ok(Listing::Operation(operation, site)) => {
                        (self.listener)(TraceEvent::Asks(&operation, site))
                    }
                    Ok(Listing::Tasks(tasks))
                        if !stops_in_branch && (task as usize) < tasks.len() =>
                    {
                        (self.listener)(TraceEvent::Schedules(&tasks, task as usize));
                    }
                    _ => {}
                }
            }
            (_, true) => {
                if let Ok(mut waiting) = self.open()?
                    && let Choice::Constant(_) = self.choose(&mut waiting, |_| Ok(()))?
                {
                    return Ok(());
                }
            }
            (_, false) => {}
        }
        Err(Stop::Incomplete)
    }
}

impl Path {
    /// The result of a path that is one step from `state`, which need not be the start.
    pub(crate) fn result_from<P: Program, O: Observation<Signature = P::Signature>>(
        &self,
        state: (P, O),
        schedule: Junction,
    ) -> Option<P::Output> {
        let listener = &mut |_: TraceEvent<'_, P, O>| {};
        let mut run = Cursor::new(state, schedule, &self.picks, listener);
        run.is_at_start = false;
        run.step().ok()??.finished::<()>().ok()
    }

    /// Reports the run to `listener`, up to where `culprit` is about to be called.
    ///
    /// It judges nothing, and stops early if the program has gone another way.
    pub(crate) fn retrace<P: Program, O: Observation<Signature = P::Signature>>(
        &self,
        start: (P, O),
        schedule: Junction,
        culprit: Culprit,
        listener: Listener<'_, P, O>,
    ) {
        let mut run = Cursor::new(start, schedule, &self.picks, listener);
        let mut follow = || {
            for step in 1..=self.steps {
                (run.listener)(TraceEvent::State(&run.token));
                match run.step()? {
                    None => return Ok(()),
                    Some(Event::Leaf(_)) => return Err(Stop::Incomplete),
                    Some(_) => (run.listener)(TraceEvent::Cites(step as u32)),
                }
            }
            (run.listener)(TraceEvent::State(&run.token));
            run.approach(culprit, self.stops_in_branch)
        };
        if !matches!(catch(&mut follow), Ok(Ok(()))) {
            (run.listener)(TraceEvent::Stop);
        }
        // A state's `Drop` may be what panicked, and the first panic is the one to report.
        let _ = catch(|| drop(run));
    }
}
