//! Tokens and double trees in; two of the trees that are ordered and whose flattenings are not, out.
//!
//! Whether two trees are ordered depends only on which observations hold of each. So each tree is
//! explored once, and only trees that differ in some observation are compared.

use std::collections::HashSet;
use std::fmt::{self, Debug};

use foldhash::fast::FixedState;

use super::observations::Observations;
use super::trees::DoubleTree;
use crate::check::withdraw::NOT_DETERMINISTIC;
use crate::limits::{Budget, Lease, Limits, limit_setters};
use crate::logic::equivalence::below;
use crate::observation::Observation;
use crate::program::Program;
use crate::report::verdict::Verdict;
use crate::signature::Signature;
use crate::unwind::catch;
use crate::wording::{Count, Counted};

/// Begins a search of `trees` for evidence that `tokens` are not strongly decomposable. End it with
/// [`run`](DecomposabilityCheck::run).
///
/// Tokens are strongly decomposable if, whenever one double tree is
/// [`below`](crate::logic::Compare::below) another, their flattenings are ordered too. Tokens that
/// are not have no lawful `#[decompose]` rules that use those tokens alone. The search needs no such
/// rules. It is a test and not a proof: finding no fault says nothing of other trees.
///
/// # Example
///
/// ```
/// use effects_core::{catalog::*, logic::*};
///
/// let trees = SmallTrees::new().operation(Skip::step(), [()]);
/// let within = |steps| SkipObs::Within { steps };
/// check_strong_decomposability((0..3).map(within), trees.up_to(3)).run().assert_no_fault();
///
/// // One step in each stage looks like none, unless a token allows no step at all.
/// assert!(check_strong_decomposability([within(1)], trees.up_to(2)).run().fault().is_some());
/// ```
pub fn check_strong_decomposability<'a, O: Observation + 'static>(
    tokens: impl IntoIterator<Item = O>,
    trees: impl IntoIterator<Item = DoubleTree<O::Signature>, IntoIter: 'a>,
) -> DecomposabilityCheck<'a, O> {
    let (tokens, trees) = (Vec::from_iter(tokens), Box::new(trees.into_iter()));
    DecomposabilityCheck { tokens, trees, limits: Limits::new::<O>() }
}

/// Tokens, trees and the settings to test them with. [`check_strong_decomposability`] makes one.
///
/// `max_states` is a limit on each tree, and the other limits are on the whole test.
#[must_use = "nothing is tested until `.run()` is called"]
pub struct DecomposabilityCheck<'a, O: Observation> {
    tokens: Vec<O>,
    trees: Box<dyn Iterator<Item = DoubleTree<O::Signature>> + 'a>,
    limits: Limits<'a>,
}

impl<'a, O: Observation + 'static> DecomposabilityCheck<'a, O> {
    limit_setters!('a);

    /// Compares each tree with those before it, both ways round, until it finds a fault.
    ///
    /// Among the trees of [`SmallTrees`](super::SmallTrees) it then goes on, within the limits, to the
    /// fault with the fewest operations in its two trees together.
    pub fn run(self) -> DecomposabilityReport<O::Signature> {
        let Self { tokens, trees, limits } = self;
        let budget = Budget::new(limits);
        let report = Self::compare_all(trees, &tokens, &budget);
        DecomposabilityReport { speed_advice: budget.speed_advice(), ..report }
    }

    fn compare_all(
        trees: impl Iterator<Item = DoubleTree<O::Signature>>,
        tokens: &[O],
        budget: &Budget<'_>,
    ) -> DecomposabilityReport<O::Signature> {
        let mut report = DecomposabilityReport {
            compared: 0,
            open: 0,
            outcome: Outcome::Finished,
            speed_advice: None,
        };
        let mut lease = Lease::new(budget);
        let mut seen = HashSet::<Observations, FixedState>::default();
        // The first tree with each set of observations.
        let mut representatives: Vec<(Observations, DoubleTree<O::Signature>)> = Vec::new();
        // With no tokens nothing would look at the limits, and the trees may be endless.
        for tree in trees.take_while(|_| !tokens.is_empty()) {
            if !report.may_improve_on(tree.size) {
                break;
            }
            budget.forget_states();
            let observed = match catch(|| Observations::of(&tree.tree, tokens, budget)) {
                Ok(Some(observed)) => observed,
                Ok(None) if budget.is_exhausted() => {
                    return report.stopped(Verdict::of(None, SUBJECT.to_owned(), budget));
                }
                Ok(None) => {
                    report.open += 1;
                    continue;
                }
                Err(payload) => {
                    let subject = format!("{SUBJECT} on {tree}");
                    return report.stopped(Verdict::of_panic(&payload, subject, budget));
                }
            };
            report.compared += 1;
            if !seen.insert(observed.clone()) {
                continue;
            }
            for (earlier, other) in &representatives {
                if !budget.tick() {
                    return report.stopped(Verdict::of(None, SUBJECT.to_owned(), budget));
                }
                if !report.may_improve_on(tree.size.zip(other.size).map(|(a, b)| a + b)) {
                    continue;
                }
                for (low, high, trees) in
                    [(&observed, earlier, [&tree, other]), (earlier, &observed, [other, &tree])]
                {
                    if low.is_ordered_until_flattened(high) {
                        match confirm(trees, tokens, budget) {
                            Ok(fault) => report.outcome = fault,
                            Err(verdict) => return report.stopped(verdict),
                        }
                    }
                }
            }
            lease.set(seen.len() * (2 * observed.bytes() + tree.text.len()));
            representatives.push((observed, tree));
        }
        report
    }
}

