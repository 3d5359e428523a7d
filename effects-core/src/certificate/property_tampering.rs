//! The kernel against forged certificates about properties, which only code in this crate can make.

use super::{Counterexample, Inference, PropertyProof, Ranking, Region};
use crate::catalog::{Lock, LockObs, Nondet};
use crate::prelude::*;
use crate::task::join;
use crate::{Fairness, Properties};

/// One task takes lock 0 again and again. The other needs it once, to take lock 1.
fn contenders(fairness: Fairness) -> Properties<'static, Tree<Lock, ()>, LockObs> {
    let round =
        |()| Lock::acquire(0).and_then(|()| Lock::release(0)).map(ControlFlow::<(), ()>::Continue);
    let patient = Lock::acquire(0).and_then(|()| Lock::acquire(1));
    check(join(iterate((), round), patient).map(drop).boxed())
        .under(LockObs::default())
        .eventually("served", |locks| locks.held().contains(&1))
        .allow_deadlock()
        .fairness(fairness)
}

fn genuine(fairness: Fairness) -> Certificate {
    let certificate =
        contenders(fairness).with_certificate().verdict().certificate().unwrap().clone();
    assert!(contenders(fairness).verify(&certificate).is_ok());
    certificate
}

fn ranking(certificate: &mut Certificate) -> &mut Ranking {
    let Some(PropertyProof::Holds(rankings)) = certificate.properties.as_deref_mut() else {
        panic!()
    };
    &mut rankings[0]
}

#[test]
fn a_ranking_with_a_part_missing_or_changed_is_rejected() {
    let mut proof = genuine(Fairness::Strong);
    let original = ranking(&mut proof).clone();
    let mut rejects = |edit: &dyn Fn(&mut Ranking)| {
        *ranking(&mut proof) = original.clone();
        edit(ranking(&mut proof));
        contenders(Fairness::Strong).verify(&proof).is_err()
    };
    let pending =
        Vec::from_iter((0..original.region_of.len()).filter(|&lemma| original.is_pending(lemma)));
    assert!(pending.len() >= 4);
    for &lemma in &pending {
        assert!(rejects(&|ranking| ranking.region_of[lemma] = None), "{lemma}");
        assert!(rejects(&|ranking| ranking.region_of[lemma] = Some(99)), "{lemma}");
    }
    assert!(rejects(&|ranking| ranking
        .regions
        .iter_mut()
        .for_each(|region| region.helpful = None)));
    assert!(rejects(&|ranking| ranking.tasks.reverse()));
    assert!(rejects(&|ranking| ranking
        .regions
        .iter_mut()
        .for_each(|region| region.outer = Some(0))));
    assert!(rejects(&|ranking| ranking.region_of[0] = Some(0)));
}

/// The property is false under weak fairness, so every ranking must be rejected.
#[test]
fn no_small_ranking_proves_what_is_false() {
    let mut proof = genuine(Fairness::Strong);
    let (lemmas, tasks) = (proof.lemmas.len(), ranking(&mut proof).tasks.len() as u64);
    let mut random = crate::random::Random::new(1);
    let mut pick = |bound: u64| random.below(bound + 1).checked_sub(1).map(|number| number as u32);
    for _ in 0..2000 {
        let regions =
            (0..4).map(|index| Region { outer: pick(index), helpful: pick(tasks) }).collect();
        let region_of = (0..lemmas).map(|_| pick(4).or(Some(3))).collect();
        (ranking(&mut proof).regions, ranking(&mut proof).region_of) = (regions, region_of);
        assert!(contenders(Fairness::Weak).verify(&proof).is_err());
    }
}

#[test]
fn a_proof_that_leaves_out_a_task_is_rejected() {
    let proof = genuine(Fairness::Strong);
    for index in 0..proof.inferences.len() {
        let mut forged = proof.clone();
        forged.inferences.remove(index);
        forged
            .lemmas
            .iter_mut()
            .filter(|lemma| lemma.inferences_end > index)
            .for_each(|lemma| lemma.inferences_end -= 1);
        assert!(contenders(Fairness::Strong).verify(&forged).is_err(), "{index}");
    }
}

