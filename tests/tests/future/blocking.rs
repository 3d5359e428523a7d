//! Blocking closures: their verdicts, their threads, and what they do once their runs have stopped.

use std::cell::Cell;
use std::collections::HashSet;
use std::future::ready;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread;

use effects_core::blocking::from_fn;
use effects_core::future::from_future;
use effects_core::prelude::*;
use effects_core::task::{join_all, race};

use crate::world::*;

fn increment() -> Subject {
    from_fn(|fx: Fx| {
        let seen = fx.call(Sys::read());
        fx.call(Sys::write(seen + 1));
        vec![seen]
    })
}

/// Runs its closure when it is dropped.
struct OnDrop<F: Fn()>(F);

impl<F: Fn()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0();
    }
}

/// Checks `subject` with a crash at any point, after which the cell must be `wanted`.
fn crashing(subject: Subject, wanted: &dyn Fn(u8) -> bool) -> Verdict {
    let raced = race(subject.boxed(), Sys::sleep().map(|()| Vec::new()).boxed());
    check(raced).under(START).on_return("wanted", |world, _| wanted(world.cell)).verdict()
}

#[test]
fn evidence_names_what_was_cancelled() {
    // With one operation at a time, evidence says only that the task is cancelled.
    let reads = || join_all([Sys::read(), Sys::read()]);
    let blocks = from_fn(move |fx: Fx| fx.call(reads()));
    let awaits = from_future(move |fx: Fx| fx.perform(reads()));
    for (subject, phrase) in
        [(blocks, "has a `call` cancelled"), (awaits, "has a `perform` cancelled")]
    {
        let raced = race(subject, Sys::sleep().map(|()| Vec::new()));
        let properties = check(raced).under(START).on_return("read", |_, read| !read.is_empty());
        assert_says(&properties.verdict(), &[phrase]);
    }
}

#[test]
fn every_answer_is_tried() {
    let subject =
        from_fn(|fx: Fx| [1, 2].iter().filter_map(|&id| fx.call(Sys::request(id))).collect());
    assert_eq!(outcomes(subject.clone()), set(&[&[], &[1], &[2], &[1, 2]]));
    let verdict = check(subject.clone()).under(START).terminates().with_certificate().verdict();
    assert_says(&verdict, &["each `from_fn` is deterministic"]);
    check(subject).under(START).terminates().verify(verdict.certificate().unwrap()).unwrap();
}

#[test]
fn each_call_is_a_point_at_which_other_tasks_move() {
    let both = join_all([increment(), increment()]);
    let verdict = check(both).under(START).on_return("both count", |it, _| it.cell == 2).verdict();
    verdict.assert_refuted();
    assert_says(&verdict, &["task 2: Read", file!()]);
}

#[test]
fn a_handler_runs_the_closure_once() {
    let cell = Cell::new(4);
    assert_eq!(increment().run(|node| serve(&cell, node)), [4]);
    assert_eq!(cell.get(), 5);
}

#[test]
fn a_panic_a_deadlock_and_a_false_invariant_are_found() {
    let panics = from_fn(|fx: Fx| vec![fx.call(Sys::request(1)).expect("it was lost")]);
    assert_says(&total(panics, &|_| true), &["panicked", "it was lost"]);
    assert_deadlocks(from_fn(|fx: Fx| {
        fx.call(Sys::hang());
        Vec::new()
    }));
    let counts_to = |most: u8| {
        from_fn(move |fx: Fx| {
            let count = Rc::new(Cell::new(0));
            let seen = Rc::clone(&count);
            fx.invariant("small", move || seen.get() < 2);
            (0..most).for_each(|_| count.set(fx.call(Sys::increment())));
            Vec::new()
        })
    };
    total(counts_to(1), &|_| true).assert_proved();
    for most in [2, 3] {
        assert_says(&total(counts_to(most), &|_| true), &["refuted", "invariant \"small\""]);
    }
}

#[test]
fn a_called_program_may_hold_a_closure() {
    let subject = from_fn(|fx: Fx| {
        let extra = fx.call(Sys::request(3)).unwrap_or(0);
        vec![fx.call(Sys::request(1).map(move |answer| answer.unwrap_or(0) + extra))]
    });
    assert_eq!(outcomes(subject), set(&[&[0], &[1], &[3], &[4]]));
}

