//! Runs a program with each of its operations replaced by the program that a layer makes of it.
//!
//! The upper program keeps its tasks. A task that waits at an operation has a translation, whose
//! own tasks take its place. The upper task moves when that translation returns.

mod in_turn;
pub(crate) mod layer;
mod translation;

use std::collections::VecDeque;
use std::fmt;
use std::mem;

use super::call::Reply;
use super::place::Place;
use super::polling::{Pause, Wake};
use super::step::{Answer, Event, EventOf, Host, Listing, tasks_of_waiting};
use super::waiting::{Dropped, Move, Silence, Task, UpperOperation, Wait};
use super::{Closure, Program};
use crate::wording::{LONG_TEXT, describe};
use in_turn::Turns;
use layer::{Layer, Part, Routed};
use translation::Translation;

/// The program that [`Program::translate`] and [`Program::translate_part`] return.
#[must_use = "a program does nothing until it is awaited, run or checked"]
pub struct Translate<P: Program, L, Q> {
    layered: Layered<P, L, Q>,
    /// It stays empty in a check.
    turns: Turns,
}

/// What [`Program::translate_part`] returns.
pub(super) type TranslatePart<P, H, F, Q, Paths> =
    Translate<P, Part<H, F, Paths>, Routed<<P as Program>::Signature, F, Q>>;

/// A translated program under a driver that picks among its tasks.
///
/// It forks even for one task, since only a [`Task`] can say which upper operation it is part of.
struct Layered<P: Program, L, Q> {
    upper: P,
    layer: Closure<L>,
    /// Whether the upper program waits, and is not at its start or after a silent step.
    is_waiting: bool,
    /// One for each upper task that waits at an operation, in the order in which those are listed.
    translations: Vec<Translation<P::Signature, Q>>,
}

impl<P: Program, L, Q> Translate<P, L, Q> {
    pub(super) fn new(upper: P, layer: L) -> Self {
        let layer = Closure::new(layer);
        let layered = Layered { upper, layer, is_waiting: false, translations: Vec::new() };
        Self { layered, turns: Turns::default() }
    }
}

impl<P, L, Q> Program for Translate<P, L, Q>
where
    P: Program,
    L: Layer<P::Signature, Program = Q>,
    Q: Program<Output = Reply<P::Signature>>,
{
    type Signature = Q::Signature;
    type Output = P::Output;

    fn step(&mut self, answer: Option<Answer<Self>>, host: Host<'_>) -> EventOf<Self> {
        if host.driver.is_in_turn() {
            self.turns.step(&mut self.layered, answer)
        } else {
            self.layered.step(answer, host)
        }
    }

    fn tasks(&mut self, host: Host<'_>) -> Option<Listing<Self::Signature>> {
        self.layered.tasks(host)
    }

    fn cancel(&mut self, host: &Host<'_>) {
        self.layered.cancel(host);
    }
}

impl<P, L, Q> Program for Layered<P, L, Q>
where
    P: Program,
    L: Layer<P::Signature, Program = Q>,
    Q: Program<Output = Reply<P::Signature>>,
{
    type Signature = Q::Signature;
    type Output = P::Output;

    fn step(&mut self, answer: Option<Answer<Self>>, host: Host<'_>) -> EventOf<Self> {
        if !self.is_waiting {
            let event = self.upper.step(None, host.translated(host.driver, None));
            return self.follow(event, &host);
        }
        let target = host.target().expect("only a task that is named moves").place();
        let holds_target = |translation: &Translation<_, _>| target.is_within(&translation.place);
        let Some(index) = self.translations.iter().position(holds_target) else {
            return self.move_upper(&target, None, &host);
        };
        if answer.is_none() && self.is_upper_wake(index, &target, &host) {
            let place = self.translations[index].place.clone();
            return self.move_upper(&place, None, &host);
        }
        let translation = &mut self.translations[index];
        if translation.is_immediate() && !translation.has_reply() {
            let tasks = upper_tasks(&mut self.upper, &host);
            let task = tasks.into_iter().find(|task| task.place == translation.place);
            let operation = task.and_then(Task::into_operation).expect("its upper task waits");
            translation.restart(self.layer.translate(operation), &host);
        }
        let Some(reply) = translation.advance(answer, &host) else { return Event::Forked };
        let place = self.translations.remove(index).place;
        self.move_upper(&place, Some(reply), &host)
    }

    fn tasks(&mut self, host: Host<'_>) -> Option<Listing<Self::Signature>> {
        self.is_waiting.then(|| Listing::Tasks(self.list(&host.detached())))
    }

    fn cancel(&mut self, host: &Host<'_>) {
        self.upper.cancel(host);
        self.translations.iter_mut().for_each(|translation| translation.cancel(host));
    }
}

