//! Takes a real run by waypoints that name tasks, and records it as the picks that the kernel reads.

use super::route::Waypoint;
use crate::certificate::{Culprit, Path};
use crate::graph::equations::{FALSE, Id};
use crate::observation::{Branch, Observation};
use crate::program::Program;
use crate::program::step::{Answer, Driver, Listing};
use crate::transition::{self, Choices, Chooser, Mover, Objective, Term};
use crate::unwind::{Payload, catch};

/// A run, with no reduction.
#[derive(Default)]
pub(crate) struct Followed {
    /// It leads to the last state.
    pub(crate) path: Path,
    /// For each state in which a waypoint was asked for, how many steps and picks come before it.
    pub(crate) marks: Vec<(usize, usize)>,
    pub(crate) has_returned: bool,
    /// Whether the run has broken a safety property.
    pub(super) has_failed: bool,
    pub(super) panic: Option<Payload>,
}

/// Is shown what a state waits for, or `None` at the return, and the token. It ends the run by giving
/// no waypoint.
pub(crate) type Guide<'g, O> =
    &'g mut dyn FnMut(Option<&Listing<<O as Observation>::Signature>>, &O) -> Option<Waypoint>;

struct Follower<'f, O: Observation, Q> {
    objective: &'f mut Q,
    guide: Guide<'f, O>,
    run: &'f mut Followed,
    states: usize,
    most_steps: usize,
}

/// Steps `start` in place. In `objective`, a constant other than `FALSE` must mean a failure.
pub(crate) fn follow<P: Program, O: Observation<Signature = P::Signature>>(
    mut start: (P, O),
    (objective, driver): (&mut impl Objective<P, O>, &Driver<'_>),
    most_steps: usize,
    guide: Guide<'_, O>,
) -> Followed {
    let mut run = Followed::default();
    let mut follower = Follower { objective, guide, run: &mut run, states: 0, most_steps };
    match catch(move || transition::run(&mut start, true, driver, &mut follower)) {
        Ok(end) => run.has_failed = end != FALSE,
        Err(payload) => run.panic = Some(payload),
    }
    run
}

impl<P, O, Q> Chooser<P> for Follower<'_, O, Q>
where
    P: Program,
    O: Observation<Signature = P::Signature>,
    Q: Objective<P, O>,
{
    type Environment = O;
    type End = Id;

    fn visit(&mut self, (_, token): &(P, O)) -> Result<(), Id> {
        (self.run.path.steps, self.states) = (self.states, self.states + 1);
        let end = self.objective.judge_token(token);
        end.or((self.states > self.most_steps).then_some(FALSE)).map_or(Ok(()), Err)
    }

    fn choose(
        &mut self,
        awaited: Listing<P::Signature>,
        (_, token): &mut (P, O),
    ) -> Result<(Mover, Option<Answer<P>>), Id> {
        let Followed { path, marks, .. } = &mut *self.run;
        marks.push((path.steps, path.picks.len()));
        let waypoint = (self.guide)(Some(&awaited), token);
        let choices = Choices::of(awaited, token, self.objective, &mut Culprit::Other)?;
        match find(choices, &mut waypoint.ok_or(FALSE)?, &mut path.picks).ok_or(FALSE)? {
            Found::Move(mover, branch) => Ok((mover, branch.map(|it| it.follow(token)))),
            Found::False => Err(self.objective.constant(false)),
        }
    }

    fn returned(&mut self, value: P::Output, token: &O) -> Id {
        self.run.has_returned = true;
        (self.guide)(None, token);
        self.objective.leaf(&value, token, &mut Culprit::Other)
    }
}

impl Followed {
    /// How many steps it has taken since its last waypoint, none of which waited for anything.
    pub(super) fn last_silent_steps(&self) -> usize {
        self.path.steps.saturating_sub(self.marks.last().map_or(0, |&(steps, _)| steps + 1))
    }
}

enum Found<O: Observation> {
    Move(Mover, Option<Branch<O>>),
    False,
}

/// Finds the term of `waypoint`, whose branch it counts down, and adds the picks that lead to it.
fn find<O: Observation>(
    mut choices: Choices<O>,
    waypoint: &mut Waypoint,
    picks: &mut Vec<u64>,
) -> Option<Found<O>> {
    let (has_pick, before) = (choices.terms.junction().is_some(), picks.len());
    for pick in 0.. {
        picks.truncate(before);
        let term = choices.read_after(0)?;
        picks.extend(has_pick.then_some(pick));
        let found = match term {
            _ if choices.mover.place != waypoint.task => None,
            Term::Constant(true) => None,
            Term::Nested(nested) => find(nested, waypoint, picks),
            _ if waypoint.branch > 0 => {
                waypoint.branch -= 1;
                None
            }
            Term::Move { branch, .. } => Some(Found::Move(choices.mover.clone(), branch)),
            Term::Constant(false) => Some(Found::False),
        };
        if found.is_some() {
            return found;
        }
    }
    None
}
