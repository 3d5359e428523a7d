//! Turns a counterexample to named properties, or a proof of them, into a verdict.

use std::fmt::Debug;

use super::wording::Wording;
use crate::certificate::{Certificate, Claim, Counterexample, PropertyProof, Specification};
use crate::check::inquiry::{Inquiry, Keep};
use crate::check::withdraw;
use crate::explore::{End, SampledRun, Strategy};
use crate::graph::equations::TRUE;
use crate::observation::Observation;
use crate::program::Program;
use crate::report::evidence::{Conclusion, EvidenceBuilder};
use crate::report::verdict::{Outcome, Verdict};
use crate::solve::boolean::{Search, extract};
use crate::solve::fair::{LivenessProof, Reached, Safety};

pub(super) struct Judge<'s, 'a, 'l, P: Program, O: Observation<Signature = P::Signature>> {
    pub(super) inquiry: &'s Inquiry<'s, 'l, P, O>,
    pub(super) specification: &'s Specification<'a, O, P::Output>,
    pub(super) wording: &'s Wording<'s, 'a, O, P::Output>,
    pub(super) keep: Keep,
}

impl<'a, P: Program<Output: Debug>, O: Observation<Signature = P::Signature>>
    Judge<'_, 'a, '_, P, O>
{
    /// The objective for runs that are taken one at a time, with no graph.
    pub(super) fn of_single_runs(&self) -> Safety<'_, 'a, O, P::Output> {
        let mut objective = Safety::new(self.specification);
        objective.transitions = None;
        objective
    }

    pub(super) fn is_counterexample(&self, run: &SampledRun) -> bool {
        self.counterexample_in(run, &|| self.inquiry.budget.tick_and_poll()).is_some()
    }

    /// An unknown verdict, if `objective` has met a rule that makes finding no failure meaningless.
    pub(super) fn vacuity(&self, objective: &Safety<'_, '_, O, P::Output>) -> Option<Verdict> {
        let (vacuity, rule) = objective.reached.vacuity?;
        Some(self.unknown(&self.wording.vacuity(vacuity, rule)))
    }

    /// `run` as a counterexample, if it is one. For a liveness property only the kernel can tell, and
    /// it must take the whole run again. That is slow, so `may_replay` is asked before each property.
    pub(super) fn counterexample_in(
        &self,
        run: &SampledRun,
        may_replay: &dyn Fn() -> bool,
    ) -> Option<Counterexample> {
        let loop_start = if let End::Loop(start) = run.end { Some(start) } else { None };
        let claim = |liveness| Counterexample {
            picks: run.picks.clone(),
            states: run.steps.len(),
            liveness,
            loop_start,
        };
        if let End::Constant(TRUE) = run.end {
            return Some(claim(None));
        }
        let mut claims = (0..self.specification.liveness.len())
            .take_while(|_| may_replay())
            .map(|index| claim(Some(index)));
        let start = &self.inquiry.start;
        claims.find(|claim| claim.seems_to_fail(start.clone(), self.specification))
    }

    pub(super) fn unknown(&self, cause: &str) -> Verdict {
        Verdict::new(Outcome::Unknown(None), self.wording.subject(), self.inquiry.budget.states())
            .with_note(cause)
    }

    /// The verdict on a counterexample. It needs no separate real run: the kernel steps `original`
    /// in place, so a counterexample that it accepts is one.
    pub(super) fn of_one_run(
        &self,
        run: Counterexample,
        original: (P, O),
        states: usize,
    ) -> Result<Verdict, Verdict> {
        let mut evidence = EvidenceBuilder::default();
        let check = || run.check(original, self.specification, &mut |event| evidence.add(event));
        let Ok(failure) = self.inquiry.replay(check)? else {
            let verdict = Verdict::new(Outcome::Refuted, self.wording.subject(), states);
            return Err(withdraw::at_unreal_run(&verdict, run.loop_start.is_some(), evidence));
        };
        let (subject, ending) = self.wording.failure(&failure);
        let mut verdict = Verdict::new(Outcome::Refuted, subject, states);
        verdict.evidence = evidence.finish(Conclusion::Failure(ending));
        verdict.closing_notes = self.wording.after_evidence(&failure);
        let certificate =
            || Certificate::of_properties(Claim::PropertyFails, PropertyProof::Fails(run));
        verdict.certificate = self.keep.certificate.then(certificate);
        Ok(verdict)
    }

    /// What follows if no run breaks a property: the claim, the `sometimes` that is never true if
    /// there is one, and the verdict, which has yet to be confirmed.
    pub(super) fn without_failure(
        &self,
        reached: &Reached,
        states: usize,
    ) -> Result<(Claim, Option<usize>, Verdict), Verdict> {
        let unreached = reached.sightings.conditions.iter().position(|&is_reached| !is_reached);
        let (claim, verdict) = match (unreached, self.wording.unasked(reached)) {
            (Some(index), _) if self.specification.max_delays.is_some() => {
                let name = &self.specification.sometimes[index].name;
                return Err(self.unknown(&format!(
                    "No schedule within the bound makes {name} true. Try a higher `.max_delays(..)`."
                )));
            }
            (Some(index), _) => {
                let verdict = Verdict::new(Outcome::Refuted, self.wording.unreached(index), states);
                (
                    Claim::PropertyFails,
                    verdict.with_note("The condition is false everywhere in every run."),
                )
            }
            (None, Some(cause)) => {
                let verdict = Verdict::new(Outcome::Unknown(None), self.wording.subject(), states);
                return Err(verdict.with_note(cause));
            }
            (None, None) => {
                let verdict = Verdict::new(Outcome::Proved, self.wording.subject(), states);
                (
                    Claim::PropertiesHold,
                    self.wording.claims().into_iter().fold(verdict, Verdict::with_note),
                )
            }
        };
        Ok((claim, unreached, verdict))
    }

    /// The verdict on a complete graph in which no run breaks a property.
    pub(super) fn of_every_run(
        &self,
        search: Search<'_, '_, P, O, Safety<'_, '_, O, P::Output>>,
        liveness: &LivenessProof,
        original: (P, O),
    ) -> Result<Verdict, Verdict> {
        let inquiry = self.inquiry;
        let Search { mut explorer, graph, .. } = search;
        let (reached, states) = (explorer.objective.reached.clone(), inquiry.budget.states());
        let (claim, unreached, mut verdict) = self.without_failure(&reached, states)?;
        let write = |max_moves| {
            let (mut certificate, subjects) = extract(&graph, claim, max_moves);
            let proof = unreached.map_or_else(
                || PropertyProof::Holds(liveness.rankings(&subjects)),
                PropertyProof::Unreached,
            );
            certificate.properties = Some(Box::new(proof));
            certificate
        };
        explorer.objective.transitions = None;
        let (outline, runs) = (write(self.keep.evidence), (original, Strategy::default()));
        inquiry.confirm(&mut verdict, (explorer, &graph), runs, &outline, |start, listener| {
            outline.replay_properties(start, self.specification, listener)
        })?;
        verdict.is_evidence_telling = false;
        verdict.certificate = self.keep.certificate.then(|| Box::new(write(usize::MAX)));
        Ok(self.wording.coverage(&reached).into_iter().fold(verdict, Verdict::with_note))
    }
}
