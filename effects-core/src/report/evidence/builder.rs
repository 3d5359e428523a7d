//! Turns the kernel's trace events into evidence, so that evidence is only ever what has replayed.

use std::collections::HashMap;
use std::fmt::Debug;

use foldhash::fast::FixedState;

use super::change::changed_paths;
use super::layers::{Heading, heading_text};
use super::merge::merge_sequels;
use super::words;
use super::{Action, Conclusion, Ending, Evidence, Location, State, Target};
use super::{TaskNote, TaskNotes, Text, Transition};
use crate::certificate::{Certificate, TraceEvent};
use crate::intern::Interner;
use crate::observation::Observation;
use crate::program::Program;
use crate::program::owner::{Cause, MAIN, QuietPoll, future_label};
use crate::program::place::Place;
use crate::program::polling::Reading;
use crate::program::waiting::{Silence, Site, Task, Wait};
use crate::test::Mark;
use crate::wording::{LONG_TEXT, SHORT_TEXT, describe, shorten};

#[derive(Default)]
pub(crate) struct EvidenceBuilder {
    states: Vec<State>,
    transitions: Vec<Transition>,
    task_notes: Vec<TaskNote>,
    headings: Vec<Heading>,
    texts: Interner<String>,
    /// The total length of `texts`.
    text_bytes: usize,
    /// How many bytes of long tokens have been formatted to find what changed in them.
    compared_bytes: usize,
    /// The transition that is being followed. It has no target yet.
    current: Option<Transition>,
    /// The label of the task that takes that transition.
    label: Option<String>,
    /// How that transition ends, if its task stands for a false invariant.
    breach: Option<Ending>,
    /// For each state after the first, the state and the transition that first led to it.
    origins: Vec<(u32, u32)>,
    /// For each transition that is an operation of one task among several, that task's place.
    movers: HashMap<u32, Place, FixedState>,
    /// For each transition of a task, the move that a sequel would carry on.
    moves: HashMap<u32, Task<()>, FixedState>,
    /// What sentences call the task that moves, or the task that its `from_future` runs in.
    outer_task: Option<String>,
    opening: TaskNotes,
    /// Whether some line names a future whose `from_future` is in no task.
    has_main: bool,
    /// The futures that are pending in the current state, if that is deadlocked.
    pending: Vec<(String, Task<()>)>,
}

impl EvidenceBuilder {
    /// A builder with room for the lemmas of `outline`, so that a long run is not copied as it grows.
    pub(crate) fn for_outline(outline: &Certificate) -> Self {
        let count = outline.lemmas.len();
        let (states, transitions) = (Vec::with_capacity(count), Vec::with_capacity(count));
        Self { states, transitions, ..Self::default() }
    }

