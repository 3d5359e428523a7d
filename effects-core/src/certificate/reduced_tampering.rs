//! The kernel against forged proofs of a reduced search, which only code in this crate can make.

use std::collections::BTreeSet;

use super::PropertyProof;
use super::reduced::{Helpful, Level, ReducedLemma, ReducedProof, Usage};
use crate::catalog::{Lock, LockObs};
use crate::observation::cells::Cell;
use crate::prelude::*;
use crate::random::Random;
use crate::task::join_all;
use crate::test::{Form, Test};
use crate::{Fairness, Properties};

type Job = Tree<Lock, ()>;
type System = Properties<'static, Job, LockObs>;

const MISFIT: &str = "its numbers do not fit the program";

#[program(Lock, boxed)]
async fn visit(lock: usize) {
    Lock::acquire(lock).await;
    Lock::release(lock).await;
}

#[program(Lock, boxed)]
async fn regular() {
    loop {
        Lock::acquire(0).await;
        Lock::release(0).await;
    }
}

/// Twins take lock 0 again and again. The third member needs it once, to take lock `goal`. The last
/// has two locks to itself.
fn contenders(goal: usize) -> Job {
    let patient = visit(0).and_then(move |()| Lock::acquire(goal)).boxed();
    let bystander = visit(2).and_then(|()| visit(3)).boxed();
    join_all([regular(), regular(), patient, bystander]).map(drop).boxed()
}

fn served(program: Job, token: LockObs) -> System {
    check(program).under(token).eventually("served", |it| it.is_held(1)).fairness(Fairness::Strong)
}

fn holding(lock: usize) -> LockObs {
    let Test(Form::Atom(branch, _)) = LockObs::default().node(&Lock::Acquire(lock)) else {
        panic!("a free lock has one branch")
    };
    branch.next
}

fn system() -> System {
    served(contenders(1), LockObs::default())
}

fn genuine() -> ReducedProof {
    let verdict = system().reduce(true).with_certificate().verdict();
    let Some(PropertyProof::Reduced(proof, None)) =
        verdict.certificate().unwrap().properties.as_deref()
    else {
        panic!("{verdict}")
    };
    assert_eq!(rejection(system(), proof.clone()), None);
    proof.clone()
}

fn rejection(system: System, proof: ReducedProof) -> Option<&'static str> {
    let proof = PropertyProof::Reduced(proof, None);
    let certificate = Certificate::of_properties(Claim::PropertiesHold, proof);
    system.verify(&certificate).err().map(|error| error.reason)
}

/// Forges each of the `parts` of a genuine proof in turn, wherever `forge` says that it could. Every
/// forgery must be rejected, and each of `reasons` must be given for some.
#[track_caller]
fn assert_rejected<T>(
    parts: fn(&mut ReducedProof) -> Vec<&mut T>,
    forge: impl Fn(&mut T) -> bool,
    reasons: &[&str],
) {
    let (mut proof, mut given) = (genuine(), BTreeSet::new());
    for index in 0..parts(&mut proof).len() {
        let mut forged = proof.clone();
        if forge(parts(&mut forged).swap_remove(index)) {
            let Some(reason) = rejection(system(), forged) else { panic!("part {index} passes") };
            given.insert(reason);
        }
    }
    assert!(!given.is_empty() && reasons.iter().all(|it| given.contains(it)), "{given:?}");
}

#[track_caller]
fn assert_rejected_for(reason: &str, forge: impl Fn(&mut ReducedProof)) {
    let mut proof = genuine();
    forge(&mut proof);
    assert_eq!(rejection(system(), proof), Some(reason));
}

/// Sets `part` to `value`, and says whether that has changed it.
fn change<T: PartialEq>(part: &mut T, value: T) -> bool {
    std::mem::replace(part, value) != *part
}

fn usages(proof: &mut ReducedProof) -> Vec<&mut Usage> {
    proof.usages.iter_mut().flatten().collect()
}

fn lemmas(proof: &mut ReducedProof) -> Vec<&mut ReducedLemma> {
    proof.lemmas.iter_mut().collect()
}

fn levels(proof: &mut ReducedProof) -> Vec<&mut Level> {
    proof.rankings.iter_mut().flatten().flatten().collect()
}

/// Those of the outermost levels, each of which has a loop.
fn helpful(proof: &mut ReducedProof) -> Vec<&mut Helpful> {
    proof.rankings[0].iter_mut().filter_map(|levels| levels.first_mut()?.helpful.as_mut()).collect()
}

