//! Takes single runs with no graph, and records the picks of each.
//!
//! `.sample(runs)` takes these in place of a search, and a large search takes a few as probes.

use crate::certificate::{Culprit, Path};
use crate::graph::equations::{Id, OPEN};
use crate::intern::Interner;
use crate::intern::index::hash_of;
use crate::limits::{Budget, Lease};
use crate::observation::Observation;
use crate::program::Program;
use crate::program::step::{Answer, Driver, Listing};
use crate::test::{Form, Junction, Mark, Test};
use crate::transition::{self, Choices, Chooser, Mover, Objective, Term, Terms};
use crate::unwind::{Abandoned, Inconclusive, Payload, catch, inconclusive};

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

    /// Has `picker` pick one of several terms, and notes that pick.
    fn pick(&mut self, menu: &Menu, picker: Picker<'_>) -> u64 {
        let index = picker(menu) % menu.count.unwrap_or(u64::MAX);
        let task = menu.tasks.get(index as usize).copied();
        let first = menu.tasks.iter().position(|&other| Some(other) == task).unwrap_or(0);
        self.picks.push(index);
        self.guides.push(Guide { task, index: index - first as u64 });
        index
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

/// What a picker is told of the terms of a junction.
pub(crate) struct Menu {
    /// How many there are, unless there is one for each natural number.
    pub(super) count: Option<u64>,
    /// Each term's task, as in a [`Guide`]. It is empty if the junction is within one rule.
    pub(super) tasks: Vec<u64>,
    /// Whether each term is a fault. It is empty if the terms are made on demand.
    pub(super) faults: Vec<bool>,
    /// Whether the check allows the run another fault.
    pub(super) may_fault: bool,
}

impl Menu {
    fn of<O: Observation>(Choices { terms, is_idle, .. }: &Choices<O>, may_fault: bool) -> Self {
        let is_fault = |term: &Test<_>| match term.0 {
            Form::Atom(_, mark) => Mark::is_fault(mark, *is_idle),
            _ => false,
        };
        let faults = match terms {
            Terms::Tasks(_, terms) => {
                let is_fault =
                    |(mover, term): &(Mover, _)| is_fault(term) || mover.is_clock && !is_idle;
                terms.as_slice().iter().map(is_fault).collect()
            }
            Terms::Listed(_, terms) | Terms::Chance(_, terms, _) => {
                terms.as_slice().iter().map(is_fault).collect()
            }
            Terms::One(_) | Terms::Lazy(..) => Vec::new(),
        };
        let tasks = terms.places().map(hash_of).collect();
        Self { count: terms.remaining(), tasks, faults, may_fault }
    }

    /// The task of `term`. All the terms of a junction within one rule have the same one.
    pub(super) fn task_of(&self, term: usize) -> u64 {
        self.tasks.get(term).copied().unwrap_or_default()
    }

    /// The indices of the terms that are wanted, or none if the terms are made on demand.
    pub(super) fn terms_where(&self, is_wanted: impl Fn(usize) -> bool) -> Vec<usize> {
        (0..self.faults.len()).filter(|&term| is_wanted(term)).collect()
    }
}

/// Chooses the index of a term.
pub(super) type Picker<'p> = &'p mut dyn FnMut(&Menu) -> u64;

/// A sampler, whatever its program.
pub(crate) trait RunSource {
    /// Takes a run of at most `max_steps` steps. Returns the run, and whether it fails or panics.
    fn take_run(&mut self, max_steps: usize, picker: Picker<'_>) -> (SampledRun, bool);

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
}

/// A program, with its token and the objective's extra part.
type State<P, O, Q> = (P, (O, <Q as Objective<P, O>>::Extra));

/// Is shown each state, the run so far, and whether the last step was a fault. It adds the step
/// that leaves the state to the run, or else returns `false` to end the run.
type Visitor<'v, State> = &'v mut dyn FnMut(&State, &mut SampledRun, bool) -> bool;

/// Leads one run by a picker, and records it.
struct Picking<'r, P: Program, O: Observation<Signature = P::Signature>, Q: Objective<P, O>> {
    objective: &'r mut Q,
    run: &'r mut SampledRun,
    picker: Picker<'r>,
    visitor: Visitor<'r, State<P, O, Q>>,
    was_fault: bool,
    /// Whose code is running, and whether the step has come to a branch, in case of a panic.
    culprit: Culprit,
    is_in_branch: bool,
}

impl<P, O, Q> Chooser<P> for Picking<'_, P, O, Q>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
    Q: Objective<P, O>,
{
    type Environment = (O, Q::Extra);
    /// `None` if the visitor has ended the run.
    type End = Option<End>;

    fn visit(&mut self, state: &State<P, O, Q>) -> Result<(), Option<End>> {
        self.culprit = Culprit::Other;
        if !(self.visitor)(state, self.run, std::mem::take(&mut self.was_fault)) {
            return Err(None);
        }
        (self.culprit, self.is_in_branch) = (Culprit::Condition, false);
        let constant = self.objective.judge_token(&state.1.0);
        self.culprit = Culprit::Program;
        constant.map_or(Ok(()), |constant| Err(Some(End::Constant(constant))))
    }

    fn choose(
        &mut self,
        awaited: Listing<P::Signature>,
        (_, (token, extra)): &mut State<P, O, Q>,
    ) -> Result<(Mover, Option<Answer<P>>), Option<End>> {
        let choices = Choices::of(awaited, token, self.objective, &mut self.culprit);
        let mut choices = choices.map_err(End::Constant)?;
        (self.culprit, self.is_in_branch) = (Culprit::NodeRule { task: 0 }, true);
        let may_fault = self.objective.excluded_fault(*extra).is_none();
        let (branch, is_fault) = loop {
            let junction = choices.terms.junction();
            junction.map(|junction| self.objective.gate(junction, choices.mover.rule));
            let index = match junction {
                None => 0,
                Some(Junction::Any) => return Err(Some(End::Choice)),
                Some(Junction::All) => self.run.pick(&Menu::of(&choices, may_fault), self.picker),
            };
            match choices.read_after(index).ok_or(End::Constant(OPEN))? {
                Term::Move { branch, is_fault } => break (branch, is_fault),
                Term::Constant(value) => {
                    return Err(End::Constant(self.objective.constant(value)))?;
                }
                Term::Nested(nested) => choices = nested,
            }
        };
        self.culprit = Culprit::Condition;
        let next = branch.as_ref().map_or(&*token, |branch| &branch.next);
        *extra =
            self.objective.admit(*extra, next, is_fault, &choices.mover).map_err(End::Constant)?;
        if branch.is_some()
            && let Some(constant) = choices.judge_step(self.objective, token, next)
        {
            return Err(Some(End::Constant(constant)));
        }
        self.culprit = Culprit::Other;
        let answer = branch.map(|branch| branch.follow(token));
        (self.culprit, self.was_fault) = (Culprit::Program, is_fault);
        Ok((choices.mover, answer))
    }

    fn returned(&mut self, value: P::Output, (token, _): &(O, Q::Extra)) -> Option<End> {
        Some(End::Constant(self.objective.leaf(&value, token, &mut self.culprit)))
    }
}

impl<P, O, Q> RunSource for Sampler<'_, '_, P, O, Q>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
    Q: Objective<P, O>,
{
    fn take_run(&mut self, max_steps: usize, picker: Picker<'_>) -> (SampledRun, bool) {
        /// How many known states in a row end a run, beyond one for each state that it has found.
        const PATIENCE: usize = 64;

        let (budget, fails) = (self.budget, self.fails);
        // For each state: the first step from it, the first since the last fault, and the latest.
        let (mut states, mut visits) = (Interner::default(), Vec::<[usize; 3]>::new());
        let (mut last_fault, mut last_discovery, mut next_trial, mut work) = (0, 0, 0, 0);
        let mut lease = Lease::new(budget);
        let visitor = &mut |state: &State<P, O, Q>, run: &mut SampledRun, was_fault: bool| {
            let (now, mut first_visit) = (run.steps.len(), 0);
            if now > 0 {
                last_fault = if was_fault { now } else { last_fault };
                let number = states.intern(state) as usize;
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
                        (run.end, work) = (End::Loop(start), work + now);
                        if fails(run) {
                            return false;
                        }
                    }
                    run.end = End::Cut;
                }
            }
            // Reaching the memory limit itself would end the whole sample, or the search beside a probe.
            let is_large = states.bytes() > budget.max_memory() / 8;
            let is_stale = now - last_discovery > PATIENCE + visits.len();
            if is_stale || is_large && now >= SHORTEST_CUT || now >= max_steps || !budget.tick() {
                return false;
            }
            if is_large {
                // The states serve only to find loops, so a run can go on without those that it has.
                (states, visits) = (Interner::default(), Vec::new());
            }
            run.steps.push((run.picks.len(), first_visit));
            true
        };
        let mut run = self.lead(None, picker, visitor);
        let has_failed = match run.end {
            End::Constant(_) => catch(|| fails(&run)).unwrap_or_else(|payload| {
                run.end = End::of_panic(payload, Culprit::Other, true);
                matches!(run.end, End::Panic { .. })
            }),
            End::Loop(_) | End::Panic { .. } => true,
            End::Cut | End::Choice => false,
        };
        self.work += work + run.steps.len().max(1);
        (run, has_failed)
    }

    fn work(&self) -> usize {
        self.work
    }
}

