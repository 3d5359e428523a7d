//! Retraces the way to where the user's code panicked, and stops just short of it.

use crate::certificate::Sight;
use crate::graph::equations::{Id, Place, Role, START};
use crate::observation::Observation;
use crate::program::Program;
use crate::program::step::{Event, EventOf, Host};
use crate::solve::boolean::{Search, catch};
use crate::test::{Form, Test};

/// Whose code the explorer is running.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Culprit {
    Program,
    NodeRule,
    LeafRule,
    Predicate,
    /// The `Clone`, `Eq`, `Hash` or `Drop` of a state, or the progress callback.
    Other,
}

/// What the explorer is doing, kept up to date in case the user's code panics.
#[derive(Clone, Copy)]
pub(crate) struct Activity {
    pub(crate) vertex: Id,
    /// The operand that it has reached, once the vertex's rule has given a test.
    pub(crate) position: Option<u8>,
    pub(crate) culprit: Culprit,
}

impl Activity {
    /// The operand that it is making. A vertex with no test has only one.
    pub(crate) fn place(self) -> Place {
        Place { vertex: self.vertex, position: self.position.unwrap_or(0) }
    }
}

/// A state on the way, and the term taken at each junction of its test.
struct Leg {
    vertex: Id,
    picks: Vec<u64>,
}

impl<P, O, Accepts> Search<'_, '_, P, O, Accepts>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
    Accepts: FnMut(&P::Output) -> Option<bool>,
{
    pub(crate) fn culprit(&self) -> Culprit {
        self.explorer.activity.culprit
    }

    /// Shows `onlooker` the path to the panic that `run` returned, as a kernel would.
    pub(crate) fn retrace(&self, mut onlooker: impl FnMut(Sight<'_, P, O>)) {
        let legs = self.legs();
        for (lemma, leg) in (1..).zip(&legs) {
            let is_last = lemma as usize == legs.len();
            let Some(state) = self.explorer.state(leg.vertex) else { return };
            onlooker(Sight::Lemma(&state.1));
            let mut follow = || self.retrace_leg(leg, state, is_last, &mut onlooker);
            // If it was the last state's `Clone` or `Drop` that panicked, it does so again.
            match if is_last { catch(follow).unwrap_or(None) } else { follow() } {
                Some((Event::Leaf(value), token)) => {
                    onlooker(Sight::Returns { value: &value, token: &token, may_return: true });
                }
                _ if is_last => onlooker(Sight::Gap),
                _ => onlooker(Sight::Cites(lemma)),
            }
        }
    }

    /// Returns the last event, if it was safe to take the step that gives it.
    fn retrace_leg(
        &self,
        leg: &Leg,
        state: &(P, O),
        is_last: bool,
        onlooker: &mut impl FnMut(Sight<'_, P, O>),
    ) -> Option<(EventOf<P>, O)> {
        let culprit = is_last.then(|| self.culprit());
        let is_in_step = matches!(culprit, Some(Culprit::Program | Culprit::Other));
        if is_in_step && leg.picks.is_empty() {
            return None;
        }
        let (mut program, token) = state.clone();
        let (operation, site) = match program.step(None, Host::for_check()) {
            Event::Ask(operation, site) if leg.vertex != START => (operation, site),
            event => return Some((event, token)),
        };
        onlooker(Sight::Asks(&operation, site));
        if culprit == Some(Culprit::NodeRule) {
            return None;
        }
        let Form::Atom(branch) = leg.picks.iter().fold(token.node(&operation), term).0 else {
            return None;
        };
        onlooker(Sight::Follows(&branch));
        let needs_value = is_last && !is_in_step;
        needs_value.then(|| (program.step(Some(branch.answer), Host::for_check()), branch.next))
    }

    fn legs(&self) -> Vec<Leg> {
        let Activity { vertex, position, .. } = self.explorer.activity;
        let mut places = Vec::from_iter(position.map(|position| Place { vertex, position }));
        places.extend(std::iter::successors(self.graph.origin(vertex), |place| {
            self.graph.origin(place.vertex)
        }));

        let mut legs: Vec<Leg> = Vec::new();
        for Place { vertex, position } in places.into_iter().rev() {
            let position = u64::from(position);
            match (self.graph.role(vertex), legs.last_mut()) {
                (Role::Nested, Some(leg)) => leg.picks.push(position),
                (Role::Rest, Some(Leg { picks, .. })) => {
                    let before = picks.pop().unwrap_or(0);
                    picks.push(before + position);
                }
                _ => legs.push(Leg { vertex, picks: vec![position] }),
            }
        }
        if position.is_none() && self.graph.role(vertex) == Role::State {
            legs.push(Leg { vertex, picks: Vec::new() });
        }
        legs
    }
}

fn term<A>(test: Test<A>, &index: &u64) -> Test<A> {
    match test.0 {
        Form::Finite(_, mut terms) => terms.swap_remove(index as usize),
        Form::Lazy(lazy) => lazy.term(index),
        form => Test(form),
    }
}
