//! `run_async` on two executors.

use std::cell::{Cell, RefCell};
use std::future::{pending, ready};
use std::pin::pin;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use effects_core::handler::{Call, Reply};
use effects_core::task::{join, join_all, named, quorum, race};
use effects_core::{Continuation, catalog::*, prelude::*};
use futures::channel::oneshot;
use futures::executor::block_on;
use tokio::time::{Instant, sleep};

#[signature]
pub enum Clock {
    /// Answers with the milliseconds that it was given.
    #[arity(u64)]
    Sleep(u64),
}

type Timed<A> = Tree<Clock, A>;

fn nap(millis: u64) -> Timed<u64> {
    Clock::sleep(millis).boxed()
}

async fn really_sleep(ClockNode::Sleep(millis, k): Call<Clock>) -> Reply<Clock> {
    sleep(Duration::from_millis(millis)).await;
    k.resume(millis)
}

/// Writes down when a handler's future starts, and whether it ends or is dropped.
struct Entry<'a> {
    log: &'a RefCell<Vec<String>>,
    millis: u64,
    end: &'static str,
}

impl Drop for Entry<'_> {
    fn drop(&mut self) {
        self.log.borrow_mut().push(format!("{} {}", self.end, self.millis));
    }
}

/// The result, the milliseconds taken, and what became of each of the handler's futures.
pub async fn logged(program: Timed<u64>) -> (u64, u128, String) {
    let (log, start) = (RefCell::new(Vec::new()), Instant::now());
    let run = program.run_async(async |ClockNode::Sleep(millis, k)| {
        log.borrow_mut().push(format!("start {millis}"));
        let mut entry = Entry { log: &log, millis, end: "drop" };
        sleep(Duration::from_millis(millis)).await;
        entry.end = "end";
        k.resume(millis)
    });
    // The run outlives the reading of the log, so it must drop its futures by itself.
    let mut run = pin!(run);
    let result = run.as_mut().await;
    (result, start.elapsed().as_millis(), log.borrow().join(", "))
}

fn sum(
    program: impl Program<Signature = Clock, Output = Vec<u64>> + Send + Sync + 'static,
) -> Timed<u64> {
    program.map(|all| all.iter().sum()).boxed()
}

#[tokio::test(start_paused = true)]
async fn five_sleeps_take_the_time_of_one() {
    let (total, millis, _) = logged(sum(join_all([100; 5].map(nap)))).await;
    assert_eq!((total, millis), (500, 100));
}

#[tokio::test(start_paused = true)]
async fn two_thousand_tasks_are_in_flight_at_once() {
    let (total, millis, _) = logged(sum(join_all((0..2_000).map(|_| nap(7))))).await;
    assert_eq!((total, millis), (14_000, 7));
}

#[tokio::test(start_paused = true)]
async fn a_task_goes_on_while_another_waits() {
    let twice = named("twice", nap(10).and_then(|_| nap(20))).boxed();
    let (_, millis, log) = logged(sum(join_all([nap(50), twice]))).await;
    assert_eq!(log, "start 50, start 10, end 10, start 20, end 20, end 50");
    assert_eq!(millis, 50);
}

#[tokio::test(start_paused = true)]
async fn a_race_drops_the_losers_future() {
    let (winner, millis, log) = logged(race(nap(90), nap(10)).boxed()).await;
    assert_eq!((winner, millis, &*log), (10, 10, "start 90, start 10, end 10, drop 90"));

    let then = sum(quorum(2, [30, 90, 10].map(nap))).and_then(nap).boxed();
    let (_, _, log) = logged(then).await;
    assert_eq!(log, "start 30, start 90, start 10, end 10, end 30, drop 90, start 40, end 40");
}

#[program(Clock)]
async fn time_out_twice() -> u64 {
    let mut total = 0;
    for _ in 0..2 {
        total += race(nap(15), nap(10)).await;
    }
    total
}

#[tokio::test(start_paused = true)]
async fn a_new_task_at_a_dropped_tasks_place_gets_a_new_future() {
    let (total, _, log) = logged(sum(join_all([time_out_twice().boxed(), nap(99)]))).await;
    let rounds = "end 10, drop 15, start 15, start 10, end 10, drop 15";
    assert_eq!(log, format!("start 15, start 10, start 99, {rounds}, end 99"));
    assert_eq!(total, 119);
}

