//! Says what a rule's test lets a task do, and gives `blocked` its meaning inside lazy junctions.
//!
//! `&` and `|` resolve `blocked` as they are built. A lazy junction has to be read for that, and it
//! may be endless. So only its first terms are read. If those are all neutral constants, it is taken
//! to be an ordinary test, and a later term that shows otherwise ends the check as unknown.

use super::{Form, Junction, Lazy, Mark, Test};
use crate::unwind::inconclusive;

/// What a test offers. From `Unread` on, a junction offers the greatest that one of its terms does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Offer {
    /// The run ends with this value.
    Constant(bool),
    /// The terms that were read are all neutral, and there are more.
    Unread,
    Blocked,
    /// Branches, each of which is a fault.
    Faults,
    /// Branches, each of which is a fault or a timer, and one of which is a timer.
    Timer,
    /// An unmarked branch.
    Branch,
}

impl Offer {
    /// Whether the task can move, whatever the other tasks can do.
    #[inline]
    pub(crate) fn can_move(self) -> bool {
        !matches!(self, Self::Blocked | Self::Faults | Self::Timer)
    }

    #[inline]
    fn of_branch(mark: Option<Mark>) -> Self {
        match mark {
            None => Self::Branch,
            Some(Mark::Timeout) => Self::Timer,
            Some(Mark::Fault) => Self::Faults,
        }
    }
}

const UNDETERMINED: &str = "A rule has `blocked()`, `.fault()` or `.timeout()` in a lazy test that is too \
    long to tell whether the task can move.\nPut an ordinary branch among its first terms, or mark \
    the whole test and not each term.";

/// One reading of a test.
struct Scan {
    /// How many terms may be read of each outermost lazy junction, and of those inside it.
    allowance: Allowance,
    has_stopped_early: bool,
}

#[derive(Clone, Copy)]
struct Allowance {
    finite_terms: u32,
    countable_terms: u32,
}

impl Scan {
    const QUICK: Allowance = Allowance { finite_terms: 1 << 10, countable_terms: 8 };
    const THOROUGH: Allowance = Allowance { finite_terms: 1 << 20, countable_terms: 1 << 12 };
    const DEEPEST: u32 = 32;

    fn offer(read: impl Fn(&mut Self) -> Offer, first: Allowance) -> Offer {
        for allowance in [first, Self::THOROUGH] {
            let mut scan = Self { allowance, has_stopped_early: false };
            let offer = read(&mut scan);
            if offer.can_move() || !scan.has_stopped_early {
                return offer;
            }
        }
        inconclusive(UNDETERMINED)
    }

    /// `depth` counts the lazy junctions around `test`.
    fn test<A>(&mut self, test: &Test<A>, depth: u32) -> Offer {
        match &test.0 {
            Form::Atom(_, mark) => Offer::of_branch(*mark),
            Form::Const(value) => Offer::Constant(*value),
            Form::Blocked => Offer::Blocked,
            Form::Finite(junction, terms) => {
                combine(*junction, Offer::Branch, terms.iter().map(|term| self.test(term, depth)))
            }
            Form::Chance(junction, sides, _) => {
                let offers = [self.test(&sides[0], depth), self.test(&sides[1], depth)];
                match combine(*junction, Offer::Branch, offers.into_iter()) {
                    // The chance is not that constant, so no junction around it may leave it out.
                    Offer::Constant(_) if offers[0] != offers[1] => Offer::Branch,
                    offer => offer,
                }
            }
            Form::Lazy(lazy) => self.lazy(lazy, depth),
        }
    }

    fn lazy<A>(&mut self, lazy: &Lazy<A>, depth: u32) -> Offer {
        let (outer, mut is_cut) = (self.allowance, false);
        let offers = (0..lazy.count.unwrap_or(u64::MAX)).map_while(|index| {
            let Allowance { finite_terms, countable_terms } = &mut self.allowance;
            let left = if lazy.count.is_some() { finite_terms } else { countable_terms };
            if *left == 0 || depth == Self::DEEPEST {
                self.has_stopped_early = true;
                return (!std::mem::replace(&mut is_cut, true)).then_some(Offer::Unread);
            }
            *left -= 1;
            Some(self.test(&lazy.term(index), depth + 1))
        });
        let offer = combine(lazy.junction, Offer::of_branch(lazy.mark), offers);
        if depth == 0 {
            self.allowance = outer;
        }
        offer
    }
}

