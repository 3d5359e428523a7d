//! Random tokio programs, as data that a seed gives and a future interprets.
//!
//! A check takes a poll as one step, and real workers run polls side by side. So the tasks of a
//! script take turns at a lock, one poll at a time. Which task is next is still up to the runtime.
//! Every wait gives up in the end, so that every run returns.

use std::future::poll_fn;
use std::pin::pin;
use std::sync::{self, Arc};
use std::time::Duration;

use tokio::sync::{Mutex, Notify, mpsc, oneshot, watch};
use tokio::task::{JoinSet, spawn_blocking, yield_now};
use tokio::time::{interval, sleep, timeout};

/// Each task is a list of steps.
#[derive(Clone, Debug)]
pub struct Script {
    root: Vec<Step>,
    tasks: Vec<Vec<Step>>,
    /// Whether the root aborts the first task after its own steps.
    aborts: bool,
}

#[derive(Clone, Copy, Debug)]
enum Step {
    Yield,
    Sleep(u64),
    TwoTicks,
    /// Holds the mutex across a yield.
    Hold,
    Signal(Channel),
    Wait(Channel, Patience),
    /// Spawns a task, which it does not wait for.
    Detach,
    Block,
    /// Does more ready operations than one poll has budget for.
    Exhaust,
}

#[derive(Clone, Copy, Debug)]
enum Channel {
    Mpsc,
    Oneshot,
    Notify,
    Watch,
}

#[derive(Clone, Copy, Debug)]
enum Patience {
    SelectYield,
    SelectSleep(u64),
    Timeout(u64),
}

/// A linear congruential generator, of which only the high bits are used.
struct Dice(u64);

impl Dice {
    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        options[(self.0 >> 33) as usize % options.len()]
    }

    fn step(&mut self, channel: Channel) -> Step {
        use {Patience::*, Step::*};

        let millis = self.pick(&[1, 2]);
        let wait = Wait(channel, self.pick(&[SelectYield, SelectSleep(millis), Timeout(millis)]));
        let other =
            self.pick(&[Yield, Sleep(millis), TwoTicks, Hold, Hold, Detach, Block, Exhaust]);
        self.pick(&[Signal(channel), wait, other, other])
    }
}

impl Script {
    pub fn of_seed(seed: u64) -> Self {
        let mut dice = Dice(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15));
        std::iter::repeat_with(|| Self::random(&mut dice)).find(Self::is_covered).unwrap()
    }

    /// A proof says that blocking jobs run in order, and that the clock waits for them.
    fn is_covered(&self) -> bool {
        let steps = || self.tasks.iter().flatten().chain(&self.root);
        let has_timer = steps().any(|step| {
            use {Patience::*, Step::*};
            matches!(step, Sleep(_) | TwoTicks | Wait(_, SelectSleep(_) | Timeout(_)))
        });
        steps().filter(|step| matches!(step, Step::Block)).count() <= usize::from(!has_timer)
    }

    fn random(dice: &mut Dice) -> Self {
        // The steps share one channel, so that they meet.
        let channel =
            dice.pick(&[Channel::Mpsc, Channel::Oneshot, Channel::Notify, Channel::Watch]);
        let (root, tasks) = dice.pick(&[(1, &[2][..]), (2, &[1]), (1, &[1, 1]), (0, &[2, 1])]);
        let mut steps = |count: usize| Vec::from_iter((0..count).map(|_| dice.step(channel)));
        let (root, tasks) = (steps(root), tasks.iter().map(|&count| steps(count)).collect());
        Self { root, tasks, aborts: dice.pick(&[false, false, true]) }
    }

    /// Gives all that the tasks have seen, in the order in which they saw it.
    pub async fn run(self) -> Vec<u8> {
        let shared = Arc::new(Shared::new());
        let root = async {
            let mut tasks = JoinSet::new();
            let handles = Vec::from_iter((1..).zip(self.tasks).map(|(id, steps)| {
                let shared = Arc::clone(&shared);
                tasks.spawn(async move { shared.in_turn(shared.follow(id, steps)).await })
            }));
            shared.follow(0, self.root).await;
            if self.aborts {
                // A task that already waits for its turn is polled in spite of the abort. That is
                // the same as a later abort only if the abort has a poll to itself.
                yield_now().await;
                handles[0].abort();
            }
            while tasks.join_next().await.is_some() {}
            shared.log.lock().unwrap().clone()
        };
        shared.in_turn(root).await
    }
}