#[test]
fn one_run_is_repeated_no_more_often_for_being_long() {
    let starts_of = |calls: usize| {
        let starts = Arc::new(AtomicUsize::new(0));
        let counted = Arc::clone(&starts);
        let subject = from_fn(move |fx: Fx| {
            counted.fetch_add(1, SeqCst);
            (0..calls).for_each(|_| _ = fx.call(Sys::read()));
            Vec::new()
        });
        total(subject, &|_| true).assert_proved();
        starts.load(SeqCst)
    };
    assert!(starts_of(150) <= starts_of(2));
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn live_threads_are_bounded_and_none_outlives_its_check() {
    let [live, most] = [(); 2].map(|()| Arc::new(AtomicUsize::new(0)));
    let counts = (Arc::clone(&live), Arc::clone(&most));
    let subject: Subject = from_fn(move |fx: Fx| {
        counts.1.fetch_max(counts.0.fetch_add(1, SeqCst) + 1, SeqCst);
        let _leaves = OnDrop(|| _ = counts.0.fetch_sub(1, SeqCst));
        (0..7).for_each(|id| _ = fx.call(Sys::request(id)));
        fx.call(Sys::hang());
        Vec::new()
    });
    check(subject).under(START).allow_deadlock().verdict().assert_proved();
    assert_eq!(live.load(SeqCst), 0);
    assert!((32..=68).contains(&most.load(SeqCst)), "{most:?}");
}

#[test]
fn a_destructor_takes_effect_at_the_end_and_not_after_a_cancellation() {
    let subject = from_fn(|fx: Fx| {
        let _cleanup = OnDrop(|| _ = fx.try_call(Sys::write(2)));
        fx.call(Sys::write(1));
        Vec::new()
    });
    for cell in 0..3 {
        crashing(subject.clone(), &|last| last != cell).assert_refuted();
    }
    let stuck = from_fn(|fx: Fx| {
        let _cleanup = OnDrop(|| _ = fx.try_call(Sys::write(2)));
        fx.call(Sys::hang());
        Vec::new()
    });
    crashing(stuck, &|last| last == 0).assert_proved();
}

#[test]
fn a_stopped_run_may_panic_or_try_again_for_ever() {
    let unwraps = from_fn(|fx: Fx| vec![fx.try_call(Sys::read()).unwrap()]);
    let insists = from_fn(|fx: Fx| {
        while fx.try_call(Sys::read()).is_err() {}
        Vec::new()
    });
    for subject in [unwraps, insists] {
        crashing(subject, &|last| last == 0).assert_proved();
    }
}

#[test]
fn a_panic_is_not_lost_when_its_destructor_is_cancelled() {
    let subject = from_fn(|fx: Fx| -> Vec<u8> {
        let _cleanup = OnDrop(|| _ = fx.try_call(Sys::hang()));
        panic!("a real one")
    });
    assert_says(&crashing(subject, &|_| true), &["panicked", "a real one"]);
}

#[test]
fn a_call_in_a_destructor_of_a_stopped_run_is_unknown() {
    let with_cleanup = |cleanup: fn(&Fx)| {
        from_fn(move |fx: Fx| {
            let _cleanup = OnDrop(|| cleanup(&fx));
            fx.call(Sys::hang());
            Vec::new()
        })
    };
    for cleanup in [|fx: &Fx| fx.call(Sys::write(1)), |fx: &Fx| _ = fx.call(Sys::read())] {
        assert_unknown(with_cleanup(cleanup), &["Use `try_call` in a destructor"]);
        assert_says(&crashing(with_cleanup(cleanup), &|_| true), &["unknown", "`try_call`"]);
    }
}

#[test]
fn a_call_in_a_future_is_unknown_even_if_it_is_caught() {
    let calls: [fn(&Fx); 3] = [
        |fx| _ = fx.call(Sys::read()),
        |fx| _ = fx.try_call(Sys::read()),
        |fx| _ = catch_unwind(AssertUnwindSafe(|| fx.call(Sys::read()))),
    ];
    for call in calls {
        let subject = from_future(move |fx: Fx| async move {
            call(&fx);
            Vec::new()
        });
        assert_unknown(subject, &["Await `perform`", "from_fn"]);
    }
}

#[test]
fn threads_and_futures_inside_a_closure_are_unknown() {
    let threaded = from_fn(|fx: Fx| {
        thread::scope(|scope| _ = scope.spawn(|| fx.try_call(Sys::read())));
        Vec::new()
    });
    assert_unknown(threaded, &["on another thread", "under `join`"]);
    let blocks_on = from_fn(|fx: Fx| vec![futures::executor::block_on(fx.perform(Sys::read()))]);
    assert_unknown(blocks_on, &["Use `call` in place of `perform`"]);
}

#[test]
fn the_order_of_a_hash_set_is_unknown() {
    let subject = from_fn(|fx: Fx| {
        HashSet::<u8>::from_iter(0..8).into_iter().for_each(|id| fx.call(Sys::write(id)));
        Vec::new()
    });
    assert_unknown(subject, &["`from_fn` is not deterministic", "`HashMap`"]);
}

#[test]
fn a_caught_panic_does_not_make_a_later_one_count() {
    let subject = from_fn(|fx: Fx| {
        _ = catch_unwind(AssertUnwindSafe(|| {
            let _cleanup = OnDrop(|| _ = fx.try_call(Sys::read()));
            resume_unwind(Box::new(()))
        }));
        vec![fx.try_call(Sys::read()).unwrap()]
    });
    crashing(subject, &|_| true).assert_proved();
}

#[test]
fn the_effects_of_an_ended_closure_are_unknown_in_a_later_run() {
    let later_runs: [fn(Fx) -> Subject; 2] = [
        |old| from_fn(move |_| Vec::from_iter(old.try_call(Sys::increment()))),
        |old| from_future(move |_| ready(Vec::from_iter(old.try_call(Sys::increment())))),
    ];
    for later in later_runs {
        let both = from_fn(|fx: Fx| fx).and_then(later).boxed();
        let verdict = check(both).under(START).always("zero", |it| it.cell == 0).verdict();
        assert_says(&verdict, &["unknown", "used in a later run"]);
    }
}

#[test]
fn advice_about_a_closure_does_not_speak_of_futures() {
    static RUNS: AtomicUsize = AtomicUsize::new(0);
    let counts = from_fn(|_: Fx| vec![RUNS.fetch_add(1, SeqCst) as u8]);
    let reads = from_fn(|fx: Fx| std::iter::from_fn(|| Some(fx.call(Sys::read()))).collect());
    let branches = from_fn(|fx: Fx| (0..30).filter_map(|id| fx.call(Sys::request(id))).collect());
    for subject in [counts, reads, branches] {
        let subject: Subject = subject;
        let verdict = check(subject).max_states(100).total(START, &|_: &Vec<u8>| true);
        assert_says(&verdict, &["unknown", "a `from_fn` is"]);
        assert!(!verdict.to_string().replace(file!(), "").contains("future"), "{verdict}");
    }
}
