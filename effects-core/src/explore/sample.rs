//! Single runs with no graph: a source of picks comes in, and a run that fails goes out.
//!
//! `.sample(runs)` takes these in place of a search, and a large search takes a few as probes.

use super::objective::{Objective, RuleObjective};
use super::rules::{self, Choices, Taken};
use super::table::Table;
use super::terms::Terms;
use super::{State, step};
use crate::certificate::{Culprit, Path};
use crate::graph::equations::{Id, OPEN};
use crate::limits::{Budget, Lease};
use crate::observation::Observation;
use crate::program::Program;
use crate::program::step::{Driver, Event};
use crate::program::waiting::Dropped;
use crate::test::{Form, Junction, Mark, Test};
use crate::unwind::{Abandoned, Payload, catch};

/// A run of a sample is not given up for its length or its size before this many steps.
pub(super) const SHORTEST_CUT: usize = 2000;

/// One run from the start. Its steps are numbered by the states that they leave.
#[derive(Default)]
pub(crate) struct SampledRun {
    /// The term taken at each junction of several terms.
    pub(crate) picks: Vec<u64>,
    /// Each pick again, in a form that keeps its meaning when other picks are left out.
    pub(super) guides: Vec<Guide>,
    /// For each step, how many picks come before it, and the first step that left an equal state.
    pub(crate) steps: Vec<(usize, usize)>,
    pub(crate) end: End,
}

/// A pick, as a task and an index among that task's terms.
#[derive(Clone, Copy)]
pub(super) struct Guide {
    /// The hash of the task's place, unless the junction is within one rule.
    pub(super) task: Option<u64>,
    pub(super) index: u64,
}

#[derive(Default)]
pub(crate) enum End {
    /// The run was given up: it grew too long or too large, or a limit was hit.
    #[default]
    Cut,
    /// The run came to a `|`, past which one run can refute nothing.
    Choice,
    /// The last step ends in this constant of the graph.
    Constant(Id),
    /// The last step leads back to the state before this step.
    Loop(usize),
    Panic {
        payload: Payload,
        culprit: Culprit,
        is_in_branch: bool,
    },
}

impl SampledRun {
    /// The picks of the step at `index`.
    pub(crate) fn picks_of(&self, index: usize) -> &[u64] {
        &self.picks[self.range_of(index)]
    }

    pub(super) fn range_of(&self, index: usize) -> std::ops::Range<usize> {
        let end = self.steps.get(index + 1).map_or(self.picks.len(), |&(start, _)| start);
        self.steps[index].0..end
    }

    /// Picks a branch, and notes the picks.
    fn take_branch<O: Observation>(
        &mut self,
        Choices { mut terms, mut mover, is_idle }: Choices<O>,
        objective: &mut dyn RuleObjective<O>,
        picker: Picker<'_>,
    ) -> Result<Taken<O>, End> {
        let (branch, is_fault) = loop {
            let mut index = 0;
            if let Some(junction) = terms.junction() {
                objective.gate(junction, mover.rule);
                if junction == Junction::Any {
                    return Err(End::Choice);
                }
                let tasks = Vec::from_iter(terms.places().map(Table::hash));
                index = picker(terms.remaining(), &tasks) % terms.remaining().unwrap_or(u64::MAX);
                let task = tasks.get(index as usize).copied();
                let first = tasks.iter().position(|&other| Some(other) == task).unwrap_or(0);
                self.picks.push(index);
                self.guides.push(Guide { task, index: index - first as u64 });
            }
            match terms.read_after(index, &mut mover).ok_or(End::Constant(OPEN))?.0 {
                Form::Atom(branch, mark) => break (Some(branch), Mark::is_fault(mark, is_idle)),
                _ if mover.is_silent => break (None, false),
                Form::Const(value) => return Err(End::Constant(objective.constant(value))),
                form => terms = Terms::of(Test(form)),
            }
        };
        Ok(Taken { branch, mover, is_fault })
    }

