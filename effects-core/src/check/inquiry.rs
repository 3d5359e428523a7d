//! The stages from a search to a verdict, which every kind of check shares.
//!
//! An [`Inquiry`] catches the user's panics, runs a search or takes random runs in its place, and has
//! the answer confirmed by real runs and by the kernel. A kind of check supplies the objective, the
//! solver and the wording. A stage gives `Err`, with a finished verdict, if the check cannot go on.
//!
//! A parameter named `original` is the start as the user gave it, and not a copy. A run of it shows
//! what the program really does, even if the program's `Clone` is unfaithful.

use std::fmt::Debug;

use super::growth::{Growth, Question};
use super::{sampled, withdraw};
use crate::certificate::{Certificate, CertificateError, Coverage, TraceEvent};
use crate::explore::{
    Divergence, End, Explorer, Probes, SampledRun, Sampler, Sampling, Strategy, sample,
};
use crate::graph::equations::Graph;
use crate::limits::Budget;
use crate::observation::Observation;
use crate::program::Program;
use crate::report::evidence::{Conclusion, EvidenceBuilder};
use crate::report::verdict::Verdict;
use crate::solve::boolean::Search;
use crate::test::Junction;
use crate::transition::Objective;
use crate::unwind::{Payload, catch, discard};
use crate::wording::{Counted, SHORT_TEXT, describe};

/// What a verdict keeps of its proof.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Keep {
    pub(crate) certificate: bool,
    /// How many steps to keep of evidence that branches. A single run is always kept whole.
    pub(crate) evidence: usize,
}

impl Keep {
    /// How many steps of a proof the search must be able to write down.
    pub(super) fn steps(self) -> usize {
        if self.certificate { usize::MAX } else { self.evidence }
    }
}

impl Default for Keep {
    fn default() -> Self {
        Self { certificate: false, evidence: 10_000 }
    }
}

/// What came of a sample, or of a search with probes.
pub(super) enum Found<S> {
    /// The search and its finding.
    Search(S),
    /// A random run that fails, and a note on how it was found. The run is not yet confirmed.
    Run(SampledRun, String),
    /// The verdict on a sample in which no run failed.
    Nothing(Verdict),
}

/// One check in progress.
pub(super) struct Inquiry<'b, 'a, P, O> {
    /// A copy of the original start.
    pub(super) start: (P, O),
    /// The words for what is checked, in a verdict's headline.
    subject: &'b str,
    pub(super) budget: &'b Budget<'a>,
}

