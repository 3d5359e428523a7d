//! `blocked`, `fault` and `timeout`, and what they mean for deadlock.

use effects_core::catalog::{Nondet, NondetNode, NondetObs};
use effects_core::task::{join, join_all, quorum, race};
use effects_core::{Fairness, prelude::*};

use crate::conformance::verified;
use crate::support::Shop::*;
use crate::support::*;

#[test]
fn blocked_is_neutral_beside_a_branch_and_outranks_a_neutral_constant() {
    let blocked = Test::<u8>::blocked;
    let cases = [
        (blocked() & atom(1), "atom(1)"),
        (atom(1) | blocked(), "atom(1)"),
        (true & blocked(), "blocked()"),
        (false | blocked(), "blocked()"),
        (false & blocked(), "false"),
        (true | blocked(), "true"),
        (blocked().dual().fault().map(|n| n + 1), "blocked()"),
        ((atom(1).timeout() & atom(2)).fault().timeout(), "(atom(1).fault() & atom(2).fault())"),
        (
            atom(1).timeout().and_then(|n| atom(n) | atom(2)),
            "(atom(1).timeout() | atom(2).timeout())",
        ),
    ];
    for (test, expected) in cases {
        assert_eq!(format!("{test:?}"), expected);
    }
    assert_eq!(blocked().eval(0, |_| Some(true)), None);
    let lazy = |index| if index == 0 { Test::blocked() } else { atom(index) };
    assert_eq!((all_below(1, lazy) | atom(7)).eval(9, |_| Some(false)), Some(false));
    assert_eq!(all_below(2, lazy).eval(9, |_| Some(true)), Some(true));
}

