//! The definition of a future's runs, as an executor that merges and skips nothing.
//!
//! A run is any sequence of three kinds of move: an operation takes effect, its answer arrives, and
//! a woken future is polled once. A `#[cancel_safe]` operation instead wakes its future at a moment
//! when it is not blocked, and takes effect when it is next polled, unless it is blocked by then.

use std::cell::RefCell;
use std::collections::{BTreeMap, VecDeque};
use std::future::{poll_fn, ready};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Poll, Wake, Waker};

use futures::channel::oneshot;
use futures::future::{FutureExt, select};

use super::operations::{Op, Urgency};
use super::script::{Boxed, Environment, Fate, Handle, Log, Script};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Move {
    /// A request's operation takes effect, by the given branch.
    Effect(usize, usize),
    Arrive(usize),
    Poll(usize),
    /// A request calls its waker, and is no more ready than before.
    WakeInVain(usize),
    /// A `#[cancel_safe]` operation that is blocked calls its waker. It takes effect all the same if
    /// an earlier operation of the next poll unblocks it.
    OfferInVain(usize),
    PollInVain(usize),
    /// A request that is ready will be pending once more, and will call its waker again.
    Stall(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Stage {
    Started,
    Answered(u8),
    Arrived(u8),
    /// A `#[cancel_safe]` operation has called its waker.
    Offered,
}

/// All that the futures can have seen, and so all that their state depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Event {
    /// A request called its waker, and whether it was ready then.
    Woke(usize, bool),
    Polled(usize),
    Received(usize, u8),
    Stalled(usize),
    Chose(usize),
}

struct Request {
    op: Op,
    stage: Stage,
    stalls: usize,
    waker: Waker,
}

#[derive(Default)]
struct Flag(AtomicBool);

impl Wake for Flag {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Relaxed);
    }
}

#[derive(Default)]
struct Task {
    future: Option<Boxed<()>>,
    is_woken: Arc<Flag>,
    is_aborted: Rc<Flag>,
}

/// What the futures reach from inside a poll.
#[derive(Default)]
pub struct World {
    pub cell: u8,
    /// The choices to make inside polls. Once they run out, each choice is the first.
    pub choices: VecDeque<usize>,
    /// The number of options of each choice that was made after they had run out.
    pub open_choices: Vec<usize>,
    history: Vec<Event>,
    requests: BTreeMap<usize, Request>,
    requests_started: usize,
    spawned: Vec<Task>,
}

impl World {
    fn choose(&mut self, options: usize) -> usize {
        let choice = self.choices.pop_front().unwrap_or_else(|| {
            self.open_choices.push(options);
            0
        });
        self.history.push(Event::Chose(choice));
        choice
    }

    fn poll_request(&mut self, id: usize, waker: &Waker) -> Poll<u8> {
        let request = self.requests.get_mut(&id).expect("a request lasts as long as its future");
        request.waker = waker.clone();
        if request.stalls > 0 {
            request.stalls -= 1;
            waker.wake_by_ref();
            return Poll::Pending;
        }
        let answer = match request.stage {
            Stage::Started | Stage::Answered(_) => return Poll::Pending,
            Stage::Arrived(answer) => answer,
            Stage::Offered => {
                request.stage = Stage::Started;
                let branches = request.op.branches(self.cell);
                if branches.is_empty() {
                    return Poll::Pending;
                }
                let branch = &branches[self.choose(branches.len())];
                self.cell = branch.cell;
                branch.answer
            }
        };
        self.history.push(Event::Received(id, answer));
        Poll::Ready(answer)
    }

    fn wake(&mut self, id: usize) {
        let is_ready = matches!(self.requests[&id].stage, Stage::Arrived(_) | Stage::Offered);
        self.history.push(Event::Woke(id, is_ready));
        self.requests[&id].waker.wake_by_ref();
    }
}

/// Withdraws a request when its `perform` ends or is dropped.
struct Ticket(Rc<RefCell<World>>, usize);

impl Drop for Ticket {
    fn drop(&mut self) {
        self.0.borrow_mut().requests.remove(&self.1);
    }
}

struct Plain {
    world: Rc<RefCell<World>>,
    pending: RefCell<Option<Boxed<u8>>>,
}

impl Environment for Plain {
    fn perform(&self, op: Op) -> Boxed<u8> {
        let world = self.world.clone();
        Box::pin(async move {
            let id = world.borrow().requests_started;
            let request =
                Request { op, stage: Stage::Started, stalls: 0, waker: Waker::noop().clone() };
            world.borrow_mut().requests.insert(id, request);
            world.borrow_mut().requests_started += 1;
            let _ticket = Ticket(world.clone(), id);
            poll_fn(|context| world.borrow_mut().poll_request(id, context.waker())).await
        })
    }

    fn poll_perform(&self, context: &mut Context<'_>, op: Op) -> Poll<u8> {
        let mut perform = self.pending.take().unwrap_or_else(|| self.perform(op));
        let answer = perform.poll_unpin(context);
        self.pending.replace(answer.is_pending().then_some(perform));
        answer
    }

    fn either(&self, mut arms: [Boxed<()>; 2]) -> Boxed<()> {
        // Only the poll that decides the winner depends on the order, so one draw serves for all.
        arms.rotate_left(self.world.borrow_mut().choose(2));
        let [first, second] = arms;
        select(first, second).map(drop).boxed_local()
    }

