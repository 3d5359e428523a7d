//! `Test::chance` in a library's own rules, under each kind of program.

use std::sync::atomic::{AtomicU32, Ordering};

use effects_core::future::{Effects, from_future};
use effects_core::handler::{Call, Reply};
use effects_core::task::{join, race};
use effects_core::{Chance, ExpectedCost, Replay, catalog::*, prelude::*};

use crate::ratio;

#[signature]
enum Net {
    /// Whether a request got through a link that loses this many in ten.
    #[arity(bool)]
    Send(u64),
    Sleep,
    Hang,
    #[arity(bool)]
    HalfBlocked,
}

#[observations(Net)]
#[leaf(true)]
#[node(Send(tenths) => Test::chance(Ratio::new(tenths, 10), atom(false, self), atom(true, self)))]
#[node(Sleep => atom((), self).timeout())]
#[node(Hang => Test::blocked())]
#[node(HalfBlocked => Test::chance(Ratio::new(1, 2), atom(true, self), Test::blocked()))]
struct Lossy;

type Client = Tree<Net, bool>;

#[program(Net)]
async fn send(attempts: Option<u8>) -> bool {
    let mut left = attempts;
    while left != Some(0) {
        if Net::send(1).await {
            return true;
        }
        left = left.map(|left| left - 1);
    }
    false
}

fn chance(client: Client) -> Chance {
    check(client).chance(Lossy, |&is_sent| is_sent)
}

fn cost(client: Client, price: fn(&Net) -> u64) -> ExpectedCost {
    check(client).expected_cost(Lossy, price)
}

#[track_caller]
fn assert_says(text: &dyn ToString, phrases: &[&str]) {
    let text = text.to_string();
    phrases.iter().for_each(|phrase| assert!(text.contains(phrase), "no `{phrase}` in {text}"));
}

#[test]
fn the_likeliest_failing_run_is_printed_and_replays() {
    let either = Net::send(2).and_then(|is_sent| Net::send(if is_sent { 1 } else { 9 })).boxed();
    let found = chance(either.clone());
    assert_eq!(found.exact(), Some(ratio("0.74")));
    assert_says(&found, &["a chance of 9/50", "1. Send(2) → false", "2. Send(9) → false"]);
    let trace = found.traces().next().unwrap();
    assert_eq!(check(either).replay(Lossy, &trace), Ok(Replay::Returned(false)));

    found.above(ratio("0.73")).assert_proved();
    found.at_most(ratio("0.74")).assert_proved();
    assert_says(&found.above(ratio("0.74")), &["refuted", "2. Send(9) → false"]);
}

#[test]
fn the_boolean_checks_read_a_chance_as_the_sides_that_can_occur() {
    let verdict = |tenths| check(Net::send(tenths).boxed()).total(Lossy, |&is_sent| is_sent);
    verdict(0).assert_proved();
    verdict(1).assert_refuted();
    // It ends with chance one, and still has a run that never ends.
    assert_eq!(chance(send(None).boxed()).exact(), Some(Ratio::ONE));
    check(send(None).boxed()).total(Lossy, |_| true).assert_refuted();
}

#[test]
fn a_cost_is_infinite_if_a_run_may_deadlock() {
    assert_eq!(cost(send(None).boxed(), |_| 1).exact(), Some(ratio("10/9")));
    let hangs = Net::send(1).and_then(|is_sent| match is_sent {
        true => Tree::leaf(true),
        false => Net::hang().map(|()| true).boxed(),
    });
    let found = cost(hangs.clone().boxed(), |_| 0);
    assert!(found.is_infinite() && found.exact().is_none());
    assert_says(&found, &["infinite", "Send(1) → false", "deadlock"]);
    assert_eq!(chance(hangs.boxed()).exact(), Some(ratio("0.9")));
}

