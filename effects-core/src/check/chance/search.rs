//! Runs the user's code for a numerical check: a program comes in, and a model or evidence goes out.
//!
//! Whatever keeps a number from being trusted goes out as a verdict, unknown or panicked.

use std::fmt::Debug;

use super::digits;
use crate::certificate::whole_run::RunEnd;
use crate::certificate::{Claim, schedule_of};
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
use crate::unwind::catch;
use crate::wording::{SHORT_TEXT, describe};

/// How many vertices are found a second time, to catch a program that is not deterministic.
const REPEATED_VERTICES: usize = 1100;

type QuestionOf<'q, P> = Question<'q, <P as Program>::Signature, <P as Program>::Output>;
type WeighedSearch<'b, 'a, 'q, P, O> =
    Search<'b, 'a, P, O, Weigher<'q, <P as Program>::Signature, <P as Program>::Output>>;

/// Runs a whole check. The progress callback, `Clone` and `Drop` can panic where there is no path.
pub(super) fn attempt<T>(
    budget: &Budget<'_>,
    check: impl FnOnce() -> Result<T, Verdict>,
) -> Result<T, Verdict> {
    catch(check).unwrap_or_else(|payload| Err(Verdict::of_panic(&payload, String::new(), budget)))
}

/// The model of as much of the program as `budget` allows, and a copy of its start.
pub(super) fn explore<P, O>(
    original: (P, O),
    question: &QuestionOf<'_, P>,
    budget: &Budget<'_>,
) -> Result<(Model, (P, O)), Verdict>
where
    P: Program<Output: Debug>,
    O: Observation<Signature = P::Signature>,
{
    let start = original.clone();
    let Search { mut explorer, graph, .. } = search(&start, question, usize::MAX, budget)?;
    explorer.compare_results(&graph);
    budget.repeat_runs();
    let show = |value: &P::Output| describe(value, SHORT_TEXT);
    let real_runs = explorer.confirm(&graph, Strategy::default(), Some(original), &show);
    let unknown = Verdict::of(None, String::new(), budget);
    if let Err(divergence) = real_runs {
        return Err(withdraw::at_divergence(&unknown, divergence, start, schedule_of::<O>()));
    }
    let model = Model { graph, labels: { explorer }.objective.labels };

    // Real runs are random, so they seldom get far down a chain that keeps branching to its ends.
    if !budget.is_exhausted() {
        let Search { explorer, graph, .. } =
            budget.aside(|| search(&start, question, REPEATED_VERTICES, budget))?;
        let again = Model { graph, labels: explorer.objective.labels };
        if !budget.is_exhausted() && !model.agrees_with(&again) {
            return Err(withdraw::not_deterministic(&unknown));
        }
    }
    Ok((model, start))
}

fn search<'b, 'a, 'q, P, O>(
    start: &(P, O),
    question: &'q QuestionOf<'q, P>,
    most_vertices: usize,
    budget: &'b Budget<'a>,
) -> Result<WeighedSearch<'b, 'a, 'q, P, O>, Verdict>
where
    P: Program<Output: Debug>,
    O: Observation<Signature = P::Signature>,
{
    let mut search = Search::new(start.clone(), Weigher::new(question), budget, usize::MAX);
    for _ in 0..Model::RESULTS {
        search.explorer.add_result(&mut search.graph);
    }
    match catch(|| expand(&mut search.explorer, &mut search.graph, most_vertices, budget)) {
        Ok(()) => Ok(search),
        Err(payload) => {
            Err(withdraw::at_panic(search, start.clone(), &payload, String::new(), budget))
        }
    }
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
    // The limit to blame is the one that spoiled exactness, and not one that is hit in overtime.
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

/// Takes `run` in place, and requires that it fails there too.
pub(super) fn show_run<P, O>(
    run: FailingRun,
    start: (P, O),
    question: &QuestionOf<'_, P>,
    budget: &Budget<'_>,
) -> Result<ShownRun, Verdict>
where
    P: Program<Output: Debug>,
    O: Observation<Signature = P::Signature>,
{
    let mut evidence = EvidenceBuilder::default();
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
        let unknown = Verdict::of(None, String::new(), budget);
        return Err(withdraw::at_unreal_run(&unknown, false, evidence));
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
