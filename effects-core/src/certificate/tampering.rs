//! The kernel against forged certificates, which only code in this crate can make.

use super::{CertificateError, Inference, Lemma};
use crate::catalog::{Lock, LockObs, May, Must, Nondet, NondetObs};
use crate::prelude::*;

/// From 0 it goes to 1 or 2, from 1 back to 0 or on to 2, and from 2 it returns either answer.
fn maze() -> impl Program<Signature = Nondet, Output = bool> {
    iterate(0, |room: u8| {
        Nondet::or().map(move |answer| match (room, answer) {
            (2, _) => ControlFlow::Break(answer),
            (_, true) => ControlFlow::Continue(2),
            (_, false) => ControlFlow::Continue(1 - room),
        })
    })
}

type Predicate = fn(&bool) -> bool;

fn genuine() -> Vec<(Certificate, NondetObs, Predicate)> {
    let mut certificates = Vec::new();
    for token in [May, Must] {
        for predicate in [(|_| true) as Predicate, |&answer| answer, |_| false] {
            let begin = || check(maze()).with_certificate();
            for verdict in [begin().total(token, predicate), begin().partial(token, predicate)] {
                certificates.push((verdict.certificate().unwrap().clone(), token, predicate));
            }
        }
    }
    certificates
}

fn forge(claim: Claim, lemmas: &[(u32, &[Inference])]) -> Certificate {
    let mut certificate =
        Certificate { claim, lemmas: Vec::new(), inferences: Vec::new(), properties: None };
    for &(rank, inferences) in lemmas {
        certificate.inferences.extend(inferences);
        certificate.lemmas.push(Lemma { inferences_end: certificate.inferences.len(), rank });
    }
    certificate
}

#[test]
fn the_opposite_claim_is_rejected() {
    for (mut certificate, token, predicate) in genuine() {
        assert_eq!(certificate.verify(maze(), token, predicate), Ok(certificate.claim));
        certificate.claim = match certificate.claim {
            Claim::TotalHolds => Claim::TotalFails,
            Claim::TotalFails => Claim::TotalHolds,
            Claim::PartialHolds => Claim::PartialFails,
            Claim::PartialFails => Claim::PartialHolds,
            claim => panic!("no lifting claims that {claim}"),
        };
        assert!(certificate.verify(maze(), token, predicate).is_err());
    }
}

#[test]
fn a_changed_citation_or_ending_is_rejected() {
    let replacements = (0..6).map(Inference::Cite).chain([
        Inference::End,
        Inference::Pick(2),
        Inference::Pick(u64::MAX),
    ]);
    for (certificate, token, predicate) in genuine() {
        for index in 0..certificate.inferences.len() {
            for replacement in
                replacements.clone().filter(|&step| step != certificate.inferences[index])
            {
                let mut forged = certificate.clone();
                forged.inferences[index] = replacement;
                assert!(
                    forged.verify(maze(), token, predicate).is_err(),
                    "{:?}",
                    forged.inferences
                );
            }
        }
    }
}

#[test]
fn a_missing_or_extra_part_is_rejected() {
    let edits: [fn(&mut Certificate); 6] = [
        |forged| forged.lemmas.truncate(forged.lemmas.len() - 1),
        |forged| forged.lemmas.clear(),
        |forged| forged.lemmas.push(Lemma { inferences_end: forged.inferences.len(), rank: 0 }),
        |forged| forged.inferences.truncate(forged.inferences.len() - 1),
        |forged| forged.lemmas.last_mut().unwrap().inferences_end -= 1,
        |forged| {
            forged.inferences.push(Inference::End);
            forged.lemmas.last_mut().unwrap().inferences_end += 1;
        },
    ];
    for (certificate, token, predicate) in genuine() {
        for edit in edits {
            let mut forged = certificate.clone();
            edit(&mut forged);
            assert!(forged.verify(maze(), token, predicate).is_err());
        }
    }
}

#[test]
fn a_circular_proof_counts_only_when_it_is_coinductive() {
    let for_ever = || iterate((), |()| Nondet::or().map(|_| ControlFlow::<(), ()>::Continue(())));
    let again: &[Inference] = &[Inference::Pick(0), Inference::Cite(2)];
    for (ranks, step) in [([2, 1, 0], 2), ([0, 0, 0], 0), ([0, 1, 2], 0), ([u32::MAX, 1, 1], 1)] {
        let lemmas = [(ranks[0], &[Inference::Cite(1)][..]), (ranks[1], again), (ranks[2], again)];
        let verify = |claim, token| forge(claim, &lemmas).verify(for_ever(), token, |()| true);

        let circular = Err(CertificateError { step, reason: "its induction is circular" });
        assert_eq!(verify(Claim::TotalHolds, May), circular);
        assert_eq!(verify(Claim::PartialFails, Must), circular);
        assert_eq!(verify(Claim::PartialHolds, May), Ok(Claim::PartialHolds));
        assert_eq!(verify(Claim::TotalFails, Must), Ok(Claim::TotalFails));
    }
}

#[test]
fn a_deadlock_proves_neither_lifting() {
    let stuck = || Lock::acquire(0).and_then(|()| Lock::acquire(0));
    let verdict = check(stuck()).with_certificate().partial(LockObs::default(), |()| true);
    let mut forged = verdict.certificate().unwrap().clone();
    for claim in [Claim::TotalHolds, Claim::PartialHolds] {
        forged.claim = claim;
        let error = forged.verify(stuck(), LockObs::default(), |()| true).unwrap_err();
        assert_eq!(error.reason, "a deadlock gives the opposite answer");
    }
}

#[observations(Nondet)]
enum Endless {
    #[leaf(true)]
    #[node(Or => all_nat(move |_| atom(true, self)))]
    #[node(Choose(_) => true)]
    Conjunction,
}

#[test]
fn no_prefix_proves_a_countable_conjunction() {
    let forged =
        forge(Claim::TotalHolds, &[(1, &[Inference::Cite(1)]), (0, &[Inference::End; 100])]);
    assert_eq!(
        forged.verify(Nondet::or(), Endless::Conjunction, |_| true),
        Err(CertificateError { step: 1, reason: "it would need all of a countable test" })
    );
}
