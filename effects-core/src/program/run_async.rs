//! Runs a program as a future, with the operation of every task in flight at once.

use std::collections::{HashSet, VecDeque};
use std::convert::Infallible;
use std::fmt;
use std::ops::ControlFlow::{self, Break, Continue};
use std::pin::Pin;
use std::task::{Context, Poll};

use super::Program;
use super::call::{Call, Reply, call};
use super::place::Place;
use super::step::{Answer, Driver, Event, EventOf, tasks_of_waiting};
use super::waiting::{Dropped, Move, Silence, Task, Wait};
use crate::signature::Signature;

/// The rounds in one poll. After them the future yields, so that a busy program starves nobody.
const ROUNDS: u32 = 32;
/// The most silent moves in a round, before the handler's futures are polled.
const SILENT_MOVES: u32 = 256;

/// The future that [`Program::run_async`] returns.
#[must_use = "a future does nothing until it is awaited"]
pub struct RunAsync<P: Program, H, F> {
    /// `None` once the run has ended.
    run: Option<Scheduler<P, H, F>>,
}

/// The future that [`Program::try_run_async`] returns.
#[must_use = "a future does nothing until it is awaited"]
pub struct TryRunAsync<P: Program, H, F>(pub(super) RunAsync<P, H, F>);

/// A program under way, with a queue for each kind of move that its tasks wait to make.
struct Scheduler<P: Program, H, F> {
    program: P,
    handler: H,
    phase: Phase,
    /// The tasks that wait at an operation, the one that was polled longest ago first.
    in_flight: VecDeque<(Place, Request<P::Signature, F>)>,
    /// The tasks that have a silent move, the one that has waited longest first.
    silent: VecDeque<(Place, Silence)>,
    /// Whether a task that can be dropped waits at a `#[cancel_safe]` operation. The program must
    /// then act on each answer before another future is polled, or the other answer could be lost.
    is_one_answer_at_a_time: bool,
}

enum Request<S, F> {
    /// The handler is called just before its future's first poll. So an operation starts at one
    /// instant, which a monitor can know, whether the handler works in the call or in the future.
    Due(S),
    Started(Pin<Box<F>>),
}

/// The kind of the program's last event.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Running,
    Asking,
    Forked,
}

impl<P: Program, H, F> RunAsync<P, H, F> {
    pub(super) fn new(program: P, handler: H) -> Self {
        let run = Scheduler {
            program,
            handler,
            phase: Phase::Running,
            in_flight: VecDeque::new(),
            silent: VecDeque::new(),
            is_one_answer_at_a_time: false,
        };
        Self { run: Some(run) }
    }
}

impl<P: Program, H: Fn(Call<P::Signature>) -> F, F: Future> RunAsync<P, H, F> {
    fn poll_with<E>(
        &mut self,
        context: &mut Context<'_>,
        into_reply: impl Fn(F::Output) -> Result<Reply<P::Signature>, E>,
    ) -> Poll<Result<P::Output, E>> {
        let run = self.run.as_mut().expect("a run was polled after it ended");
        let Break(result) = run.poll(context, into_reply) else { return Poll::Pending };
        // The futures that are still in flight are dropped now, and not when the caller lets go.
        self.run = None;
        Poll::Ready(result)
    }
}

impl<P: Program, H: Fn(Call<P::Signature>) -> F, F: Future> Scheduler<P, H, F> {
    fn poll<E>(
        &mut self,
        context: &mut Context<'_>,
        into_reply: impl Fn(F::Output) -> Result<Reply<P::Signature>, E>,
    ) -> ControlFlow<Result<P::Output, E>> {
        let driver = Driver::of_run(context.waker());
        for _ in 0..ROUNDS {
            let mut is_busy = self.move_silently(&driver).map_break(Ok)?;
            for _ in 0..self.in_flight.len() {
                let Some((place, request)) = self.in_flight.pop_front() else { break };
                let mut future = match request {
                    Request::Due(operation) => Box::pin((self.handler)(call(operation))),
                    Request::Started(future) => future,
                };
                let Poll::Ready(output) = future.as_mut().poll(context) else {
                    self.in_flight.push_back((place, Request::Started(future)));
                    continue;
                };
                drop(future);
                match into_reply(output) {
                    Ok(reply) => self.advance(&place, Some(reply.answer), &driver).map_break(Ok)?,
                    Err(error) => return Break(Err(error)),
                }
                is_busy = true;
                if self.is_one_answer_at_a_time {
                    break;
                }
            }
            if !is_busy {
                return Continue(());
            }
        }
        context.waker().wake_by_ref();
        Continue(())
    }

