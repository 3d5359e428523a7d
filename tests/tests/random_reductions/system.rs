//! A system of tasks as data, and the one program that runs any of them.

use effects_core::catalog::keyed::Keyed;
use effects_core::future::{Effects, from_future_with};
use effects_core::task::{join, join_all, named, race};
use effects_core::{catalog::*, prelude::*};
use effects_tests::Leaked;

use super::world::{Dial, VALUES, World, panic_quietly};

/// One operation. What it writes is the task's last answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    /// These two release the lock instead if the task holds it.
    Acquire(u8),
    TryAcquire(u8),
    Send(u8),
    Receive(u8),
    Close(u8),
    Post {
        from: u8,
        to: u8,
    },
    Take(u8),
    Turn {
        key: u8,
        row: u8,
    },
    Click {
        key: u8,
        row: u8,
    },
    Set(u8),
    Swap,
    Peek,
    Flush,
    Survey,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    Do(Action),
    Race(Action, Action),
    Join(Action, Action),
    /// These two do nothing unless the last answer is this one.
    SpinOn(u8),
    PanicOn(u8),
}

/// A step, and the line to go to after each answer. A task returns when it goes past the last line.
pub type Line = (Step, [u8; VALUES as usize]);
pub type Script = &'static [Line];

#[derive(Clone, Debug)]
pub enum Member {
    Plain(Script),
    Named(Script),
    Future(Script),
    Race(Script, Script),
    /// A `join` of two that is not hidden from the outer one by a `#[program]`.
    Mapped(Script, Script),
    Chained(Script, Script),
}

/// A `join_all`. Each member comes with the number of its copies.
pub type Phase = Vec<(Member, usize)>;

#[derive(Debug)]
pub struct System {
    pub phases: Vec<Phase>,
    /// It is performed alone after each phase.
    pub interlude: Option<Action>,
    /// Whether the first two members of each phase are in a `join_all` within its own.
    pub is_nested: bool,
    /// The phases begin again if the first member of the last returns this.
    pub repeats_on: Option<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Memory {
    last: u8,
    /// A bit for each lock.
    held: u8,
}

#[program(World, boxed)]
async fn perform(action: Action, memory: Memory) -> Memory {
    let Memory { last, mut held } = memory;
    let last = match action {
        Action::Acquire(lock) | Action::TryAcquire(lock) if held >> lock & 1 == 1 => {
            Lock::release(lock.into()).await;
            held ^= 1 << lock;
            last
        }
        Action::Acquire(lock) => {
            Lock::acquire(lock.into()).await;
            held ^= 1 << lock;
            last
        }
        Action::TryAcquire(lock) => {
            let is_taken = u8::from(Lock::try_acquire(lock.into()).await);
            held ^= is_taken << lock;
            is_taken
        }
        Action::Send(key) => {
            Keyed::at(key, Channel::send(last)).await;
            last
        }
        Action::Receive(key) => Keyed::at(key, Channel::<u8>::receive()).await.unwrap_or(2),
        Action::Close(key) => {
            Keyed::at(key, Channel::<u8>::close()).await;
            last
        }
        Action::Post { from, to } => {
            Network::send(from.into(), to.into(), last).await;
            last
        }
        Action::Take(node) => {
            let (from, message) = Network::<u8>::receive(node.into()).await;
            (from as u8 + message) % VALUES
        }
        Action::Turn { key, row } => Keyed::at(key, Dial::turn(row)).await,
        Action::Click { key, row } => Keyed::at(key, Dial::click(row)).await,
        Action::Set(key) => Keyed::at(key, Dial::set(last)).await,
        Action::Swap => World::swap((last + 1) % VALUES).await,
        Action::Peek => World::peek().await,
        Action::Flush => World::flush().await,
        Action::Survey => World::survey().await,
    };
    Memory { last, held }
}

#[program(World, boxed)]
async fn take(step: Step, memory: Memory) -> Memory {
    match step {
        Step::Do(action) => perform(action, memory).await,
        Step::Race(left, right) => race(perform(left, memory), perform(right, memory)).await,
        Step::Join(left, right) => {
            let (left, right) = join(perform(left, memory), perform(right, memory)).await;
            Memory {
                last: mix((left.last, right.last)),
                held: left.held ^ right.held ^ memory.held,
            }
        }
        Step::SpinOn(last) if last == memory.last => loop {
            idle().await;
        },
        Step::PanicOn(last) if last == memory.last => panic_quietly(),
        Step::SpinOn(_) | Step::PanicOn(_) => memory,
    }
}

#[program(World)]
async fn idle() {}

/// It depends on the order of the two.
fn mix((left, right): (u8, u8)) -> u8 {
    (left + 2 * right) % VALUES
}

#[program(World, boxed)]
async fn follow(script: Script, last: u8) -> u8 {
    let (mut line, mut memory) = (0, Memory { last, held: 0 });
    while line < script.len() {
        memory = take(script[line].0, memory).await;
        line = script[line].1[usize::from(memory.last)].into();
    }
    memory.last
}

/// No state of a future repeats, so it takes each line once at most.
async fn follow_forwards(fx: Effects<World>, (script, last): (Script, u8)) -> u8 {
    let (mut line, mut memory) = (0, Memory { last, held: 0 });
    while let Some(&(step, next)) = script.get(line) {
        memory = fx.perform(take(step, memory)).await;
        line = usize::from(next[usize::from(memory.last)]).max(line + 1);
    }
    memory.last
}

impl Member {
    fn program(self, last: u8) -> Tree<World, u8> {
        let task = |script| follow(script, last);
        match self {
            Self::Plain(script) => task(script),
            Self::Named(script) => named("worker", task(script)).boxed(),
            Self::Future(script) => from_future_with((script, last), follow_forwards).boxed(),
            Self::Race(left, right) => race(task(left), task(right)).boxed(),
            Self::Mapped(left, right) => join(task(left), task(right)).map(mix).boxed(),
            Self::Chained(left, right) => {
                join(task(left), task(right)).and_then(|results| World::swap(mix(results))).boxed()
            }
        }
    }
}

impl System {
    fn phase(&self, index: usize, last: u8) -> Tree<World, Vec<u8>> {
        let copies = |(member, count): &(Member, usize)| vec![member.clone().program(last); *count];
        let mut members = Vec::from_iter(self.phases[index].iter().flat_map(copies));
        if self.is_nested {
            let rest = members.split_off(2);
            join_all([join_all(members), join_all(rest)]).map(|results| results.concat()).boxed()
        } else {
            join_all(members).boxed()
        }
    }
}

/// It returns the results of the last phase.
#[program(World, boxed)]
pub async fn run(system: Leaked<System>) -> Vec<u8> {
    let (mut index, mut last) = (0, 0);
    loop {
        let results = system.0.phase(index, last).await;
        last = results[0];
        if let Some(action) = system.0.interlude {
            perform(action, Memory { last, held: 0 }).await;
        }
        index = (index + 1) % system.0.phases.len();
        if index == 0 && system.0.repeats_on != Some(last) {
            return results;
        }
    }
}