/// A lazy test in which only the term at `at` is of the `kind`, and the others are `filler`.
#[observations(Nondet)]
#[leaf(true)]
#[node(Or => atom(false, self) | all_below(count, move |index| match if index == at { kind } else { filler } {
    'b' => Test::blocked(),
    'f' => atom(true, self).fault(),
    't' => Test::from(true),
    _ => atom(true, self),
}))]
#[node(Choose(_) => all_below(count, move |index| match if index == at { kind } else { filler } {
    'b' => Test::blocked(),
    'f' => atom(0, self).fault(),
    't' => Test::from(true),
    _ => atom(0, self),
}))]
struct Long {
    count: u64,
    at: u64,
    kind: char,
    filler: char,
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn a_lazy_test_is_blocked_exactly_when_an_eager_one_would_be() {
    let long = |count, kind, filler| Long { count, at: count - 1, kind, filler };
    let can_move = |token| check(Nondet::choose(1).map(|_| true).boxed()).partial(token, |_| true);
    for count in [1, 5, 1100] {
        assert!(decided(&can_move(long(count, 'a', 'b'))));
        assert!(decided(&can_move(long(count, 'a', 'f'))));
        assert!(!decided(&can_move(long(count, 'b', 'b'))));
        assert!(!decided(&can_move(long(count, 'f', 'b'))));
        // A blocked `all` is neutral in the `|` around it, and not true.
        let is_true = |token| check(Nondet::or().boxed()).total(token, |&answer| answer);
        assert!(!decided(&is_true(long(count, 'b', 'b'))));
        assert!(decided(&is_true(long(count, 'a', 'b'))));
    }
    assert!(!decided(&can_move(long(1000, 'b', 't'))));
    for token in [long(1100, 'b', 't'), long(1100, 'f', 't'), long(u64::MAX, 'a', 'b')] {
        let verdict = can_move(token);
        assert!(
            verdict.is_unknown() && verdict.to_string().contains("too long to tell"),
            "{verdict}"
        );
    }
}

/// `Or` is `blocked()` beside a lazy `&`, and `Choose` beside a lazy `|`. The term at `ready` is a branch.
#[observations(Nondet)]
#[leaf(true)]
#[node(Or => Test::blocked() & all_below(2, move |index| if index == ready { atom(true, self) } else { true.into() }))]
#[node(Choose(_) => any_below(2, move |index| if index == ready { atom(0, self) } else { false.into() }) | Test::blocked())]
struct Guarded {
    ready: u64,
}

#[test]
fn blocked_outranks_a_lazy_test_with_no_branch() {
    let (or, choose) = (Nondet::or().boxed(), Nondet::choose(1).map(|_| true).boxed());
    for (program, ready) in [(&or, 1), (&or, 2), (&choose, 1), (&choose, 2)] {
        let verdict = check(program.clone()).total(Guarded { ready }, |_| true);
        assert_eq!(decided(&verdict), ready == 1, "{verdict}");
        assert_eq!(verdict.to_string().contains("deadlock"), ready == 2, "{verdict}");
    }
    // A task that is blocked does not fail its group.
    let waiting = race(choose, Tree::diverge()).boxed();
    check(waiting).partial(Guarded { ready: 2 }, |_| false).assert_proved();
    let nested = Test::blocked() & (all_below(1, |_| true) | all_below(1, |_| false));
    assert_eq!(nested.eval(9, |_: &u8| Some(true)), None);
}

#[test]
fn a_fault_ends_no_deadlock_and_a_timer_does() {
    let stuck = || script(vec![Lock, Lock]);
    let is_free = |job: Job| decided(&check(job).partial(Till::default(), |_| true));
    assert!(!is_free(stuck()));
    assert!(!is_free(act(Crash, 0)));
    assert!(!is_free(first_of(stuck(), act(Crash, 0))));
    assert!(is_free(act(Sleep, 0)));
    assert!(is_free(first_of(stuck(), act(Sleep, 0))));
}

#[test]
fn a_timer_can_fire_early_but_not_for_ever() {
    let attempt = || first_of(script(vec![Read, Send]), act(Sleep, 0));
    under(attempt()).on_return("sent", |_, &result| result == 1).verdict().assert_refuted();
    under(attempt())
        .max_faults(0)
        .on_return("sent", |_, &result| result == 1)
        .verdict()
        .assert_proved();
    under(until_nonzero(attempt())).terminates().verdict().assert_proved();
    check(until_nonzero(attempt())).total(Till::default(), |_| true).assert_refuted();
}

#[test]
fn the_timer_of_a_program_with_no_tasks_is_no_fault() {
    let sleeps = under(act(Sleep, 0)).max_faults(0);
    sleeps.on_return("never returns", |_, _| false).verdict().assert_refuted();
}

#[test]
fn no_timer_can_move_while_the_answer_to_another_is_on_its_way() {
    let ticking = || for_ever(act(Sleep, 0));
    let proves = |job: Job, fairness| {
        let properties = || under(job.clone()).eventually("rung", |till| till.sum == 1);
        verified(|| properties().fairness(fairness)).unwrap()
    };
    let alarm = || script(vec![Sleep, Add(1)]);
    assert!(!proves(first_of(ticking(), alarm()), Fairness::Weak));
    assert!(proves(first_of(ticking(), alarm()), Fairness::Strong));
    // Under `join` an answer is never on its way.
    assert!(proves(both(ticking(), alarm()), Fairness::Weak));
}

#[test]
fn a_cancelled_operation_may_take_effect_unless_it_is_cancel_safe() {
    let loser_leaves_no_trace = |job| {
        let is_clean = |till: &Till, &winner: &u8| winner == 1 || till.sum == 0;
        decided(&under(first_of(job, act(Sleep, 0))).on_return("clean", is_clean).verdict())
    };
    assert!(!loser_leaves_no_trace(act(Add(1), 1)));
    assert!(loser_leaves_no_trace(act(AddSafely(1), 1)));
    assert!(loser_leaves_no_trace(call("named", act(AddSafely(1), 1))));
}

#[test]
fn a_spinning_task_hides_nothing() {
    let counting = iterate(0, |n: u64| Tree::leaf(ControlFlow::<u8, _>::Continue(n + 1))).boxed();
    for spinner in [Tree::diverge(), counting] {
        under(both(spinner.clone(), act(Forbidden, 0))).verdict().assert_refuted();
        let winner = first_of(spinner, act(Add(1), 7)).run(|node| match node {
            ShopNode::Add(_, k) => k.resume(()),
            node => panic!("{node:?}"),
        });
        assert_eq!(winner, 7);
    }
    under(first_of(Tree::diverge(), act(Add(1), 0))).terminates().verdict().assert_proved();
}

#[test]
fn a_run_takes_tasks_in_turn() {
    let chooser =
        |first: usize| Nondet::choose(first).and_then(move |_| Nondet::choose(first + 1)).boxed();
    let order_of = |program: Tree<Nondet, ()>| {
        let mut order = Vec::new();
        program.run(|node| {
            let NondetNode::Choose(n, k) = node else { panic!("{node:?}") };
            order.push(n);
            k.resume(n)
        });
        order
    };
    assert_eq!(
        order_of(join_all([10, 20, 30].map(chooser)).map(drop).boxed()),
        [10, 20, 30, 11, 21, 31]
    );
    assert_eq!(order_of(race(chooser(10), chooser(20)).map(drop).boxed()), [10, 20, 11]);
    let first_two = quorum(2, [chooser(10), Tree::leaf(5), chooser(30)]);
    assert_eq!(
        order_of(first_two.map(|results| assert_eq!(results, [5, 11])).boxed()),
        [10, 30, 11]
    );
    let nested = join(join(chooser(10), chooser(20)), chooser(30));
    assert_eq!(order_of(nested.map(drop).boxed()), [10, 30, 20, 31, 11, 21]);
}

#[test]
fn tasks_inside_an_interleaving_keep_all_their_schedules() {
    let pick = |n| Nondet::choose(1).map(move |_| n).boxed();
    let program = || {
        interleave(race(pick(1), pick(2)), join(pick(3), pick(4)))
            .map(|(winner, _)| winner == 1)
            .boxed()
    };
    for wanted in [false, true] {
        check(program()).total(NondetObs::Must, |&first_won| first_won == wanted).assert_refuted();
    }
    check(program()).total(NondetObs::Must, |_| true).assert_proved();
}