const SUBJECT: &str = "strong decomposability";

/// Checks a suspected fault with formulae, which also gives the observation that flattening loses.
fn confirm<O: Observation + 'static>(
    trees: [&DoubleTree<O::Signature>; 2],
    tokens: &[O],
    budget: &Budget<'_>,
) -> Result<Outcome<O::Signature>, Verdict> {
    budget.forget_states();
    let ordered = below(trees.map(|tree| &tree.tree), tokens, budget);
    budget.forget_states();
    let flattened = trees.map(|tree| tree.tree().flatten().boxed());
    let flattened = below(flattened.each_ref(), tokens, budget);
    if let Some(formula) = flattened.formula().filter(|_| ordered.is_proved()) {
        return Ok(Outcome::Fault { trees: trees.map(Clone::clone), formula: formula.to_string() });
    }
    let undecided =
        [&*ordered, &*flattened].into_iter().find(|it| it.is_unknown() || it.is_panicked());
    Err(undecided.cloned().unwrap_or_else(|| {
        Verdict::of(None, SUBJECT.to_owned(), budget).with_note(NOT_DETERMINISTIC)
    }))
}

impl<O: Observation> Debug for DecomposabilityCheck<'_, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DecomposabilityCheck")
            .field("tokens", &self.tokens)
            .field("limits", &self.limits)
            .finish_non_exhaustive()
    }
}

/// What [`check_strong_decomposability`] found. Printing it shows the two trees of a fault, and a
/// formula that holds of the first one's flattening and fails of the second's.
#[derive(Clone)]
#[must_use = "a report fails no test until it is asserted, with `.assert_no_fault()`"]
pub struct DecomposabilityReport<E: Signature> {
    compared: usize,
    open: usize,
    outcome: Outcome<E>,
    speed_advice: Option<String>,
}

#[derive(Clone)]
enum Outcome<E: Signature> {
    Finished,
    Fault {
        trees: [DoubleTree<E>; 2],
        formula: String,
    },
    /// A limit or a panic ended the test. The verdict says which.
    Stopped(Verdict),
}

impl<E: Signature> DecomposabilityReport<E> {
    /// The report of a test that `verdict` ends. A fault that was found before stands.
    fn stopped(self, verdict: Verdict) -> Self {
        if self.fault().is_some() {
            self
        } else {
            Self { outcome: Outcome::Stopped(verdict), ..self }
        }
    }

    /// Whether a fault with `size` operations would be the first, or smaller than the one found.
    fn may_improve_on(&self, size: Option<usize>) -> bool {
        let Some((low, high)) = self.fault() else { return true };
        matches!((size, low.size, high.size), (Some(size), Some(low), Some(high)) if size < low + high)
    }

    /// How many trees were compared with one another.
    pub fn compared(&self) -> usize {
        self.compared
    }

    /// How many trees were left out, because of a countable test or too many states.
    pub fn open(&self) -> usize {
        self.open
    }

    /// Two trees, if such were found, of which the first is below the second, while the first's
    /// flattening is not below the second's.
    pub fn fault(&self) -> Option<(&DoubleTree<E>, &DoubleTree<E>)> {
        let Outcome::Fault { trees: [low, high], .. } = &self.outcome else { return None };
        Some((low, high))
    }

    /// Does nothing if every tree was tried, at least two were compared and no fault was found.
    ///
    /// # Panics
    ///
    /// Otherwise, with the report as the message.
    #[track_caller]
    pub fn assert_no_fault(&self) {
        let is_finished = matches!(self.outcome, Outcome::Finished);
        assert!(is_finished && self.compared > 1, "expected no fault, but the report is {self}");
    }
}

impl<E: Signature> fmt::Display for DecomposabilityReport<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counts =
            format!("{} compared, {} open", Counted(self.compared, "tree"), Count(self.open));
        let advice = String::from_iter(self.speed_advice.iter().map(|line| format!("\n  {line}")));
        match &self.outcome {
            Outcome::Finished if self.compared < 2 => {
                write!(f, "nothing decided ({counts}){advice}")
            }
            Outcome::Finished => write!(f, "no fault found ({counts}){advice}"),
            Outcome::Stopped(verdict) => write!(f, "unfinished ({counts}){advice}\n{verdict}"),
            Outcome::Fault { trees: [low, high], formula } => write!(
                f,
                "fault: not strongly decomposable ({counts}){advice}\n  {low}\n  is below {high},\n  \
                 but once they are flattened, {formula} holds of the first alone."
            ),
        }
    }
}

impl<E: Signature> Debug for DecomposabilityReport<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
