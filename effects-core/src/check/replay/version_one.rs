//! Follows a trace of version 1, whose entries are not one to one with the moves of futures.
//!
//! Such a trace leaves out a future's lone silent moves, and the order in which a poll receives its
//! answers. A [`Reader`] supplies those by rule. The trace may also lack a poll or a wake-up, or have
//! a silent entry for what is now part of another move. Only a later entry shows that, so [`follow`]
//! searches for the [`Repair`]s that make the whole trace fit.
//!
//! The first attempt has no repairs, and its rules apply only where a task's [`Reading`] says so. So
//! a trace that passes no such state is followed entry by entry, as one of version 2 is.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use super::{Outcome, Replay, ReplayError, Replayer};
use crate::observation::Observation;
use crate::program::Program;
use crate::program::owner::MAIN;
use crate::program::place::Place;
use crate::program::polling::{Pause, Reading, Wake};
use crate::program::step::Answer;
use crate::program::waiting::{Silence, Task, Wait};

/// The most lone moves that one entry stands for.
const MOST_LONE_MOVES: usize = 32;

/// The search ends after this many attempts, each of which follows the trace from its start.
const MOST_ATTEMPTS: usize = 500;

/// A departure from the trace, just before one of its entries.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Repair {
    /// The task at this index takes its silent move, or calls its waker.
    Insert(usize),
    /// The future at this index begins a poll, in which the entry's operation takes effect.
    Open(usize),
    /// The entry's operation takes effect before its future's poll receives any other answer.
    Overtake,
    /// The entry is passed over.
    Skip,
}

/// Repairs in the order in which they are made, each with the step that it comes before.
type Repairs = Vec<(usize, Repair)>;

/// Follows `entries` from a run that `start` makes. An error is that of an attempt that got furthest.
///
/// After a `#[cancel_safe]` operation, `(receives)` chose another way to receive the answer: in the
/// poll of another future, or after an earlier wake-up. To pass over that entry may fit and yet lead
/// to another end. So the first search does that only once a repair has made the same choice.
pub(super) fn follow<'b, 'a: 'b, P: Program, O: Observation<Signature = P::Signature>>(
    start: impl Fn() -> Result<Replayer<'b, 'a, P, O>, ReplayError>,
    entries: &[&str],
) -> Outcome<P> {
    search(&start, entries, &[Silence::Poll]).or_else(|error| {
        if entries.iter().any(|entry| entry.ends_with(Silence::Arrival.entry())) {
            search(&start, entries, &[Silence::Poll, Silence::Arrival])
        } else {
            Err(error)
        }
    })
}

/// Searches for repairs, which may pass over the entries of `stale` moves.
fn search<'b, 'a: 'b, P: Program, O: Observation<Signature = P::Signature>>(
    start: &impl Fn() -> Result<Replayer<'b, 'a, P, O>, ReplayError>,
    entries: &[&str],
    stale: &[Silence],
) -> Outcome<P> {
    let is_allowed = |&(step, repair): &(usize, Repair)| {
        repair != Repair::Skip || stale.iter().any(|it| entries[step - 1].ends_with(it.entry()))
    };
    let mut queue = BinaryHeap::new();
    let (mut repairs, mut furthest) = (Repairs::new(), None::<(usize, ReplayError)>);
    let mut attempts = 0;
    loop {
        let mut reader = Reader::new(start()?);
        let Err(error) = reader.read(entries, &repairs) else { return Ok(reader.end()) };
        if reader.run.budget.is_exhausted() {
            return Err(error);
        }
        let (step, error) =
            furthest.filter(|&(step, _)| step >= reader.step).unwrap_or((reader.step, error));
        // First mend the attempt that got furthest with the fewest repairs, as late as possible.
        for option in reader.options.into_iter().filter(|it| reader.has_future && is_allowed(it)) {
            let longer = [&repairs[..], &[option]].concat();
            queue.push((reader.step, Reverse(longer.len()), option, longer));
        }
        attempts += 1;
        match queue.pop().filter(|_| attempts < MOST_ATTEMPTS) {
            Some((.., next)) => (repairs, furthest) = (next, Some((step, error))),
            None => return Err(error),
        }
    }
}

/// One attempt to follow a trace.
struct Reader<'b, 'a, P: Program, O> {
    run: Replayer<'b, 'a, P, O>,
    /// The number of the entry that is being read, from one.
    step: usize,
    /// The repairs that could follow those of this attempt.
    options: Repairs,
    /// Whether a future has listed a task. Any other program reads both versions alike.
    has_future: bool,
    /// The places of the answers that have arrived, the latest last.
    arrivals: Vec<Place>,
    /// The lone polls that were left when an entry had stood for as many as it can.
    left_polls: Vec<Place>,
    /// The tasks that a repair has woken early, each with how many moves since may have been polls.
    early_wakes: Vec<(Place, usize)>,
}

