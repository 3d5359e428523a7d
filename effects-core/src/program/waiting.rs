//! How a program with several tasks describes them, and how a driver names the one that is to move.

use std::cell::RefCell;
use std::num::NonZeroU64;
use std::panic::Location;
use std::sync::Arc;

use super::place::Place;
use super::polling::Polling;
use crate::signature::Signature;

/// The innermost `.await` or loop that an event came from, if it came from a `#[program]`.
pub type Site = Option<&'static Location<'static>>;

/// One task of a program, and what it waits for.
pub struct Task<S> {
    pub(crate) place: Place,
    pub(crate) name: Option<Name>,
    pub(crate) wait: Wait<S>,
    pub(crate) site: Site,
    /// Whether the task can be dropped between an operation's effect and its answer.
    pub(crate) is_cancellable: bool,
    pub(crate) polling: Polling,
    /// The operations whose translations it is part of, the innermost first. Only evidence has them.
    pub(crate) upper: Vec<UpperOperation>,
    /// The future that it is a part of. Only evidence has that.
    pub(crate) owner: Option<Box<Owner>>,
}

/// An operation that `translate` answers with a program.
#[derive(Clone)]
pub(crate) struct UpperOperation {
    pub(crate) text: String,
    pub(crate) site: Site,
    /// How many indices of the task's place lie inside the translation.
    pub(crate) levels: usize,
    /// Whether the translation has performed an operation.
    pub(crate) has_begun: bool,
    /// Whether the translation does more than pass the operation on.
    pub(crate) is_shown: bool,
}

/// What `named` calls a task.
#[derive(Clone)]
pub(crate) struct Name {
    pub(crate) text: Arc<str>,
    /// How many indices of the task's place lie inside the program that has the name.
    pub(crate) levels: usize,
}

/// The future that a task is a part of.
#[derive(Clone)]
pub(crate) struct Owner {
    /// `None` for the root future, which goes by the name of the task that it runs in.
    pub(crate) future: Option<Arc<str>>,
    /// How many indices of the task's place lie inside the `from_future`.
    pub(crate) levels: usize,
    /// The name of the program around that `from_future`.
    pub(crate) outer: Option<Name>,
    /// In a roll call, the last `perform` that the future has finished with, and its site.
    pub(crate) last_perform: Option<(String, Site)>,
    /// Whether the future stands for the closure of a `from_fn`, which has `call`s for `perform`s.
    pub(crate) is_blocking: bool,
}

impl Owner {
    /// The owner of a task that is `levels` indices further in.
    fn deeper(&self, levels: usize) -> Box<Self> {
        let outer = self.outer.clone().map(|name| Name { levels: name.levels + levels, ..name });
        Box::new(Self { levels: self.levels + levels, outer, ..self.clone() })
    }

    /// The owner of the task that is `levels` indices further out, if that is within the futures.
    pub(super) fn shallower(&self, levels: usize) -> Option<Box<Self>> {
        let inside = self.levels.checked_sub(levels)?;
        let outer = self.outer.clone().map(|name| Name { levels: name.levels - levels, ..name });
        Some(Box::new(Self { levels: inside, outer, ..self.clone() }))
    }
}

/// A task's next move.
pub(crate) enum Wait<S> {
    Operation(S),
    Silent(Silence),
}

/// A move that no token sees, and that is always possible.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Silence {
    /// The task runs on without an operation.
    Spin,
    /// The answer to an operation that has taken effect arrives.
    Arrival,
    /// An answer that arrived earlier turns ready in the poll that is under way.
    Readiness,
    /// A future that has been woken is polled once.
    Poll,
    /// A translation that has no operation gives its answer.
    Answer,
    /// An invariant is false, and the task has its name. No run goes on: the state is `false`.
    Breach,
    /// The poll that is under way departs from its runtime's default choices.
    Detour(Detour),
    /// A runtime's clock jumps to its next deadline, which is a timer. Evidence has the milliseconds
    /// from the start to that deadline, if there is one.
    Jump(Option<NonZeroU64>),
}

/// A choice within a poll that a runtime does not make by default.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Detour {
    /// The task yields at a ready operation, after this many others.
    Yield { budget: u8 },
    /// The random draw at this index has a value other than zero.
    Draw { draw: u8, value: u8 },
}

impl Silence {
    /// What stands in a trace for the wake-up by a `#[cancel_safe]` operation that takes no effect.
    pub(crate) const WAKE_ENTRY: &str = "(wakes)";

    /// What stands for this move in a trace, where an answer would.
    pub(crate) fn entry(self) -> &'static str {
        match self {
            Self::Spin => "(runs)",
            Self::Arrival => "(receives)",
            Self::Readiness => "(is ready)",
            Self::Poll => "(polled)",
            Self::Answer => "(is answered)",
            Self::Breach => "(is false)",
            Self::Detour(_) => "(is taken)",
            Self::Jump(_) => "(jumps)",
        }
    }
}

