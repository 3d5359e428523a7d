//! The kernel's reading of one state: its tasks, whether they are deadlocked, and all their branches.

use std::cell::RefCell;

use super::delays::{Lineup, Turn};
use super::trace::{Listener, TraceEvent};
use crate::observation::{Branch, Observation, RuleSource};
use crate::program::Program;
use crate::program::permits;
use crate::program::place::Place;
use crate::program::polling::Permit;
use crate::program::step::{Answer, Driver, Event, EventOf, Listing, Purpose};
use crate::program::waiting::{Move, Task, Wait};
use crate::test::{Form, Junction, Lazy, Mark, Offer, Test};
use crate::unwind::unless_abandoned;

/// Why the kernel goes no further.
pub(super) enum Stop {
    /// The certificate has run out of moves.
    Incomplete,
    Rejected(&'static str),
}

pub(super) const MISFIT: &str = "a move does not fit the program or the rule";

pub(super) fn require(condition: bool, otherwise: &'static str) -> Result<(), Stop> {
    if condition { Ok(()) } else { Err(Stop::Rejected(otherwise)) }
}

/// What a program waits for, or else the event of the step that it takes without an answer.
type Polled<P> = Result<Listing<<P as Program>::Signature>, EventOf<P>>;

/// Lists the program's tasks, or steps it if it does not wait.
///
/// The start only takes its first step, so that a loop back to that step meets an equal state.
pub(super) fn poll<P: Program, O: Observation>(
    program: &mut P,
    is_start: bool,
    purpose: Purpose<'_>,
    listener: Listener<'_, P, O>,
) -> Result<Polled<P>, Stop> {
    let polls = RefCell::default();
    let driver = Driver::of_check(purpose).with_quiet_polls(&polls);
    let poll = || match program.tasks(driver.host()) {
        Some(listing) if !is_start || matches!(listing, Listing::Tasks(_)) => Ok(listing),
        _ => match program.step(None, driver.host()) {
            Event::Ask(operation, site) if !is_start => Ok(Listing::Operation(operation, site)),
            event => Err(event),
        },
    };
    let polled = unless_abandoned(poll).or(Err(TOO_DEEP));
    listener(TraceEvent::Polls(&polls.borrow()));
    polled
}

const TOO_DEEP: Stop = Stop::Rejected("the program recurses too deeply");

/// Is given the kind and the size of a junction of several terms. It names the one term to read, or
/// gives `None` to have them all read.
type Pick<'p> = &'p mut dyn FnMut(Junction, Option<u64>) -> Result<Option<u64>, Stop>;

/// One way on from a state.
pub(super) enum Alternative<O: Observation> {
    Constant(bool),
    Branch(Branch<O>, Option<Mark>),
    Silent,
}

/// What is left to read of a state's rules. A number is the index of a task.
enum Goal<A> {
    Tasks(Junction, Vec<Goal<A>>),
    Silent(usize),
    Test(usize, Test<A>),
    /// The terms of a lazy junction from this index on.
    Terms(usize, Lazy<A>, u64),
}

/// A state that waits for one task or for several.
pub(super) struct Waiting<O: Observation> {
    pub(super) tasks: Vec<Task<O::Signature>>,
    /// By task. A silent move has no rule, and offers a branch.
    pub(super) rules: Vec<(Option<&'static RuleSource>, Offer)>,
    has_forked: bool,
    goals: Vec<Goal<Branch<O>>>,
}

impl<O: Observation> Waiting<O> {
    /// Applies the rules, unless the program has taken a step instead of waiting.
    pub(super) fn of<P: Program<Signature = O::Signature>>(
        polled: Polled<P>,
        token: &O,
        schedule: Junction,
        listener: Listener<'_, P, O>,
    ) -> Result<Self, EventOf<P>> {
        let (tasks, has_forked) = match polled? {
            Listing::Operation(operation, site) => {
                listener(TraceEvent::Asks(&operation, site));
                (vec![Task::new(Wait::Operation(operation), site)], false)
            }
            Listing::Tasks(mut tasks) => {
                permits::resolve(&mut tasks, token);
                tasks.retain(|task| task.polling.permit != Permit::Absent);
                (tasks, true)
            }
        };
        Ok(Self::of_tasks(tasks, has_forked, token, schedule))
    }

