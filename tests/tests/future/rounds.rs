//! `from_future_with`, and the advice that leads to it and to the other mends of a large search.

use std::hash::{Hash, Hasher};

use effects_core::future::{FromFuture, from_future, from_future_with};
use effects_core::prelude::*;
use effects_core::task::join_all;

use crate::world::*;

fn write_next(count: u16, modulus: u16) -> FromFuture<Sys, u16> {
    from_future_with((count, modulus), |fx: Fx, (count, modulus)| async move {
        fx.perform(Sys::write((count % 2) as u8)).await;
        (count + 1) % modulus
    })
}

#[program(Sys)]
async fn count_round(modulus: u16) {
    let mut count: u16 = 0;
    loop {
        count = write_next(count, modulus).await;
    }
}

#[test]
fn programs_are_equal_if_their_closures_and_states_are() {
    assert!(write_next(1, 3) == write_next(1, 3));
    assert!(write_next(1, 3) != write_next(2, 3));
    let other = from_future_with((1_u16, 3_u16), |_: Fx, (count, _)| async move { count });
    assert!(write_next(1, 3) != other);
}

#[test]
fn a_loop_of_rounds_is_a_cycle_with_a_certificate() {
    for (modulus, holds) in [(4, true), (1, false)] {
        let asked = || {
            check(count_round(modulus)).under(START).leads_to(
                "1",
                |it| it.cell == 0,
                |it| it.cell == 1,
            )
        };
        let verdict = asked().with_certificate().verdict();
        assert_eq!((verdict.is_proved(), verdict.is_refuted()), (holds, !holds), "{verdict}");
        asked().verify(verdict.certificate().unwrap()).unwrap();
    }
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn thousands_of_states_fit_in_little_memory() {
    check(count_round(3_000)).max_memory(64 << 20).under(START).verdict().assert_proved();
}

#[derive(Clone)]
struct Hidden(u8);

impl PartialEq for Hidden {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Hidden {}

impl Hash for Hidden {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

#[test]
fn a_difference_that_eq_hides_is_never_proved_or_blamed() {
    let writes = |value| {
        from_future_with(
            Hidden(value),
            |fx: Fx, it| async move { fx.perform(Sys::write(it.0)).await },
        )
    };
    let both = writes(0).and_then(move |()| writes(1));
    let verdict = check(both).under(START).always("zero", |it| it.cell == 0).verdict();
    assert!(verdict.is_unknown(), "{verdict}");
    assert_says(&verdict, &["Two states of a `from_future_with` are equal"]);

    let returns = |value| from_future_with(Hidden(value), |_: Fx, it| async move { it.0 });
    for wanted in [0, 1] {
        let both = returns(0).and_then(move |_| returns(1));
        let verdict = check(both).under(START).on_return("it", |_, &it| it == wanted).verdict();
        assert!(verdict.is_unknown(), "{verdict}");
    }
}

#[track_caller]
fn assert_advises(verdict: &Verdict, wanted: &[&str]) {
    let text = verdict.to_string();
    assert!(verdict.is_unknown(), "{text}");
    for advice in [
        "grew without end",
        "max_faults(n)",
        "max_delays(2)",
        "join_all",
        "from_future_with",
        "closure captures",
    ] {
        assert_eq!(text.contains(advice), wanted.contains(&advice), "`{advice}` in {text}");
    }
}

fn advice_on(subject: Subject) -> Verdict {
    check(subject).max_states(300).under(START).verdict()
}

#[test]
fn a_loop_that_ends_is_not_called_endless() {
    let bounded: Subject = from_future(|fx: Fx| async move {
        for _ in 0..30 {
            fx.perform(Sys::request(1)).await;
        }
        Vec::new()
    });
    assert_advises(&advice_on(bounded), &["from_future_with"]);
}

#[test]
fn a_loop_with_no_faults_is_not_told_to_bound_them() {
    let endless: Subject = from_future(|fx: Fx| async move {
        loop {
            fx.perform(Sys::read()).await;
        }
    });
    assert_advises(&advice_on(endless), &["grew without end", "from_future_with"]);
}

#[program(Sys)]
async fn capturing() {
    let mut last: u8 = 0;
    loop {
        last = from_future(move |fx: Fx| async move { fx.perform(Sys::read()).await | last }).await;
    }
}

#[program(Sys)]
async fn counting() {
    let mut count: u32 = 0;
    loop {
        count += u32::from(Sys::read().await) + 1;
        std::hint::black_box(count);
    }
}

#[test]
fn a_program_loop_is_not_told_to_become_one() {
    let verdict = check(capturing()).max_states(300).under(START).verdict();
    assert_advises(&verdict, &["grew without end", "from_future_with", "closure captures"]);
    assert!(!verdict.to_string().contains("#[program]"), "{verdict}");

    let performed: Subject = from_future(|fx: Fx| async move {
        fx.perform(counting()).await;
        Vec::new()
    });
    assert_advises(&advice_on(performed), &[]);
}

#[test]
fn many_schedules_are_told_of_delays_and_of_nodes() {
    async fn node(fx: Fx) {
        for _ in 0..3 {
            fx.perform(Sys::increment()).await;
        }
    }
    let spawned: Subject = from_future(|fx: Fx| async move {
        for handle in [(); 4].map(|()| fx.spawn(node(fx.clone()))) {
            handle.await;
        }
        Vec::new()
    });
    let limited = || check(spawned.clone()).max_states(300);
    assert_advises(&advice_on(spawned.clone()), &["max_delays(2)", "join_all"]);
    let bounded = limited().under(START).max_delays(9).verdict();
    assert_advises(&bounded, &["join_all"]);
    assert_says(&bounded, &["a lower `.max_delays(..)`"]);
    assert_says(&limited().total(START, |_| true), &["`.under(..).max_delays(2)`"]);

    let nodes = join_all((0..6).map(|_| from_future(node)));
    assert_advises(&check(nodes).max_states(300).under(START).verdict(), &["max_delays(2)"]);
    let tasks = join_all((0..8).map(|_| Sys::increment()));
    assert_advises(&check(tasks).max_states(300).under(START).verdict(), &["max_delays(2)"]);
}