impl<S> Task<S> {
    /// The only task of a program, with an empty place.
    pub(crate) fn new(wait: Wait<S>, site: Site) -> Self {
        let (place, polling, upper) = Default::default();
        Self { place, name: None, wait, site, is_cancellable: false, polling, upper, owner: None }
    }

    /// Whether its move is silent, and yet a timer.
    #[inline]
    pub(crate) fn is_clock(&self) -> bool {
        matches!(self.wait, Wait::Silent(Silence::Jump(_)))
    }

    #[inline]
    pub(crate) fn is_detour(&self) -> bool {
        matches!(self.wait, Wait::Silent(Silence::Detour(_)))
    }

    pub(crate) fn operation(&self) -> Option<&S> {
        if let Wait::Operation(operation) = &self.wait { Some(operation) } else { None }
    }

    pub(crate) fn is_breach(&self) -> bool {
        matches!(self.wait, Wait::Silent(Silence::Breach))
    }

    /// The words for the invariant that is false, if the task stands for one.
    pub(crate) fn broken_invariant(&self) -> Option<&str> {
        self.name.as_ref().filter(|_| self.is_breach()).map(|name| &*name.text)
    }

    /// The same task in a signature that includes `S`.
    pub(crate) fn widen<T>(self, widen: impl FnOnce(S) -> T) -> Task<T> {
        let Self { place, name, wait, site, is_cancellable, polling, upper, owner } = self;
        let wait = match wait {
            Wait::Operation(operation) => Wait::Operation(widen(operation)),
            Wait::Silent(silence) => Wait::Silent(silence),
        };
        Task { place, name, wait, site, is_cancellable, polling, upper, owner }
    }

    pub(crate) fn into_operation(self) -> Option<S> {
        if let Wait::Operation(operation) = self.wait { Some(operation) } else { None }
    }

    /// Names the program that the task's place is relative to. A name further in comes first.
    pub(crate) fn call(&mut self, text: &Arc<str>) {
        let name = || Name { text: Arc::clone(text), levels: self.place.len() };
        self.name.get_or_insert_with(name);
        if let Some(owner) = &mut self.owner {
            owner.outer.get_or_insert_with(name);
        }
    }

    /// This task of a translation, as one of the program in which `outer` waits for that translation.
    pub(crate) fn inside<T>(mut self, outer: &Task<T>) -> Self {
        let levels = self.place.len();
        let outer_name =
            || outer.name.clone().map(|name| Name { levels: name.levels + levels, ..name });
        match &mut self.owner {
            Some(owner) => owner.outer = owner.outer.take().or_else(outer_name),
            None if self.name.is_none() => {
                self.owner = outer.owner.as_ref().map(|owner| owner.deeper(levels));
            }
            None => {}
        }
        self.name = self.name.or_else(outer_name);
        self.place = outer.place.join(&self.place);
        self.site = self.site.or(outer.site);
        self.is_cancellable |= outer.is_cancellable;
        // No poll can put off a false invariant.
        if !self.is_breach() {
            self.polling = self.polling.inside(outer.polling);
        }
        let outer_operations = outer.upper.iter().cloned();
        self.upper.extend(
            outer_operations.map(|upper| UpperOperation { levels: upper.levels + levels, ..upper }),
        );
        self
    }
}

/// A driver's request that one task move, and what the program reports back.
pub(crate) struct Move<'a> {
    pub(crate) place: &'a Place,
    /// Whether the answer may still be lost: a task that returns on it waits for its arrival.
    pub(crate) is_answer_late: bool,
    /// A search gives equal answers one number, if they are plain data.
    pub(crate) answer_number: Option<u32>,
    /// The places within which the move dropped every task, though a new task may be there already.
    pub(crate) dropped: &'a Dropped,
}

/// A driver owns this list, so that a [`Move`] needs no destructor, which a search would pay for.
pub(crate) type Dropped = RefCell<Vec<Place>>;

impl<'a> Move<'a> {
    #[inline]
    pub(crate) fn new(place: &'a Place, is_answer_late: bool, dropped: &'a Dropped) -> Self {
        Self { place, is_answer_late, answer_number: None, dropped }
    }
}

impl<S: Signature> Task<S> {
    /// Whether a state comes right after the task's operation in which only the task's own answer
    /// can go on. No timer can move in that state, though a move may pass it without stopping.
    #[inline]
    pub(crate) fn is_answer_separate(&self) -> bool {
        self.polling.is_poll_next || self.is_answer_late()
    }

    /// Whether the operation's effect and the arrival of its answer are two moves.
    #[inline]
    pub(crate) fn is_answer_late(&self) -> bool {
        self.is_cancellable
            && self.operation().is_some_and(|operation| !operation.__is_cancel_safe())
    }
}
