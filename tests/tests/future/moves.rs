//! Each arrival and each poll is a move: a race can cancel between two, and fairness counts each.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use effects_core::Fairness;
use effects_core::catalog::{Nondet, interleave};
use effects_core::future::{Effects, FromFuture, from_future};
use effects_core::handler::forward;
use effects_core::prelude::*;
use effects_core::task::{join, join_all, quorum, race};
use futures::stream::{self, FuturesUnordered};
use futures::{FutureExt, StreamExt};
use tokio::sync::oneshot;
use tokio::task::yield_now;

#[signature]
enum Mail {
    Post,
    Idle,
    #[arity(u8)]
    Count,
    #[cancel_safe]
    Take,
    #[cancel_safe]
    Sleep,
    Write(Vec<u8>),
    #[include]
    Turn(Nondet),
}

#[observations(Mail)]
#[leaf(true)]
#[node(Post => atom((), Self(_0 + 1)))]
#[node(Idle => atom((), self))]
#[node(Count => atom(_0, self))]
#[node(Take if _0 == 0 => Test::blocked())]
#[node(Take => atom((), Self(_0 - 1)))]
#[node(Sleep => atom((), self).timeout())]
#[node(Write(bytes) => atom((), Self(bytes[bytes.len() - 1])))]
#[node(Turn(Nondet::Choose(count)) => all(0..count, |turn| atom(turn, self)))]
#[node(Turn(_) => false)]
struct Letters(u8);

type Fx = Effects<Mail>;
type Job = Tree<Mail, u8>;

fn deadline() -> Job {
    Mail::sleep().map(|()| 0).boxed()
}

/// Whether a job that returns one for a letter that it has taken can lose that letter to a deadline.
fn loses_a_letter(job: FromFuture<Mail, u8>) -> bool {
    let timed = check(race(job, deadline()).boxed()).under(Letters(1));
    let verdict = timed.on_return("none is lost", |left, taken| left.0 + taken == 1).verdict();
    assert!(verdict.is_proved() || verdict.is_refuted(), "{verdict}");
    verdict.is_refuted()
}

#[test]
fn a_race_can_cancel_between_two_polls() {
    let take_and_yield = |yields: usize| {
        from_future(move |fx: Fx| async move {
            fx.perform(Mail::take()).await;
            for _ in 0..yields {
                yield_now().await;
            }
            1
        })
    };
    assert_eq!([0, 1, 31, 40].map(take_and_yield).map(loses_a_letter), [false, true, true, true]);
}

#[test]
fn a_race_cannot_cancel_within_the_poll_that_takes_a_cancel_safe_answer() {
    assert!(!loses_a_letter(from_future(|fx: Fx| async move {
        fx.spawn(async {});
        FuturesUnordered::from_iter([fx.perform(Mail::take())]).next().await;
        1
    })));
    // The poll has a second answer to choose, and so takes two steps of the search.
    assert!(!loses_a_letter(from_future(|fx: Fx| async move {
        let mut other = fx.perform(Mail::idle());
        assert!(futures::poll!(&mut other).is_pending());
        fx.perform(Mail::take()).await;
        other.now_or_never();
        1
    })));
}

#[program(Mail)]
async fn until_nonzero(attempt: Job) -> u8 {
    while attempt.clone().await == 0 {}
    1
}

fn terminates(job: Job, fairness: Fairness) -> Verdict {
    check(job).under(Letters(0)).fairness(fairness).terminates().verdict()
}

/// In each lap the helper can be polled just after `main` has looked, so no task is passed over.
#[test]
fn strong_fairness_counts_a_poll_that_is_the_only_move() {
    for has_last_operation in [false, true] {
        let attempt = from_future(move |fx: Fx| async move {
            let flag = Rc::new(Cell::new(0));
            let helpers_flag = Rc::clone(&flag);
            let helper = fx.spawn(async move { helpers_flag.set(1) });
            fx.perform(Mail::idle()).await;
            let seen = flag.get();
            helper.await;
            if has_last_operation {
                fx.perform(Mail::idle()).await;
            }
            seen
        });
        terminates(until_nonzero(attempt.boxed()).boxed(), Fairness::Strong).assert_refuted();
    }
}

