//! One type of program and one check of it, so that the checker is compiled once for many tests.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::sync::Mutex;
use std::time::Duration;

use effects_core::catalog::{Must, Nondet};
use effects_core::future::Effects;
use effects_core::prelude::*;
use effects_tokio::{FromTokio, from_tokio};

/// It returns the text of its root's output.
pub type Printing = FromTokio<Nondet, String>;

pub fn printing<F: Future<Output: Debug> + 'static>(root: fn(Effects<Nondet>) -> F) -> Printing {
    from_tokio(move |fx| async move { format!("{:?}", root(fx).await) })
}

/// Whether every run with at most that many delays returns, and what those that were tried return.
pub fn explore(program: Printing, delays: Option<usize>) -> (Verdict, Vec<String>) {
    let outputs = Mutex::new(BTreeSet::new());
    let note = |output: &String| {
        outputs.lock().unwrap().insert(output.clone());
        true
    };
    // No test is to depend on how busy the machine is.
    let patient = check(program).timeout(Duration::from_secs(3600));
    let unbounded =
        patient.under(Must).terminates().on_return("noted", move |_, output| note(output));
    let verdict = match delays {
        Some(delays) => unbounded.max_delays(delays).verdict(),
        None => unbounded.verdict(),
    };
    (verdict, Vec::from_iter(outputs.into_inner().unwrap()))
}

/// The output of one run, of a program that performs nothing.
pub fn run(program: Printing) -> String {
    program.run(|_| unreachable!("it performs nothing"))
}

pub fn verdict(program: Printing) -> Verdict {
    explore(program, None).0
}

/// All outputs, in order, of a program whose every run returns.
#[track_caller]
pub fn outputs(program: Printing) -> Vec<String> {
    let (verdict, outputs) = explore(program, None);
    verdict.assert_proved();
    outputs
}

#[track_caller]
pub fn assert_panicked(program: Printing, message: &str) {
    let verdict = verdict(program);
    assert!(verdict.is_panicked() && verdict.to_string().contains(message), "{verdict}");
}

#[track_caller]
pub fn assert_unknown(program: Printing, mend: &str) {
    let verdict = verdict(program);
    assert!(verdict.is_unknown() && verdict.to_string().contains(mend), "{verdict}");
}
