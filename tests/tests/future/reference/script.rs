//! A small future as data, and the one interpreter that both executors run.

use std::cell::RefCell;
use std::future::{pending, poll_fn};
use std::panic::resume_unwind;
use std::rc::Rc;
use std::task::{Context, Poll, ready};

use futures::future::{self, FutureExt, LocalBoxFuture, Shared};
use futures::stream::{FuturesUnordered, StreamExt};
use tokio::sync::{Mutex, Notify, Semaphore, mpsc, oneshot};

use super::operations::{Op, VALUES};

pub type Boxed<T> = LocalBoxFuture<'static, T>;

/// What happened in a run, in order. An entry is a step's label and its answer.
pub type Log = Vec<u8>;

/// All that a script asks of its executor.
pub trait Environment {
    fn perform(&self, op: Op) -> Boxed<u8>;
    /// Polls the run's one `PollPerform`.
    fn poll_perform(&self, context: &mut Context<'_>, op: Op) -> Poll<u8>;
    /// An unbiased `select!`.
    fn either(&self, arms: [Boxed<()>; 2]) -> Boxed<()>;
    fn spawn(&self, future: Boxed<()>) -> Handle;
}

/// A spawned future's handle, which is told what becomes of it.
pub type Handle = Box<dyn FnOnce(Fate) -> Boxed<()>>;

#[derive(Clone, Copy, Debug)]
pub enum Fate {
    Await,
    Abort,
    Detach,
}

#[derive(Clone, Copy, Debug)]
pub enum Action {
    Nothing,
    Yield,
    Perform(Op),
    PollPerform(Op),
    AwaitShared,
    Signal(Channel),
    Wait(Channel),
}

#[derive(Clone, Copy, Debug)]
pub enum Channel {
    Notify,
    Mpsc,
    Oneshot,
    Semaphore,
}

#[derive(Clone, Copy, Debug)]
pub enum Pair {
    Then,
    Join,
    TokioJoin,
    Select,
    /// An unbiased `select!`, whose parts are two different `perform`s.
    Either,
    /// Polls the first once, awaits the second, and then awaits the first.
    SetAside,
    /// Spawns the first, and awaits the second before it turns to the handle.
    Spawn(Fate),
    /// Awaits the second, in which `AwaitShared` awaits the first.
    Share,
    /// Awaits the second, with a guard that spawns the first when it is dropped.
    SpawnOnDrop,
}

#[derive(Clone, Copy, Debug)]
pub enum Wrapper {
    NowOrNever,
    Locked,
    SignalOnDrop(Channel),
    /// Panics if it is dropped before its part has ended.
    MustFinish,
}

#[derive(Clone, Debug)]
pub enum Script {
    /// Acts, and logs its label with the answer.
    Step(u8, Action),
    Wrap(Wrapper, Box<Script>),
    Two(Pair, Box<Script>, Box<Script>),
    /// Awaits so many of the parts in a `FuturesUnordered`, and drops the rest.
    Unordered(usize, Vec<Script>),
}

impl Script {
    pub fn may_panic(&self) -> bool {
        match self {
            Script::Step(..) => false,
            Script::Wrap(wrapper, part) => {
                matches!(wrapper, Wrapper::MustFinish) || part.may_panic()
            }
            Script::Two(_, first, second) => first.may_panic() || second.may_panic(),
            Script::Unordered(_, parts) => parts.iter().any(Script::may_panic),
        }
    }

    /// The root future. `MustFinish` does nothing unless the script `is_armed`.
    pub fn start(&self, environment: Box<dyn Environment>, is_armed: bool) -> Boxed<Log> {
        let ((sender, receiver), (fire, fired)) = (mpsc::channel(1), oneshot::channel());
        let common = Rc::new(Common {
            environment,
            is_armed,
            log: RefCell::default(),
            mutex: Mutex::new(()),
            notify: Notify::new(),
            semaphore: Semaphore::new(0),
            sender,
            receiver: RefCell::new(receiver),
            fire: RefCell::new(Some(fire)),
            fired: RefCell::new(fired),
        });
        let body = Scope { common: common.clone(), shared: None }.run(self.clone());
        body.map(move |()| common.log.take()).boxed_local()
    }
}

/// What all the futures of a run share.
struct Common {
    environment: Box<dyn Environment>,
    is_armed: bool,
    log: RefCell<Log>,
    mutex: Mutex<()>,
    notify: Notify,
    semaphore: Semaphore,
    sender: mpsc::Sender<()>,
    receiver: RefCell<mpsc::Receiver<()>>,
    fire: RefCell<Option<oneshot::Sender<()>>>,
    fired: RefCell<oneshot::Receiver<()>>,
}

impl Common {
    fn signal(&self, channel: Channel) {
        match channel {
            Channel::Notify => self.notify.notify_one(),
            Channel::Mpsc => _ = self.sender.try_send(()),
            Channel::Oneshot => _ = self.fire.take().map(|fire| fire.send(())),
            Channel::Semaphore => self.semaphore.add_permits(1),
        }
    }

