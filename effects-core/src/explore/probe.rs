//! Decides which single runs to take, and shrinks a run that fails.

use super::pickers::{FewDelays, pick_evenly};
use super::sample::{End, Guide, Menu, Picker, RunSource, SHORTEST_CUT, SampledRun};
use crate::limits::Budget;
use crate::program::repeats::Futures;
use crate::random::Random;

/// The settings for single runs.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sampling {
    /// How many random runs to take in place of the search, if any.
    pub(crate) runs: Option<usize>,
    pub(crate) seed: u64,
}

/// The runs that a breadth-first search takes on the side, to find a deep bug early.
pub(crate) struct Probes<'w> {
    sampler: &'w mut dyn RunSource,
    random: Random,
    /// The number of states at which the next round is taken.
    due: usize,
    pub(crate) found: Option<SampledRun>,
}

impl<'w> Probes<'w> {
    /// A smaller search takes none, and so always has a shortest counterexample.
    const FIRST_DUE: usize = 10_000;
    const STEPS_PER_ROUND: usize = 4096;
    const SHORT_RUN: usize = 96;
    const SHRINKING_STEPS: usize = 1 << 14;

    pub(crate) fn new(sampler: &'w mut dyn RunSource, seed: u64) -> Self {
        Self { sampler, random: Random::new(seed), due: Self::FIRST_DUE, found: None }
    }

    /// Takes a round of probes each time that the states have doubled. Returns whether one failed.
    #[inline]
    pub(crate) fn poll(&mut self, budget: &Budget<'_>) -> bool {
        if budget.states() >= self.due {
            self.due = budget.states().saturating_mul(2);
            let allowance = Self::STEPS_PER_ROUND + budget.states() / 128;
            let found = self.with_even_picks(allowance, budget);
            let found = found.or_else(|| self.with_few_delays(allowance, budget));
            self.found = found.map(|run| shrink(self.sampler, run, Self::SHRINKING_STEPS, budget));
        }
        self.found.is_some()
    }

    fn with_even_picks(&mut self, allowance: usize, budget: &Budget<'_>) -> Option<SampledRun> {
        let end = self.sampler.work() + allowance;
        for probe in 0_usize.. {
            // The first two go down the first and the last branches, as a depth-first search would.
            let length = match probe {
                0 | 1 => allowance / 8,
                _ => Self::SHORT_RUN << (probe.trailing_zeros() & !1),
            };
            let picker = &mut |menu: &Menu| match probe {
                0 => 0,
                1 => menu.count.map_or(1, |count| count - 1),
                _ => pick_evenly(&mut self.random, menu),
            };
            if let (run, true) = self.sampler.take_run(length, picker) {
                return Some(run);
            }
            if self.sampler.work() >= end || budget.is_exhausted() {
                break;
            }
        }
        None
    }

    fn with_few_delays(&mut self, allowance: usize, budget: &Budget<'_>) -> Option<SampledRun> {
        let (end, mut few_delays) = (self.sampler.work() + allowance, FewDelays::default());
        while self.sampler.work() < end && !budget.is_exhausted() {
            few_delays.start_run(&mut self.random);
            let picker = &mut |menu: &_| few_delays.pick(&mut self.random, menu);
            if let (run, true) = self.sampler.take_run(allowance / 8, picker) {
                return Some(run);
            }
            if few_delays.was_even() {
                break;
            }
        }
        None
    }
}

/// What came of the runs of `.sample(..)`.
#[derive(Default)]
pub(crate) struct Sample {
    /// How many runs were taken, how many of those were given up, and how many met a `|`.
    pub(crate) runs: usize,
    pub(crate) cut: usize,
    pub(crate) choices: usize,
    pub(crate) found: Option<SampledRun>,
}

/// A sampler that forgets what futures record in a run that passes, so that memory does not grow
/// with the number of runs.
struct Forgetful<'w> {
    sampler: &'w mut dyn RunSource,
    futures: &'w Futures,
}

impl RunSource for Forgetful<'_> {
    fn take_run(&mut self, max_steps: usize, picker: Picker<'_>) -> (SampledRun, bool) {
        let checkpoint = self.futures.checkpoint();
        let (run, has_failed) = self.sampler.take_run(max_steps, picker);
        if !has_failed {
            self.futures.roll_back(checkpoint);
        }
        (run, has_failed)
    }

    fn work(&self) -> usize {
        self.sampler.work()
    }
}

