//! Takes one run of a program in place, with no clone. Probes, samples, real runs and replay differ
//! only in their choosers.

use super::terms::Mover;
use super::{apply, open};
use crate::program::Program;
use crate::program::step::{Answer, Driver, Event, Listing};
use crate::program::waiting::Dropped;

/// Leads a run. Each method may end the run, by returning `Err`.
pub(crate) trait Chooser<P: Program> {
    /// What a state holds beside the program, such as the token.
    type Environment;
    type End;

    /// Is shown each state before the step that leaves it.
    fn visit(&mut self, state: &(P, Self::Environment)) -> Result<(), Self::End>;

    /// Chooses a task and its answer, unless its move is silent, and moves the environment on.
    fn choose(
        &mut self,
        awaited: Listing<P::Signature>,
        state: &mut (P, Self::Environment),
    ) -> Result<(Mover, Option<Answer<P>>), Self::End>;

    /// Is told of each step. `was_chosen` is false if there was nothing to choose.
    fn stepped(
        &mut self,
        _event: &Event<P::Signature, P::Output>,
        _was_chosen: bool,
        _state: &(P, Self::Environment),
    ) -> Result<(), Self::End> {
        Ok(())
    }

    fn returned(&mut self, value: P::Output, environment: &Self::Environment) -> Self::End;
}

/// Steps `state` until the program returns or `chooser` ends the run.
pub(crate) fn run<P: Program, C: Chooser<P>>(
    state: &mut (P, C::Environment),
    mut is_start: bool,
    driver: &Driver<'_>,
    chooser: &mut C,
) -> C::End {
    let mut until_return = || loop {
        chooser.visit(state)?;
        let opened = open(&mut state.0, std::mem::take(&mut is_start), driver);
        let was_chosen = opened.is_ok();
        let event = match opened {
            Ok(awaited) => {
                let (mover, answer) = chooser.choose(awaited, state)?;
                apply(&mut state.0, (answer, None), &mover, driver, &Dropped::default())
            }
            Err(event) => event,
        };
        chooser.stepped(&event, was_chosen, state)?;
        if let Event::Leaf(value) = event {
            return Ok(value);
        }
    };
    until_return().map_or_else(|end| end, |value| chooser.returned(value, &state.1))
}