    async fn wait(&self, channel: Channel) {
        match channel {
            Channel::Notify => self.notify.notified().await,
            Channel::Mpsc => _ = poll_fn(|cx| self.receiver.borrow_mut().poll_recv(cx)).await,
            Channel::Oneshot => {
                poll_fn(|context| {
                    let mut fired = self.fired.borrow_mut();
                    if !fired.is_terminated() {
                        ready!(fired.poll_unpin(context)).unwrap();
                    }
                    Poll::Ready(())
                })
                .await;
            }
            Channel::Semaphore => self.semaphore.acquire().await.unwrap().forget(),
        }
    }
}

struct Guard<F: FnOnce()>(Option<F>);

impl<F: FnOnce()> Drop for Guard<F> {
    fn drop(&mut self) {
        if let Some(action) = self.0.take().filter(|_| !std::thread::panicking()) {
            action();
        }
    }
}

#[derive(Clone)]
struct Scope {
    common: Rc<Common>,
    shared: Option<Shared<Boxed<()>>>,
}

impl Scope {
    fn run(&self, script: Script) -> Boxed<()> {
        let scope = self.clone();
        match script {
            Script::Step(label, action) => Box::pin(async move {
                let answer = scope.act(action).await;
                scope.common.log.borrow_mut().push(label * VALUES + answer);
            }),
            Script::Wrap(wrapper, part) => Box::pin(scope.wrap(wrapper, *part)),
            Script::Two(pair, first, second) => Box::pin(scope.combine(pair, *first, *second)),
            Script::Unordered(wanted, parts) => Box::pin(async move {
                let all: FuturesUnordered<_> =
                    parts.into_iter().map(|part| scope.run(part)).collect();
                all.take(wanted).count().await;
            }),
        }
    }

    async fn act(&self, action: Action) -> u8 {
        let environment = &self.common.environment;
        match action {
            Action::Perform(op) => return environment.perform(op).await,
            Action::PollPerform(op) => return poll_fn(|cx| environment.poll_perform(cx, op)).await,
            Action::Nothing => {}
            Action::Yield => tokio::task::yield_now().await,
            Action::AwaitShared => self.shared.clone().expect("it is inside a `Share`").await,
            Action::Signal(channel) => self.common.signal(channel),
            Action::Wait(channel) => self.common.wait(channel).await,
        }
        0
    }

    async fn wrap(self, wrapper: Wrapper, part: Script) {
        let part = self.run(part);
        match wrapper {
            Wrapper::NowOrNever => _ = part.now_or_never(),
            Wrapper::Locked => {
                let _lock = self.common.mutex.lock().await;
                part.await;
            }
            Wrapper::SignalOnDrop(channel) => {
                let _guard = Guard(Some(|| self.common.signal(channel)));
                part.await;
            }
            Wrapper::MustFinish => {
                // Unlike `panic!`, this prints nothing.
                let panic = || resume_unwind(Box::new("dropped before its end"));
                let mut guard = Guard(self.common.is_armed.then_some(panic));
                part.await;
                guard.0.take();
            }
        }
    }

    async fn combine(mut self, pair: Pair, first: Script, second: Script) {
        let mut first = self.run(first);
        if let Pair::Share = pair {
            self.shared = Some(std::mem::replace(&mut first, Box::pin(pending())).shared());
        }
        let (second, environment) = (self.run(second), &self.common.environment);
        match pair {
            Pair::Then => _ = (first.await, second.await),
            Pair::Join => _ = future::join(first, second).await,
            Pair::TokioJoin => _ = tokio::join!(first, second),
            Pair::Select => tokio::select! { biased; () = first => {}, () = second => {} },
            Pair::Either => environment.either([first, second]).await,
            Pair::SetAside => {
                let is_pending = futures::poll!(&mut first).is_pending();
                second.await;
                if is_pending {
                    first.await;
                }
            }
            Pair::Spawn(fate) => {
                let handle = environment.spawn(first);
                second.await;
                handle(fate).await;
            }
            Pair::Share => second.await,
            Pair::SpawnOnDrop => {
                let _guard = Guard(Some(|| drop(environment.spawn(first))));
                second.await;
            }
        }
    }
}
