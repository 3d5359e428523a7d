//! What the kernel reports of the runs that it follows. The listener has no say in the result.

use crate::observation::{Branch, Observation, RuleSource};
use crate::program::Program;
use crate::program::owner::QuietPoll;
use crate::program::place::Place;
use crate::program::waiting::{Site, Task};
use crate::test::Mark;

/// One type for every listener, so that the kernel is compiled once for a program and a token.
pub(crate) type Listener<'l, P, O> = &'l mut dyn FnMut(TraceEvent<'_, P, O>);

pub(crate) enum TraceEvent<'a, P: Program, O: Observation> {
    /// The next state begins, under this token.
    State(&'a O),
    /// The state's only task waits at this operation.
    Asks(&'a P::Signature, Site),
    /// The state has forked, and the task at this index takes the next branch.
    Schedules(&'a [Task<P::Signature>], usize),
    /// As `Schedules`, where the task's operation only calls its waker, and takes no effect.
    Wakes(&'a [Task<P::Signature>], usize),
    Follows {
        from: &'a O,
        branch: &'a Branch<O>,
        mark: Option<Mark>,
    },
    /// The move of the task at this index has dropped the tasks within these places.
    Drops(&'a [Task<P::Signature>], usize, &'a [Place]),
    /// The move has ended translations with these answers, the innermost first.
    Answers(&'a [String]),
    /// The state's only task takes a silent step.
    Silent(Site),
    Returns {
        value: &'a P::Output,
        token: &'a O,
        may_return: bool,
    },
    /// This rule is, or has as a term, this constant.
    Constant(bool, Option<&'static RuleSource>),
    /// The move, or the silent step, has made these polls.
    Polls(&'a [QuietPoll]),
    /// The state is deadlocked. These are its tasks, with a poll for each future that is pending.
    RollCall(&'a [Task<P::Signature>]),
    /// None of these tasks can move.
    Deadlock(&'a [Task<P::Signature>]),
    /// A bound leaves the branch out.
    Bound,
    /// The run goes on as the state with this number does.
    Cites(u32),
    /// The run is followed no further.
    Stop,
}

/// Whose code was running when a check panicked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Culprit {
    Program,
    /// The rule for the task at this index, unless the panic is inside a branch.
    NodeRule {
        task: u32,
    },
    LeafRule,
    /// The predicate, or another judge of the program's result.
    Predicate,
    /// The condition of a property or of a bound, on a token.
    Condition,
    /// The `Clone`, `Eq`, `Hash` or `Drop` of a state, or the progress callback.
    Other,
}