#[test]
fn the_schedule_is_the_worst_and_under_the_dual_the_best() {
    let both = join(send(Some(1)), send(Some(2))).map(|(first, second)| first && second);
    assert_eq!(chance(both.boxed()).exact(), Some(ratio("0.891")));

    // The schedule sees each answer before it lets that answer arrive.
    let first = race(Net::send(1), Net::send(5)).boxed();
    assert_eq!(chance(first.clone()).exact(), Some(ratio("0.45")));
    assert_eq!(check(first).chance(Lossy.dual(), |&is_sent| is_sent).exact(), Some(ratio("0.95")));
}

#[signature]
enum App {
    #[include]
    Net(Net),
    #[include]
    Cell(Store<u8>),
}

#[observations(App)]
struct World {
    #[part(Net)]
    link: Lossy,
    #[part(Cell)]
    cell: StoreObs<u8>,
}

#[program(App)]
async fn count_successes() {
    for _ in 0..2 {
        if Net::send(1).await {
            Store::update(Store::<u8>::lookup().await + 1).await;
        }
    }
}

#[test]
fn a_part_keeps_its_odds() {
    let world = World { link: Lossy, cell: StoreObs::Goes { from: 0, to: 1 } };
    assert_eq!(check(count_successes()).chance(world, |()| true).exact(), Some(ratio("0.18")));
}

#[program(Net)]
async fn with_retries(InputNode::Read(k): Call<Input<bool>>) -> Reply<Input<bool>> {
    k.resume(send(Some(2)).await)
}

#[test]
fn a_translation_has_the_chances_and_the_costs_of_its_lower_operations() {
    let client = || Input::read().and_then(|_: bool| Input::read()).translate(with_retries).boxed();
    assert_eq!(chance(client()).exact(), Some(ratio("0.99")));
    assert_eq!(cost(client(), |_| 1).exact(), Some(ratio("2.2")));
}

#[test]
fn a_future_has_a_chance_and_says_what_that_assumes() {
    let client = from_future(|fx: Effects<Net>| async move {
        let attempt = || fx.perform(Net::send(1));
        let (first, second) = futures::join!(attempt(), attempt());
        first || second
    });
    let found = chance(client.clone().boxed());
    assert_eq!(found.exact(), Some(ratio("0.99")));
    assert_says(&found, &["assumes that the future is deterministic"]);
    assert_says(&found.above(ratio("0.9")), &["proved", "assumes that the future"]);
    assert_eq!(cost(client.boxed(), |_| 1).exact(), Some(ratio("2")));
}

#[test]
fn a_future_with_a_rare_hidden_choice_has_no_chance() {
    static CALLS: AtomicU32 = AtomicU32::new(0);
    let client = from_future(|fx: Effects<Net>| async move {
        let is_rare = CALLS.fetch_add(1, Ordering::Relaxed) % 48 == 47;
        fx.perform(Net::send(if is_rare { 2 } else { 1 })).await
    });
    let found = chance(client.boxed());
    assert_eq!(found.bounds(), (Ratio::ZERO, Ratio::ONE));
    assert_says(&found, &["not deterministic"]);
}

#[test]
fn a_mistake_in_a_rule_or_a_cost_is_reported_at_that_rule() {
    let rule = |line: u32| format!("{}:{line}", file!());
    let too_likely = chance(Net::send(11).boxed());
    assert!(too_likely.is_panicked() && too_likely.exact().is_none());
    assert_says(&too_likely, &["must be from 0 to 1, not 11/10", &rule(25)]);
    assert_says(&chance(Net::half_blocked().boxed()), &["cannot be `blocked()`", &rule(28)]);

    let overflows = cost(Net::send(2).boxed(), |operation| match operation {
        Net::Send(tenths) => u64::MAX.strict_mul(*tenths),
        _ => 0,
    });
    assert!(overflows.is_panicked() && overflows.exact().is_none());
    assert_says(&overflows, &["overflow", "in the cost of Send(2)", &rule(25)]);
}

#[test]
fn a_sum_of_costs_does_not_overflow() {
    let dear = cost(Net::send(0).and_then(|_| Net::send(0)).boxed(), |_| u64::MAX);
    assert_eq!(dear.exact(), Some(Ratio::from(u64::MAX) * Ratio::from(2)));
}