#[test]
fn a_forged_footprint_is_rejected() {
    let reasons = ["a footprint lacks an operation", "a footprint grows"];
    assert_rejected(usages, |usage| usage.first.pop().is_some(), &reasons);
    assert_rejected(usages, |usage| usage.all.pop().is_some(), &reasons);
    assert_rejected(|proof| proof.usages.iter_mut().collect(), |it| it.pop().is_some(), &reasons);
    assert_rejected(usages, |usage| change(&mut usage.cell_set, 99), &[MISFIT]);
    assert_rejected_for(MISFIT, |proof| usages(proof)[0].all.push(99));
    assert_rejected_for(MISFIT, |proof| usages(proof)[0].first.push(99));
    assert_rejected_for(MISFIT, |proof| drop(proof.usages.pop()));
}

#[test]
fn a_forged_visible_set_is_rejected() {
    let unlisted = "a condition reads a cell that it does not list";
    assert_rejected_for(unlisted, |proof| proof.visible[0].clear());
    assert_rejected_for("it hides an order that a condition can see", |proof| {
        proof.visible[0] = (0..proof.cell_sets.len() as u32).collect();
    });
    assert_rejected_for(MISFIT, |proof| proof.visible[0].push(99));
    assert_rejected_for(MISFIT, |proof| proof.visible.clear());
}

#[test]
fn a_forged_rank_is_rejected() {
    let reason = "it puts a member off for ever";
    assert_rejected_for(reason, |proof| proof.lemmas.iter_mut().for_each(|it| it.rank = 0));
    assert_rejected_for(reason, |proof| proof.lemmas.iter_mut().for_each(|it| it.rank = !it.rank));
}

#[test]
fn a_forged_set_is_rejected() {
    let set_to = |set: &'static [usize]| {
        move |lemma: &mut ReducedLemma| change(&mut lemma.set, Some(set.to_vec()))
    };
    assert_rejected(lemmas, set_to(&[]), &["a set has no sure move"]);
    assert_rejected(lemmas, set_to(&[4]), &[MISFIT]);
    assert_rejected(lemmas, set_to(&[9, 0]), &[MISFIT]);
    // In the first state of the `join`, three members wait for lock 0.
    for set in [&[0][..], &[0, 1], &[0, 2], &[2]] {
        assert_rejected_for("a member outside a set may interfere", |proof| {
            let first = proof.lemmas.iter_mut().find(|lemma| lemma.state.locals.len() > 1);
            first.unwrap().set = Some(set.to_vec());
        });
    }
    assert_rejected(lemmas, |lemma| lemma.set.take().is_some(), &["a state is missing"]);
}

#[test]
fn a_forged_helpful_task_is_rejected() {
    let unowed = "its ranking counts on a task that the fairness owes no move";
    let lost = "its ranking loses track of a task";
    assert_rejected(helpful, |it| change(&mut it.slots, Vec::new()), &[lost]);
    assert_rejected(helpful, |it| change(&mut it.slots, vec![0, 1]), &[lost]);
    assert_rejected(helpful, |it| change(&mut it.slots, vec![4]), &[MISFIT]);
    assert_rejected_for("its ranking tells equal members apart", |proof| {
        helpful(proof).into_iter().for_each(|it| it.slots = vec![1]);
    });
    assert_rejected_for("its ranking allows a fair loop", |proof| {
        helpful(proof).into_iter().for_each(|it| it.slots = vec![0, 1]);
    });
    assert_rejected_for(unowed, |proof| helpful(proof).into_iter().for_each(|it| it.task.nest(1)));
    assert_rejected(levels, |it| it.helpful.take().is_some(), &["its ranking allows a fair loop"]);
}

#[test]
fn a_forged_level_is_rejected() {
    assert_rejected_for("its ranking does not descend", |proof| {
        levels(proof).into_iter().for_each(|it| it.order = !it.order);
    });
    assert_rejected_for("its ranking allows a fair loop", |proof| {
        levels(proof).into_iter().for_each(|it| it.order = 0);
    });
    assert_rejected(
        |proof| proof.rankings[0].iter_mut().collect(),
        |levels| !std::mem::take(levels).is_empty(),
        &["its ranking leaves out a state"],
    );
    assert_rejected_for(MISFIT, |proof| drop(proof.rankings[0].pop()));
    assert_rejected_for(MISFIT, |proof| proof.rankings.clear());
}

#[test]
fn a_state_that_is_missing_or_extra_is_rejected() {
    for index in 0..genuine().lemmas.len() {
        assert_rejected_for(if index == 0 { MISFIT } else { "a state is missing" }, |proof| {
            proof.lemmas.remove(index);
            proof.rankings[0].remove(index);
        });
    }
    let add = |proof: &mut ReducedProof, token: u32| {
        let mut lemma = proof.lemmas[0].clone();
        lemma.state.token = token;
        proof.lemmas.push(lemma);
        proof.rankings[0].push(Vec::new());
    };
    assert_rejected_for("it has a state twice", |proof| add(proof, 0));
    assert_rejected_for("it has a state that no run reaches", |proof| add(proof, 1));
    assert_rejected_for(MISFIT, |proof| add(proof, 99));
    assert_rejected(lemmas, |lemma| change(&mut lemma.state.phase, 99), &[MISFIT]);
}