    /// Takes silent moves and starts the operations that they lead to. Gives whether more remain.
    fn move_silently(&mut self, driver: &Driver<'_>) -> ControlFlow<P::Output, bool> {
        let mut has_spun = false;
        for _ in 0..SILENT_MOVES {
            if self.phase == Phase::Asking {
                return Continue(false);
            }
            if self.phase == Phase::Running {
                let event = self.program.step(None, driver.host());
                self.take_event(event)?;
                continue;
            }
            let tasks = tasks_of_waiting(&mut self.program, driver.host());
            self.follow(tasks);
            // A spin or a poll is many steps, so the handler's futures get a turn after each.
            if has_spun || self.silent.is_empty() {
                return Continue(!self.silent.is_empty());
            }
            if let Some((place, silence)) = self.silent.pop_front() {
                has_spun = matches!(silence, Silence::Spin | Silence::Poll);
                self.advance(&place, None, driver)?;
            }
        }
        Continue(true)
    }

    /// Moves the task at `place`, and forgets the tasks that the move drops.
    fn advance(
        &mut self,
        place: &Place,
        answer: Option<Answer<P>>,
        driver: &Driver<'_>,
    ) -> ControlFlow<P::Output> {
        let dropped = Dropped::default();
        let step = Move::new(place, false, &dropped);
        let is_in_flight = |outer: &Place| {
            let mut within = self.in_flight.iter().filter(|(place, _)| place.is_within(outer));
            within.any(|(_, request)| matches!(request, Request::Started(_)))
        };
        let driver = driver.with_in_flight(&is_in_flight);
        let host = if self.phase == Phase::Forked { driver.host_for(&step) } else { driver.host() };
        let event = self.program.step(answer, host);
        for dropped in dropped.take() {
            self.in_flight.retain(|(place, _)| !place.is_within(&dropped));
            self.silent.retain(|(place, _)| !place.is_within(&dropped));
        }
        self.take_event(event)
    }

    fn take_event(&mut self, event: EventOf<P>) -> ControlFlow<P::Output> {
        match event {
            Event::Leaf(value) => return Break(value),
            Event::Silent(_) => self.end_tasks(Phase::Running),
            Event::Ask(operation, _) => {
                self.end_tasks(Phase::Asking);
                self.start(Place::default(), operation);
            }
            Event::Forked => self.phase = Phase::Forked,
        }
        Continue(())
    }

    fn end_tasks(&mut self, phase: Phase) {
        self.phase = phase;
        self.in_flight.clear();
        self.silent.clear();
    }

    fn start(&mut self, place: Place, operation: P::Signature) {
        self.in_flight.push_back((place, Request::Due(operation)));
    }

    /// Makes the two queues hold exactly `tasks`. A task that is there already keeps its turn.
    fn follow(&mut self, tasks: Vec<Task<P::Signature>>) {
        self.is_one_answer_at_a_time = tasks.iter().any(|task| {
            task.is_cancellable && task.operation().is_some_and(Signature::__is_cancel_safe)
        });
        let mut new: HashSet<_> =
            tasks.iter().map(|task| (&task.place, task.operation().is_some())).collect();
        let (in_flight, silent) = (&self.in_flight, &self.silent);
        let known = in_flight.iter().map(|(place, _)| (place, true));
        let known = known.chain(silent.iter().map(|(place, _)| (place, false)));
        let mut is_listed = known.map(|key| new.remove(&key)).collect::<Vec<_>>().into_iter();
        let is_new: Vec<bool> = tasks
            .iter()
            .map(|task| new.contains(&(&task.place, task.operation().is_some())))
            .collect();

        self.in_flight.retain(|_| is_listed.next() == Some(true));
        self.silent.retain(|_| is_listed.next() == Some(true));
        for (task, _) in tasks.into_iter().zip(is_new).filter(|(_, is_new)| *is_new) {
            match task.wait {
                Wait::Operation(operation) => self.start(task.place, operation),
                Wait::Silent(silence) => self.silent.push_back((task.place, silence)),
            }
        }
    }
}

// Only the handler's futures are pinned, each in a box of its own.
impl<P: Program, H, F> Unpin for RunAsync<P, H, F> {}

impl<P, H, F> Future for RunAsync<P, H, F>
where
    P: Program,
    H: Fn(Call<P::Signature>) -> F,
    F: Future<Output = Reply<P::Signature>>,
{
    type Output = P::Output;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<P::Output> {
        self.get_mut().poll_with(context, Ok::<_, Infallible>).map(|Ok(value)| value)
    }
}

impl<P, H, F, E> Future for TryRunAsync<P, H, F>
where
    P: Program,
    H: Fn(Call<P::Signature>) -> F,
    F: Future<Output = Result<Reply<P::Signature>, E>>,
{
    type Output = Result<P::Output, E>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        self.get_mut().0.poll_with(context, |result| result)
    }
}

impl<P: Program, H, F> fmt::Debug for RunAsync<P, H, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RunAsync").finish_non_exhaustive()
    }
}

impl<P: Program, H, F> fmt::Debug for TryRunAsync<P, H, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TryRunAsync").finish_non_exhaustive()
    }
}