/// No timer can move while a future waits for its poll, so weak fairness owes the second one nothing.
#[test]
fn weak_fairness_counts_the_poll_after_a_timer() {
    let watcher = from_future(|fx: Fx| async move {
        fx.perform(Mail::sleep()).await;
        fx.perform(Mail::count()).await
    });
    let sleeper = from_future(|fx: Fx| fx.perform(Mail::sleep()).map(|()| 0));
    let poster = || deadline().and_then(|_| Mail::post());
    let both = join(until_nonzero(watcher.boxed()), poster()).map(|_| 0).boxed();
    terminates(both, Fairness::Strong).assert_proved();

    let both = join(until_nonzero(sleeper.boxed()), poster()).map(|_| 0).boxed();
    let is_posted = |fairness| {
        let properties = check(both.clone()).under(Letters(0)).fairness(fairness);
        properties.eventually("posted", |letters| letters.0 > 0).verdict()
    };
    is_posted(Fairness::Weak).assert_refuted();
    is_posted(Fairness::Strong).assert_proved();
}

#[test]
fn an_early_wake_up_by_a_timer_excuses_no_other_task() {
    let neglectful = from_future(|fx: Fx| async move {
        let mut timer = FuturesUnordered::from_iter([fx.perform(Mail::sleep())]);
        tokio::select! { biased; _ = timer.next() => 0, count = fx.perform(Mail::count()) => count }
    });
    let both = join(until_nonzero(neglectful.boxed()), Mail::post()).map(|_| 0).boxed();
    terminates(both, Fairness::Weak).assert_proved();
}

/// The second answer arrives, then the stop, then the first answer, and only then comes the poll.
#[test]
fn answers_are_ready_together_whatever_the_order_of_their_wake_ups() {
    let job = from_future(|fx: Fx| async move {
        let ((stopper, stop), other) = (oneshot::channel(), fx.clone());
        fx.spawn(async move { (stopper.send(()), other.perform(Mail::post()).await) });
        let both = futures::future::join(fx.perform(Mail::count()), fx.perform(Mail::idle()));
        let arms = [both.map(|(count, ())| count).boxed_local(), stop.map(|_| 0).boxed_local()];
        FuturesUnordered::from_iter(arms).next().await.unwrap()
    });
    let properties = check(job.boxed()).under(Letters(0));
    properties.on_return("nothing from after the stop", |_, &n| n == 0).verdict().assert_refuted();
}

struct Uncommitted;

impl Drop for Uncommitted {
    fn drop(&mut self) {
        assert!(std::thread::panicking(), "dropped without a commit");
    }
}

fn transaction() -> Job {
    let future = from_future(|fx: Fx| async move {
        let guard = Uncommitted;
        fx.perform(Mail::idle()).await;
        std::mem::forget(guard);
        1
    });
    future.boxed()
}

#[test]
fn a_panic_in_a_destructor_of_a_cancelled_future_is_the_programs() {
    let timed = |job: Job| race(job, deadline()).boxed();
    let selected = from_future(|fx: Fx| async move {
        tokio::select! { biased; n = fx.perform(transaction()) => n, n = fx.perform(deadline()) => n }
    });
    let layer = |call| {
        transaction().and_then({
            let forwarded = forward(call);
            move |_| forwarded.clone()
        })
    };
    let cancelled = [
        timed(transaction()),
        race(transaction(), Tree::leaf(0)).boxed(),
        quorum(1, [deadline(), transaction()]).map(|_| 0).boxed(),
        timed(join(deadline(), transaction()).map(|_| 0).boxed()),
        timed(interleave(transaction(), deadline()).map(|_| 0).boxed()),
        timed(transaction().translate(forward).boxed()),
        timed(from_future(|fx: Fx| fx.perform(transaction())).boxed()),
        timed(deadline()).translate(layer).boxed(),
        selected.boxed(),
    ];
    for (index, job) in cancelled.into_iter().enumerate() {
        let verdict = check(job).under(Letters(0)).verdict();
        assert!(verdict.is_panicked(), "{index}: {verdict}");
        assert!(verdict.to_string().contains("without a commit"), "{index}: {verdict}");
    }
    terminates(join(transaction(), deadline()).map(|_| 0).boxed(), Fairness::Weak).assert_proved();
}

/// Of the many states at which the race can end, few have a guard to drop.
#[test]
fn a_worker_thread_runs_the_destructors_of_a_cancelled_future() {
    let future = from_future(|fx: Fx| async move {
        let guard = (fx.perform(Mail::turn(Nondet::choose(600))).await == 555).then(|| Uncommitted);
        fx.perform(Mail::idle()).await;
        std::mem::forget(guard);
        1
    });
    let job = race(future, deadline()).and_then(|_| Mail::count()).boxed();
    let verdict = check(job).threads(2).under(Letters(0)).verdict();
    assert!(verdict.is_panicked(), "{verdict}");
}

