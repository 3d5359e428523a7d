//! Runs the search for named properties, has the kernel check what it finds, and makes the verdict.

use std::fmt::Debug;

use super::wording::Wording;
use crate::certificate::{Certificate, Claim, Counterexample, PropertyProof, Specification};
use crate::check::lifting::Keep;
use crate::check::{sampled, withdraw};
use crate::explore::{End, Explorer, Probes, SampledRun, Sampler, Sampling, Strategy, sample};
use crate::graph::equations::TRUE;
use crate::limits::Budget;
use crate::observation::Observation;
use crate::program::Program;
use crate::report::evidence::{Conclusion, EvidenceBuilder};
use crate::report::verdict::{Outcome, Verdict};
use crate::solve::boolean::{Search, extract};
use crate::solve::fair::{self, Finding, LivenessProof, Safety};
use crate::test::Junction;
use crate::unwind::catch;
use crate::wording::{SHORT_TEXT, describe};

/// A number of threads, and the function that gives them to an explorer.
pub(in crate::check) type Threads<'a, P, O> =
    (usize, fn(&mut Explorer<'_, '_, P, O, Safety<'_, 'a, O, <P as Program>::Output>>, usize));

struct Judge<'s, 'a, 'l, O, A> {
    specification: &'s Specification<'a, O, A>,
    wording: &'s Wording<'s, 'a, O, A>,
    keep: Keep,
    budget: &'s Budget<'l>,
}

pub(super) fn judge<'a, P: Program<Output: Debug>, O: Observation<Signature = P::Signature>>(
    start: (P, O),
    specification: &Specification<'a, O, P::Output>,
    (sampling, threads): (Sampling, Option<Threads<'a, P, O>>),
    keep: Keep,
    budget: &Budget<'_>,
) -> Verdict {
    let wording = Wording::new(specification, &start.1);
    let judge = Judge { specification, wording: &wording, keep, budget };
    // Copying the start and freeing the states run the user's code too, but have no path.
    let verdict = catch(|| judge.decide(start, sampling, threads))
        .unwrap_or_else(|payload| Verdict::of_panic(&payload, wording.subject(), budget))
        .after_repeats(budget);
    wording.bounds().into_iter().fold(verdict, Verdict::with_note)
}

