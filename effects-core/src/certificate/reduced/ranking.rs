//! The proof that no fair run of a reduced search puts a liveness property off for ever.
//!
//! The argument is that of [`Ranking`](crate::certificate::Ranking). But twins change slots as they
//! move, so each state lists the slots that the helpful members are in, and each move must carry those
//! slots to the ones that the next state lists.

use super::{Rejection, require};
use crate::certificate::product::{Move, Offers, Product, State, shifted};
use crate::certificate::specification::{Fairness, Standing};
use crate::program::place::Place;

/// One of the nested groups of states that a state lies in. The outermost comes first.
#[derive(Clone)]
pub(crate) struct Level {
    /// A move that is no fault may leave the group only for one of lower order.
    pub(crate) order: u32,
    /// Without it, no move inside the group may lead to a bad token.
    pub(crate) helpful: Option<Helpful>,
}

/// Tasks that fairness owes a move, and that no move inside the group serves.
#[derive(Clone)]
pub(crate) struct Helpful {
    /// The slots of their members, in ascending order.
    pub(crate) slots: Vec<usize>,
    /// The place of the task within each of those members.
    pub(crate) task: Place,
}

pub(super) fn check_state(
    product: &Product<'_>,
    (state, offers): (&State, &Offers),
    levels: &[Level],
    fairness: Fairness,
) -> Result<(), Rejection> {
    for (depth, level) in levels.iter().enumerate() {
        let Some(Helpful { slots, task }) = &level.helpful else { continue };
        require(slots.iter().all(|&slot| slot < state.locals.len()), super::MISFIT)?;
        // The moves of only one of several equal members are taken, and stand for the others' too.
        let is_whole = (1..state.locals.len()).all(|slot| {
            state.locals[slot] != state.locals[slot - 1]
                || slots.contains(&slot) == slots.contains(&(slot - 1))
        });
        require(is_whole, "its ranking tells equal members apart")?;
        let can_move = |&slot: &usize| product.enabled((state, offers), slot).any(|it| it == task);
        let is_owed = match fairness {
            Fairness::None => false,
            Fairness::Weak => !slots.is_empty() && slots.iter().all(can_move),
            Fairness::Strong => depth + 1 < levels.len() || slots.iter().any(can_move),
        };
        require(is_owed, "its ranking counts on a task that the fairness owes no move")?;
    }
    Ok(())
}

/// Checks a move between states with these `levels`. `standing` is that of the second.
pub(super) fn check_move(
    product: &Product<'_>,
    step: &Move,
    [from, to]: [&[Level]; 2],
    standing: Standing,
    fairness: Fairness,
) -> Result<(), Rejection> {
    if from.is_empty() || standing.is_met {
        return Ok(());
    }
    require(!to.is_empty(), "its ranking leaves out a state")?;
    for (from, to) in from.iter().zip(to).filter(|_| !step.is_fault) {
        if from.order != to.order {
            return require(to.order < from.order, "its ranking does not descend");
        }
        let is_harmless = match (&from.helpful, &to.helpful) {
            (None, None) => !standing.is_bad,
            (Some(before), Some(after)) => {
                let (mover, landing) = (step.choice.slot, step.choice.landing);
                let mut slots =
                    Vec::from_iter(before.slots.iter().map(|&it| shifted(it, mover, landing)));
                slots.sort_unstable();
                let is_followed = slots == after.slots && before.task == after.task;
                require(is_followed, "its ranking loses track of a task")?;
                let serves = product.transitions[step.transition as usize].serves(&before.task);
                !(step.serves_all(fairness) || serves && before.slots.contains(&mover))
            }
            _ => false,
        };
        require(is_harmless, "its ranking allows a fair loop")?;
    }
    Ok(())
}