impl End {
    fn of_panic(payload: Payload, culprit: Culprit, is_in_branch: bool) -> Self {
        if payload.is::<Abandoned>() {
            Self::Cut
        } else {
            Self::Panic { payload, culprit, is_in_branch }
        }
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
        Self { start, objective, fails, budget, work: 0 }
    }

    /// Takes a real run of `original`, or else a run of a clone of the start.
    fn lead<'r>(
        &'r mut self,
        original: Option<(P, O)>,
        picker: Picker<'r>,
        visitor: Visitor<'r, State<P, O, Q>>,
    ) -> SampledRun {
        let (mut run, objective) = (SampledRun::default(), &mut self.objective);
        let (was_fault, culprit, is_in_branch) = (false, Culprit::Other, false);
        let mut chooser =
            Picking { objective, run: &mut run, picker, visitor, was_fault, culprit, is_in_branch };
        let driver = match original {
            Some(_) => Driver::of_confirmation(),
            None => Driver::of_search(self.budget),
        };
        let end = catch(|| {
            let (program, token) = original.unwrap_or_else(|| self.start.clone());
            let state = &mut (program, (token, Q::Extra::default()));
            transition::run(state, true, &driver, &mut chooser)
        });
        let Picking { culprit, is_in_branch, .. } = chooser;
        if let Some(end) = end.unwrap_or_else(|it| Some(End::of_panic(it, culprit, is_in_branch))) {
            run.end = end;
        }
        run
    }

    /// Whether `run` also happens to `original` when that is never cloned. A loop is taken thrice.
    pub(crate) fn is_real(&mut self, run: &SampledRun, original: (P, O)) -> bool {
        let lap = if let End::Loop(start) = run.end { start..run.steps.len() } else { 0..0 };
        let steps = Vec::from_iter((0..run.steps.len()).chain(lap.clone()).chain(lap));
        let mut picks = steps.iter().flat_map(|&step| run.picks_of(step));
        let picker = &mut |_: &_| picks.next().copied().unwrap_or(0);
        let mut has_finished = false;
        let real = self.lead(Some(original), picker, &mut |_, real, _| {
            has_finished = real.steps.len() == steps.len();
            real.steps.extend((!has_finished).then_some((real.picks.len(), 0)));
            !has_finished
        });
        if let End::Panic { payload, .. } = &real.end
            && let Some(Inconclusive(cause)) = payload.downcast_ref()
        {
            inconclusive(cause);
        }
        let has_same_end = match (&real.end, &run.end) {
            (End::Constant(real), End::Constant(sampled)) => real == sampled,
            (_, sampled) => has_finished && matches!(sampled, End::Loop(_)),
        };
        let real_picks = (0..real.steps.len()).map(|step| real.picks_of(step));
        has_same_end && real_picks.eq(steps.iter().map(|&step| run.picks_of(step)))
    }
}