/// The move that an entry has made.
#[derive(Default)]
struct LastMove {
    place: Place,
    silence: Option<Silence>,
    is_answer_late: bool,
}

impl<'b, 'a, P: Program, O: Observation<Signature = P::Signature>> Reader<'b, 'a, P, O> {
    fn new(run: Replayer<'b, 'a, P, O>) -> Self {
        let (options, arrivals, left_polls, early_wakes) = Default::default();
        Self { run, step: 0, options, has_future: false, arrivals, left_polls, early_wakes }
    }

    fn read(
        &mut self,
        entries: &[&str],
        mut repairs: &[(usize, Repair)],
    ) -> Result<(), ReplayError> {
        self.take_implied_moves(&LastMove::default())?;
        // The labels of tasks, each with how many `(receives)` the repairs have accounted for.
        let mut choices: HashMap<&str, usize> = HashMap::new();
        'entries: for (step, &entry) in (1..).zip(entries) {
            self.step = step;
            let label = entry.strip_suffix(Silence::Arrival.entry());
            if let Some(left @ 1..) = label.and_then(|label| choices.get_mut(label)) {
                *left -= 1;
                continue;
            }
            let (mut chosen, mut overtakes) = (0, false);
            while let Some(&(_, repair)) = repairs.first().filter(|repair| repair.0 == step) {
                repairs = &repairs[1..];
                match repair {
                    Repair::Insert(index) => self.take(index, None)?,
                    Repair::Open(index) => {
                        chosen = usize::MAX;
                        self.run.advance(index, None, false, step)?;
                    }
                    Repair::Overtake => overtakes = true,
                    Repair::Skip => continue 'entries,
                }
            }
            if repairs.is_empty() {
                self.note_options(entry);
            }
            if let Some(index) = self.poll_before(entry).filter(|_| !overtakes) {
                self.options.extend(repairs.is_empty().then_some((step, Repair::Overtake)));
                self.run.advance(index, None, false, step)?;
                while let Some(index) = self.next_in_poll(&LastMove::default()) {
                    self.run.advance(index, None, false, step)?;
                }
            }
            let (index, text) = self
                .run
                .find(entry, step)
                .or_else(|error| self.find_by_name(entry).ok_or(error))?;
            let answer = self.run.answer(index, text, step)?;
            let task = &self.run.tasks[index];
            if answer.is_some() && task.is_cancel_safe() {
                let woken = self.early_wakes.extract_if(.., |(place, _)| *place == task.place);
                chosen = woken.map(|(_, polls)| polls).fold(chosen, usize::max);
                choices.insert(&entry[..entry.len() - text.len()], chosen);
            } else {
                choices.remove(&entry[..entry.len() - text.len()]);
            }
            self.take(index, answer)?;
        }
        Ok(())
    }

    /// The poll that must begin before `entry`, because that answers a `#[cancel_safe]` operation, and
    /// the poll receives the answers that have arrived first.
    fn poll_before(&self, entry: &str) -> Option<usize> {
        let (index, _) = self.run.find(entry, self.step).ok()?;
        let task = Some(&self.run.tasks[index]).filter(|task| task.is_cancel_safe())?;
        let future = task.place.prefix(task.place.len().checked_sub(1)?);
        let is_its_poll = |poll: &Task<P::Signature>| {
            poll.polling.reading == Reading::Opening && poll.place == future
        };
        self.run.tasks.iter().position(is_its_poll).filter(|_| task.polling.pause == Pause::None)
    }

    fn end(self) -> Replay<P::Signature, P::Output> {
        let Replay::Waits(_) = self.run.reached else { return self.run.reached };
        let listed =
            self.run.tasks.into_iter().filter(|task| task.polling.reading != Reading::Unlisted);
        Replay::Waits(listed.filter_map(Task::into_operation).collect())
    }

    /// Finds a task whose label has gained or lost its place, which it has only beside a namesake.
    fn find_by_name<'e>(&self, entry: &'e str) -> Option<(usize, &'e str)> {
        let tasks = &self.run.tasks;
        (0..tasks.len()).filter(|_| self.has_future).find_map(|index| {
            let name = Task::label(&tasks[index..=index], 0)?;
            let rest = entry.strip_prefix(&name)?;
            let rest = rest.strip_prefix(&format!(" ({})", tasks[index].place)).unwrap_or(rest);
            Some((index, rest.strip_prefix(": ")?))
        })
    }

    fn note_options(&mut self, entry: &str) {
        for (index, task) in self.run.tasks.iter().enumerate() {
            let is_poll = silence_of(task) == Some(Silence::Poll);
            // An answer that a poll has passed over must arrive again.
            let has_arrived_before =
                silence_of(task) == Some(Silence::Arrival) && self.arrivals.contains(&task.place);
            if is_poll
                || has_arrived_before
                || task.operation().is_some() && task.polling.wake != Wake::Never
            {
                self.options.push((self.step, Repair::Insert(index)));
            }
            if is_poll && task.polling.reading > Reading::Same {
                self.options.push((self.step, Repair::Open(index)));
            }
        }
        self.options.push((self.step, Repair::Skip));
        // A future that does one thing at a time lists no task, and yet its polls may have entries.
        self.has_future |= entry.split_once(": ") == Some((MAIN, Silence::Poll.entry()));
    }

    /// Moves the task at `index`, and takes the moves that are implied after it.
    fn take(&mut self, index: usize, answer: Option<Answer<P>>) -> Result<(), ReplayError> {
        let task = &self.run.tasks[index];
        let is_answer_late = answer.is_some() && task.is_answer_late();
        let last_move =
            LastMove { place: task.place.clone(), silence: silence_of(task), is_answer_late };
        if task.operation().is_some() && answer.is_none() {
            self.early_wakes.push((task.place.clone(), 0));
        } else if last_move.silence.is_some() || task.is_cancel_safe() {
            self.early_wakes.iter_mut().for_each(|(_, polls)| *polls += 1);
        }
        self.left_polls.retain(|place| *place != last_move.place);
        self.note_arrival(index);
        self.run.advance(index, answer, is_answer_late, self.step)?;
        self.take_implied_moves(&last_move)
    }

    fn note_arrival(&mut self, index: usize) {
        let task = &self.run.tasks[index];
        if silence_of(task) == Some(Silence::Arrival) {
            self.arrivals.retain(|place| *place != task.place);
            self.arrivals.push(task.place.clone());
        }
    }

    /// The implied moves were part of the last move, so a return in one of them is as late as its answer.
    fn take_implied_moves(&mut self, last_move: &LastMove) -> Result<(), ReplayError> {
        // Each future has its own allowance, so these are the places of the lone moves so far.
        let mut taken: Vec<Place> = Vec::new();
        loop {
            self.has_future |=
                self.run.tasks.iter().any(|task| task.polling.reading != Reading::NoFuture);
            let index = match self.next_in_poll(last_move) {
                Some(index) => index,
                None => {
                    let Some(index) = self.next_lone_move(last_move) else { return Ok(()) };
                    let task = &self.run.tasks[index];
                    if silence_of(task) == Some(Silence::Poll) {
                        let future = task.place.prefix(task.place.len() - 1);
                        let count = taken.iter().filter(|place| place.is_within(&future)).count();
                        let has_arrived = last_move.silence == Some(Silence::Arrival);
                        if count + usize::from(has_arrived) >= MOST_LONE_MOVES {
                            self.left_polls.push(task.place.clone());
                            continue;
                        }
                    } else {
                        // An arrival and its poll count as two.
                        taken.push(task.place.clone());
                    }
                    taken.push(task.place.clone());
                    index
                }
            };
            self.note_arrival(index);
            self.run.advance(index, None, last_move.is_answer_late, self.step)?;
        }
    }

    /// An open poll receives its answers in order of arrival, and is over if an entry has named it.
    fn next_in_poll(&self, last_move: &LastMove) -> Option<usize> {
        let tasks = || self.run.tasks.iter().enumerate();
        let turn = |task: &Task<P::Signature>| {
            self.arrivals.iter().position(|place| *place == task.place).unwrap_or(usize::MAX)
        };
        let ready = tasks().filter(|(_, task)| silence_of(task) == Some(Silence::Readiness));
        let closing = || {
            tasks().find(|(_, task)| {
                task.polling.reading == Reading::Closing && task.place == last_move.place
            })
        };
        ready.min_by_key(|(_, task)| turn(task)).or_else(closing).map(|(index, _)| index)
    }

    /// A lone arrival is implied only for the `perform` that has just moved.
    fn next_lone_move(&self, last_move: &LastMove) -> Option<usize> {
        self.run.tasks.iter().position(|task| {
            task.polling.reading == Reading::Lone
                && match silence_of(task) {
                    // The only task of a sequential future has the place of that whole future.
                    Some(Silence::Arrival) => {
                        last_move.place.is_within(&task.place)
                            || last_move.silence.is_none() && task.place.is_within(&last_move.place)
                    }
                    _ => !self.left_polls.contains(&task.place),
                }
        })
    }
}

fn silence_of<S>(task: &Task<S>) -> Option<Silence> {
    if let Wait::Silent(silence) = task.wait { Some(silence) } else { None }
}
