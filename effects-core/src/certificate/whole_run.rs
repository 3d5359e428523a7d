//! Follows a run in place to its end, and says how it ends.

use super::run::{Choice, Cursor, Path};
use super::trace::{Listener, TraceEvent};
use crate::observation::Observation;
use crate::program::Program;
use crate::program::step::Event;
use crate::test::Junction;

pub(crate) enum RunEnd<A> {
    /// It has the result, unless the leaf rule is false.
    Returns(Option<A>),
    Constant(bool),
    Deadlock,
    Loops,
}

impl Path {
    /// Reports the run to `listener`. The run either ends in its last state, or steps from there
    /// to the state with the number `loop_start`. The result is `None` if it does neither.
    pub(crate) fn follow<P: Program, O: Observation<Signature = P::Signature>>(
        &self,
        loop_start: Option<usize>,
        start: (P, O),
        schedule: Junction,
        listener: Listener<'_, P, O>,
    ) -> Option<RunEnd<P::Output>> {
        let mut run = Cursor::new(start, schedule, &self.picks, listener);
        let mut loop_entry = None;
        for state in 0..=self.steps {
            if loop_start == Some(state) {
                loop_entry = Some((run.program.clone(), run.token.clone()));
            }
            if let Some(end) = run.pass(schedule)? {
                return (state == self.steps && loop_start.is_none()).then_some(end);
            }
            let next = if state == self.steps { loop_start? } else { state + 1 };
            (run.listener)(TraceEvent::Cites(next as u32));
        }
        (loop_entry? == (run.program, run.token)).then_some(RunEnd::Loops)
    }
}

impl<P, O> Cursor<'_, P, O>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
{
    /// Leaves one state, and gives the run's end if it comes. `None` if the picks do not fit.
    fn pass(&mut self, schedule: Junction) -> Option<Option<RunEnd<P::Output>>> {
        (self.listener)(TraceEvent::State(&self.token));
        let event = match self.open().ok()? {
            Err(event) => event,
            Ok(waiting) if waiting.is_deadlocked() => {
                (self.listener)(TraceEvent::Deadlock(&waiting.tasks));
                return Some(Some(RunEnd::Deadlock));
            }
            // The rule of each task that can move is the schedule's neutral constant.
            Ok(waiting) if !waiting.has_more() => {
                let task = waiting.rules.iter().position(|(_, offer)| offer.can_move())?;
                (self.listener)(TraceEvent::Schedules(&waiting.tasks, task));
                (self.listener)(TraceEvent::Constant(!schedule.decisive(), waiting.rules[task].0));
                return Some(Some(RunEnd::Constant(!schedule.decisive())));
            }
            Ok(mut waiting) => match self.choose(&mut waiting, |_| Ok(())).ok()? {
                Choice::Constant(value) => return Some(Some(RunEnd::Constant(value))),
                Choice::Move { task, answer, .. } => {
                    waiting
                        .step(&mut self.program, task, answer, self.purpose, self.listener)
                        .ok()?
                        .0
                }
            },
        };
        let Event::Leaf(value) = event else { return Some(None) };
        let (token, may_return) = (&self.token, self.token.leaf());
        (self.listener)(TraceEvent::Returns { value: &value, token, may_return });
        Some(Some(RunEnd::Returns(may_return.then_some(value))))
    }
}