    pub(crate) fn add<P, O>(&mut self, event: TraceEvent<'_, P, O>)
    where
        P: Program<Output: Debug>,
        O: Observation<Signature = P::Signature>,
    {
        match event {
            TraceEvent::State(token) => self.begin_state(token),
            TraceEvent::Asks(operation, site) => {
                let operation = self.text(operation);
                self.state().action = Some(Action { task: None, operation, site });
                self.state().is_silent = false;
            }
            TraceEvent::Schedules(tasks, index)
                if let Some(name) = tasks[index].broken_invariant() =>
            {
                self.breach = Some(Ending::Breach(self.intern(name), tasks[index].site));
            }
            TraceEvent::Schedules(tasks, index) => self.schedule(tasks, index),
            TraceEvent::Wakes(tasks, index) => self.wake(tasks, index),
            TraceEvent::Silent(site) if self.state().is_silent => {
                self.state().site = site;
            }
            TraceEvent::Silent(_) => {}
            TraceEvent::Follows { from, branch, mark } => {
                self.follow(&branch.answer, from, &branch.next);
                self.transition().mark = mark;
            }
            TraceEvent::Drops(tasks, mover, dropped) => self.cancel(tasks, mover, dropped),
            TraceEvent::Answers(answers) => self.answer_headings(answers),
            TraceEvent::Returns { value, token, may_return } => {
                let leaf_rule = if may_return { None } else { token.__leaf_rule() };
                let (value, token) = (self.text(value), self.text(token));
                self.end(Ending::Returns { value, token, may_return, leaf_rule });
            }
            TraceEvent::Constant(value, rule) => {
                let token = self.state().token;
                let breach = self.breach.take();
                self.end(breach.unwrap_or(Ending::Constant { token, value, rule }));
            }
            TraceEvent::Polls(polls) => polls.iter().for_each(|poll| self.add_poll(poll)),
            TraceEvent::RollCall(tasks) => self.call_roll(tasks),
            TraceEvent::Deadlock(tasks) => self.deadlock(tasks),
            TraceEvent::Bound => self.end(Ending::Bound),
            TraceEvent::Cites(state) => self.finish_transition(Target::State(state)),
            TraceEvent::Stop => self.end(Ending::Stop),
        }
    }

    fn begin_state(&mut self, token: &dyn Debug) {
        // Formatting tokens is most of what a long run costs.
        let origin = self.states.len().checked_sub(1).and_then(|index| self.origins.get(index));
        let known = origin.map(|&(_, transition)| self.transitions[transition as usize].token);
        let (token, first) =
            (known.unwrap_or_else(|| self.text(token)), self.transitions.len() as u32);
        let transitions = first..first;
        self.pending.clear();
        self.states.push(State { token, is_silent: true, action: None, site: None, transitions });
    }

    fn schedule<S: Debug>(&mut self, tasks: &[Task<S>], index: usize) {
        let task = &tasks[index];
        self.label = Task::label(tasks, index);
        let operation = match &task.wait {
            Wait::Operation(operation) => {
                self.movers.insert(self.transitions.len() as u32, task.place.clone());
                self.text(operation)
            }
            Wait::Silent(silence) => {
                let entry = self.intern(&trace_entry(self.label.as_deref(), silence.entry()));
                self.transition().entry = Some(entry);
                self.transition().mark = task.is_clock().then_some(Mark::Timeout);
                self.intern(&words::silent_move(*silence, || self.last_operation(task)))
            }
        };
        self.act(tasks, index, operation);
    }

    fn wake<S: Debug>(&mut self, tasks: &[Task<S>], index: usize) {
        let entry = trace_entry(Task::label(tasks, index).as_deref(), Silence::WAKE_ENTRY);
        self.transition().entry = Some(self.intern(&entry));
        let operation = tasks[index].operation().map(|operation| describe(operation, SHORT_TEXT));
        let operation = operation.unwrap_or_default();
        let words = self.intern(&words::early_wake(&operation));
        self.act(tasks, index, words);
    }

    fn act<S>(&mut self, tasks: &[Task<S>], index: usize, operation: Text) {
        let task = &tasks[index];
        self.add_headings(task);
        let last = self.origins_of_state().next().and_then(|(_, last)| self.moves.get(&last));
        self.transition().is_sequel = last.is_some_and(|last| task.carries_on(last));
        self.moves.insert(self.transitions.len() as u32, task.as_last_move());
        self.outer_task = Task::name_outside_futures(tasks, index);
        self.has_main |= self.outer_task.is_none() && task.owner.is_some();
        self.transition().needs_version =
            tasks.iter().any(|task| task.polling.reading > Reading::Same);
        let name = Task::name_in_sentence(tasks, index).map(|name| self.intern(&name));
        self.transition().action = Some(Action { task: name, operation, site: task.site });
        self.state().is_silent = false;
    }

    fn add_headings<S>(&mut self, task: &Task<S>) {
        let start = self.headings.len() as u32;
        for upper in &task.upper {
            let (text, location) =
                (self.intern(&heading_text(task, upper)), Location::of_site(upper.site));
            let (has_begun, is_shown) = (upper.has_begun, upper.is_shown);
            self.headings.push(Heading { text, location, has_begun, is_shown, answer: None });
        }
        self.transition().headings = (start, self.headings.len() as u32);
    }

    fn answer_headings(&mut self, answers: &[String]) {
        let (start, end) = self.transition().headings;
        for (index, answer) in (start..end).zip(answers) {
            self.headings[index as usize].answer = Some(self.intern(answer));
        }
    }

    fn follow(&mut self, answer: &dyn Debug, from: &dyn Debug, to: &dyn Debug) {
        // A trace is replayed by its answers, so these are never cut shorter.
        let answer = self.intern(&describe(answer, LONG_TEXT));
        let labelled = |label| trace_entry(Some(label), &self.texts[answer]);
        let entry = self.label.as_deref().map(labelled).map(|entry| self.intern(&entry));
        let (old, token) = (self.state().token, self.text(to));
        let is_cut = [old, token].iter().any(|&text| self.texts[text].ends_with('…'));
        let changes = if is_cut { self.changes(from, to) } else { None };
        let (answer, entry) = (Some(answer), entry.or(Some(answer)));
        *self.transition() = Transition { answer, entry, token, changes, ..*self.transition() };
    }

    /// What differs between two tokens whose texts are too long to keep.
    fn changes(&mut self, old: &dyn Debug, new: &dyn Debug) -> Option<Text> {
        const MOST_COMPARED: usize = 128 << 20;
        let room = MOST_COMPARED.checked_sub(self.compared_bytes)?;
        let (old, new) = (describe(old, room), describe(new, room));
        self.compared_bytes += old.len() + new.len();
        let (changes, _) = changed_paths(&old, &new, SHORT_TEXT)?;
        Some(self.intern(&changes))
    }

    fn cancel<S: Debug>(&mut self, tasks: &[Task<S>], mover: usize, dropped: &[Place]) {
        let start = self.task_notes.len() as u32;
        for (index, task) in tasks.iter().enumerate().filter(|&(index, _)| index != mover) {
            let fate = match &task.wait {
                _ if !dropped.iter().any(|outer| task.place.is_within(outer)) => continue,
                Wait::Operation(operation) => {
                    format!(": {} never took effect", describe(operation, SHORT_TEXT))
                }
                Wait::Silent(Silence::Arrival | Silence::Readiness) => {
                    format!(": {} took effect, and its answer is lost", self.last_operation(task))
                }
                // The move may have polled this future to its end.
                Wait::Silent(Silence::Poll | Silence::Detour(_) | Silence::Jump(_)) => continue,
                Wait::Silent(Silence::Spin | Silence::Answer | Silence::Breach) => String::new(),
            };
            // A future may go on after one of its `perform`s is dropped, and a closure after a race in a `call`.
            let verb = match &task.owner {
                Some(owner) if owner.is_blocking => "has a `call`",
                Some(_) => "has a `perform`",
                None => "is",
            };
            self.note(tasks, index, &format!("{verb} cancelled{fate}"));
        }
        self.transition().notes =
            self.transition().notes.then(self.notes_from(start), &mut self.task_notes);
    }

    fn add_poll(&mut self, poll: &QuietPoll) {
        let words = words::quiet_poll(poll.has_ended);
        let task = match &poll.cause {
            Cause::Chosen => {
                let words = self.intern(words);
                self.transition().action.iter_mut().for_each(|action| action.operation = words);
                return;
            }
            Cause::Start(task) => Task::name_in_sentence(std::slice::from_ref(&**task), 0),
            Cause::Merged => self.outer_task.clone(),
        };
        self.has_main |= task.is_none();
        let (label, start) =
            (future_label(poll.future.as_deref(), task.as_deref()), self.task_notes.len());
        self.push_note(Some(&label), words, poll.site);
        let note = self.notes_from(start as u32);
        // A silent step has no line, so its notes go beneath the last line before it.
        let shown =
            self.origins_of_state().find(|&(state, _)| !self.states[state as usize].is_silent);
        let notes = match (self.state().is_silent, shown) {
            (true, None) => &mut self.opening,
            (true, Some((_, transition))) => &mut self.transitions[transition as usize].notes,
            (false, _) => {
                self.transition().notes = self.transition().notes.then(note, &mut self.task_notes);
                return;
            }
        };
        *notes = notes.then(note, &mut self.task_notes);
    }

    fn call_roll<S>(&mut self, tasks: &[Task<S>]) {
        // No real poll is possible in a deadlock, so each one here stands for a pending future.
        for (index, task) in tasks.iter().enumerate().filter(|it| it.1.operation().is_none()) {
            let future = Task { site: task.site, ..task.ancestor(0) };
            self.pending.extend(Task::name_in_sentence(tasks, index).map(|name| (name, future)));
        }
    }

    fn deadlock<S: Debug>(&mut self, tasks: &[Task<S>]) {
        let (start, pending) = (self.task_notes.len() as u32, std::mem::take(&mut self.pending));
        let mut waits = vec![Vec::new(); pending.len()];
        for (index, task) in tasks.iter().enumerate() {
            let operation = task.operation().map(|operation| describe(operation, SHORT_TEXT));
            let operation = operation.unwrap_or_default();
            let name = Task::name_in_sentence(tasks, index).unwrap_or(MAIN.to_owned());
            match pending.iter().position(|(future, _)| *future == name) {
                Some(future) => waits[future].push((operation + &uppers_of(task), task.site)),
                None => self.note(tasks, index, &format!("waits at {operation}")),
            }
        }
        for ((name, future), waits) in pending.iter().zip(waits) {
            let Some(owner) = &future.owner else { continue };
            self.has_main |= name == MAIN;
            let (operations, sites): (Vec<String>, Vec<Site>) = waits.into_iter().unzip();
            let site = sites.first().or(owner.last_perform.as_ref().map(|(_, site)| site));
            let words = words::pending_future(owner, future.site, &operations);
            self.push_note(Some(name), &words, site.copied().flatten());
        }
        // Nothing happens in this state, so it is no step of the run.
        (self.state().is_silent, self.state().action) = (true, None);
        self.end(Ending::Deadlock(self.notes_from(start)));
    }

    fn note<S>(&mut self, tasks: &[Task<S>], index: usize, words: &str) {
        let (task, name) = (&tasks[index], Task::name_in_sentence(tasks, index));
        self.push_note(name.as_deref(), &format!("{words}{}", uppers_of(task)), task.site);
    }

    fn push_note(&mut self, task: Option<&str>, words: &str, site: Site) {
        let text = self.intern(&format!("{} {words}", task.unwrap_or("the program")));
        let task = task.map(|name| self.intern(name));
        self.task_notes.push(TaskNote { task, text, location: Location::of_site(site) });
    }

    fn notes_from(&self, start: u32) -> TaskNotes {
        TaskNotes { start, end: self.task_notes.len() as u32 }
    }

    /// The states and transitions of the run that first led to the current state, the last first.
    fn origins_of_state(&self) -> impl Iterator<Item = (u32, u32)> {
        let origin = |state: u32| self.origins.get(state.checked_sub(1)? as usize).copied();
        std::iter::successors(origin(self.states.len() as u32 - 1), move |&(state, _)| {
            origin(state)
        })
    }

    /// The last operation of `task` on the run that first led to the current state.
    fn last_operation<S>(&self, task: &Task<S>) -> String {
        self.origins_of_state()
            .find(|(_, transition)| {
                self.movers.get(transition).is_some_and(|mover| mover.is_within(&task.place))
            })
            .and_then(|(_, transition)| self.transitions[transition as usize].action)
            .map_or("its operation".to_owned(), |action| {
                shorten(&self.texts[action.operation], SHORT_TEXT)
            })
    }

    /// While a root future does one thing at a time its steps have no label. Beside other
    /// futures they need one.
    fn label_main(&mut self) {
        let main = self.intern(MAIN);
        let of_states = self.states.iter_mut().map(|state| &mut state.action);
        let of_transitions = self.transitions.iter_mut().map(|transition| &mut transition.action);
        for action in of_states.chain(of_transitions).flatten() {
            action.task.get_or_insert(main);
        }
    }

    fn state(&mut self) -> &mut State {
        self.states.last_mut().expect("a state comes first")
    }

    fn transition(&mut self) -> &mut Transition {
        let token = self.state().token;
        self.current.get_or_insert(Transition {
            action: None,
            answer: None,
            entry: None,
            needs_version: false,
            is_sequel: false,
            mark: None,
            token,
            changes: None,
            notes: TaskNotes::default(),
            headings: (0, 0),
            target: Target::Ending(Ending::Stop),
        })
    }

    fn end(&mut self, ending: Ending) {
        self.finish_transition(Target::Ending(ending));
    }

    fn finish_transition(&mut self, target: Target) {
        let transition = Transition { target, ..*self.transition() };
        if matches!(target, Target::State(state) if state as usize == self.origins.len() + 1) {
            self.origins.push((self.states.len() as u32 - 1, self.transitions.len() as u32));
        }
        (self.current, self.label, self.outer_task) = (None, None, None);
        self.transitions.push(transition);
        self.state().transitions.end += 1;
    }

    fn text(&mut self, value: &dyn Debug) -> Text {
        const ROOMY: usize = 32 << 20;
        let max_bytes = if self.text_bytes < ROOMY { LONG_TEXT } else { SHORT_TEXT };
        self.intern(&describe(value, max_bytes))
    }

    fn intern(&mut self, text: &str) -> Text {
        self.texts.find(text).unwrap_or_else(|| {
            self.text_bytes += text.len();
            self.texts.insert(text.to_owned())
        })
    }

    /// The evidence, unless no state was reported. A run that was left unfinished stops there.
    pub(crate) fn finish(mut self, conclusion: Conclusion) -> Option<Box<Evidence>> {
        if self.states.last()?.transitions.is_empty() || self.current.is_some() {
            self.end(Ending::Stop);
        }
        if self.has_main {
            self.label_main();
        }
        let Self { states, mut transitions, mut task_notes, headings, texts, opening, .. } = self;
        let past_silence = skip_silence(&states, &transitions);
        for transition in &mut transitions {
            if let Target::State(state) = transition.target {
                let target = past_silence.get(state as usize).copied();
                transition.target = target.unwrap_or(Target::Ending(Ending::Stop));
            }
        }
        let start = past_silence[0];
        let merged = merge_sequels(&states, &transitions, &mut task_notes);
        let unmerged = merged.map(|merged| std::mem::replace(&mut transitions, merged));
        Some(Box::new(Evidence {
            conclusion,
            start,
            states,
            transitions,
            unmerged,
            opening,
            task_notes,
            headings,
            texts,
        }))
    }
}

/// The words for the upper operations that `task` is part of.
fn uppers_of<S>(task: &Task<S>) -> String {
    let uppers = task.upper.iter().filter(|upper| upper.is_shown);
    uppers.map(|upper| format!(", in {}", shorten(&upper.text, SHORT_TEXT))).collect()
}

fn trace_entry(task: Option<&str>, answer: &str) -> String {
    task.map_or_else(|| answer.to_owned(), |task| format!("{task}: {answer}"))
}

/// For each state, the first operation or ending that it comes to.
fn skip_silence(states: &[State], transitions: &[Transition]) -> Vec<Target> {
    let itself = |(index, state): (u32, &State)| (!state.is_silent).then_some(Target::State(index));
    let mut targets: Vec<Option<Target>> = (0..).zip(states).map(itself).collect();
    let mut is_seen = vec![false; states.len()];
    let mut chain = Vec::new();
    for first in 0..states.len() {
        let mut index = first;
        let target = loop {
            match targets.get(index) {
                None => break Target::Ending(Ending::Stop),
                Some(&Some(target)) => break target,
                Some(None) => {}
            }
            if is_seen[index] {
                let mut cycle = chain.iter().skip_while(|&&state| state != index);
                let site = cycle.find_map(|&state: &usize| states[state].site);
                break Target::Ending(Ending::Spins(site));
            }
            is_seen[index] = true;
            chain.push(index);
            match transitions[states[index].transitions.start as usize].target {
                Target::State(next) => index = next as usize,
                ending => break ending,
            }
        };
        for state in chain.drain(..) {
            targets[state] = Some(target);
        }
    }
    targets.into_iter().flatten().collect()
}