/// A search, and what its solver found.
pub(super) type Solved<'b, 'a, P, O, Q, F> = (Search<'b, 'a, P, O, Q>, F);
/// Is told of each step that the kernel replays.
type Listener<'l, P, O> = &'l mut dyn FnMut(TraceEvent<'_, P, O>);

impl<'b, 'a, P: Program<Output: Debug>, O: Observation<Signature = P::Signature>>
    Inquiry<'b, 'a, P, O>
{
    /// Runs a whole check, and reports any panic that no stage has caught. Such a panic has no path
    /// to show: it comes from `Clone`, `Drop` or the progress callback.
    pub(super) fn run<T>(
        original: (P, O),
        subject: &'b str,
        budget: &'b Budget<'a>,
        check: impl FnOnce(&Self, (P, O)) -> Result<T, Verdict>,
    ) -> Result<T, Verdict> {
        catch(|| check(&Self { start: original.clone(), subject, budget }, original))
            .unwrap_or_else(|payload| Err(Verdict::of_panic(&payload, subject.to_owned(), budget)))
    }

    /// As [`run`](Self::run), for a check that gives a verdict. The runs of any futures are then
    /// repeated, and the verdict is withdrawn if they behave differently.
    pub(super) fn decide(
        original: (P, O),
        subject: &'b str,
        budget: &'b Budget<'a>,
        check: impl FnOnce(&Self, (P, O)) -> Result<Verdict, Verdict>,
    ) -> Verdict {
        let (Ok(verdict) | Err(verdict)) = Self::run(original, subject, budget, check);
        verdict.after_repeats(budget)
    }

    /// A verdict with no evidence yet. If `holds` is `None`, it names the limit that was hit, if any.
    pub(super) fn verdict(&self, holds: Option<bool>) -> Verdict {
        Verdict::of(holds, self.subject.to_owned(), self.budget)
    }

    fn of_panic(&self, payload: &Payload) -> Verdict {
        Verdict::of_panic(payload, self.subject.to_owned(), self.budget)
    }

    /// Takes a sample if `sampling` asks for one, and otherwise searches with probes. `solver` is to
    /// stop as soon as its second argument gives true, which means that a probe has failed.
    pub(super) fn search_or_sample<Q: Objective<P, O>, F>(
        &self,
        (sampling, sampler): (Sampling, &mut Sampler<'_, '_, P, O, Q>),
        (objective, steps): (Q, usize),
        solver: impl FnOnce(&mut Search<'b, 'a, P, O, Q>, &mut dyn FnMut() -> bool) -> Option<F>,
    ) -> Result<Found<Solved<'b, 'a, P, O, Q, F>>, Verdict> {
        let (budget, seed, schedule) = (self.budget, sampling.seed, objective.schedule());
        let run = if let Some(runs) = sampling.runs {
            let mut sample = sample(sampler, runs, seed, budget);
            let Some(run) = sample.found.take() else {
                return Ok(Found::Nothing(sampled::of_clean(self.verdict(None), &sample, seed)));
            };
            run
        } else {
            let mut probes = Probes::new(sampler, seed);
            let solved = self.solve(objective, steps, |it| solver(it, &mut || probes.poll(budget)));
            let Some(run) = probes.found else { return self.finding(solved?).map(Found::Search) };
            run
        };
        match self.of_panicked_run(&run, schedule) {
            Some(verdict) => Err(verdict.with_note(sampled::origin(sampling))),
            None => Ok(Found::Run(run, sampled::origin(sampling))),
        }
    }

    /// The verdict on `run`, if that ends in a panic.
    pub(super) fn of_panicked_run(&self, run: &SampledRun, schedule: Junction) -> Option<Verdict> {
        let End::Panic { payload, culprit, is_in_branch } = &run.end else { return None };
        let (verdict, path) = (self.of_panic(payload), run.path(*is_in_branch));
        Some(withdraw::at_panic(verdict, &path, self.start.clone(), schedule, *culprit))
    }

    /// Runs `solver` on a new search that can write down `steps` steps of a proof. A panic is
    /// reported with the path to it.
    pub(super) fn solve<Q: Objective<P, O>, F>(
        &self,
        objective: Q,
        steps: usize,
        solver: impl FnOnce(&mut Search<'b, 'a, P, O, Q>) -> F,
    ) -> Result<Solved<'b, 'a, P, O, Q, F>, Verdict> {
        let schedule = objective.schedule();
        let mut search = Search::new(self.start.clone(), objective, self.budget, steps);
        let verdict = match catch(|| solver(&mut search)) {
            Ok(finding) => return Ok((search, finding)),
            Err(payload) => self.of_panic(&payload),
        };
        let (path, culprit) = search.explorer.path_to_panic(&search.graph);
        let verdict = withdraw::at_panic(verdict, &path, self.start.clone(), schedule, culprit);
        // A `Drop` that panicked may do so again. The first panic is the one to report.
        discard(search);
        Err(verdict)
    }

    /// Requires that the solver had a finding before any limit stopped it, and that a future gives
    /// the same result each time that one of its runs is repeated.
    pub(super) fn finding<Q: Objective<P, O>, F>(
        &self,
        (search, finding): Solved<'b, 'a, P, O, Q, Option<F>>,
    ) -> Result<Solved<'b, 'a, P, O, Q, F>, Verdict> {
        let is_chance = search.explorer.objective.weighs_chances();
        let question = if is_chance { Question::Chance } else { Question::Lifting };
        let finding = finding.ok_or_else(|| self.at_limit(&search, question))?;
        search.explorer.compare_results(&search.graph);
        Ok((search, finding))
    }

    /// The verdict of a search that a limit stopped, with all the advice that its graph suggests.
    pub(super) fn at_limit(
        &self,
        search: &Search<'_, '_, P, O, impl Objective<P, O>>,
        question: Question,
    ) -> Verdict {
        let depth = Counted(search.depth(), "operation");
        let note = format!("It got {depth} deep. That is evidence for neither answer.");
        let verdict = self.verdict(None).with_note(note);
        let schedule = search.explorer.objective.schedule();
        let growth = Growth { start: &self.start, schedule, question, budget: self.budget };
        let advice = growth.advice(&search.graph);
        advice.into_iter().fold(verdict, Verdict::with_note)
    }

    /// Takes real runs through `graph`, the first of them of `original`.
    pub(super) fn take_real_runs(
        (explorer, graph): (&mut Explorer<'_, '_, P, O, impl Objective<P, O>>, &Graph),
        (original, strategy): ((P, O), Strategy),
    ) -> Result<(), Divergence> {
        explorer.confirm(graph, strategy, Some(original), &|value| describe(value, SHORT_TEXT))
    }

    /// Holds the graph against real runs, has the kernel `replay` the proof's `outline`, and makes
    /// that replay the evidence of `verdict`. If either disagrees, the verdict is withdrawn.
    pub(super) fn confirm(
        &self,
        verdict: &mut Verdict,
        (mut explorer, graph): (Explorer<'_, '_, P, O, impl Objective<P, O>>, &Graph),
        runs: ((P, O), Strategy),
        outline: &Certificate,
        replay: impl FnOnce((P, O), Listener<'_, P, O>) -> Result<Coverage, CertificateError>,
    ) -> Result<Coverage, Verdict> {
        let real_runs = Self::take_real_runs((&mut explorer, graph), runs);
        let schedule = explorer.objective.schedule();
        // The search's states are freed first, so that their memory and the replay's do not add up.
        drop(explorer);
        let mut evidence = EvidenceBuilder::for_outline(outline);
        let coverage = self
            .replay(|| replay(self.start.clone(), &mut |event| evidence.add(event)))?
            .map_err(|_| withdraw::not_deterministic(verdict))?;
        real_runs
            .map_err(|it| withdraw::at_divergence(verdict, it, self.start.clone(), schedule))?;
        verdict.evidence = evidence.finish(Conclusion::Claim(outline.claim));
        Ok(coverage)
    }

    /// Runs the kernel on steps that the search has already taken without a panic.
    pub(super) fn replay<T>(&self, kernel: impl FnOnce() -> T) -> Result<T, Verdict> {
        catch(kernel).map_err(|payload| withdraw::at_late_panic(self.of_panic(&payload)))
    }
}
