//! Every run of a case on the plain executor, found by running it again for each sequence of choices.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use super::fairness::{State, Tasks};
use super::generate::{Beside, Case};
use super::operations::{Op, Urgency};
use super::plain::{Executor, Move, Snapshot, World};
use super::script::Log;

/// How a run ends.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum End {
    /// The future's log unless it lost a race, the other task's answer likewise, and the last cell.
    Returns(Option<Log>, Option<u8>, u8),
    Deadlock,
    Panic,
}

#[derive(Clone, Copy)]
enum Turn {
    Inside(Move),
    /// The loop starts the future again.
    Lap,
    /// The other task's operation takes effect, by the given branch.
    OtherEffect(usize),
    OtherArrives,
}

const OTHER_TASK: Tasks = 1;

impl Turn {
    /// The task that moves. Each request is a task, and so is each future.
    fn task(self) -> Tasks {
        match self {
            Turn::OtherEffect(_) | Turn::OtherArrives => OTHER_TASK,
            Turn::Lap => 2,
            Turn::Inside(Move::Effect(id, _) | Move::Arrive(id)) => 4 << (2 * id),
            Turn::Inside(Move::Poll(id)) => 8 << (2 * id),
            Turn::Inside(_) => 0,
        }
    }
}

/// The state of a run, apart from its executor and its cell.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Progress {
    log: Option<Log>,
    /// How many operations the other task has had answered.
    answered: usize,
    last_answer: Option<u8>,
    is_answer_in_flight: bool,
    /// The wake-ups in vain of this lap.
    in_vain: usize,
}

/// The whole program: the future, the loop round it and the task beside it.
struct Run<'a> {
    case: &'a Case,
    world: Rc<RefCell<World>>,
    executor: Option<Executor>,
    progress: Progress,
}

impl Run<'_> {
    fn other_operation(&self) -> Option<Op> {
        match &self.case.beside {
            Beside::Nothing => None,
            Beside::Join(ops) | Beside::Race(ops) => ops.get(self.progress.answered).copied(),
            Beside::Endless(ops) => Some(ops[self.progress.answered]),
        }
    }

    fn is_race(&self) -> bool {
        matches!(self.case.beside, Beside::Race(_) | Beside::Endless(_))
    }

    fn end(&self) -> Option<End> {
        let (log, cell) = (self.progress.log.clone(), self.world.borrow().cell);
        match (log.is_some(), self.other_operation().is_none()) {
            (true, _) if self.is_race() => Some(End::Returns(log, None, cell)),
            (has_log, true) if has_log || self.is_race() => {
                Some(End::Returns(log, self.progress.last_answer, cell))
            }
            _ => None,
        }
    }

    fn turns(&self, max_in_vain: usize) -> Vec<(Turn, Urgency)> {
        let moves = self.executor.iter().flat_map(Executor::moves);
        let mut turns: Vec<_> =
            moves.map(|(next, urgency)| (Turn::Inside(next), urgency)).collect();
        if self.progress.in_vain == max_in_vain {
            turns.retain(|(_, urgency)| *urgency != Urgency::Optional);
        }
        if self.executor.is_none() && self.progress.log.is_none() {
            turns.push((Turn::Lap, Urgency::Due));
        }
        if self.progress.is_answer_in_flight {
            turns.push((Turn::OtherArrives, Urgency::Due));
        } else if let Some(op) = self.other_operation() {
            let branches = op.branches(self.world.borrow().cell).into_iter().enumerate();
            turns.extend(branches.map(|(n, branch)| (Turn::OtherEffect(n), branch.urgency)));
        }
        turns
    }

    fn take(&mut self, turn: Turn) {
        match turn {
            Turn::Inside(chosen) => {
                let is_in_vain = matches!(
                    chosen,
                    Move::WakeInVain(_)
                        | Move::OfferInVain(_)
                        | Move::PollInVain(_)
                        | Move::Stall(_)
                );
                self.progress.in_vain += usize::from(is_in_vain);
                self.executor.as_mut().unwrap().take(chosen);
            }
            Turn::Lap => {
                let Case { script, is_armed, .. } = self.case;
                self.executor = Some(Executor::start(script, *is_armed, &self.world));
            }
            Turn::OtherEffect(branch) => {
                let (op, mut world) = (self.other_operation().unwrap(), self.world.borrow_mut());
                let branch = &op.branches(world.cell)[branch];
                (self.progress.last_answer, world.cell) = (Some(branch.answer), branch.cell);
                self.progress.is_answer_in_flight = self.is_race() && !op.is_safe();
                self.progress.answered += usize::from(!self.progress.is_answer_in_flight);
            }
            Turn::OtherArrives => {
                self.progress.is_answer_in_flight = false;
                self.progress.answered += 1;
            }
        }
        if let Beside::Endless(ops) = &self.case.beside {
            (self.progress.answered, self.progress.last_answer) =
                (self.progress.answered % ops.len(), None);
        }
        if let Some(log) = self.executor.as_ref().and_then(Executor::result) {
            self.progress.log = Some(log).filter(|log| !self.case.repeat.goes_on(log));
            self.progress.in_vain = 0;
            drop(self.executor.take());
        } else if self.end().is_some() {
            drop(self.executor.take());
        }
    }
}