#[test]
fn a_changed_loop_is_rejected() {
    let edits: [fn(&mut Counterexample); 7] = [
        |run| run.states -= 1,
        |run| run.loop_start = run.loop_start.map(|start| start + 1),
        |run| run.loop_start = Some(run.states),
        |run| run.loop_start = None,
        |run| run.liveness = Some(1),
        |run| run.picks.clear(),
        |run| *run.picks.last_mut().unwrap() ^= 1,
    ];
    for (index, edit) in edits.into_iter().enumerate() {
        let mut forged = genuine(Fairness::Weak);
        let Some(PropertyProof::Fails(run)) = forged.properties.as_deref_mut() else { panic!() };
        edit(run);
        assert!(contenders(Fairness::Weak).verify(&forged).is_err(), "{index}");
    }
}

/// The loop of the first task has a token that holds lock 0, and one that does not.
fn locker() -> Properties<'static, Tree<Lock, ()>, LockObs> {
    let round =
        |()| Lock::acquire(0).and_then(|()| Lock::release(0)).map(ControlFlow::<(), ()>::Continue);
    check(join(iterate((), round), Lock::acquire(1)).map(drop).boxed()).under(LockObs::default())
}

fn holds(lock: usize) -> impl Fn(&LockObs) -> bool {
    move |locks| locks.held().contains(&lock)
}

#[test]
fn no_small_ranking_hides_a_bad_token_in_a_loop() {
    let settles = |lock| locker().eventually_always("held", holds(lock));
    let mut proof = settles(1).with_certificate().verdict().certificate().unwrap().clone();
    assert_eq!(settles(1).verify(&proof), Ok(Claim::PropertiesHold));
    assert!(settles(1).fairness(Fairness::None).verify(&proof).is_err());
    assert!(settles(0).verify(&proof).is_err());

    let (lemmas, tasks) = (proof.lemmas.len(), ranking(&mut proof).tasks.len() as u64);
    let mut random = crate::random::Random::new(2);
    let mut pick = |bound: u64| random.below(bound + 1).checked_sub(1).map(|number| number as u32);
    for _ in 0..2000 {
        let regions =
            (0..3).map(|index| Region { outer: pick(index), helpful: pick(tasks) }).collect();
        let region_of = (0..lemmas).map(|_| pick(3)).collect();
        (ranking(&mut proof).regions, ranking(&mut proof).region_of) = (regions, region_of);
        assert!(settles(0).fairness(Fairness::Strong).verify(&proof).is_err());
    }
}

/// One answer turns the switch, and the other is a fault.
#[observations(Nondet)]
#[leaf(true)]
#[node(Or => atom(true, Self { is_on: !is_on }) & atom(false, self).fault())]
#[node(Choose(_) => false)]
struct Switch {
    is_on: bool,
}

/// The states of this loop differ only in their tokens and in their counts of faults.
#[test]
fn a_citation_with_another_token_or_count_of_faults_is_rejected() {
    let properties = || {
        let for_ever = iterate((), |()| Nondet::or().map(|_| ControlFlow::<(), ()>::Continue(())));
        check(for_ever.boxed()).under(Switch { is_on: false }).max_faults(1)
    };
    let proof = properties().with_certificate().verdict().certificate().unwrap().clone();
    assert_eq!((proof.lemmas.len(), properties().verify(&proof).is_ok()), (5, true));
    let citations =
        proof.inferences.iter().enumerate().filter(|(_, step)| matches!(step, Inference::Cite(_)));
    for (index, &citation) in citations {
        for other in (1..5).map(Inference::Cite).filter(|&other| other != citation) {
            let mut forged = proof.clone();
            forged.inferences[index] = other;
            assert!(properties().verify(&forged).is_err(), "{:?}", forged.inferences);
        }
    }
}