#[test]
fn a_handlers_run_hears_the_destructors_of_a_cancelled_future() {
    let run = || {
        race(deadline(), transaction()).run(|node| match node {
            MailNode::Sleep(k) => k.resume(()),
            _ => unreachable!("the deadline has the first turn"),
        })
    };
    let payload = catch_unwind(AssertUnwindSafe(run)).expect_err("the guard panics");
    assert_eq!(payload.downcast_ref(), Some(&"dropped without a commit"));
}

/// A `FuturesUnordered` wakes itself after it has polled a new member. A sleep can end before the
/// poll that follows or after it, and no check can see that this poll does nothing.
#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn each_cancel_safe_operation_in_a_buffered_stream_doubles_the_states_and_no_more() {
    let job = from_future(|fx: Fx| async move {
        stream::iter(0..8).map(|_| fx.perform(Mail::sleep())).buffered(1).count().await as u8
    });
    let verdict = terminates(job.boxed(), Fairness::Weak);
    verdict.assert_proved();
    assert_eq!(verdict.states(), (1 << 9) - 2);
}

#[test]
fn a_select_tells_apart_operations_that_differ_only_at_the_end_of_a_long_text() {
    for _ in 0..5 {
        let job = from_future(|fx: Fx| async move {
            let bytes = |last: u8| [vec![0; 2000], vec![last]].concat();
            let write = |last: u8| fx.perform(Mail::write(bytes(last)).map(move |()| last));
            tokio::select! { last = write(1) => last, last = write(2) => last }
        });
        terminates(job.boxed(), Fairness::Weak).assert_proved();
    }
}

#[test]
fn an_operation_that_another_task_blocks_can_wake_its_future_in_vain() {
    let job = from_future(|fx: Fx| async move {
        let mut take = fx.perform(Mail::take());
        assert!(futures::poll!(&mut take).is_pending());
        futures::pending!();
        let is_in_vain = futures::poll!(&mut take).is_pending();
        fx.perform(Mail::idle()).await;
        u8::from(is_in_vain)
    });
    let rival = Mail::take().and_then(|()| Mail::post());
    let both = check(join(job, rival).map(|(n, ())| n).boxed()).under(Letters(1)).allow_deadlock();
    both.on_return("never in vain", |_, &n| n == 0).verdict().assert_refuted();
}

#[test]
fn a_loop_that_yields_until_an_answer_comes_ends_within_a_bound_on_delays() {
    let job = from_future(|fx: Fx| async move {
        let is_done = Cell::new(false);
        let waiter = async {
            while !is_done.get() {
                yield_now().await;
            }
        };
        tokio::join!(waiter, fx.perform(Mail::take()).map(|()| is_done.set(true)));
        0
    });
    check(job.boxed()).under(Letters(1)).terminates().max_delays(3).verdict().assert_proved();
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn the_shortcuts_at_least_halve_the_states() {
    let sequential = from_future(|fx: Fx| async move {
        for _ in 0..8 {
            fx.perform(Mail::idle()).await;
        }
        0
    });
    let spawning = |operation: fn() -> Mail| {
        from_future(move |fx: Fx| async move {
            let perform = || match operation() {
                Mail::Sleep => fx.spawn(fx.perform(Mail::sleep())),
                _ => fx.spawn(fx.perform(Mail::idle())),
            };
            futures::join!(perform(), perform());
            0
        })
    };
    let taker = from_future(|fx: Fx| async move {
        fx.perform(Mail::take()).await;
        fx.perform(Mail::post()).await;
        0
    });
    let cases =
        [(sequential, 1), (spawning(|| Mail::Idle), 1), (spawning(|| Mail::Sleep), 1), (taker, 3)];
    for (index, (future, copies)) in cases.into_iter().enumerate() {
        let [short, plain] = [future.clone(), future.__without_shortcuts()].map(|future| {
            let all = join_all(vec![future; copies]).map(|_| 0).boxed();
            let verdict = check(all).under(Letters(1)).verdict();
            verdict.assert_proved();
            verdict.states()
        });
        assert!(2 * short <= plain, "{index}: {short} states, and {plain} without shortcuts");
    }
}
