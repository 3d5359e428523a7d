//! `max_delays`, against a plain queue and against the full search.

use std::cell::RefCell;
use std::collections::{BTreeSet, VecDeque};

use effects_core::catalog::{Nondet, Store};
use effects_core::task::join_all;
use effects_core::{Replay, prelude::*};
use effects_tests::{seeded, sweep};

use crate::conformance::verified;
use crate::expressions::systems;
use crate::random::prepare;
use crate::support::*;

/// For each task, the sums that it read after each of its additions.
type Readings = Vec<Vec<u8>>;

#[program(Shop)]
async fn add_and_read(rounds: usize) -> Vec<u8> {
    let mut readings = Vec::new();
    for _ in 0..rounds {
        Shop::add(1).await;
        readings.push(Shop::read().await);
    }
    readings
}

/// Runs the queue of the definition. Each entry is a task, with how many operations it has left.
fn schedules(
    mut queue: VecDeque<(usize, usize)>,
    (sum, readings): (u8, Readings),
    delays: usize,
    found: &mut BTreeSet<Readings>,
) {
    let Some((task, left)) = queue.pop_front() else {
        found.insert(readings);
        return;
    };
    if delays > 0 {
        let delayed = queue.iter().copied().chain([(task, left)]).collect();
        schedules(delayed, (sum, readings.clone()), delays - 1, found);
    }
    let (is_addition, mut readings) = (left % 2 == 0, readings);
    readings[task].extend((!is_addition).then_some(sum));
    queue.extend((left > 1).then_some((task, left - 1)));
    schedules(queue, (sum + u8::from(is_addition), readings), delays, found);
}

