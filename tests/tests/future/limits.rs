//! A check of a future keeps its limits, in the search and in every replay after it.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::Duration;

use effects_core::future::{Effects, from_future};
use effects_core::{Limit, prelude::*};

#[signature]
enum Op {
    Tick,
    #[arity(bool)]
    Flip,
}

#[observations(Op)]
#[leaf(true)]
#[node(Tick => atom((), self))]
#[node(Flip => atom(true, self) & atom(false, self))]
struct Anything;

#[derive(Clone, Default)]
struct Counter(Arc<AtomicUsize>);

impl Counter {
    /// Returns the new count.
    fn bump(&self) -> usize {
        self.0.fetch_add(1, Ordering::Relaxed) + 1
    }

    fn get(&self) -> usize {
        self.0.load(Ordering::Relaxed)
    }
}

/// One run of `steps` steps, each of which performs a closure. `on_poll` is called before each.
fn chain(steps: usize, on_poll: impl Fn() + Clone + Send + Sync + 'static) -> Tree<Op, ()> {
    let program = from_future(move |fx: Effects<Op>| {
        let on_poll = on_poll.clone();
        async move {
            for step in 0..steps {
                on_poll();
                fx.perform(Op::tick().map(move |()| step)).await;
            }
        }
    });
    program.boxed()
}

#[test]
fn a_run_is_polled_a_bounded_number_of_times_for_each_step() {
    const STEPS: usize = 400;
    let polls = Counter::default();
    let counted = polls.clone();
    let program = chain(STEPS, move || _ = counted.bump());
    check(program).under(Anything).terminates().verdict().assert_proved();
    // One real run that began again at each step would take 200 polls for each.
    assert!(polls.get() < 100 * STEPS, "{} polls", polls.get());
}

#[test]
fn the_timeout_stops_each_kind_of_replay_and_withdraws_the_proof() {
    const STEPS: usize = 4;
    const TIMEOUT: Duration = Duration::from_millis(100);
    // The poll with this number outlasts the timeout. Gives the verdict and the number of polls.
    let stall_at = |stalled: usize, timeout: Duration| {
        let polls = Counter::default();
        let counted = polls.clone();
        let program = chain(STEPS, move || {
            if counted.bump() == stalled {
                thread::sleep(TIMEOUT);
            }
        });
        (check(program).timeout(timeout).under(Anything).terminates().verdict(), polls.get())
    };
    let (verdict, all) = stall_at(0, Duration::MAX);
    assert!(verdict.is_proved() && verdict.to_string().contains("bore out"), "{verdict}");
    for stalled in (1..8).map(|eighths| all * eighths / 8) {
        let (verdict, polls) = stall_at(stalled, TIMEOUT);
        assert_eq!(verdict.limit(), Some(Limit::Time), "{verdict}");
        assert!(!verdict.to_string().contains("bore out"), "{verdict}");
        assert!(polls <= stalled + 6 * STEPS, "{polls} polls after a stall at {stalled}");
    }
}

#[test]
fn a_refutation_outlasts_the_timeout_and_says_what_was_left_out() {
    const TIMEOUT: Duration = Duration::from_millis(500);
    let polls = Counter::default();
    // The search and its random runs need fewer polls than this, and the repeats need more.
    let program = chain(1, move || {
        if polls.bump() == 20 {
            thread::sleep(TIMEOUT);
        }
    });
    let checked = check(program).timeout(TIMEOUT).under(Anything);
    let verdict = checked.on_return("never", |_, ()| false).verdict();
    verdict.assert_refuted();
    assert!(verdict.to_string().contains("too few replays"), "{verdict}");
}

#[cfg(target_os = "linux")]
mod memory {
    use std::hint::black_box;
    use std::process::Command;
    use std::{env, mem};

    use super::*;

    const LIMIT: usize = 64 << 20;

    /// Runs `test` in a process where no other test runs, by starting the calling test again.
    fn in_own_process(test: impl FnOnce()) {
        const MARK: &str = "EFFECTS_TEST_IS_ALONE";
        if env::var_os(MARK).is_some() {
            return test();
        }
        let mut command = Command::new(env::current_exe().unwrap());
        command
            .args(["--include-ignored", "--exact", thread::current().name().unwrap()])
            .env(MARK, "1");
        let output = String::from_utf8(command.output().unwrap().stdout).unwrap();
        assert!(output.contains("ok. 1 passed"), "{output}");
    }

    /// Checks a future that flips `flips` coins, and meanwhile holds what `make` gives it.
    fn check_flips(flips: usize, make: impl Fn() -> Vec<u8> + Send + Sync + 'static) -> Verdict {
        let program = from_future(move |fx: Effects<Op>| {
            let held = make();
            async move {
                for _ in 0..flips {
                    fx.perform(Op::flip()).await;
                }
                black_box(held).len()
            }
        });
        check(program.boxed()).max_memory(LIMIT).under(Anything).terminates().verdict()
    }

    /// Each run leaks `bytes`, on the check's own thread or only on others.
    fn assert_leak_is_stopped(bytes: usize, leaks_at_home: bool) {
        let (leaks, home) = (Counter::default(), thread::current().id());
        let counted = leaks.clone();
        let verdict = check_flips(7, move || {
            if leaks_at_home == (thread::current().id() == home) {
                counted.bump();
                mem::forget(black_box(vec![1_u8; bytes]));
            }
            Vec::new()
        });
        assert_eq!(verdict.limit(), Some(Limit::Memory), "{verdict}");
        assert!(verdict.to_string().contains("cut short the replays"), "{verdict}");
        assert!(leaks.get() * bytes < 2 * LIMIT, "{} leaks", leaks.get());
    }

    #[test]
    fn replays_that_leak_stop_at_the_limit() {
        in_own_process(|| assert_leak_is_stopped(100_000, true));
    }

    #[test]
    fn replays_that_leak_on_a_fresh_thread_stop_at_the_limit() {
        in_own_process(|| assert_leak_is_stopped(1_500_000, false));
    }

    #[test]
    #[ignore = "large: `.ci/sweep` runs it"]
    fn live_runs_give_way_before_the_limit() {
        in_own_process(|| check_flips(11, || vec![1; 128 << 10]).assert_proved());
    }

    #[test]
    #[ignore = "large: `.ci/sweep` runs it"]
    fn memory_that_another_test_holds_ends_no_check() {
        /// Every state hashes the whole table, though there is one copy of it.
        #[observations(Op)]
        #[leaf(true)]
        #[node(Tick => atom((), Self { ticks: ticks + 1, table }))]
        #[node(Flip => false)]
        struct Sharing {
            ticks: u32,
            table: Arc<str>,
        }

        #[program(Op)]
        async fn ticks() {
            for _ in 0..3000 {
                Op::tick().await;
            }
        }

        in_own_process(|| {
            let held = black_box(vec![1_u8; LIMIT + LIMIT / 4]);
            let token = Sharing { ticks: 0, table: "x".repeat(32 << 10).into() };
            check(ticks()).max_memory(LIMIT).under(token).verdict().assert_proved();
            drop(black_box(held));
        });
    }
}