    fn of_tasks(
        tasks: Vec<Task<O::Signature>>,
        has_forked: bool,
        token: &O,
        schedule: Junction,
    ) -> Self {
        let (mut rules, mut goals) = (Vec::new(), Vec::new());
        for (index, task) in tasks.iter().enumerate() {
            let permit = task.polling.permit;
            let Some(operation) = task.operation() else {
                rules.push((None, if task.is_clock() { Offer::Timer } else { Offer::Branch }));
                let goal = if task.is_breach() {
                    Goal::Test(index, Test::from(false))
                } else {
                    Goal::Silent(index)
                };
                goals.extend(permit.proceeds().then_some(goal));
                continue;
            };
            let mut rule = None;
            let test = token.__node(operation, &mut rule);
            let offer = test.offer();
            rules.push((rule, offer));
            goals
                .extend((permit.wakes() && offer != Offer::Blocked).then_some(Goal::Silent(index)));
            match (offer, has_forked) {
                (Offer::Blocked, _) => {}
                _ if !permit.proceeds() => {}
                (_, false) => goals.push(Goal::Test(index, test)),
                (_, true) => {
                    test.flatten_into(schedule, &mut |term| goals.push(Goal::Test(index, term)))
                }
            }
        }
        if goals.len() > 1 {
            goals = vec![Goal::Tasks(schedule, goals)];
        }
        Self { tasks, rules, has_forked, goals }
    }

    /// Whether no task can move but by a timer.
    pub(super) fn is_idle(&self) -> bool {
        !self.rules.iter().any(|(_, offer)| offer.can_move())
    }

    /// The tasks that can move.
    pub(super) fn enabled(&self) -> impl Iterator<Item = &Task<O::Signature>> {
        let is_idle = self.is_idle();
        let can_move = move |offer: Offer| offer.can_move() || is_idle && offer == Offer::Timer;
        self.tasks
            .iter()
            .zip(&self.rules)
            .filter(move |(_, rule)| can_move(rule.1))
            .map(|(task, _)| task)
    }

    /// Whether the task at `index` waits at a timer whose answer is a move of its own. Until that
    /// move, which may be within the same step, the task can move and so no timer can.
    pub(super) fn delays_timers(&self, index: usize) -> bool {
        self.rules[index].1 == Offer::Timer
            && self.tasks[index].is_answer_separate()
            && self.is_idle()
    }

    /// What the bound on delays needs to know of a move by the task at `index`.
    pub(super) fn turn(
        &self,
        index: usize,
        is_silent: bool,
        is_fault: bool,
    ) -> Option<(Lineup<Place>, Place, Turn)> {
        let mut enabled = self.enabled().peekable();
        let tasks = self.tasks.iter().map(|task| {
            let is_enabled = enabled.next_if(|next| next.place == task.place).is_some();
            (
                task.place.clone(),
                is_enabled && task.polling.permit != Permit::Held && !task.is_detour(),
            )
        });
        let is_partial = self.tasks.iter().any(|task| task.polling.is_in_poll);
        let (lineup, mover) = (Lineup { tasks: tasks.collect(), is_partial }, &self.tasks[index]);
        let is_detour = is_silent && mover.polling.permit == Permit::ProceedOrWake;
        self.has_forked.then(|| (lineup, mover.place.clone(), Turn::of(is_fault, is_detour)))
    }

    /// Whether the silent move of the task at `index` is a fault, as an early jump of a clock is.
    pub(super) fn is_silent_fault(&self, index: usize) -> bool {
        self.tasks[index].is_clock() && !self.is_idle()
    }

    pub(super) fn is_deadlocked(&self) -> bool {
        self.enabled().next().is_none()
    }

    /// Tells the listener of every future that is pending, if the state is deadlocked.
    pub(super) fn call_roll<P: Program<Signature = O::Signature>>(
        &self,
        program: &mut P,
        listener: Listener<'_, P, O>,
    ) {
        if self.is_deadlocked()
            && let Ok(Some(Listing::Tasks(tasks))) =
                unless_abandoned(|| program.tasks(Driver::of_roll_call().host()))
        {
            listener(TraceEvent::RollCall(&tasks));
        }
    }