    fn spawn(&self, future: Boxed<()>) -> Handle {
        let (finish, finished) = oneshot::channel();
        let future = future.map(|()| _ = finish.send(())).boxed_local();
        let task = Task { future: Some(future), ..Task::default() };
        let (waker, is_aborted) = (Waker::from(task.is_woken.clone()), task.is_aborted.clone());
        waker.wake_by_ref();
        self.world.borrow_mut().spawned.push(task);
        Box::new(move |fate| {
            match fate {
                Fate::Await => return finished.map(drop).boxed_local(),
                Fate::Abort => _ = (is_aborted.0.store(true, Relaxed), waker.wake()),
                Fate::Detach => {}
            }
            Box::pin(ready(()))
        })
    }
}

/// One run of a script. Task 0 is the root, and dropping the executor drops every future.
pub struct Executor {
    world: Rc<RefCell<World>>,
    tasks: Vec<Task>,
    result: Rc<RefCell<Option<Log>>>,
}

/// Two executors of one script that agree in this have the same runs ahead of them.
pub type Snapshot = (Vec<Event>, Vec<Stage>);

impl Executor {
    /// Starts the script, which includes the root's first poll.
    pub fn start(script: &Script, is_armed: bool, world: &Rc<RefCell<World>>) -> Self {
        let plain = Plain { world: world.clone(), pending: RefCell::new(None) };
        let result = Rc::new(RefCell::new(None));
        let slot = result.clone();
        let root =
            script.start(Box::new(plain), is_armed).map(move |log| _ = slot.replace(Some(log)));
        let tasks = vec![Task { future: Some(Box::pin(root)), ..Task::default() }];
        let mut executor = Self { world: world.clone(), tasks, result };
        executor.take(Move::Poll(0));
        executor
    }

    pub fn result(&self) -> Option<Log> {
        self.result.borrow().clone()
    }

    pub fn snapshot(&self) -> Snapshot {
        let world = self.world.borrow();
        (world.history.clone(), world.requests.values().map(|request| request.stage).collect())
    }

    pub fn moves(&self) -> Vec<(Move, Urgency)> {
        let (world, mut moves) = (self.world.borrow(), Vec::new());
        for (&id, request) in &world.requests {
            let branches = request.op.branches(world.cell);
            match request.stage {
                Stage::Started if request.op.is_safe() => {
                    moves.push(match branches.first() {
                        Some(branch) => (Move::Arrive(id), branch.urgency),
                        None => (Move::OfferInVain(id), Urgency::Optional),
                    });
                }
                Stage::Started => {
                    let effects = branches.iter().enumerate();
                    moves.extend(effects.map(|(n, branch)| (Move::Effect(id, n), branch.urgency)));
                }
                Stage::Answered(_) => moves.push((Move::Arrive(id), Urgency::Due)),
                Stage::Arrived(_) | Stage::Offered => {
                    moves.push((Move::Stall(id), Urgency::Optional))
                }
            }
            moves.push((Move::WakeInVain(id), Urgency::Optional));
        }
        for (id, task) in self.tasks.iter().enumerate().filter(|(_, task)| task.future.is_some()) {
            moves.push(match task.is_woken.0.load(Relaxed) {
                true => (Move::Poll(id), Urgency::Due),
                false => (Move::PollInVain(id), Urgency::Optional),
            });
        }
        moves
    }

    pub fn take(&mut self, chosen: Move) {
        let mut borrowed = self.world.borrow_mut();
        let world = &mut *borrowed;
        match chosen {
            Move::Effect(id, branch) => {
                let request = world.requests.get_mut(&id).unwrap();
                let branch = &request.op.branches(world.cell)[branch];
                (request.stage, world.cell) = (Stage::Answered(branch.answer), branch.cell);
            }
            Move::Arrive(id) | Move::OfferInVain(id) => {
                let stage = &mut world.requests.get_mut(&id).unwrap().stage;
                *stage = match *stage {
                    Stage::Answered(answer) => Stage::Arrived(answer),
                    _ => Stage::Offered,
                };
                world.wake(id);
            }
            Move::WakeInVain(id) => world.wake(id),
            Move::Stall(id) => {
                world.requests.get_mut(&id).unwrap().stalls += 1;
                world.history.push(Event::Stalled(id));
            }
            Move::Poll(id) | Move::PollInVain(id) => {
                world.history.push(Event::Polled(id));
                drop(borrowed);
                self.poll(id);
            }
        }
    }

    fn poll(&mut self, id: usize) {
        let task = &mut self.tasks[id];
        task.is_woken.0.store(false, Relaxed);
        let (mut future, waker) = (task.future.take().unwrap(), Waker::from(task.is_woken.clone()));
        if !task.is_aborted.0.load(Relaxed)
            && future.poll_unpin(&mut Context::from_waker(&waker)).is_pending()
        {
            task.future = Some(future);
        } else {
            drop(future);
        }
        self.tasks.append(&mut self.world.borrow_mut().spawned);
    }
}

impl Drop for Executor {
    fn drop(&mut self) {
        // A destructor may spawn, so this goes on until nothing is left.
        while !self.tasks.is_empty() {
            self.tasks.clear();
            self.tasks.append(&mut self.world.borrow_mut().spawned);
        }
        let mut world = self.world.borrow_mut();
        (world.history, world.requests_started) = (Vec::new(), 0);
    }
}
