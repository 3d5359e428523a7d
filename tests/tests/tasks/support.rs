//! What these tests share. Programs are boxed and tokens are few, so that few checks are compiled.

use effects_core::prelude::*;
pub use effects_tests::{Leaked, is_speed_advice};

/// Whether the verdict is proved, where it must be proved or refuted.
#[track_caller]
pub fn decided(verdict: &Verdict) -> bool {
    assert!(verdict.is_proved() || verdict.is_refuted(), "{verdict}");
    verdict.is_proved()
}

/// The lines of a verdict, without margins, locations and the advice that depends on the clock.
pub fn lines(verdict: &Verdict) -> Vec<String> {
    let line = |line: &str| line.split("  at ").next().unwrap().trim().to_owned();
    verdict.to_string().lines().filter(|line| !is_speed_advice(line)).map(line).collect()
}

#[signature]
pub enum Shop {
    Lock,
    Unlock,
    Add(u8),
    #[cancel_safe]
    AddSafely(u8),
    #[arity(u8)]
    Read,
    /// It takes effect, or is lost as a fault.
    #[arity(bool)]
    Send,
    Sleep,
    Crash,
    Forbidden,
    Log,
    #[arity(bool)]
    Either,
    #[arity(!)]
    Abort,
}

pub const FORBIDDEN_LINE: u32 = line!() + 14;

#[observations(Shop)]
#[derive(Default)]
#[leaf(!held)]
#[node(Lock if held => Test::blocked())]
#[node(Lock => atom((), Self { held: true, .. }))]
#[node(Unlock => atom((), Self { held: false, .. }))]
#[node(Add(n) => atom((), Self { sum: sum + n, .. }))]
#[node(AddSafely(n) => atom((), Self { sum: sum + n, .. }))]
#[node(Read => atom(sum, self))]
#[node(Send => atom(true, self) & atom(false, self).fault())]
#[node(Sleep => atom((), self).timeout())]
#[node(Crash => atom((), self).fault())]
#[node(Forbidden => false)]
#[node(Log => true)]
#[node(Either => atom(true, self) | atom(false, self))]
#[node(Abort => true)]
pub struct Till {
    pub held: bool,
    pub sum: u8,
}

pub type Job = Tree<Shop, u8>;

/// Performs one operation, and returns `result`.
#[program(Shop, boxed)]
pub async fn act(operation: Shop, result: u8) -> u8 {
    match operation {
        Shop::Lock => Shop::lock().await,
        Shop::Unlock => Shop::unlock().await,
        Shop::Add(n) => Shop::add(n).await,
        Shop::AddSafely(n) => Shop::add_safely(n).await,
        Shop::Read => return Shop::read().await,
        Shop::Send => return u8::from(Shop::send().await),
        Shop::Sleep => Shop::sleep().await,
        Shop::Crash => Shop::crash().await,
        Shop::Forbidden => Shop::forbidden().await,
        Shop::Log => Shop::log().await,
        Shop::Either => return u8::from(Shop::either().await),
        _ => Shop::abort().await,
    }
    result
}

/// Performs the operations in order, and returns the last result.
#[program(Shop, boxed)]
pub async fn script(operations: Vec<Shop>) -> u8 {
    let mut last = 0;
    for operation in operations {
        last = act(operation, 0).await;
    }
    last
}

#[program(Shop, boxed)]
pub async fn for_ever(job: Job) -> u8 {
    loop {
        job.clone().await;
    }
}

/// Repeats `job` until it returns something other than zero.
#[program(Shop, boxed)]
pub async fn until_nonzero(job: Job) -> u8 {
    while job.clone().await == 0 {}
    1
}

pub fn both(first: Job, second: Job) -> Job {
    effects_core::task::join(first, second).map(|(a, b)| a + b).boxed()
}

pub fn first_of(first: Job, second: Job) -> Job {
    effects_core::task::race(first, second).boxed()
}

pub fn call(name: &str, job: Job) -> Job {
    effects_core::task::named(name, job).boxed()
}

pub fn under(job: Job) -> effects_core::Properties<'static, Job, Till> {
    check(job).under(Till::default())
}
