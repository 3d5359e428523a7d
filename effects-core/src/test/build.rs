//! The ways to write a test.

use std::ops::{BitAnd, BitOr};
use std::rc::Rc;

use super::{Form, Junction, Lazy, Mark, Test};

/// The test that holds when `value` does.
///
/// In a `#[node]` rule it takes two arguments, the answer and the next token; in `#[decompose]`,
/// the two tokens.
#[inline(always)]
pub fn atom<A>(value: A) -> Test<A> {
    Test(Form::Atom(value, None))
}

/// Holds when `term` does for every item. It is eager, so `term` may borrow.
pub fn all<I: IntoIterator, A, T: Into<Test<A>>>(
    items: I,
    term: impl FnMut(I::Item) -> T,
) -> Test<A> {
    Test::finite(Junction::All, items.into_iter().map(term).map(Into::into))
}

/// Holds when `term` does for some item. It is eager, so `term` may borrow.
pub fn any<I: IntoIterator, A, T: Into<Test<A>>>(
    items: I,
    term: impl FnMut(I::Item) -> T,
) -> Test<A> {
    Test::finite(Junction::Any, items.into_iter().map(term).map(Into::into))
}

/// Holds when `term` does for every natural number.
///
/// One term that fails refutes it. It is never proved, since a check sees finitely many terms.
pub fn all_nat<A, T: Into<Test<A>>>(term: impl Fn(u64) -> T + 'static) -> Test<A> {
    Test::lazy(Junction::All, None, move |index| term(index).into())
}

/// Holds when `term` does for some natural number.
///
/// One term that holds proves it. It is never refuted, since a check sees finitely many terms.
pub fn any_nat<A, T: Into<Test<A>>>(term: impl Fn(u64) -> T + 'static) -> Test<A> {
    Test::lazy(Junction::Any, None, move |index| term(index).into())
}

/// Holds when `term` does for every number in `0..count`. It is lazy, so `count` may be huge.
#[inline]
pub fn all_below<A, T: Into<Test<A>>>(count: u64, term: impl Fn(u64) -> T + 'static) -> Test<A> {
    Test::lazy(Junction::All, Some(count), move |index| term(index).into())
}

/// Holds when `term` does for some number in `0..count`. It is lazy, so `count` may be huge.
#[inline]
pub fn any_below<A, T: Into<Test<A>>>(count: u64, term: impl Fn(u64) -> T + 'static) -> Test<A> {
    Test::lazy(Junction::Any, Some(count), move |index| term(index).into())
}

impl<A> Test<A> {
    /// The rule for an operation that cannot be answered yet, such as taking a lock that is held.
    ///
    /// The task waits while the others move. If none can, that is a deadlock, which counts as
    /// `false`. Beside a branch, `blocked()` is neutral in both `&` and `|`. `true & blocked()` and
    /// `false | blocked()` are blocked, and so is the dual of `blocked()`.
    ///
    /// A check reads only the first 1,024 terms of an `all_below` or `any_below`, and the first 8 of an
    /// `all_nat` or `any_nat`, to learn whether a task can move. Put a branch or a `blocked()` among those.
    /// If they are all constants that decide nothing, and a later term is blocked, a fault or a timer, the
    /// verdict may be unknown.
    #[inline]
    pub fn blocked() -> Self {
        Self(Form::Blocked)
    }

    /// Marks these branches as faults, such as a lost message or a crash.
    ///
    /// A fault may happen at any time, never has to, and does not happen for ever. So it ends no
    /// deadlock, and liveness assumes that faults stop. `total` and `partial` take it as a branch.
    #[inline]
    pub fn fault(self) -> Self {
        self.marked(Some(Mark::Fault))
    }

    /// Marks these branches as a timer that fires.
    ///
    /// That is a [`fault`](Self::fault), except where no task could otherwise move. So safety covers
    /// a timer that fires at any moment, and liveness assumes that timers are in the end long enough.
    #[inline]
    pub fn timeout(self) -> Self {
        self.marked(Some(Mark::Timeout))
    }

    #[inline]
    pub(super) fn marked(mut self, mark: Option<Mark>) -> Self {
        self.mark(mark);
        self
    }

    fn mark(&mut self, mark: Option<Mark>) {
        match &mut self.0 {
            Form::Atom(_, own) | Form::Lazy(Lazy { mark: own, .. }) => *own = mark.max(*own),
            Form::Finite(_, terms) | Form::Chance(_, terms, _) if mark.is_some() => {
                terms.iter_mut().for_each(|term| term.mark(mark));
            }
            _ => {}
        }
    }

    pub(crate) fn finite(junction: Junction, terms: impl IntoIterator<Item = Self>) -> Self {
        let (mut kept, mut has_blocked) = (Vec::new(), false);
        for term in terms {
            match term.0 {
                Form::Const(value) if value == junction.decisive() => return term,
                Form::Const(_) => {}
                Form::Blocked => has_blocked = true,
                // Reusing the left operand's vector keeps a fold with `&` or `|` linear.
                Form::Finite(inner, terms) if inner == junction && kept.is_empty() => kept = terms,
                Form::Finite(inner, terms) if inner == junction => kept.extend(terms),
                _ => kept.push(term),
            }
        }
        // Lazy terms may all turn out to be neutral constants, which `blocked` outranks.
        if has_blocked && !kept.is_empty() && kept.iter().all(Self::may_be_constant) {
            kept.push(Self::blocked());
        }
        if kept.len() > 1 {
            return Self(Form::Finite(junction, kept));
        }
        let empty = || if has_blocked { Self::blocked() } else { Self::from(!junction.decisive()) };
        kept.pop().unwrap_or_else(empty)
    }

    /// Whether a term of a finite junction could stand for a constant, once its lazy parts are read.
    fn may_be_constant(&self) -> bool {
        match &self.0 {
            Form::Finite(_, terms) => terms.iter().any(Self::may_be_constant),
            Form::Atom(..) => false,
            _ => true,
        }
    }

    #[inline]
    pub(crate) fn lazy(
        junction: Junction,
        count: Option<u64>,
        term: impl Fn(u64) -> Self + 'static,
    ) -> Self {
        if count == Some(0) {
            return Self::from(!junction.decisive());
        }
        let (mark, make_term) = (None, Rc::new(term));
        Self(Form::Lazy(Lazy {
            junction,
            count,
            dualised: false,
            mark,
            is_offer_checked: false,
            make_term,
        }))
    }
}

impl<A> From<bool> for Test<A> {
    #[inline(always)]
    fn from(value: bool) -> Self {
        Self(Form::Const(value))
    }
}

macro_rules! junction_operator {
    ($operator:ident, $method:ident, $junction:expr) => {
        impl<A> $operator for Test<A> {
            type Output = Self;

            #[inline]
            fn $method(self, other: Self) -> Self {
                Self::finite($junction, [self, other])
            }
        }

        impl<A> $operator<bool> for Test<A> {
            type Output = Self;

            fn $method(self, other: bool) -> Self {
                self.$method(Self::from(other))
            }
        }

        impl<A> $operator<Test<A>> for bool {
            type Output = Test<A>;

            fn $method(self, other: Test<A>) -> Test<A> {
                Test::from(self).$method(other)
            }
        }
    };
}

junction_operator!(BitAnd, bitand, Junction::All);
junction_operator!(BitOr, bitor, Junction::Any);