    /// Whether some alternative has yet to be read.
    pub(super) fn has_more(&self) -> bool {
        !self.goals.is_empty()
    }

    /// The next alternative, and the index of its task. There must be one.
    pub(super) fn next<P: Program<Signature = O::Signature>>(
        &mut self,
        pick: Pick<'_>,
        listener: Listener<'_, P, O>,
    ) -> Result<(usize, Alternative<O>), Stop> {
        let (task, alternative) = self.read(pick)?;
        if self.has_forked {
            let is_wake = matches!(alternative, Alternative::Silent)
                && self.tasks[task].operation().is_some();
            let event = if is_wake { TraceEvent::Wakes } else { TraceEvent::Schedules };
            listener(event(&self.tasks, task));
        }
        Ok((task, alternative))
    }

    fn read(&mut self, pick: Pick<'_>) -> Result<(usize, Alternative<O>), Stop> {
        let mut pick = |junction, count: Option<u64>| {
            let index = if count == Some(1) { Some(0) } else { pick(junction, count)? };
            match (index, count) {
                (None, None) => Err(Stop::Rejected("it would need all of a countable test")),
                (Some(index), Some(count)) if index >= count => Err(Stop::Rejected(MISFIT)),
                _ => Ok(index),
            }
        };
        Ok(loop {
            let (junction, mut terms) = match self.goals.pop().ok_or(Stop::Rejected(MISFIT))? {
                Goal::Tasks(junction, goals) => (junction, goals),
                Goal::Silent(task) => break (task, Alternative::Silent),
                Goal::Test(task, Test(form)) => match form {
                    Form::Atom(branch, mark) => break (task, Alternative::Branch(branch, mark)),
                    Form::Const(value) => break (task, Alternative::Constant(value)),
                    Form::Blocked => return Err(Stop::Rejected(MISFIT)),
                    Form::Finite(junction, terms) | Form::Chance(junction, terms, _) => {
                        let goal = |term: Test<_>| Goal::Test(task, term.into_operand(junction));
                        (junction, terms.into_iter().map(goal).collect())
                    }
                    Form::Lazy(mut lazy) => {
                        self.goals.push(match pick(lazy.junction, lazy.count)? {
                            Some(index) => Goal::Test(task, lazy.operand(index)),
                            None => Goal::Terms(task, lazy, 0),
                        });
                        continue;
                    }
                },
                Goal::Terms(task, mut lazy, index) => {
                    let term = lazy.operand(index);
                    if lazy.count != Some(index + 1) {
                        self.goals.push(Goal::Terms(task, lazy, index + 1));
                    }
                    self.goals.push(Goal::Test(task, term));
                    continue;
                }
            };
            match pick(junction, Some(terms.len() as u64))? {
                Some(index) => self.goals.push(terms.swap_remove(index as usize)),
                None => self.goals.extend(terms.into_iter().rev()),
            }
        })
    }

    /// Moves the task at `index`. Returns the event, and the places within which tasks were dropped.
    pub(super) fn step<P: Program<Signature = O::Signature>>(
        &self,
        program: &mut P,
        index: usize,
        answer: Option<Answer<P>>,
        purpose: Purpose<'_>,
        listener: Listener<'_, P, O>,
    ) -> Result<(EventOf<P>, Vec<Place>), Stop> {
        let task = &self.tasks[index];
        let (dropped, answers, polls) = Default::default();
        let request = Move::new(&task.place, task.is_answer_late(), &dropped);
        let driver = Driver::of_check(purpose).with_answers(&answers).with_quiet_polls(&polls);
        let event = unless_abandoned(|| program.step(answer, driver.host_for(&request)));
        if !task.upper.is_empty() {
            listener(TraceEvent::Answers(&answers.borrow()));
        }
        listener(TraceEvent::Polls(&polls.borrow()));
        let dropped = dropped.into_inner();
        if !dropped.is_empty() {
            listener(TraceEvent::Drops(&self.tasks, index, &dropped));
        }
        Ok((event.or(Err(TOO_DEEP))?, dropped))
    }
}