/// It stops at a term that offers `most`, since no later term can offer more.
fn combine(junction: Junction, most: Offer, offers: impl Iterator<Item = Offer>) -> Offer {
    let mut greatest = Offer::Constant(!junction.decisive());
    for offer in offers {
        if offer == most || offer == Offer::Constant(junction.decisive()) {
            return offer;
        }
        greatest = greatest.max(offer);
    }
    greatest
}

impl<A> Test<A> {
    #[inline(always)]
    pub(crate) fn offer(&self) -> Offer {
        let is_plain = |test: &Self| matches!(test.0, Form::Atom(_, None));
        match &self.0 {
            Form::Atom(_, None) => Offer::Branch,
            Form::Finite(_, terms) | Form::Chance(_, terms, _) if is_plain(&terms[0]) => {
                Offer::Branch
            }
            Form::Lazy(lazy) if is_plain(&lazy.term(0)) => Offer::Branch,
            _ => self.scan(),
        }
    }

    fn scan(&self) -> Offer {
        Scan::offer(|scan| scan.test(self, 0), Scan::QUICK)
    }

    /// This test as a term of a finite `junction` that is not blocked. It is never blocked itself.
    #[inline(always)]
    pub(crate) fn into_operand(self, junction: Junction) -> Self {
        let is_blocked = !matches!(self.0, Form::Atom(..)) && self.scan() == Offer::Blocked;
        if is_blocked { Self::from(!junction.decisive()) } else { self }
    }

    /// Gives `each` the terms that this test adds to a `junction` of tasks. None is blocked or
    /// neutral. The test must not be blocked itself.
    pub(crate) fn flatten_into(self, junction: Junction, each: &mut dyn FnMut(Self)) {
        /// A longer lazy junction stays one term, so that the other tasks are not kept waiting.
        const SHORT: u64 = 32;
        match self.0 {
            Form::Const(value) if value != junction.decisive() => {}
            Form::Finite(inner, terms) if inner == junction => {
                terms.into_iter().for_each(|term| term.into_operand(junction).keep(junction, each));
            }
            Form::Lazy(mut lazy)
                if lazy.junction == junction && lazy.count.is_some_and(|count| count <= SHORT) =>
            {
                for index in 0..lazy.count.unwrap_or(0) {
                    lazy.operand(index).keep(junction, each);
                }
            }
            form => each(Self(form)),
        }
    }

    fn keep(self, junction: Junction, each: &mut dyn FnMut(Self)) {
        if !matches!(self.0, Form::Const(value) if value != junction.decisive()) {
            each(self);
        }
    }
}

impl<A> Lazy<A> {
    /// The term at `index` of a junction that was not found to be blocked. It is never blocked.
    #[inline(always)]
    pub(crate) fn operand(&mut self, index: u64) -> Test<A> {
        self.resolve(self.term(index))
    }

    /// One of its terms as an [operand](Self::operand).
    pub(crate) fn resolve(&mut self, term: Test<A>) -> Test<A> {
        if matches!(term.0, Form::Atom(_, None) | Form::Const(_)) {
            return term;
        }
        let offer = term.scan();
        if !offer.can_move() && !self.is_offer_checked {
            // A quick reading that met no such term took this junction for one that can move.
            let offer_by = |allowance| Scan::offer(|scan| scan.lazy(self, 0), allowance);
            if offer_by(Scan::QUICK) == Offer::Unread && offer_by(Scan::THOROUGH) != Offer::Branch {
                inconclusive(UNDETERMINED);
            }
            self.is_offer_checked = true;
        }
        if offer == Offer::Blocked { Test::from(!self.junction.decisive()) } else { term }
    }
}
