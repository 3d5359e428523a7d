//! Two-phase commit refines transaction commit: each step of the protocol is a step of the
//! specification, or changes nothing that the specification can see. The two are `TwoPhase` and
//! `TCommit` of TLA+ (Gray and Lamport, "Consensus on Transaction Commit", 2006).
//!
//! An action of TLA+ is here an operation, whose rule is blocked while the action is not enabled.
//! Each action has a task that repeats it.

use effects_core::prelude::*;
use effects_core::task::join_all;

const MANAGERS: usize = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
enum Phase {
    #[default]
    Working,
    Prepared,
    Committed,
    Aborted,
}

use Phase::{Aborted, Committed, Prepared, Working};

/// A copy of `items` that has `item` for one manager.
fn with<T>(mut items: [T; MANAGERS], manager: usize, item: T) -> [T; MANAGERS] {
    items[manager] = item;
    items
}

/// Whether the specification lets a manager go on to `next`.
fn allows(phases: [Phase; MANAGERS], manager: usize, next: Phase) -> bool {
    match (phases[manager], next) {
        (Working, Prepared) => true,
        (Prepared, Committed) => phases.iter().all(|phase| matches!(phase, Prepared | Committed)),
        (Working | Prepared, Aborted) => !phases.contains(&Committed),
        _ => false,
    }
}

#[signature]
enum Transaction {
    Enter { manager: usize, phase: Phase },
}

#[observations(Transaction)]
#[derive(Default)]
#[leaf(true)]
#[node(Enter { manager, phase } if !allows(phases, manager, phase) => Test::blocked())]
#[node(Enter { manager, phase } => atom((), Self { phases: with(phases, manager, phase) }))]
struct TCommit {
    phases: [Phase; MANAGERS],
}

#[signature]
enum Protocol {
    Prepare(usize),
    GiveUp(usize),
    LearnDecision(usize),
    CountVote(usize),
    /// The coordinator commits, once it has counted this many votes.
    Commit {
        quorum: usize,
    },
    Abort,
}

#[observations(Protocol)]
#[derive(Default)]
#[leaf(true)]
#[node(Prepare(manager) | GiveUp(manager) if phases[manager] != Working => Test::blocked())]
#[node(Prepare(manager) => atom((), Self {
    phases: with(phases, manager, Prepared),
    has_voted: with(has_voted, manager, true),
    ..
}))]
#[node(GiveUp(manager) => atom((), Self { phases: with(phases, manager, Aborted), .. }))]
#[node(LearnDecision(manager) => match decision {
    Some(phase) => atom((), Self { phases: with(phases, manager, phase), .. }),
    None => Test::blocked(),
})]
#[node(CountVote(_) | Commit { .. } | Abort if decision.is_some() => Test::blocked())]
#[node(CountVote(manager) if !has_voted[manager] => Test::blocked())]
#[node(CountVote(manager) => atom((), Self { is_counted: with(is_counted, manager, true), .. }))]
#[node(Commit { quorum } if is_counted.iter().filter(|&&it| it).count() < quorum => Test::blocked())]
#[node(Commit { .. } => atom((), Self { decision: Some(Committed), .. }))]
#[node(Abort => atom((), Self { decision: Some(Aborted), .. }))]
struct TwoPhase {
    phases: [Phase; MANAGERS],
    /// A message is never withdrawn, so a vote and the decision stand for their messages too.
    has_voted: [bool; MANAGERS],
    decision: Option<Phase>,
    is_counted: [bool; MANAGERS],
}

fn for_ever<S: Signature + 'static>(
    action: Tree<S, ()>,
) -> impl Program<Signature = S, Output = ()> {
    iterate((), move |()| action.clone().map(ControlFlow::Continue))
}

fn specification() -> Verdict {
    let actions = (0..MANAGERS).flat_map(|manager| {
        [Prepared, Committed, Aborted].map(|phase| Transaction::enter(manager, phase).boxed())
    });
    check(join_all(actions.map(for_ever)))
        .under(TCommit::default())
        .always("consistent", |it| {
            !(it.phases.contains(&Committed) && it.phases.contains(&Aborted))
        })
        .allow_deadlock()
        .verdict()
}

/// The refinement keeps the managers' phases, and forgets the rest.
fn is_step_of_specification(before: &TwoPhase, _: &Protocol, after: &TwoPhase) -> bool {
    let (before, after) = (before.phases, after.phases);
    let is_move_of = |manager| {
        allows(before, manager, after[manager]) && after == with(before, manager, after[manager])
    };
    before == after || (0..MANAGERS).any(is_move_of)
}

fn protocol(quorum: usize) -> Verdict {
    let mut actions = vec![Protocol::commit(quorum).boxed(), Protocol::abort().boxed()];
    for manager in 0..MANAGERS {
        actions.extend([
            Protocol::prepare(manager).boxed(),
            Protocol::give_up(manager).boxed(),
            Protocol::learn_decision(manager).boxed(),
            Protocol::count_vote(manager).boxed(),
        ]);
    }
    check(join_all(actions.into_iter().map(for_ever)))
        .under(TwoPhase::default())
        .on_step("refines TCommit", is_step_of_specification)
        .eventually_always("all agree", |it| {
            it.decision.is_some_and(|decision| it.phases == [decision; MANAGERS])
        })
        .verdict()
}

fn main() {
    assert_eq!(TwoPhase::default().phases, TCommit::default().phases);
    for (verdict, states) in [(specification(), 34), (protocol(MANAGERS), 288)] {
        println!("{verdict}\n");
        verdict.assert_proved();
        assert_eq!(verdict.states(), states);
    }

    // A coordinator that commits on a majority lets one manager commit while another still works.
    let hasty = protocol(MANAGERS / 2 + 1);
    println!("{hasty}");
    hasty.assert_refuted();
    assert!(hasty.to_string().contains("on_step \"refines TCommit\" is false"));
}

#[test]
fn runs() {
    main();
}