/// A way to a state: its turns, and the choices inside their polls.
#[derive(Clone)]
struct Path {
    turns: Vec<Turn>,
    choices: Vec<usize>,
    /// The state before the last turn, unless there is none or that turn is a fault.
    source: Option<usize>,
}

#[derive(Default)]
pub struct Runs {
    pub ends: BTreeSet<End>,
    pub states: Vec<State>,
    /// Whether the search saw every state.
    pub is_complete: bool,
}

/// Searches the runs with up to `max_in_vain` wake-ups in vain to a lap, until they are `enough`.
pub fn search(case: &Case, max_in_vain: usize, enough: impl Fn(&Runs) -> bool) -> Runs {
    let mut runs = Runs::default();
    let mut ids: HashMap<(Option<Snapshot>, Progress, u8), usize> = HashMap::new();
    let mut paths = vec![Path { turns: vec![Turn::Lap], choices: vec![], source: None }];
    while let Some(mut path) = paths.pop() {
        if enough(&runs) {
            return runs;
        }
        let world = Rc::new(RefCell::new(World::default()));
        world.borrow_mut().cell = case.cell;
        world.borrow_mut().choices.extend(&path.choices);
        let mut run =
            Run { case, world: world.clone(), executor: None, progress: Progress::default() };
        let has_panicked = panics(|| path.turns.iter().for_each(|turn| run.take(*turn)));
        for &options in &world.borrow().open_choices {
            for choice in 1..options {
                let choices = [&path.choices[..], &[choice]].concat();
                paths.push(Path { choices, ..path.clone() });
            }
            path.choices.push(0);
        }
        if let Some(end) = if has_panicked { Some(End::Panic) } else { run.end() } {
            runs.ends.insert(end);
        } else {
            let snapshot = run.executor.as_ref().map(Executor::snapshot);
            let key = (snapshot, run.progress.clone(), world.borrow().cell);
            let id = *ids.entry(key).or_insert(runs.states.len());
            if id == runs.states.len() {
                paths.extend(runs.add_state(&path, &run.turns(max_in_vain)));
            }
            if let Some(source) = path.source {
                let mover = path.turns[path.turns.len() - 1].task();
                // The end of a lap drops every task of the future, and a dropped task is owed nothing.
                let has_lap_ended = run.executor.is_none() && mover != OTHER_TASK;
                let served = if has_lap_ended { !OTHER_TASK } else { mover };
                runs.states[source].edges.push((id, served));
            }
        }
        // No run drops the futures here, so a guard that objects shows nothing.
        panics(move || drop(run));
    }
    Runs { is_complete: true, ..runs }
}

fn panics(action: impl FnOnce()) -> bool {
    catch_unwind(AssertUnwindSafe(action)).is_err()
}

impl Runs {
    pub fn size(&self) -> usize {
        self.states.len()
    }

    /// Adds the state that `path` leads to, and gives the paths that go one turn further.
    fn add_state(&mut self, path: &Path, turns: &[(Turn, Urgency)]) -> Vec<Path> {
        let has = |wanted: Urgency| turns.iter().any(|(_, urgency)| *urgency == wanted);
        let due = if has(Urgency::Due) { Urgency::Due } else { Urgency::Timer };
        if !has(due) {
            self.ends.insert(End::Deadlock);
        }
        let due_turns = turns.iter().filter(|(_, urgency)| *urgency == due);
        let can_move = due_turns.fold(0, |tasks, (turn, _)| tasks | turn.task());
        let id = self.states.len();
        self.states.push(State { can_move, edges: Vec::new() });
        let extend = |&(turn, urgency): &(Turn, Urgency)| Path {
            turns: [&path.turns[..], &[turn]].concat(),
            choices: path.choices.clone(),
            source: (urgency == due || urgency == Urgency::Optional).then_some(id),
        };
        turns.iter().map(extend).collect()
    }
}
