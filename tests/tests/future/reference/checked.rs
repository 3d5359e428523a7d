//! A case as a program, and what checks say of it.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::future::ready;
use std::task::{Context, Poll};

use effects_core::Fairness;
use effects_core::future::{Effects, PollPerform, from_future};
use effects_core::handler::{forward, monitor};
use effects_core::prelude::*;
use effects_core::task::{join, race};

use super::generate::{Beside, Case, Layer, Repeat};
use super::operations::{Counter, Op, with_program};
use super::script::{Boxed, Environment, Fate, Handle, Log};
use super::search::End;

struct Checked {
    fx: Effects<Op>,
    pending: RefCell<PollPerform<Op, u8>>,
}

impl Environment for Checked {
    fn perform(&self, op: Op) -> Boxed<u8> {
        Box::pin(with_program!(op, |program| self.fx.perform(program)))
    }

    fn poll_perform(&self, context: &mut Context<'_>, op: Op) -> Poll<u8> {
        with_program!(op, |program| self.pending.borrow_mut().poll(context, || program))
    }

    fn either(&self, [first, second]: [Boxed<()>; 2]) -> Boxed<()> {
        Box::pin(async {
            tokio::select! { () = first => {}, () = second => {} }
        })
    }

    fn spawn(&self, future: Boxed<()>) -> Handle {
        let handle = self.fx.spawn(future);
        Box::new(move |fate| {
            match fate {
                Fate::Await => return Box::pin(handle),
                Fate::Abort => handle.abort(),
                Fate::Detach => {}
            }
            Box::pin(ready(()))
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Shortcuts {
    On,
    Off,
}

#[program(Op)]
async fn repeated(attempt: Tree<Op, Log>, repeat: Repeat) -> Log {
    loop {
        let log = attempt.clone().await;
        if !repeat.goes_on(&log) {
            return log;
        }
    }
}

fn boxed(op: Op) -> Tree<Op, u8> {
    with_program!(op, |program| program.boxed())
}

#[program(Op)]
async fn in_turn(ops: Vec<Op>) -> Option<u8> {
    let mut last = None;
    for op in ops {
        last = Some(boxed(op).await);
    }
    last
}

#[program(Op)]
async fn endless(ops: Vec<Op>) -> Results {
    loop {
        in_turn(ops.clone()).await;
    }
}

type Results = (Option<Log>, Option<u8>);

fn program(case: &Case, shortcuts: Shortcuts) -> Tree<Op, Results> {
    let Case { script, is_armed, repeat, beside, layer, cell } = case.clone();
    let future = from_future(move |fx: Effects<Op>| {
        let pending = RefCell::new(PollPerform::new(fx.clone()));
        script.start(Box::new(Checked { fx, pending }), is_armed)
    });
    let mut future = match shortcuts {
        Shortcuts::On => future.boxed(),
        Shortcuts::Off => future.__without_shortcuts().boxed(),
    };
    if let Layer::TranslateFuture = layer {
        future = future.translate(forward).boxed();
    }
    if repeat != Repeat::Never {
        future = repeated(future, repeat).boxed();
    }
    let alone = |future: Tree<Op, Log>| future.map(|log| (Some(log), None)).boxed();
    let whole: Tree<Op, Results> = match beside {
        Beside::Nothing => alone(future),
        Beside::Join(ops) => {
            join(future, in_turn(ops)).map(|(log, last)| (Some(log), last)).boxed()
        }
        Beside::Race(ops) => race(alone(future), in_turn(ops).map(|last| (None, last))).boxed(),
        Beside::Endless(ops) => race(alone(future), endless(ops)).boxed(),
    };
    match layer {
        Layer::Bare | Layer::TranslateFuture => whole,
        Layer::TranslateAll => whole.translate(forward).boxed(),
        Layer::Monitor => monitor(whole, Counter(cell)).map(|kept| kept.unwrap()).boxed(),
        Layer::Perform => from_future(move |fx: Effects<Op>| fx.perform(whole.clone())).boxed(),
    }
}

/// Every end of a case that is not armed, or else the verdict that kept a check from finding them.
pub fn ends(case: &Case, shortcuts: Shortcuts) -> Result<BTreeSet<End>, String> {
    ends_within(case, shortcuts, usize::MAX)
}

pub fn ends_within(
    case: &Case,
    shortcuts: Shortcuts,
    delays: usize,
) -> Result<BTreeSet<End>, String> {
    let ends = RefCell::new(BTreeSet::new());
    let note = |counter: &Counter, (log, last): &Results| {
        ends.borrow_mut().insert(End::Returns(log.clone(), *last, counter.0));
        true
    };
    let noting = || {
        check(program(case, shortcuts))
            .under(Counter(case.cell))
            .on_return("noted", note)
            .max_delays(delays)
    };
    let mut verdict = noting().verdict();
    let has_deadlock =
        verdict.is_refuted() && verdict.to_string().contains("freedom from deadlock");
    if has_deadlock {
        verdict = noting().allow_deadlock().verdict();
    }
    let mut ends = ends.take();
    let never_returns = ends.is_empty() && verdict.to_string().contains("No run returns");
    ends.extend(has_deadlock.then_some(End::Deadlock));
    if verdict.is_proved() || never_returns { Ok(ends) } else { Err(verdict.to_string()) }
}

pub fn panics(case: &Case, shortcuts: Shortcuts) -> Result<bool, String> {
    let verdict =
        check(program(case, shortcuts)).under(Counter(case.cell)).allow_deadlock().verdict();
    if verdict.is_proved() || verdict.is_panicked() {
        Ok(verdict.is_panicked())
    } else {
        Err(verdict.to_string())
    }
}

pub fn termination(case: &Case, shortcuts: Shortcuts, fairness: Fairness) -> Verdict {
    check(program(case, shortcuts))
        .under(Counter(case.cell))
        .fairness(fairness)
        .terminates()
        .verdict()
}

/// Whether the certificate for termination within a bound verifies, be it a proof or a refutation.
pub fn is_certified_within(case: &Case, delays: usize) -> bool {
    let program = program(case, Shortcuts::On);
    let claim = || check(program.clone()).under(Counter(case.cell)).terminates().max_delays(delays);
    let verdict = claim().with_certificate().verdict();
    let shown = verdict.certificate().and_then(|certificate| claim().verify(certificate).ok());
    shown.map(Claim::holds) == Some(verdict.is_proved())
}