impl<'s, 'a, O: Observation, A: Debug> Judge<'s, 'a, '_, O, A> {
    fn decide<P: Program<Signature = O::Signature, Output = A>>(
        &self,
        original: (P, O),
        sampling: Sampling,
        threads: Option<Threads<'a, P, O>>,
    ) -> Verdict {
        let Self { specification, wording, budget, .. } = *self;
        if specification.admit(0, &original.1, false).is_none() {
            return self.unknown("A `within` is false at the start, so it leaves out every run.");
        }
        let start = original.clone();
        let is_in_time = || budget.tick_and_poll();
        let fails = |run: &SampledRun| self.counterexample_in(run, &start, &is_in_time).is_some();
        let mut objective = Safety::new(specification);
        objective.transitions = None;
        let mut sampler = Sampler::new(start.clone(), objective, &fails, budget);
        let run = if let Some(runs) = sampling.runs {
            let mut sample = sample(&mut sampler, runs, sampling.seed, budget);
            match (sample.found.take(), sampler.objective.reached.vacuity) {
                (Some(run), _) => run,
                (_, Some((vacuity, rule))) => return self.unknown(&wording.vacuity(vacuity, rule)),
                _ => {
                    return sampled::of_clean_sample(
                        &sample,
                        sampling.seed,
                        wording.subject(),
                        budget,
                    );
                }
            }
        } else {
            let moves =
                if specification.liveness.is_empty() { self.keep.moves() } else { usize::MAX };
            let mut search = Search::new(start.clone(), Safety::new(specification), budget, moves);
            if let Some((count, use_threads)) = threads {
                use_threads(&mut search.explorer, count);
            }
            let mut probes = Probes::new(&mut sampler, sampling.seed);
            let solve = || {
                fair::solve(&mut search, specification.fairness, budget, &mut || {
                    probes.poll(budget)
                })
            };
            match (catch(solve), probes.found) {
                (_, Some(run)) => run,
                (Ok(finding), _) => return self.of_search(search, finding, original),
                (Err(payload), _) => {
                    return withdraw::at_panic(
                        search,
                        start.clone(),
                        &payload,
                        wording.subject(),
                        budget,
                    );
                }
            }
        };
        let verdict = sampled::of_panic(&run, &start, Junction::All, &wording.subject(), budget);
        let verdict =
            verdict.unwrap_or_else(|| match self.counterexample_in(&run, &start, &|| true) {
                Some(run) => self.of_one_run(run, original, budget.states()),
                None => self.unknown(withdraw::NOT_DETERMINISTIC),
            });
        verdict.with_note(sampled::origin(sampling))
    }

    /// `run` as a counterexample, if it is one. Only the kernel can tell that of a liveness property,
    /// by taking the whole run again, so `may_replay` is asked before each such property.
    fn counterexample_in<P: Program<Signature = O::Signature, Output = A>>(
        &self,
        run: &SampledRun,
        start: &(P, O),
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
        claims.find(|claim| claim.check(start.clone(), self.specification, &mut |_| {}).is_ok())
    }

    fn of_search<P: Program<Signature = O::Signature, Output = A>>(
        &self,
        mut search: Search<'_, '_, P, O, Safety<'_, '_, O, A>>,
        finding: Finding,
        original: (P, O),
    ) -> Verdict {
        let (wording, budget, start) = (self.wording, self.budget, original.clone());
        search.explorer.compare_results(&search.graph);
        let (states, reached) = (budget.states(), &search.explorer.objective.reached);
        let run = match (finding, reached.vacuity) {
            (Finding::NotLive(run), _) => run,
            (Finding::Unsafe, _) => {
                search.explorer.objective.transitions = None;
                let edges = search.shorten(true, true).expect("one run makes the start true");
                fair::counterexample(&search.graph, &edges)
            }
            (_, Some((vacuity, rule))) => return self.unknown(&wording.vacuity(vacuity, rule)),
            (Finding::Incomplete, _) => {
                return withdraw::at_limit(&search, start, wording.subject(), budget);
            }
            (Finding::Complete(proof), _) => {
                return self.of_every_run(search, &proof, original, start);
            }
        };
        drop(search);
        self.of_one_run(run, original, states)
    }

    fn unknown(&self, cause: &str) -> Verdict {
        Verdict::new(Outcome::Unknown(None), self.wording.subject(), self.budget.states())
            .with_note(cause)
    }

    /// The kernel steps `original` in place, so a counterexample that it accepts is a real run.
    fn of_one_run<P: Program<Signature = O::Signature, Output = A>>(
        &self,
        run: Counterexample,
        original: (P, O),
        states: usize,
    ) -> Verdict {
        let mut evidence = EvidenceBuilder::default();
        let failure = match catch(|| {
            run.check(original, self.specification, &mut |event| evidence.add(event))
        }) {
            Ok(Ok(failure)) => failure,
            Ok(Err(_)) => {
                let verdict = Verdict::new(Outcome::Refuted, self.wording.subject(), states);
                return withdraw::at_unreal_run(&verdict, run.loop_start.is_some(), evidence);
            }
            Err(payload) => {
                return withdraw::at_late_panic(&payload, self.wording.subject(), self.budget);
            }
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
                moves: Vec::new(),
                properties,
            })
        });
        verdict
    }

    /// The verdict on a complete graph in which no run breaks a property.
    fn of_every_run<P: Program<Signature = O::Signature, Output = A>>(
        &self,
        search: Search<'_, '_, P, O, Safety<'_, '_, O, A>>,
        liveness: &LivenessProof,
        original: (P, O),
        start: (P, O),
    ) -> Verdict {
        let Search { mut explorer, graph, .. } = search;
        let (reached, states) = (explorer.objective.reached.clone(), self.budget.states());
        let unreached = reached.conditions.iter().position(|&is_reached| !is_reached);
        let (claim, mut verdict) = match (unreached, self.wording.unasked(&reached)) {
            (Some(index), _) => {
                let verdict = Verdict::new(Outcome::Refuted, self.wording.unreached(index), states);
                (
                    Claim::PropertyFails,
                    verdict.with_note("The condition is false everywhere in every run."),
                )
            }
            (None, Some(cause)) => return self.unknown(&cause),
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
        let show = |value: &A| describe(value, SHORT_TEXT);
        let real_runs = explorer.confirm(&graph, Strategy::default(), Some(original), &show);
        drop(explorer);

        let outline = write(self.keep.evidence);
        let mut evidence = EvidenceBuilder::for_outline(&outline);
        let replay = || {
            outline.replay_properties(start.clone(), self.specification, &mut |event| {
                evidence.add(event)
            })
        };
        match (catch(replay), real_runs) {
            (Err(payload), _) => {
                return withdraw::at_late_panic(&payload, self.wording.subject(), self.budget);
            }
            (Ok(Err(_)), _) => return withdraw::not_deterministic(&verdict),
            (_, Err(divergence)) => {
                return withdraw::at_divergence(&verdict, divergence, start, Junction::All);
            }
            (Ok(Ok(_)), Ok(())) => {}
        }
        (verdict.evidence, verdict.is_evidence_telling) =
            (evidence.finish(Conclusion::Claim(claim)), false);
        verdict.certificate = self.keep.certificate.then(|| Box::new(write(usize::MAX)));
        self.wording.coverage(&reached).into_iter().fold(verdict, Verdict::with_note)
    }
}
