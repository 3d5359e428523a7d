//! Bounds a game's loss by interval iteration, as a last resort.
//!
//! Each vertex starts with the widest interval, and narrows it from those of its successors. The
//! true losses solve those equations and every operation rounds outward, so the bounds hold
//! whenever the iteration stops. They need not meet.

use super::arena::{Edge, Game, Owner};
use super::regions::{Goal, Measure};
use crate::graph::equations::{FALSE, OPEN, START, TRUE};
use crate::limits::Budget;

/// The least and the most that a number can be. Neither is negative.
type Interval = [f64; 2];

/// How many vertices may be looked at in all.
const MOST_WORK: usize = 1 << 27;

/// `is_lost` has the vertices that are lost even if all that is unexplored is won.
pub(super) fn narrow(
    game: &Game,
    goal: Goal,
    is_lost: Option<&[bool]>,
    budget: &Budget<'_>,
) -> Interval {
    let worst = if goal.measure == Measure::Failure { 1.0 } else { f64::INFINITY };
    let is_lost = |id| is_lost.is_some_and(|is_lost| is_lost[id as usize]);
    let mut losses =
        Vec::from_iter(game.ids().map(|id| [if is_lost(id) { worst } else { 0.0 }, worst]));
    for end in [FALSE, TRUE] {
        losses[end as usize] = [if goal.targets[end as usize] { 0.0 } else { worst }; 2];
    }
    losses[OPEN as usize] = [0.0, worst];
    let chances = game.chances.iter().map(|pair| pair.each_ref().map(|p| p.to_f64().value()));
    let chances = Vec::from_iter(chances.map(|pair| pair.map(around)));

    for _ in 0..=MOST_WORK / game.len() {
        let mut has_narrowed = false;
        // Vertices are numbered breadth first, so most edges lead to a greater number.
        for id in (START..game.len() as u32).rev() {
            if id.is_multiple_of(1024) && !budget.tick() {
                return losses[START as usize];
            }
            let along = |edge: &Edge| match game.costs[edge.label as usize] {
                0 => losses[edge.target as usize],
                cost => sum(around(cost as f64), losses[edge.target as usize]),
            };
            let best = |pick: fn(f64, f64) -> f64| {
                let each = game.edges(id).iter().map(along);
                each.reduce(|a, b| [pick(a[0], b[0]), pick(a[1], b[1])])
            };
            let found = match (game.owner(id), game.edges(id)) {
                (Owner::Chance, [yes, no]) => {
                    let [first, second] = chances[yes.label as usize];
                    Some(sum(product(first, along(yes)), product(second, along(no))))
                }
                (Owner::Player, _) => best(f64::min),
                _ => best(f64::max),
            };
            let old = losses[id as usize];
            let new = found.map_or(old, |[least, most]| [least.max(old[0]), most.min(old[1])]);
            has_narrowed |= new != old;
            losses[id as usize] = new;
        }
        if !has_narrowed || !budget.tick() {
            break;
        }
    }
    losses[START as usize]
}

/// An interval that holds every number which rounds to `nearest`.
fn around(nearest: f64) -> Interval {
    [nearest.next_down().max(0.0), nearest.next_up()]
}

fn sum(left: Interval, right: Interval) -> Interval {
    [0, 1].map(|side| match left[side] + right[side] {
        0.0 => 0.0,
        nearest => around(nearest)[side],
    })
}

fn product(left: Interval, right: Interval) -> Interval {
    [0, 1].map(|side| match (left[side], right[side]) {
        (0.0, _) | (_, 0.0) => 0.0,
        (left, right) => around(left * right)[side],
    })
}
