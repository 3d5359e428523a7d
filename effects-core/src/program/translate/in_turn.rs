//! Makes the tasks of a translated program ask one at a time, as `start` and `run` need.
//!
//! The upper program cannot take the turns itself: a translation would then run whole, and one that
//! waits for another task would wait for ever.

use std::collections::HashSet;
use std::task::Waker;

use crate::program::Program;
use crate::program::place::Place;
use crate::program::step::{Answer, Driver, Event, EventOf, tasks_of_waiting};
use crate::program::waiting::{Dropped, Move, Task, Wait};

/// The places of the tasks, the one whose turn it is first. It is empty until the program forks.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Turns(Vec<Place>);

impl Turns {
    pub(super) fn step<P: Program>(
        &mut self,
        program: &mut P,
        answer: Option<Answer<P>>,
    ) -> EventOf<P> {
        let driver = Driver::of_run(Waker::noop());
        let mut mover = Place::default();
        let event = if self.0.is_empty() {
            program.step(None, driver.host())
        } else {
            if answer.is_none()
                && let ask @ Event::Ask(..) = self.ask(tasks_of_waiting(program, driver.host()))
            {
                return ask;
            }
            mover = self.0.remove(0);
            let dropped = Dropped::default();
            let step = Move::new(&mover, false, &dropped);
            let event = program.step(answer, driver.host_for(&step));
            let dropped = dropped.take();
            self.0.retain(|place| !dropped.iter().any(|outer| place.is_within(outer)));
            event
        };
        if !matches!(event, Event::Forked) {
            self.0.clear();
            return event;
        }
        let tasks = tasks_of_waiting(program, driver.host());
        self.reorder(&tasks, &mover);
        self.ask(tasks)
    }

    /// Puts new tasks last. As in nested `join`s, each group around `mover` has had its turn too.
    fn reorder<S>(&mut self, tasks: &[Task<S>], mover: &Place) {
        let mut new: HashSet<&Place> = tasks.iter().map(|task| &task.place).collect();
        self.0.retain(|place| new.remove(place));
        let places = tasks.iter().map(|task| &task.place);
        self.0.extend(places.filter(|place| new.contains(place)).cloned());
        self.0.sort_by_key(|place| {
            place.indices().zip(mover.indices()).take_while(|(own, movers)| own == movers).count()
        });
    }

    /// What the task whose turn it is asks. If its move is silent, the next step takes that move.
    fn ask<S, A>(&self, tasks: Vec<Task<S>>) -> Event<S, A> {
        let task = tasks.into_iter().find(|task| Some(&task.place) == self.0.first());
        let task = task.expect("deadlock: the program has not returned, and no task can move");
        match task.wait {
            Wait::Operation(operation) => Event::Ask(operation, task.site),
            Wait::Silent(_) => Event::Silent(task.site),
        }
    }
}
