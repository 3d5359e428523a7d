//! One type of program and one of token, from which the small systems of these tests are built.

use effects_core::Properties;
use effects_core::catalog::keyed::{Keyed, KeyedObs};
use effects_core::catalog::{Channel, ChannelObs, Network, NetworkObs};
use effects_core::prelude::*;
use effects_core::task::{join, join_all, race};

#[signature]
pub enum Register {
    #[arity(u8)]
    #[cancel_safe]
    Get,
    /// It answers with the value before.
    #[arity(u8)]
    #[cancel_safe]
    Add(u8),
    #[cancel_safe]
    WaitFor(u8),
    Crash,
    Sleep,
}

#[observations(Register)]
#[leaf(true)]
#[node(Get => atom(value, self))]
#[node(Add(n) => atom(value, Self { value: value + n }))]
#[node(WaitFor(wanted) => if value == wanted { atom((), self) } else { Test::blocked() })]
#[node(Crash => atom((), self).fault())]
#[node(Sleep => atom((), self).timeout())]
pub struct RegisterObs {
    pub value: u8,
}

#[signature]
pub enum Workshop {
    #[include]
    Registers(Keyed<u8, Register>),
    #[include]
    Pipe(Channel<u8>),
    #[include]
    Net(Network<u8>),
    Mark,
    MarkOnceQueued,
    MarkLength,
    #[arity(u8)]
    ReadMark,
    #[arity(bool)]
    IsFresh,
    Borrow,
    Scatter,
}

#[observations(Workshop)]
#[leaf(true)]
#[node(Mark => atom((), Self { mark: 1, .. }))]
#[node(MarkOnceQueued if pipe.queue().is_empty() => Test::blocked())]
#[node(MarkOnceQueued => atom((), Self { mark: 1, .. }))]
#[node(MarkLength => atom((), Self { mark: pipe.queue().len() as u8, .. }))]
#[node(ReadMark => atom(mark, self))]
#[node(IsFresh => atom(*self == Self::new(), self))]
#[node(Borrow => Self::new().node(&Workshop::Mark).and_then(|_| atom((), Self::new())))]
#[node(Scatter => all_below(1025, |_| atom((), Self::new())))]
pub struct WorkshopObs {
    #[part(Registers)]
    pub registers: KeyedObs<u8, RegisterObs>,
    #[part(Pipe)]
    pub pipe: ChannelObs<u8>,
    #[part(Net)]
    pub net: NetworkObs<u8>,
    pub mark: u8,
}

impl WorkshopObs {
    pub fn new() -> Self {
        let (pipe, net) = (ChannelObs::new(2), NetworkObs::new(1));
        Self { registers: registers([0; 3]), pipe, net, mark: 0 }
    }

    pub fn value(&self, key: u8) -> u8 {
        self.registers.get(&key).unwrap().value
    }
}

pub fn registers(values: [u8; 3]) -> KeyedObs<u8, RegisterObs> {
    (0..).zip(values.map(|value| RegisterObs { value })).collect()
}

/// What a member does. It returns the last answer that it gets, or zero. A lone number is a key.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Work {
    Get(u8),
    Bump(u8),
    /// Waits until the register is one.
    Await(u8),
    Crash(u8),
    Sleep(u8),
    Enqueue {
        value: u8,
    },
    Dequeue,
    /// Sends from node 0 to node 1.
    Post,
    Take,
    Own(Workshop),
    InTurn(Vec<Work>),
    /// Does the second if the first gives zero, and otherwise the third.
    IfZero(Box<[Work; 3]>),
    /// Repeats the work until it gives this.
    Until(u8, Box<Work>),
    /// A `join` whose tasks are parts of one member, since code runs after it.
    Both(Box<[Work; 2]>),
    First(Box<[Work; 2]>),
}

pub fn in_turn(works: impl IntoIterator<Item = Work>) -> Work {
    Work::InTurn(Vec::from_iter(works))
}

pub fn for_ever(work: Work) -> Work {
    Work::Until(u8::MAX, Box::new(work))
}

pub type Job = Tree<Workshop, u8>;

#[program(Workshop, boxed)]
pub async fn job(work: Work) -> u8 {
    match work {
        Work::Get(key) => return Keyed::at(key, Register::get()).await,
        Work::Bump(key) => return Keyed::at(key, Register::add(1)).await,
        Work::Await(key) => Keyed::at(key, Register::wait_for(1)).await,
        Work::Crash(key) => Keyed::at(key, Register::crash()).await,
        Work::Sleep(key) => Keyed::at(key, Register::sleep()).await,
        Work::Enqueue { value } => Channel::send(value).await,
        Work::Dequeue => return Channel::<u8>::receive().await.unwrap(),
        Work::Post => Network::send(0, 1, 0u8).await,
        Work::Take => return Network::<u8>::receive(1).await.1,
        Work::Own(Workshop::Mark) => Workshop::mark().await,
        Work::Own(Workshop::MarkOnceQueued) => Workshop::mark_once_queued().await,
        Work::Own(Workshop::MarkLength) => Workshop::mark_length().await,
        Work::Own(Workshop::ReadMark) => return Workshop::read_mark().await,
        Work::Own(Workshop::IsFresh) => return Workshop::is_fresh().await.into(),
        Work::Own(Workshop::Borrow) => Workshop::borrow().await,
        Work::Own(_) => Workshop::scatter().await,
        Work::InTurn(mut works) => {
            let last = works.pop().unwrap();
            for work in works {
                job(work).await;
            }
            return job(last).await;
        }
        Work::IfZero(works) => {
            let [test, then, otherwise] = *works;
            let is_zero = job(test).await == 0;
            return job(if is_zero { then } else { otherwise }).await;
        }
        Work::Until(wanted, work) => while job((*work).clone()).await != wanted {},
        Work::Both(works) => {
            let [left, right] = *works;
            return join(job(left), job(right)).await.1;
        }
        Work::First(works) => {
            let [left, right] = *works;
            return race(job(left), job(right)).await;
        }
    }
    0
}

pub type System = Properties<'static, Tree<Workshop, Vec<u8>>, WorkshopObs>;

pub fn of_jobs(jobs: Vec<Job>) -> System {
    check(join_all(jobs).boxed()).under(WorkshopObs::new())
}

pub fn members(works: impl IntoIterator<Item = Work>) -> System {
    of_jobs(works.into_iter().map(job).collect())
}

/// Asserts that the full search and a reduced one each come to a verdict that `is_right`.
///
/// The full search takes over from a reduced one whose finding is rejected. So the verdict alone
/// would hide a mistake that the kernel has caught.
#[track_caller]
pub fn assert_both(is_right: fn(&Verdict) -> bool, system: &dyn Fn() -> System) {
    let full = system().reduce(false).verdict();
    assert!(is_right(&full), "the full search disagrees: {full}");
    let reduced = system().reduce(true).verdict();
    assert!(is_right(&reduced), "the verdict is wrong: {reduced}");
    let text = reduced.to_string();
    let is_reduced = text.contains("reduced: ") || text.contains("A reduced search found this");
    assert!(is_reduced, "the full search took over: {text}");
}

#[track_caller]
pub fn assert_refuted(system: impl Fn() -> System) {
    assert_both(Verdict::is_refuted, &system);
}

#[track_caller]
pub fn assert_proved(system: impl Fn() -> System) {
    assert_both(Verdict::is_proved, &system);
}
