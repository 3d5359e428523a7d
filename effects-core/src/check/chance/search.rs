//! What is particular to a numerical check: it explores a whole model, and shows a run that fails.
//!
//! If the number could not be trusted, the `Err` is an unknown or panicked verdict that says why.

use std::fmt::Debug;

use super::digits;
use crate::certificate::whole_run::RunEnd;
use crate::certificate::{Claim, schedule_of};
use crate::check::inquiry::Inquiry;
use crate::check::withdraw;
use crate::explore::{Explore, Strategy};
use crate::graph::equations::Graph;
use crate::graph::frontier::Frontier;
use crate::limits::Budget;
use crate::observation::Observation;
use crate::program::Program;
use crate::report::evidence::{Conclusion, Evidence, EvidenceBuilder};
use crate::report::verdict::Verdict;
use crate::solve::boolean::Search;
use crate::solve::chance::{FailingRun, Model, Question, Solver, Weigher};

/// How many vertices are found a second time, to catch a program that is not deterministic.
const REPEATED_VERTICES: usize = 1100;

type QuestionOf<'q, P> = Question<'q, <P as Program>::Signature, <P as Program>::Output>;

/// The model of as much of the program as the budget allows.
pub(super) fn explore<P: Program<Output: Debug>, O: Observation<Signature = P::Signature>>(
    inquiry: &Inquiry<'_, '_, P, O>,
    original: (P, O),
    question: &QuestionOf<'_, P>,
) -> Result<Model, Verdict> {
    let budget = inquiry.budget;
    let search = |most_vertices| {
        inquiry.solve(Weigher::new(question), usize::MAX, |Search { explorer, graph, .. }| {
            for _ in 0..Model::RESULTS {
                explorer.add_result(graph);
            }
            expand(explorer, graph, most_vertices, budget);
            // Even a search that a limit stops has a finding, since a part of the graph gives bounds.
            Some(())
        })
    };
    let (Search { mut explorer, graph, .. }, ()) = inquiry.finding(search(usize::MAX)?)?;
    budget.repeat_runs();
    let runs = Inquiry::take_real_runs((&mut explorer, &graph), (original, Strategy::default()));
    let (unknown, schedule) = (inquiry.verdict(None), schedule_of::<O>());
    runs.map_err(|it| withdraw::at_divergence(&unknown, it, inquiry.start.clone(), schedule))?;
    let model = Model { graph, labels: { explorer }.objective.labels };

    // Real runs are random, so they seldom get far down a chain in which each step may end the run.
    // A second search of the first vertices checks the steps that they miss.
    if !budget.is_exhausted() {
        let (Search { explorer, graph, .. }, _) = budget.aside(|| search(REPEATED_VERTICES))?;
        let again = Model { graph, labels: explorer.objective.labels };
        if !budget.is_exhausted() && !model.agrees_with(&again) {
            return Err(withdraw::not_deterministic(&unknown));
        }
    }
    Ok(model)
}

/// Expands vertices in the order of their numbers, until a constant decides the start.
fn expand(
    explorer: &mut dyn Explore,
    graph: &mut Graph,
    most_vertices: usize,
    budget: &Budget<'_>,
) {
    let mut frontier = Frontier::whole(graph);
    while graph.len() < most_vertices
        && !frontier.is_empty(graph)
        && !budget.is_exhausted()
        && explorer.expand(graph, &mut frontier).is_none()
    {}
}

/// Runs `solver`, and gives the verdict on whatever its bounds leave open.
pub(super) fn solve(solver: &mut dyn Solver, budget: &Budget<'_>) -> Verdict {
    let is_exact = budget.limit().is_none() && solver.solve_exactly();
    // The verdict is made now, so that it names the limit that prevented an exact answer. Finding
    // bounds may run past the timeout, and so hit another.
    let fallback = Verdict::of(None, String::new(), budget);
    if !is_exact {
        solver.find_bounds();
    }
    with_assumptions(fallback, budget)
}

/// `verdict`, with a closing note on what any number about this program assumes.
pub(super) fn with_assumptions(mut verdict: Verdict, budget: &Budget<'_>) -> Verdict {
    verdict.closing_notes.extend(budget.has_futures().then(|| budget.assumption()));
    verdict
}

/// A failing run as text, and the line that introduces it.
#[derive(Clone)]
pub(super) struct ShownRun {
    pub(super) heading: String,
    pub(super) evidence: Box<Evidence>,
}

/// Follows `run` by stepping the program in place, and gives it as evidence if it fails there too.
pub(super) fn show_run<P: Program<Output: Debug>, O: Observation<Signature = P::Signature>>(
    inquiry: &Inquiry<'_, '_, P, O>,
    run: FailingRun,
    question: &QuestionOf<'_, P>,
) -> Result<ShownRun, Verdict> {
    let (start, mut evidence) = (inquiry.start.clone(), EvidenceBuilder::default());
    let end = run.path.follow(run.loop_start, start, schedule_of::<O>(), &mut |event| {
        evidence.add(event);
    });
    let (fails, failure) = match (end, question) {
        (end, Question::Cost(_)) => {
            (matches!(end, Some(RunEnd::Deadlock | RunEnd::Loops)), "never to stop")
        }
        (end, Question::Chance(accepts) | Question::Outcomes(accepts)) => {
            let fails = end.is_some_and(|end| match end {
                RunEnd::Returns(value) => !value.is_some_and(|value| accepts(&value)),
                RunEnd::Constant(value) => !value,
                RunEnd::Deadlock => !O::__IS_DUAL,
                RunEnd::Loops => true,
            });
            (fails, "to fail")
        }
    };
    if !fails {
        return Err(withdraw::at_unreal_run(&inquiry.verdict(None), false, evidence));
    }
    let heading = match run.chance {
        Some(chance) => {
            let chance = digits::exactly(&chance);
            format!("The likeliest way {failure} has a chance of {chance}:")
        }
        None => format!("The likeliest way {failure}:"),
    };
    let evidence = evidence.finish(Conclusion::Claim(Claim::TotalFails));
    Ok(ShownRun { heading, evidence: evidence.expect("a run has a state") })
}
