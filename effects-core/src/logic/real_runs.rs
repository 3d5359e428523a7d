//! Rations real runs among the searches of one question, and ends the question if a run diverges.
//!
//! A formula or a comparison can take millions of small searches. Giving each as many real runs as
//! a whole check gets would cost far more than the searches themselves.

use std::any::TypeId;
use std::collections::HashMap;
use std::fmt::Debug;

use foldhash::fast::FixedState;

use super::deepening::Deepening;
use crate::certificate::schedule_of;
use crate::check::withdraw::at_divergence;
use crate::explore::{Divergence, Strategy};
use crate::graph::equations::{Gate, Graph};
use crate::observation::Observation;
use crate::program::Tree;
use crate::report::verdict::{Outcome, Verdict};
use crate::unwind::inconclusive;
use crate::wording::{SHORT_TEXT, describe};

/// The quota for judging the results of one graph's real runs, if they are programs or functions.
pub(super) const RESULT_QUOTA: u64 = 1 << 10;

/// How many graphs there have been, by the type of their results. Inner searches finish first, and
/// would otherwise use up the runs of the search around them.
#[derive(Default)]
struct GraphCounts(HashMap<TypeId, usize, FixedState>);

/// How many steps the real runs of `graph` may take, and their strategy, or `None` if it gets no
/// real runs. `A` is the type of the program's results.
///
/// The first graphs of each type get several steps for each edge, and so does a sample of the later
/// ones. Any large graph gets a step for every few hundred edges.
pub(super) fn plan<A: 'static>(
    graph: &Graph,
    chooser: Option<Gate>,
    deepening: &Deepening<'_, '_>,
) -> Option<(usize, Strategy)> {
    const FIRST_GRAPHS: usize = 128;
    const SAMPLE_PERIOD: usize = 512;
    const LONGEST_RUN: usize = 1024;

    deepening.wants_real_runs.get().then_some(())?;
    let mut counts = deepening.table::<GraphCounts>();
    let count = counts.0.entry(TypeId::of::<A>()).or_default();
    let is_chosen = *count < FIRST_GRAPHS || count.is_multiple_of(SAMPLE_PERIOD);
    *count += 1;
    let steps = graph.work() / 400 + if is_chosen { 4 * graph.work().min(128) + 16 } else { 0 };
    let first_run = if is_chosen { graph.len().min(LONGEST_RUN) } else { 0 };
    (steps >= 4).then_some((steps, Strategy { chooser, first_run }))
}

pub(super) fn show_result(value: &impl Debug) -> String {
    describe(value, SHORT_TEXT)
}

/// Ends the whole question as unknown, because a real run from `start` has left its graph.
pub(super) fn withdraw<O: Observation + 'static, A: Debug + 'static>(
    divergence: Divergence,
    start: (Tree<O::Signature, A>, O),
) -> ! {
    let token = describe(&start.1, SHORT_TEXT);
    let blank = Verdict::new(Outcome::Unknown(None), String::new(), 0);
    let text = at_divergence(&blank, divergence, start, schedule_of::<O>()).to_string();
    let below_headline = text.lines().skip(1).map(|line| line.strip_prefix("  ").unwrap_or(line));
    inconclusive(format!("Under {token}:\n{}", Vec::from_iter(below_headline).join("\n")))
}
