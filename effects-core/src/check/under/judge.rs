//! What is particular to a check of named properties: its solver, its counterexamples and its proofs.

use std::fmt::Debug;

use super::wording::Wording;
use crate::certificate::{Certificate, Claim, Counterexample, PropertyProof, Specification};
use crate::check::growth::Question;
use crate::check::inquiry::{Found, Inquiry, Keep};
use crate::check::withdraw;
use crate::explore::{End, Explorer, SampledRun, Sampler, Sampling, Strategy};
use crate::graph::equations::TRUE;
use crate::observation::Observation;
use crate::program::Program;
use crate::report::evidence::{Conclusion, EvidenceBuilder};
use crate::report::verdict::{Outcome, Verdict};
use crate::solve::boolean::{Search, extract};
use crate::solve::fair::{self, Finding, LivenessProof, Safety};

/// A number of threads, and the function that gives them to an explorer.
pub(in crate::check) type Threads<'a, P, O> =
    (usize, fn(&mut Explorer<'_, '_, P, O, Safety<'_, 'a, O, <P as Program>::Output>>, usize));

pub(super) struct Judge<'s, 'a, 'l, P: Program, O: Observation<Signature = P::Signature>> {
    pub(super) inquiry: &'s Inquiry<'s, 'l, P, O>,
    pub(super) specification: &'s Specification<'a, O, P::Output>,
    pub(super) wording: &'s Wording<'s, 'a, O, P::Output>,
    pub(super) keep: Keep,
}

impl<'a, P: Program<Output: Debug>, O: Observation<Signature = P::Signature>>
    Judge<'_, 'a, '_, P, O>
{
    pub(super) fn verdict(
        &self,
        original: (P, O),
        sampling: Sampling,
        threads: Option<Threads<'a, P, O>>,
    ) -> Result<Verdict, Verdict> {
        let Self { inquiry, specification, keep, .. } = *self;
        let budget = inquiry.budget;
        if specification.admit(0, &original.1, false).is_none() {
            return Err(
                self.unknown("A `within` is false at the start, so it leaves out every run.")
            );
        }
        let is_in_time = || budget.tick_and_poll();
        let fails = |run: &SampledRun| self.counterexample_in(run, &is_in_time).is_some();
        let mut objective = Safety::new(specification);
        objective.transitions = None;
        let mut sampler = Sampler::new(inquiry.start.clone(), objective, &fails, budget);
        // The solver for liveness needs every edge of the graph.
        let steps = if specification.liveness.is_empty() { keep.steps() } else { usize::MAX };
        let (runs, search) = ((sampling, &mut sampler), (Safety::new(specification), steps));
        let found = inquiry.search_or_sample(runs, search, |search, is_over| {
            if let Some((count, use_threads)) = threads {
                use_threads(&mut search.explorer, count);
            }
            // Even a search that a limit stops has a finding, since it may have met a vacuous rule.
            Some(fair::solve(search, specification.fairness, budget, is_over))
        });
        let (mut search, finding) = match found? {
            Found::Search(solved) => solved,
            Found::Nothing(clean) => return Err(self.vacuity(&sampler.objective).unwrap_or(clean)),
            Found::Run(run, origin) => {
                let (Ok(verdict) | Err(verdict)) = match self.counterexample_in(&run, &|| true) {
                    Some(run) => self.of_one_run(run, original, budget.states()),
                    None => Err(self.unknown(withdraw::NOT_DETERMINISTIC)),
                };
                return Ok(verdict.with_note(origin));
            }
        };
        let states = inquiry.budget.states();
        let run = match (finding, self.vacuity(&search.explorer.objective)) {
            (Finding::NotLive(run), _) => run,
            (Finding::Unsafe, _) => {
                search.explorer.objective.transitions = None;
                let edges = search.shorten(true, true).expect("one run makes the start true");
                fair::counterexample(&search.graph, &edges)
            }
            (_, Some(unknown)) => return Err(unknown),
            (Finding::Incomplete, _) => {
                let Specification { max_faults, max_delays, .. } = *specification;
                return Err(
                    inquiry.at_limit(&search, Question::Properties { max_faults, max_delays })
                );
            }
            (Finding::Complete(proof), _) => return self.of_every_run(search, &proof, original),
        };
        drop(search);
        self.of_one_run(run, original, states)
    }

    /// An unknown verdict, if `objective` has met a rule that makes finding no failure meaningless.
    fn vacuity(&self, objective: &Safety<'_, '_, O, P::Output>) -> Option<Verdict> {
        let (vacuity, rule) = objective.reached.vacuity?;
        Some(self.unknown(&self.wording.vacuity(vacuity, rule)))
    }

    /// `run` as a counterexample, if it is one. For a liveness property only the kernel can tell, and
    /// it must take the whole run again. That is slow, so `may_replay` is asked before each property.
    fn counterexample_in(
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
        claims.find(|claim| claim.check(start.clone(), self.specification, &mut |_| {}).is_ok())
    }

    fn unknown(&self, cause: &str) -> Verdict {
        Verdict::new(Outcome::Unknown(None), self.wording.subject(), self.inquiry.budget.states())
            .with_note(cause)
    }

    /// The verdict on a counterexample. It needs no separate real run: the kernel steps `original`
    /// in place, so a counterexample that it accepts is one.
    fn of_one_run(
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
        verdict.certificate = self.keep.certificate.then(|| {
            let properties = Some(Box::new(PropertyProof::Fails(run)));
            Box::new(Certificate {
                claim: Claim::PropertyFails,
                lemmas: Vec::new(),
                inferences: Vec::new(),
                properties,
            })
        });
        Ok(verdict)
    }

    /// The verdict on a complete graph in which no run breaks a property.
    fn of_every_run(
        &self,
        search: Search<'_, '_, P, O, Safety<'_, '_, O, P::Output>>,
        liveness: &LivenessProof,
        original: (P, O),
    ) -> Result<Verdict, Verdict> {
        let inquiry = self.inquiry;
        let Search { mut explorer, graph, .. } = search;
        let (reached, states) = (explorer.objective.reached.clone(), inquiry.budget.states());
        let unreached = reached.conditions.iter().position(|&is_reached| !is_reached);
        let (claim, mut verdict) = match (unreached, self.wording.unasked(&reached)) {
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
            (None, Some(cause)) => return Err(self.unknown(&cause)),
            (None, None) => {
                let verdict = Verdict::new(Outcome::Proved, self.wording.subject(), states);
                (
                    Claim::PropertiesHold,
                    self.wording.claims().into_iter().fold(verdict, Verdict::with_note),
                )
            }
        };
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
