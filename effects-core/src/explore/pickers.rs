//! The two ways in which a random run picks its terms: all alike, or with few delays and faults.

use super::sample::Menu;
use crate::random::Random;

/// Picks any term, each with the same chance.
pub(super) fn pick_evenly(random: &mut Random, menu: &Menu) -> u64 {
    let count = menu.count.unwrap_or_else(|| 2 << random.below(10));
    random.below(count)
}

/// Leads runs in which the task that has waited longest moves next, but for a few delays and faults.
///
/// Most bugs need one or two rare events, at the right moments, in a run that is otherwise ordinary.
/// Even picks seldom give that: they take a fault as soon as one is on offer, and they hardly ever
/// keep one task waiting while all the others go far.
#[derive(Default)]
pub(super) struct FewDelays {
    /// How many picks this run has made.
    now: u64,
    /// The tasks that could move at the last pick, each with the time from which it counts as waiting.
    queue: Vec<(u64, u64)>,
    delays: Events,
    /// Faults that are an answer to the task whose turn it is.
    failures: Events,
    /// Faults of tasks that have no other move, such as crashes and early timers. These are on offer
    /// at nearly every pick, so they are placed apart, or else they would crowd out the failures.
    interruptions: Events,
}

impl FewDelays {
    const MOST_DELAYS: u64 = 3;
    const MOST_FAULTS_OF_A_KIND: u64 = 2;

    /// Places the delays and faults of the next run. The first run has none.
    pub(super) fn start_run(&mut self, random: &mut Random) {
        self.now = 0;
        self.queue.clear();
        self.delays.place(Self::MOST_DELAYS, random);
        self.failures.place(Self::MOST_FAULTS_OF_A_KIND, random);
        self.interruptions.place(Self::MOST_FAULTS_OF_A_KIND, random);
    }

    /// Whether the last run had no occasion for a delay or a fault, and so was one of even picks.
    pub(super) fn was_even(&self) -> bool {
        [&self.delays, &self.failures, &self.interruptions].iter().all(|it| it.occasions == 0)
    }

    pub(super) fn pick(&mut self, random: &mut Random, menu: &Menu) -> u64 {
        self.now += 1;
        if menu.faults.iter().all(|&is_fault| is_fault) {
            return pick_evenly(random, menu);
        }
        self.update_queue(menu);
        let is_queued = |term: usize| self.queue.iter().any(|it| it.0 == menu.task_of(term));
        let interruptions = menu.terms_where(|term| !is_queued(term));
        let terms = if !interruptions.is_empty() && self.interruptions.is_due() && menu.may_fault {
            interruptions
        } else {
            let task = self.take_turn(random);
            let answers = menu.terms_where(|term| menu.task_of(term) == task);
            let (faults, others): (Vec<_>, _) = answers.iter().partition(|&&it| menu.faults[it]);
            let fails = !faults.is_empty() && self.failures.is_due() && menu.may_fault;
            if fails { faults } else { others }
        };
        terms[random.below(terms.len() as u64) as usize] as u64
    }

    /// Leaves in the queue just the tasks that have a move that is no fault.
    fn update_queue(&mut self, menu: &Menu) {
        let ready = menu.terms_where(|term| !menu.faults[term]);
        self.queue.retain(|&(task, _)| ready.iter().any(|&term| menu.task_of(term) == task));
        for task in ready.into_iter().map(|term| menu.task_of(term)) {
            if self.queue.iter().all(|&(queued, _)| queued != task) {
                self.queue.push((task, self.now));
            }
        }
    }

    /// Takes the task that moves next out of the queue.
    fn take_turn(&mut self, random: &mut Random) -> u64 {
        if self.queue.len() > 1 && self.delays.is_due() {
            // The shortest delay sends a task to the back. The longest lets the others go far ahead.
            let delayed = self.longest_waiting();
            self.queue[delayed].1 = self.now + (1 << (3 * random.below(4)));
        }
        self.queue.remove(self.longest_waiting()).0
    }

    fn longest_waiting(&self) -> usize {
        (0..self.queue.len()).min_by_key(|&index| self.queue[index].1).expect("a task can move")
    }
}

/// The rare events of one kind in a run.
#[derive(Default)]
struct Events {
    /// How many occasions for one the run has had.
    occasions: u64,
    /// The numbers of the occasions on which one happens.
    due: Vec<u64>,
}

impl Events {
    /// Spreads at most `most` events over the next run, taking it to be as long as the last one.
    fn place(&mut self, most: u64, random: &mut Random) {
        let occasions = std::mem::take(&mut self.occasions);
        let count = if occasions == 0 { 0 } else { random.below(most + 1) };
        self.due = (0..count).map(|_| 1 + random.below(occasions)).collect();
    }

    /// Counts an occasion, and returns whether an event happens on it.
    fn is_due(&mut self) -> bool {
        self.occasions += 1;
        self.due.contains(&self.occasions)
    }
}