    /// The way to the last state, and on into its branch if `stops_in_branch`.
    pub(crate) fn path(&self, stops_in_branch: bool) -> Path {
        Path {
            picks: self.picks.clone(),
            steps: self.steps.len().saturating_sub(1),
            stops_in_branch,
        }
    }
}

/// Chooses a term, given how many there are unless there is one for each natural number. At a
/// schedule, it is also given each term's task, as in a [`Guide`].
pub(super) type Picker<'p> = &'p mut dyn FnMut(Option<u64>, &[u64]) -> u64;

/// A sampler, whatever its program.
pub(crate) trait Walk {
    /// Takes a run of at most `max_steps` steps. Returns the run, and whether it fails or panics.
    fn walk(&mut self, max_steps: usize, picker: Picker<'_>) -> (SampledRun, bool);

    /// How many steps it has taken and had judged, in all runs.
    fn work(&self) -> usize;
}

pub(crate) struct Sampler<'b, 'a, P, O, Q> {
    start: (P, O),
    pub(crate) objective: Q,
    /// Whether a run that has ended, or that has come round to an earlier state, is a counterexample.
    fails: &'b dyn Fn(&SampledRun) -> bool,
    budget: &'b Budget<'a>,
    work: usize,
    culprit: Culprit,
    is_in_branch: bool,
}

impl<P, O, Q> Walk for Sampler<'_, '_, P, O, Q>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
    Q: Objective<P, O>,
{
    fn walk(&mut self, max_steps: usize, picker: Picker<'_>) -> (SampledRun, bool) {
        let mut run = SampledRun::default();
        let has_failed = match catch(|| self.follow(&mut run, max_steps, picker)) {
            Ok(has_failed) => has_failed,
            Err(payload) if payload.is::<Abandoned>() => false,
            Err(payload) => {
                run.end =
                    End::Panic { payload, culprit: self.culprit, is_in_branch: self.is_in_branch };
                true
            }
        };
        self.work += run.steps.len().max(1);
        (run, has_failed)
    }

    fn work(&self) -> usize {
        self.work
    }
}

impl<'b, 'a, P, O, Q> Sampler<'b, 'a, P, O, Q>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
    Q: Objective<P, O>,
{
    pub(crate) fn new(
        start: (P, O),
        objective: Q,
        fails: &'b dyn Fn(&SampledRun) -> bool,
        budget: &'b Budget<'a>,
    ) -> Self {
        Self {
            start,
            objective,
            fails,
            budget,
            work: 0,
            culprit: Culprit::Other,
            is_in_branch: false,
        }
    }

    fn follow(&mut self, run: &mut SampledRun, max_steps: usize, picker: Picker<'_>) -> bool {
        /// How many known states in a row end a run, beyond one for each state that it has found.
        const PATIENCE: usize = 64;

        let mut state = (self.start.0.clone(), self.start.1.clone(), Q::Extra::default());
        // For each state: the first step from it, the first since the last fault, and the latest.
        let (mut states, mut visits) = (Table::new(), Vec::<[usize; 3]>::new());
        let (mut first_visit, mut last_fault, mut last_discovery, mut next_trial) = (0, 0, 0, 0);
        let mut lease = Lease::new(self.budget);
        while run.steps.len() < max_steps && self.budget.tick() {
            run.steps.push((run.picks.len(), first_visit));
            let now = run.steps.len();
            match self.take_step(&mut state, now == 1, run, picker) {
                Ok(is_fault) => last_fault = if is_fault { now } else { last_fault },
                Err(end) => {
                    run.end = end;
                    return matches!(run.end, End::Constant(_)) && (self.fails)(run);
                }
            }
            self.culprit = Culprit::Other;
            let number = states.intern(&state) as usize;
            visits.resize(visits.len().max(number + 1), [now; 3]);
            let [first, faultless, latest] = &mut visits[number];
            first_visit = *first;
            *faultless = if *faultless < last_fault { now } else { *faultless };
            let starts = [std::mem::replace(latest, now), *faultless];
            if first_visit == now {
                last_discovery = now;
                lease.set(states.bytes());
            } else if now >= next_trial {
                // Judging a loop takes the whole run again, so ever fewer loops are tried.
                next_trial = now + now / 2;
                for start in starts.into_iter().filter(|&start| start < now) {
                    (run.end, self.work) = (End::Loop(start), self.work + now);
                    if (self.fails)(run) {
                        return true;
                    }
                }
                run.end = End::Cut;
            }
            if now - last_discovery > PATIENCE + visits.len() {
                break;
            }
            // Reaching the memory limit itself would end the whole sample, or the search beside a probe.
            if states.bytes() > self.budget.max_memory() / 8 {
                if now >= SHORTEST_CUT {
                    break;
                }
                // The states serve only to find loops, so a run can go on without those that it has.
                (states, visits) = (Table::new(), Vec::new());
            }
        }
        false
    }

    /// Whether `run` also happens to `original` when that is never cloned. A loop is taken thrice.
    pub(crate) fn is_real(&mut self, run: &SampledRun, (program, token): (P, O)) -> bool {
        let lap = if let End::Loop(start) = run.end { start..run.steps.len() } else { 0..0 };
        let mut state = (program, token, Q::Extra::default());
        let mut steps = (0..run.steps.len()).chain(lap.clone()).chain(lap).peekable();
        while let Some(index) = steps.next() {
            let (mut recorded, mut real) = (run.picks_of(index).iter(), SampledRun::default());
            let picker = &mut |_, _: &_| recorded.next().copied().unwrap_or(0);
            let end = catch(|| self.take_step(&mut state, index == 0, &mut real, picker).err());
            match (end, &run.end, steps.peek()) {
                _ if real.picks != run.picks_of(index) => return false,
                (Ok(Some(End::Constant(value))), End::Constant(sampled), None) => {
                    return value == *sampled;
                }
                (Ok(None), ..) => {}
                _ => return false,
            }
        }
        matches!(run.end, End::Loop(_))
    }

    /// Steps `state` in place. Returns whether the step was a fault, unless the run ends.
    fn take_step(
        &mut self,
        (program, token, extra): &mut State<P, O, Q>,
        is_start: bool,
        run: &mut SampledRun,
        picker: Picker<'_>,
    ) -> Result<bool, End> {
        let Self { objective, culprit, is_in_branch, .. } = self;
        (*culprit, *is_in_branch) = (Culprit::Condition, false);
        objective.judge_token(token).map_or(Ok(()), |constant| Err(End::Constant(constant)))?;
        *culprit = Culprit::Program;
        let driver = Driver::of_search(self.budget);
        let waiting = match program.step(None, driver.host()).finished() {
            Ok(value) => return Err(End::Constant(objective.leaf(&value, token, culprit))),
            Err(event @ Event::Ask(..)) if !is_start => event,
            Err(event @ Event::Tasks(_)) => event,
            Err(_) => return Ok(false),
        };
        let choices = rules::of_waiting(waiting, token, objective, culprit);
        let choices = choices.map_err(End::Constant)?;
        (*culprit, *is_in_branch) = (Culprit::NodeRule { task: 0 }, true);
        let mut taken = run.take_branch(choices, objective, picker)?;
        let (answer, is_fault) = (taken.advance(token), taken.is_fault);
        *culprit = Culprit::Condition;
        *extra = objective.admit(*extra, token, is_fault).map_err(End::Constant)?;
        *culprit = Culprit::Program;
        match step(program, (answer, None), &taken.mover, &driver, &Dropped::default()) {
            Event::Leaf(value) => Err(End::Constant(objective.leaf(&value, token, culprit))),
            _ => Ok(is_fault),
        }
    }
}