struct Shared {
    turn: sync::Mutex<()>,
    log: sync::Mutex<Vec<u8>>,
    mutex: Mutex<()>,
    notify: Notify,
    watch: watch::Sender<u8>,
    mpsc: (mpsc::Sender<u8>, Mutex<mpsc::Receiver<u8>>),
    oneshot: (Slot<oneshot::Sender<u8>>, Slot<oneshot::Receiver<u8>>),
}

type Slot<T> = sync::Mutex<Option<T>>;

impl Shared {
    const GAVE_UP: u8 = 9;

    fn new() -> Self {
        let (mpsc, oneshot) = (mpsc::channel(1), oneshot::channel());
        Self {
            turn: sync::Mutex::default(),
            log: sync::Mutex::default(),
            mutex: Mutex::default(),
            notify: Notify::new(),
            watch: watch::Sender::new(0),
            mpsc: (mpsc.0, Mutex::new(mpsc.1)),
            oneshot: (Some(oneshot.0).into(), Some(oneshot.1).into()),
        }
    }

    async fn in_turn<T>(&self, future: impl Future<Output = T>) -> T {
        let mut future = pin!(future);
        poll_fn(|context| {
            let _turn = self.turn.lock().unwrap();
            future.as_mut().poll(context)
        })
        .await
    }

    fn note(&self, task: u8, seen: u8) {
        self.log.lock().unwrap().push(10 * task + seen);
    }

    async fn follow(self: &Arc<Self>, task: u8, steps: Vec<Step>) {
        for step in steps {
            let seen = self.take(task, step).await;
            self.note(task, seen);
        }
    }

    async fn take(self: &Arc<Self>, task: u8, step: Step) -> u8 {
        let shared = Arc::clone(self);
        let note_in_turn = move || {
            let _turn = shared.turn.lock().unwrap();
            shared.note(task, 8);
        };
        match step {
            Step::Yield => yield_now().await,
            Step::Sleep(millis) => sleep(Duration::from_millis(millis)).await,
            Step::TwoTicks => {
                let mut ticks = interval(Duration::from_millis(1));
                ticks.tick().await;
                ticks.tick().await;
            }
            Step::Hold => {
                let _guard = self.mutex.lock().await;
                self.note(task, 7);
                yield_now().await;
            }
            Step::Signal(channel) => return self.signal(channel, task),
            Step::Wait(channel, patience) => return self.wait(channel, patience).await,
            Step::Detach => drop(tokio::spawn(async move { note_in_turn() })),
            Step::Block => spawn_blocking(note_in_turn).await.unwrap(),
            Step::Exhaust => {
                for _ in 0..140 {
                    tokio::task::coop::consume_budget().await;
                }
            }
        }
        0
    }

    fn signal(&self, channel: Channel, value: u8) -> u8 {
        match channel {
            Channel::Mpsc => self.mpsc.0.try_send(value).is_ok().into(),
            Channel::Oneshot => {
                let sender = self.oneshot.0.lock().unwrap().take();
                sender.is_some_and(|sender| sender.send(value).is_ok()).into()
            }
            Channel::Notify => {
                self.notify.notify_one();
                0
            }
            Channel::Watch => self.watch.send_replace(value + 1),
        }
    }

    async fn wait(&self, channel: Channel, patience: Patience) -> u8 {
        let received = self.receive(channel);
        let received = match patience {
            Patience::SelectYield => tokio::select! {
                value = received => value,
                () = yield_now() => None,
            },
            Patience::SelectSleep(millis) => tokio::select! {
                value = received => value,
                () = sleep(Duration::from_millis(millis)) => None,
            },
            Patience::Timeout(millis) => {
                timeout(Duration::from_millis(millis), received).await.ok().flatten()
            }
        };
        received.unwrap_or(Self::GAVE_UP)
    }

    async fn receive(&self, channel: Channel) -> Option<u8> {
        match channel {
            Channel::Mpsc => self.mpsc.1.lock().await.recv().await,
            Channel::Oneshot => {
                let receiver = self.oneshot.1.lock().unwrap().take()?;
                receiver.await.ok()
            }
            Channel::Notify => {
                self.notify.notified().await;
                Some(0)
            }
            Channel::Watch => {
                self.watch.subscribe().wait_for(|&it| it > 0).await.map(|it| *it).ok()
            }
        }
    }
}