pub(crate) fn sample(
    sampler: &mut dyn RunSource,
    runs: usize,
    seed: u64,
    budget: &Budget<'_>,
) -> Sample {
    /// The runs share this many steps, though each may take [`SHORTEST_CUT`].
    const STEPS: usize = 1 << 20;
    const SHRINKING_STEPS: usize = 1 << 18;

    let sampler = &mut Forgetful { sampler, futures: &budget.futures };
    let (mut random, mut sample) = (Random::new(seed), Sample::default());
    let mut few_delays = FewDelays::default();
    while sample.runs < runs && !budget.is_exhausted() {
        let has_few_delays = sample.runs >= runs.div_ceil(2);
        if has_few_delays {
            few_delays.start_run(&mut random);
        }
        let picker = &mut |menu: &_| match has_few_delays {
            true => few_delays.pick(&mut random, menu),
            false => pick_evenly(&mut random, menu),
        };
        let (run, has_failed) = sampler.take_run(SHORTEST_CUT.max(STEPS / runs), picker);
        sample.runs += 1;
        if has_failed {
            return Sample { found: Some(shrink(sampler, run, SHRINKING_STEPS, budget)), ..sample };
        }
        sample.cut += usize::from(matches!(run.end, End::Cut));
        sample.choices += usize::from(matches!(run.end, End::Choice));
    }
    sample
}

/// Takes the run that `picks` lead, and shortens it if it fails within `max_steps`.
pub(crate) fn retake(
    sampler: &mut dyn RunSource,
    (picks, max_steps): (&[u64], usize),
    budget: &Budget<'_>,
) -> Option<SampledRun> {
    let mut picks = picks.iter().copied();
    let (run, has_failed) = sampler.take_run(max_steps, &mut |_| picks.next().unwrap_or(0));
    has_failed.then(|| shrink(sampler, run, Probes::SHRINKING_STEPS, budget))
}

/// A run that fails in the same way, in as few steps as `allowance` steps of trying can find.
fn shrink(
    sampler: &mut dyn RunSource,
    mut best: SampledRun,
    allowance: usize,
    budget: &Budget<'_>,
) -> SampledRun {
    let end = sampler.work().saturating_add(allowance);
    let guides = without_detours(&best);
    improve(sampler, &mut best, &guides);
    let mut width = best.guides.len().div_ceil(2);
    while width > 0 {
        let (mut start, mut has_improved) = (0, false);
        while start < best.guides.len() && sampler.work() < end && !budget.is_exhausted() {
            let rest = best.guides.get(start + width..).unwrap_or_default();
            let guides = [&best.guides[..start], rest].concat();
            if improve(sampler, &mut best, &guides) {
                has_improved = true;
            } else {
                start += width;
            }
        }
        width = if has_improved { width } else { width / 2 };
    }
    best
}

/// Follows `guides`, and keeps that run if it is shorter than `best` and fails in the same way.
fn improve(sampler: &mut dyn RunSource, best: &mut SampledRun, guides: &[Guide]) -> bool {
    let mut guides = guides.iter();
    // A guide whose task cannot move is passed over.
    let picker = &mut |Menu { tasks, .. }: &Menu| {
        let fit = |&Guide { task, index }| {
            let Some(task) = task else { return tasks.is_empty().then_some(index) };
            let first = tasks.iter().position(|&other| other == task)? as u64;
            Some(first + index % tasks.iter().filter(|&&other| other == task).count() as u64)
        };
        guides.find_map(fit).unwrap_or(0)
    };
    let (run, has_failed) = sampler.take_run(best.steps.len().saturating_sub(1), picker);
    let is_panic = |run: &SampledRun| matches!(run.end, End::Panic { .. });
    let is_better =
        has_failed && is_panic(&run) == is_panic(best) && run.steps.len() < best.steps.len();
    if is_better {
        *best = run;
    }
    is_better
}

/// The run's guides, less those between two visits to one state before its loop or its end.
fn without_detours(run: &SampledRun) -> Vec<Guide> {
    let stem = if let End::Loop(start) = run.end { start } else { run.steps.len() };
    let mut last_visit = Vec::from_iter(0..run.steps.len());
    for (index, &(_, first_visit)) in run.steps.iter().enumerate().take(stem + 1) {
        last_visit[first_visit] = index;
    }
    let (mut guides, mut index) = (Vec::new(), 0);
    while let Some(&(_, first_visit)) = run.steps.get(index) {
        index = last_visit[first_visit].max(index);
        guides.extend(&run.guides[run.range_of(index)]);
        index += 1;
    }
    guides
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::limits::{Limit, Limits};

    /// Counts its runs, none of which fails.
    struct Passing(usize);

    impl RunSource for Passing {
        fn take_run(&mut self, _: usize, _: Picker<'_>) -> (SampledRun, bool) {
            self.0 += 1;
            (SampledRun::default(), false)
        }

        fn work(&self) -> usize {
            self.0
        }
    }

    #[test]
    fn shrinking_stops_with_the_budget() {
        let (budget, guide) = (Budget::new(Limits::new::<()>()), Guide { task: None, index: 0 });
        let tries = || {
            let run = SampledRun { guides: vec![guide; 64], ..SampledRun::default() };
            let mut sampler = Passing(0);
            shrink(&mut sampler, run, usize::MAX, &budget);
            sampler.0
        };
        assert!(tries() > 64);
        budget.exhaust(Limit::Time);
        assert_eq!(tries(), 1);
    }
}