#[tokio::test(start_paused = true)]
async fn a_run_can_be_spawned() {
    fn spawn<P>(program: P) -> tokio::task::JoinHandle<u64>
    where
        P: Program<Signature = Clock, Output = u64> + Send + 'static,
    {
        tokio::spawn(program.run_async(really_sleep))
    }
    assert_eq!(spawn(time_out_twice()).await.unwrap(), 20);

    let bonus = Arc::new(1);
    let borrowing = tokio::spawn(async move {
        let run = join(nap(1), time_out_twice()).run_async(async |call| match call {
            ClockNode::Sleep(millis, k) => {
                sleep(Duration::from_millis(millis)).await;
                k.resume(millis + *bonus)
            }
        });
        run.await
    });
    assert_eq!(borrowing.await.unwrap(), (2, 22));
}

#[test]
fn tasks_wake_each_other_on_another_executor() {
    let (sender, receiver) = oneshot::channel();
    let (sender, receiver) = (Cell::new(Some(sender)), Cell::new(Some(receiver)));
    let run = join(nap(0), nap(5)).run_async(async |ClockNode::Sleep(millis, k)| {
        if millis == 0 {
            return k.resume(receiver.take().unwrap().await.unwrap());
        }
        let sender = sender.take().unwrap();
        std::thread::spawn(move || sender.send(42));
        k.resume(millis)
    });
    assert_eq!(block_on(run), (42, 5));
}

#[test]
fn an_error_ends_the_run_and_drops_the_other_futures() {
    let log = RefCell::new(Vec::new());
    let handler = async |ClockNode::Sleep(millis, k): Call<Clock>| {
        let _entry = Entry { log: &log, millis, end: "left" };
        match millis {
            0 => Err("no time"),
            1 => Ok(k.resume(1)),
            _ => pending().await,
        }
    };
    let mut run = join(nap(9), nap(0)).try_run_async(&handler);
    assert_eq!(block_on(&mut run), Err("no time"));
    assert_eq!(*log.borrow(), ["left 0", "left 9"]);
    assert_eq!(block_on(join(nap(1), nap(1)).try_run_async(&handler)), Ok((1, 1)));
}

fn spin() -> Timed<u64> {
    iterate(0_u64, |n| Tree::leaf(ControlFlow::Continue(n + 1))).boxed()
}

#[tokio::test]
async fn a_busy_program_starves_neither_the_executor_nor_its_other_tasks() {
    let at_once = |ClockNode::Sleep(millis, k): Call<Clock>| ready(k.resume(millis));
    let ask_for_ever = iterate((), |()| nap(0).map(|_| ControlFlow::Continue(()))).boxed();
    for busy in [spin(), ask_for_ever, race(spin(), spin()).boxed()] {
        let mut alone = busy.clone().run_async(at_once);
        let poll = pin!(&mut alone).poll(&mut Context::from_waker(Waker::noop()));
        assert_eq!(poll, Poll::Pending);

        let after_a_yield = async |ClockNode::Sleep(millis, k): Call<Clock>| {
            if millis > 0 {
                tokio::spawn(async {}).await.unwrap();
            }
            k.resume(millis)
        };
        assert_eq!(race(busy, nap(3)).run_async(after_a_yield).await, 3);
    }
}

#[test]
fn a_long_computation_wakes_itself() {
    let count = iterate(0_u64, |n| {
        Tree::leaf(if n < 100_000 { ControlFlow::Continue(n + 1) } else { ControlFlow::Break(n) })
    });
    let count: Timed<u64> = count.boxed();
    for program in [count.clone(), sum(join_all([count]))] {
        assert_eq!(block_on(program.run_async(really_sleep)), 100_000);
    }
}

#[test]
fn one_function_serves_run_and_run_async() {
    fn serve<C: Continuation<Store<u8>>>(cell: &Cell<u8>, node: StoreNode<u8, C>) -> C::Next {
        match node {
            StoreNode::Lookup(k) => k.resume(cell.get()),
            StoreNode::Update(value, k) => {
                cell.set(value);
                k.resume(())
            }
        }
    }
    let (cell, increment) = (Cell::new(0), Store::lookup().and_then(|n: u8| Store::update(n + 1)));
    increment.clone().run(|node| serve(&cell, node));
    block_on(increment.run_async(async |call| serve(&cell, call)));
    assert_eq!(cell.get(), 2);
}
