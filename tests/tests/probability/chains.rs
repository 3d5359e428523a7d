//! Large chains with known answers. The benchmarks solve these too.

use effects_core::{catalog::*, prelude::*};

/// A fair walk on `0..=top` from 1. It ends at the top with chance `1 / top`.
#[program(Coin)]
pub async fn walk(top: u32) -> bool {
    let mut x = 1;
    while 0 < x && x < top {
        x = if Coin::flip().await { x + 1 } else { x - 1 };
    }
    x == top
}

/// Haddad and Monmege's chain on `0..=2n`. It ends at 0 with chance 7/10, after very long.
#[program(Coin)]
pub async fn haddad_monmege(n: u32) -> bool {
    let mut x = n;
    while 0 < x && x < 2 * n {
        if x == n {
            x = if Coin::biased(Ratio::new(7, 10)).await { n - 1 } else { n + 1 };
        } else if Coin::flip().await {
            x = if x < n { x - 1 } else { x + 1 };
        } else {
            x = n;
        }
    }
    x == 0
}

/// Whether a player who takes each point with chance 1/3 is first to `goal` points.
#[program(Coin)]
pub async fn race(goal: u32) -> bool {
    let (mut won, mut lost) = (0, 0);
    while won < goal && lost < goal {
        if Coin::biased(Ratio::new(1, 3)).await {
            won += 1;
        } else {
            lost += 1;
        }
    }
    won == goal
}

/// Whether a fair walk from the middle of a square with an even `side` leaves it on the right.
/// By symmetry that has chance 1/4.
#[program(Coin)]
pub async fn grid(side: u32) -> bool {
    let mut position = [side / 2; 2];
    while position.iter().all(|&x| 0 < x && x < side) {
        let axis = usize::from(Coin::flip().await);
        position[axis] = if Coin::flip().await { position[axis] + 1 } else { position[axis] - 1 };
    }
    position[0] == side
}