impl<P, L, Q> Layered<P, L, Q>
where
    P: Program,
    L: Layer<P::Signature, Program = Q>,
    Q: Program<Output = Reply<P::Signature>>,
{
    /// Whether a move with no answer at `target`, in the translation at `index`, stands for a
    /// wake-up by the upper operation. That operation may wake its future whenever a lower one that
    /// is `#[cancel_safe]` could move.
    fn is_upper_wake(&mut self, index: usize, target: &Place, host: &Host<'_>) -> bool {
        let translation = &mut self.translations[index];
        let inside = target.without(translation.place.len());
        let lower = translation.list(host).into_iter().find(|task| task.place == inside);
        lower.is_some_and(|lower| match lower.wait {
            Wait::Operation(_) => lower.polling.wake == Wake::Never,
            Wait::Silent(Silence::Answer) if lower.polling.pause == Pause::None => {
                let uppers = upper_tasks(&mut self.upper, host);
                let upper = uppers.iter().find(|task| task.place == translation.place);
                upper.is_some_and(|upper| upper.polling.pause != Pause::None)
            }
            Wait::Silent(_) => false,
        })
    }

    /// Moves the upper task at `place`. Its answer is late if that of the last lower operation is.
    fn move_upper(
        &mut self,
        place: &Place,
        reply: Option<Reply<P::Signature>>,
        host: &Host<'_>,
    ) -> EventOf<Self> {
        let target = host.target().expect("only a task that is named moves");
        let (outside, answer) = (target.part(), reply.map(|reply| reply.answer));
        if let Some(answer) = &answer {
            host.driver.report_answer(answer);
        }
        let whole_place = outside.join(place);
        let dropped = Dropped::default();
        let step = Move::new(&whole_place, target.request.is_answer_late, &dropped);
        let translations = &self.translations;
        let is_in_flight = |asked: &Place| {
            let mut begun = translations.iter().filter(|translation| translation.has_begun);
            host.driver.is_in_flight(asked)
                || begun.any(|translation| outside.join(&translation.place).is_within(asked))
        };
        let driver = host.driver.with_in_flight(&is_in_flight);
        let event = self.upper.step(answer, host.translated(&driver, Some(&step)));

        for dropped in dropped.take() {
            let inside = dropped.without(outside.len());
            let is_dropped = |it: &mut Translation<_, _>| it.place.is_within(&inside);
            for mut translation in self.translations.extract_if(.., is_dropped) {
                translation.cancel(host);
            }
            target.request.dropped.borrow_mut().push(dropped);
        }
        self.follow(event, host)
    }

    /// Starts a translation for each operation that the upper program has come to.
    fn follow(&mut self, event: EventOf<P>, host: &Host<'_>) -> EventOf<Self> {
        let mut old = VecDeque::from(mem::take(&mut self.translations));
        self.is_waiting = !matches!(event, Event::Leaf(_) | Event::Silent(_));
        let tasks = match event {
            Event::Leaf(value) => return Event::Leaf(value),
            Event::Silent(site) => return Event::Silent(site),
            Event::Forked => upper_tasks(&mut self.upper, host),
            Event::Ask(operation, site) => Listing::Operation(operation, site).into_tasks(),
        };
        for Task { place, wait, .. } in tasks {
            let Wait::Operation(operation) = wait else { continue };
            let position = old.iter().position(|translation| translation.place == place);
            let known = position.and_then(|position| old.remove(position));
            self.translations.push(known.unwrap_or_else(|| {
                Translation::start(place, self.layer.translate(operation), host)
            }));
        }
        Event::Forked
    }

    fn list(&mut self, host: &Host<'_>) -> Vec<Task<Q::Signature>> {
        let uppers = upper_tasks(&mut self.upper, host);
        let mut translations = self.translations.iter_mut();
        let mut tasks = Vec::with_capacity(translations.len());
        for upper in uppers {
            let Some(operation) = upper.operation() else {
                tasks.push(upper.widen(|_| unreachable!("a silent move has no operation")));
                continue;
            };
            let translation = translations.next().expect("each operation has a translation");
            let text = host.driver.is_for_evidence().then(|| describe(operation, LONG_TEXT));
            for mut task in translation.list(host) {
                let levels = task.place.len();
                if let Some(text) = text.clone() {
                    let (site, has_begun) = (upper.site, translation.has_begun);
                    let is_shown = translation.program().is_none_or(L::is_translated);
                    task.upper.push(UpperOperation { text, site, levels, has_begun, is_shown });
                }
                tasks.push(task.inside(&upper));
            }
        }
        // A layer further out needs every task that waits, whether or not it may move.
        tasks.retain(|task| host.is_translating || task.polling.pause != Pause::All);
        tasks
    }
}

fn upper_tasks<P: Program>(upper: &mut P, host: &Host<'_>) -> Vec<Task<P::Signature>> {
    tasks_of_waiting(upper, host.translated(host.driver, None))
}

state_impls!([P: Program, L, Q: Program] Translate<P, L, Q> { layered, turns });
state_impls!(
    [P: Program, L, Q: Program]
    Layered<P, L, Q> { upper, layer, is_waiting, translations }
);

impl<P: Program, L, Q> fmt::Debug for Translate<P, L, Q> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Translate").finish_non_exhaustive()
    }
}