#[test]
fn a_forged_permutation_is_rejected() {
    let swap = |left: usize, right: usize| {
        move |ReducedLemma { state, .. }: &mut ReducedLemma| {
            let before = state.locals.clone();
            if before.len() > 1 {
                state.locals.swap(left, right);
            }
            state.locals != before
        }
    };
    assert_rejected(lemmas, swap(0, 1), &["a state is missing"]);
    assert_rejected(lemmas, swap(1, 2), &[MISFIT]);
    assert_rejected(lemmas, swap(2, 3), &[MISFIT]);
}

#[test]
fn forged_discoveries_and_cell_sets_are_rejected() {
    let proof = genuine();
    assert_rejected_for(MISFIT, |proof| proof.discoveries.clear());
    assert_rejected_for(MISFIT, |proof| proof.discoveries.reverse());
    for index in 0..proof.discoveries.len() {
        assert_rejected_for(MISFIT, |proof| proof.discoveries[index].1 = 4);
        assert_rejected_for(MISFIT, |proof| proof.discoveries[index].0.token = 99);
    }
    assert_rejected_for(MISFIT, |proof| proof.cell_sets.clear());
    assert_rejected_for(MISFIT, |proof| proof.cell_sets.push(proof.cell_sets[0].clone()));
    let cell_sets: fn(&mut ReducedProof) -> Vec<&mut Vec<Cell>> =
        |it| it.cell_sets.iter_mut().collect();
    assert_rejected(cell_sets, |cells| change(cells, Vec::new()), &[]);
    assert_rejected(cell_sets, |cells| change(cells, vec![Cell::default().child(99)]), &[]);
}

#[test]
fn a_proof_of_something_else_is_rejected() {
    let free = LockObs::default;
    let under = || check(contenders(1)).under(free()).fairness(Fairness::Strong);
    let others = [
        served(contenders(4), free()),
        served(contenders(0), free()),
        served(visit(0), free()),
        served(Lock::release(0).boxed(), free()),
        served(join_all([visit(0), visit(2)]).map(drop).boxed(), free()),
        served(contenders(1), holding(0)),
        served(contenders(1), holding(2)),
        under(),
        under().terminates(),
        under().eventually("another", |it| it.is_held(4)),
        under().infinitely_often("another", |it| it.is_held(2)),
        under().always("another", |it| !it.is_held(1)),
        system().always("more", |it| !it.is_held(3)),
        system().on_return("more", |_, ()| true),
        system().fairness(Fairness::Weak),
        system().fairness(Fairness::None),
        system().max_faults(1),
        system().max_delays(1),
        system().within("any", |_| true),
        system().on_step("any", |_, _, _| true),
    ];
    let proof = genuine();
    for (index, other) in others.into_iter().enumerate() {
        assert!(rejection(other, proof.clone()).is_some(), "{index}");
    }
}

#[test]
fn a_proof_must_be_of_its_own_claim() {
    let system =
        || check(contenders(1)).under(LockObs::default()).sometimes("9", |it| it.is_held(9));
    let verdict = system().reduce(true).with_certificate().verdict();
    let refutation = verdict.certificate().unwrap();
    assert!(matches!(refutation.properties.as_deref(), Some(PropertyProof::Reduced(_, Some(0)))));
    assert_eq!(system().verify(refutation), Ok(Claim::PropertyFails));
    let forged = Certificate { claim: Claim::PropertiesHold, ..refutation.clone() };
    assert_eq!(system().verify(&forged).unwrap_err().reason, "it is about other properties");
}

/// The property is false under weak fairness, so every proof must be rejected.
#[test]
fn no_forgery_at_random_proves_what_is_false() {
    let (proof, mut random) = (genuine(), Random::new(3));
    let mut pick = |bound: usize| random.below(bound as u64) as usize;
    for _ in 0..300 {
        let mut forged = proof.clone();
        let slots = Vec::from_iter((0..4).filter(|_| pick(2) == 0));
        helpful(&mut forged).into_iter().for_each(|it| it.slots = slots.clone());
        for _ in 0..pick(4) {
            let (lemma, number) = (pick(proof.lemmas.len()), pick(8) as u32);
            match pick(6) {
                0 => forged.lemmas[lemma].set = Some(vec![pick(4)]),
                1 => forged.lemmas[lemma].state.token = number,
                2 => forged.lemmas[lemma].state.locals[0] = number,
                3 => forged.rankings[0][lemma] = vec![Level { order: number, helpful: None }],
                4 => forged.discoveries.swap(0, pick(proof.discoveries.len())),
                _ => forged.cell_sets.swap(0, pick(proof.cell_sets.len())),
            }
        }
        assert!(rejection(system().fairness(Fairness::Weak), forged).is_some());
    }
}
