//! `monitor` against a brute-force checker, on the histories of random programs and handlers.

use std::cell::{Cell, RefCell};
use std::future::poll_fn;
use std::task::Poll;

use effects_core::handler::monitor;
use effects_core::prelude::*;
use effects_tests::seeded;
use futures::executor::block_on;
use proptest::collection::vec;
use proptest::strategy::Strategy;

use crate::register::*;

/// One operation of a history. The times are of one clock, which ticks at each start and end.
#[derive(Clone, Copy, Debug)]
struct Span {
    operation: Reg,
    start: usize,
    end: usize,
    /// `None` if it was cancelled, or has not ended.
    answer: Option<u8>,
}

/// Tries every order that keeps real time, and every subset of the operations with no answer.
fn is_linearizable(spans: &[Span], held: u8) -> bool {
    let first_end = spans.iter().map(|span| span.end).min();
    spans.is_empty()
        || spans.iter().enumerate().filter(|(_, span)| Some(span.start) < first_end).any(
            |(index, span)| {
                let rest = [&spans[..index], &spans[index + 1..]].concat();
                let mut afters = match span.operation {
                    Reg::Get => vec![held],
                    Reg::Swap(new) => vec![new],
                    Reg::Nudge => vec![held, (held + 1) % 4],
                    Reg::Take => vec![0],
                };
                afters.extend(span.answer.is_none().then_some(held));
                span.answer.is_none_or(|answer| answer == held)
                    && afters.into_iter().any(|after| is_linearizable(&rest, after))
            },
        )
}

/// The history as it stood just before `time`.
fn before(spans: &[Span], time: usize) -> Vec<Span> {
    let cut = |&span: &Span| {
        if span.end < time { span } else { Span { end: usize::MAX, answer: None, ..span } }
    };
    spans.iter().filter(|span| span.start < time).map(cut).collect()
}

#[derive(Default)]
struct Recorder {
    spans: RefCell<Vec<Span>>,
    clock: Cell<usize>,
}

impl Recorder {
    fn tick(&self) -> usize {
        self.clock.replace(self.clock.get() + 1)
    }
}

/// Ends the span at this index when the handler's future ends or is dropped.
struct Open<'a>(&'a Recorder, usize);

impl Drop for Open<'_> {
    fn drop(&mut self) {
        self.0.spans.borrow_mut()[self.1].end = self.0.tick();
    }
}

async fn pause(mut polls: u8) {
    poll_fn(|context| {
        context.waker().wake_by_ref();
        polls.checked_sub(1).map_or(Poll::Ready(()), |left| {
            polls = left;
            Poll::Pending
        })
    })
    .await;
}

#[test]
fn a_monitor_stops_exactly_where_a_history_stops_being_linearizable() {
    let twice = || {
        [(); 2]
            .map(|()| shapes(unmarked_operations(), 1))
            .prop_map(|pair| Shape::Then(Box::new(pair)))
    };
    let programs = [twice(), twice()].prop_map(|pair| Shape::Join(Box::new(pair)));
    // For each operation: the polls before its effect and after, and whether its answer is changed.
    let scripts = vec((0..3_u8, 0..4_u8, 0..12_u8), 8);
    let (accepted_though_changed, rejected) = (Cell::new(0), Cell::new(0));
    seeded(400, (programs, scripts), |(shape, script)| {
        let (recorder, cell, is_changed) = (Recorder::default(), Cell::new(0), Cell::new(false));
        let result = block_on(monitor(perform(shape), Holds(0)).run_async(async |call| {
            let (operation, start) = (operation_of(&call), recorder.tick());
            let open = Open(&recorder, recorder.spans.borrow().len());
            recorder.spans.borrow_mut().push(Span { operation, start, end: start, answer: None });
            let (until_effect, until_answer, change) = script[open.1];
            pause(until_effect).await;
            let held = apply(&cell, operation);
            pause(until_answer).await;
            let answer = if (1..4).contains(&change) { (held + change) % 4 } else { held };
            is_changed.set(is_changed.get() || answer != held);
            recorder.spans.borrow_mut()[open.1].answer = Some(answer);
            resume(call, answer)
        }));
        let spans = recorder.spans.into_inner();
        let answers = spans.iter().filter(|span| span.answer.is_some());
        let last_answer = answers.map(|span| span.end).max().unwrap();
        assert!(is_linearizable(&before(&spans, last_answer), 0), "too late: {spans:#?}");
        assert_eq!(result.is_ok(), is_linearizable(&spans, 0), "{result:?} {spans:#?}");
        let counter = if result.is_ok() { &accepted_though_changed } else { &rejected };
        counter.set(counter.get() + u32::from(is_changed.get()));
    });
    assert!(
        accepted_though_changed.get() > 20 && rejected.get() > 100,
        "{accepted_though_changed:?} {rejected:?}"
    );
}