#[test]
fn each_bound_has_exactly_the_schedules_of_a_plain_queue() {
    let rounds = [2, 1, 2];
    let mut sizes = Vec::new();
    for delays in 0..6 {
        let (mut expected, found) = (BTreeSet::new(), RefCell::new(BTreeSet::new()));
        let queue = rounds.map(|rounds| 2 * rounds).into_iter().enumerate().collect();
        schedules(queue, (0, vec![Vec::new(); 3]), delays, &mut expected);
        let properties = check(join_all(rounds.map(add_and_read))).under(Till::default());
        let note = |_: &Till, readings: &Readings| {
            found.borrow_mut().insert(readings.clone());
            true
        };
        properties.on_return("noted", note).max_delays(delays).verdict().assert_proved();
        assert_eq!(found.take(), expected, "with {delays} delays");
        sizes.push(expected.len());
    }
    assert!(sizes[0] == 1 && sizes.is_sorted_by(|fewer, more| fewer < more), "{sizes:?}");
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn outcomes_grow_with_the_bound_to_those_of_the_full_search() {
    let grown = RefCell::new(0);
    seeded(sweep(25, 300), systems(false), |system| {
        let Some((_, program, token)) = prepare(system) else { return };
        let begin = |delays| check(program.clone()).under(token.clone()).max_delays(delays);
        let outcomes = |delays: usize| {
            let found = RefCell::new(BTreeSet::new());
            let bounded = check(program.clone()).under(token.clone()).max_delays(delays);
            let noting = bounded.allow_deadlock().on_return("noted", |token, &result| {
                found.borrow_mut().insert((token.world, result));
                true
            });
            assert!(!noting.verdict().is_refuted());
            found.take()
        };
        let (all, mut below) = (outcomes(usize::MAX), outcomes(0));
        for delays in 1.. {
            if below == all {
                break;
            }
            let found = outcomes(delays);
            assert!(below.is_subset(&found) && found.is_subset(&all) && delays < 40, "{delays}");
            *grown.borrow_mut() += usize::from(below != found);
            below = found;
        }
        for delays in [0, 2] {
            if verified(|| begin(delays).terminates()) == Some(false) {
                begin(usize::MAX).terminates().verdict().assert_refuted();
            }
            let Some(&(_, rejected)) = outcomes(delays).first() else { continue };
            let claim =
                || begin(delays).allow_deadlock().on_return("other", move |_, &it| it != rejected);
            assert_eq!(verified(claim), Some(false));
            let verdict = claim().verdict();
            let reached =
                check(program.clone()).replay(token.clone(), &verdict.traces().next().unwrap());
            assert_eq!(reached, Ok(Replay::Returned(rejected)));
        }
    });
    assert!(grown.take() > 2, "the systems are too plain");
}

fn reader_and_adder() -> Job {
    both(act(Shop::Read, 0), act(Shop::Add(1), 0))
}

#[test]
fn a_proof_names_its_bound_and_its_certificate_shows_no_more() {
    let claim = |delays| {
        under(reader_and_adder()).on_return("zero", |_, &read| read == 0).max_delays(delays)
    };
    let verdict = claim(0).with_certificate().verdict();
    verdict.assert_proved();
    assert!(verdict.to_string().contains("bound: max_delays(0)"), "{verdict}");
    assert!(claim(0).verify(verdict.certificate().unwrap()).is_ok());
    assert!(claim(1).verify(verdict.certificate().unwrap()).is_err());

    let verdict = claim(1).with_certificate().verdict();
    verdict.assert_refuted();
    assert!(claim(0).verify(verdict.certificate().unwrap()).is_err());
}

#[test]
fn a_fault_or_an_early_timer_costs_no_delay() {
    for interruption in [Shop::Crash, Shop::Sleep] {
        let work = script(vec![Shop::AddSafely(1); 3]);
        let job = first_of(work, act(interruption, 0));
        for sum in 0..3 {
            let claim = |faults| {
                let properties = under(job.clone()).max_delays(0).max_faults(faults);
                properties.on_return("not cut short", move |till, _| till.sum != sum).verdict()
            };
            claim(0).assert_proved();
            // The answer to the interruption must still wait for its turn.
            assert_eq!(claim(1).is_refuted(), sum > 0, "{sum}");
        }
    }
}

#[test]
fn a_blocked_task_is_passed_over_at_no_cost() {
    let locker = || script(vec![Shop::Lock, Shop::Add(1), Shop::Unlock]);
    under(both(locker(), locker())).terminates().max_delays(0).verdict().assert_proved();
}

#[test]
fn a_sometimes_that_the_bound_hides_is_unknown() {
    let job = both(act(Shop::Add(1), 0), act(Shop::Add(2), 0));
    let claim =
        |delays| under(job.clone()).sometimes("two", |till| till.sum == 2).max_delays(delays);
    assert!(claim(0).verdict().is_unknown());
    claim(1).verdict().assert_proved();
}

#[test]
fn random_runs_take_a_late_fault_under_both_bounds() {
    #[observations(Nondet)]
    #[leaf(true)]
    #[node(Or if _0 == 6 => atom(false, Self(7)) & atom(true, Self(99)).fault())]
    #[node(Or => atom(false, Self(_0 + 1)))]
    #[node(Choose(_) => false)]
    struct FailsOnce(u8);

    #[program(Nondet)]
    async fn ask_five_times() {
        for _ in 0..5 {
            Nondet::or().await;
        }
    }

    let verdict = |max_faults| {
        let sampled = check(join_all([ask_five_times(), ask_five_times()])).sample(200);
        let bounded = sampled.under(FailsOnce(0)).max_faults(max_faults).max_delays(0);
        bounded.always("it has not failed", |token| token.0 < 99).verdict()
    };
    verdict(0).assert_not_refuted();
    verdict(1).assert_refuted();
}

#[test]
fn a_trigger_that_only_the_bound_hides_asks_for_a_higher_bound() {
    #[observations(Store<u8>)]
    #[leaf(true)]
    #[node(Update(value) => atom((), Self(10 * _0 + value)))]
    #[node(Lookup => false)]
    struct Digits(u8);

    let verdict = |max_delays| {
        let writers = check(join_all([Store::update(1), Store::update(2)])).under(Digits(0));
        let claim =
            writers.leads_to("1 follows 2", |digits| digits.0 == 2, |digits| digits.0 == 21);
        claim.max_delays(max_delays).verdict()
    };
    assert!(verdict(0).to_string().contains("a higher `.max_delays(..)`"), "{}", verdict(0));
    verdict(1).assert_proved();
}
