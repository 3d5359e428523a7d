//! Counts the delays in a run, for `max_delays` (Emmi, Qadeer and Rakamarić, 2011).
//!
//! Tasks wait in a queue. By default the first that can move does, and then joins the back. A run may
//! send that task to the back without moving it, which is one delay. So a run with no delay takes the
//! tasks in turn, and with enough delays a run can take any task at any time.
//!
//! A task is named by a `T`: its place in the kernel, and a number for that place in a search.

/// The tasks of one state, in the order in which the program lists them.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Lineup<T> {
    /// Each with whether it can move now, by something other than a fault.
    pub(crate) tasks: Vec<(T, bool)>,
    /// Whether a future is choosing the answers for one poll. Its other tasks are not listed until
    /// that poll is over, and must not lose their turns for that.
    pub(crate) is_partial: bool,
}

/// How a move bears on the queue.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Turn {
    /// The task takes its turn, after a delay for each task ahead of it that can move.
    InOrder,
    /// It costs no delay, since `max_faults` bounds it.
    Fault,
    /// A move that no default schedule takes, such as an early wake-up. It costs one delay.
    Detour,
}

impl Turn {
    pub(crate) fn of(is_fault: bool, is_detour: bool) -> Self {
        match (is_fault, is_detour) {
            (true, _) => Self::Fault,
            (_, true) => Self::Detour,
            _ => Self::InOrder,
        }
    }
}

/// What a run has used of its bounds. It stays at its default for each bound that is not set, so
/// that states repeat.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Spent<T> {
    pub(crate) faults: u32,
    pub(crate) delays: u32,
    /// The tasks that waited in the last state and have not moved, the longest waiting first.
    queue: Vec<T>,
}

impl<T> Default for Spent<T> {
    fn default() -> Self {
        Self { faults: 0, delays: 0, queue: Vec::new() }
    }
}

impl<T: Clone + PartialEq> Spent<T> {
    /// Counts the delays of a move by `mover`, and moves the queue on.
    pub(crate) fn take_turn(&mut self, lineup: &Lineup<T>, mover: &T, turn: Turn) {
        let listed = |task: &T| lineup.tasks.iter().find(|(listed, _)| listed == task);
        let can_move = |task: &T| listed(task).is_some_and(|&(_, can_move)| can_move);
        self.queue.retain(|task| lineup.is_partial || listed(task).is_some());
        for (task, _) in &lineup.tasks {
            if !self.queue.contains(task) {
                self.queue.push(task.clone());
            }
        }
        let position = self.queue.iter().position(|task| task == mover);
        let position = position.expect("the task that moves is listed");
        self.queue.remove(position);
        let delays = match turn {
            Turn::Fault => 0,
            Turn::InOrder if can_move(mover) => {
                let delayed = Vec::from_iter(self.queue.extract_if(..position, |it| can_move(it)));
                self.queue.extend_from_slice(&delayed);
                delayed.len() as u32
            }
            // A task that has only faults may still wake its future.
            Turn::InOrder | Turn::Detour => 1,
        };
        self.delays = self.delays.saturating_add(delays);
    }
}
