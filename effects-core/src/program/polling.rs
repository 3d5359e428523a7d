//! What a future's polls allow the tasks inside that future to do.
//!
//! An ordinary task may take any branch of its rule. A `#[cancel_safe]` operation inside a future
//! is different: it takes effect only in a poll that reaches it, and it may call its waker before
//! then. The future knows which polls would reach the operation, but it never sees the token. So it
//! lists each task with a [`Polling`], and [`resolve`](super::permits::resolve) combines that with the token's rules.

/// How a task depends on the polls of the futures around it. The default is not to depend on any.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Polling {
    pub(crate) pause: Pause,
    pub(crate) wake: Wake,
    /// Whether a poll follows the task's operation, and may be part of the same move.
    pub(crate) is_poll_next: bool,
    /// Whether the task is one of the choices within one poll.
    pub(crate) is_in_poll: bool,
    /// Whether the task belongs to a poll in which a `#[cancel_safe]` operation has taken effect.
    /// No other task may move until that poll is over, or a `race` could lose the answer.
    pub(crate) is_mid_poll: bool,
    /// What the task may do. [`resolve`](super::permits::resolve) sets it.
    pub(crate) permit: Permit,
    pub(crate) reading: Reading,
}

/// How a trace of version 1 reads the state that a task is listed in. No search depends on it.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reading {
    /// The task is part of no future.
    #[default]
    NoFuture,
    /// As a trace of version 2 does.
    Same,
    /// The task's move may lead to a state that is read differently.
    Differs,
    /// The task begins a poll for which answers have arrived, and those came before any other.
    Opening,
    /// The task's silent move was the only move of its futures, and so had no entry.
    Lone,
    /// The task closes a poll, which had no entry apart from the one that opened that poll.
    Closing,
    /// The task is paused until a poll that is due, and was not among those that wait.
    Unlisted,
}

impl Reading {
    /// What a trace starts with if it passes a state that version 1 reads differently.
    pub(crate) const VERSION_ENTRY: &str = "(version 2)";
}

/// Which of a task's moves must wait for now.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Pause {
    #[default]
    None,
    /// As `CancelSafe`, except for a timer that leaves the token as it is. Such a timer may fire
    /// while nothing polls it, since nobody can tell if its answer is lost.
    Unpolled,
    /// The moves whose answer must not be lost, because no poll would receive that answer now.
    CancelSafe,
    All,
}

/// When a `#[cancel_safe]` operation that is not blocked may call its waker without taking effect.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Wake {
    #[default]
    Never,
    /// If another task's next move could block the operation.
    IfContended,
    Always,
}

/// The moves of one task in one state.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Permit {
    /// The branches of its rule, or its silent move.
    #[default]
    Proceed,
    /// The branches of its rule, and a silent move that calls its waker.
    ProceedOrWake,
    /// Only the silent move that calls its waker.
    Wake,
    /// None, because another task is in the middle of a poll. For fairness it still can move.
    Held,
    /// None. The state is read as if the task were not there.
    Absent,
}

impl Permit {
    pub(crate) fn proceeds(self) -> bool {
        matches!(self, Self::Proceed | Self::ProceedOrWake)
    }

    pub(crate) fn wakes(self) -> bool {
        matches!(self, Self::Wake | Self::ProceedOrWake)
    }
}

impl Polling {
    /// What holds of a task that both `self` and `outer` apply to.
    pub(crate) fn inside(self, outer: Self) -> Self {
        Self {
            pause: self.pause.max(outer.pause),
            wake: self.wake.max(outer.wake),
            is_poll_next: self.is_poll_next || outer.is_poll_next,
            is_in_poll: self.is_in_poll || outer.is_in_poll,
            is_mid_poll: self.is_mid_poll || outer.is_mid_poll,
            permit: self.permit,
            reading: self.reading.max(outer.reading),
        }
    }
}
