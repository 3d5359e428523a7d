//! Three-valued evaluation.

use super::{Form, Junction, Test};

impl<A> Test<A> {
    /// The test's value when `value_of` gives its atoms', where `None` is unknown.
    ///
    /// It looks at no more than `terms` terms of each lazy junction, and takes the others as
    /// unknown. The result is `Some` only if the unknown values could not change it. A test
    /// that is [`blocked`](Self::blocked) has no value.
    #[doc(alias = "liftTest")]
    pub fn eval(&self, terms: u64, mut value_of: impl FnMut(&A) -> Option<bool>) -> Option<bool> {
        self.eval_with(terms, &mut value_of).known()
    }

    fn eval_with(&self, limit: u64, value_of: &mut dyn FnMut(&A) -> Option<bool>) -> Value {
        match &self.0 {
            Form::Atom(value, _) => Value::OfAtoms(value_of(value)),
            Form::Const(value) => Value::Constant(*value),
            Form::Blocked => Value::Blocked,
            Form::Finite(junction, terms) | Form::Chance(junction, terms, _) => {
                combine(*junction, terms.iter().map(|term| term.eval_with(limit, value_of)))
            }
            Form::Lazy(lazy) => {
                let seen = lazy.count.map_or(limit, |count| count.min(limit));
                let values = (0..seen).map(|index| lazy.term(index).eval_with(limit, value_of));
                let unseen = (lazy.count != Some(seen)).then_some(Value::OfAtoms(None));
                combine(lazy.junction, values.chain(unseen))
            }
        }
    }
}

/// Constants are kept apart from atoms, since `blocked` outranks a neutral constant and no atom.
#[derive(Clone, Copy, PartialEq)]
enum Value {
    Constant(bool),
    Blocked,
    OfAtoms(Option<bool>),
}

impl Value {
    fn known(self) -> Option<bool> {
        match self {
            Self::Constant(value) => Some(value),
            Self::Blocked => None,
            Self::OfAtoms(value) => value,
        }
    }
}

fn combine(junction: Junction, values: impl Iterator<Item = Value>) -> Value {
    let mut result = Value::Constant(!junction.decisive());
    for value in values {
        match (result, value) {
            _ if value.known() == Some(junction.decisive()) => return value,
            (Value::OfAtoms(None), _) | (_, Value::Constant(_)) => {}
            (Value::OfAtoms(_), Value::Blocked) => {}
            _ => result = value,
        }
    }
    result
}
