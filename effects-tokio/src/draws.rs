//! Reads and steers the random generator behind `select!` and `watch`.
//!
//! Each is handed a 32-bit *word* by a generator of the thread's, and scales it down to one of its
//! arms or one of its eight lists of waiters. That is a *draw*. Nothing can set the generator, but its
//! state can be worked out from its words. A copy then shows which words are to come, and words are
//! thrown away until the wanted ones are next.

use std::future::ready;
use std::ops::Range;
use std::pin::pin;
use std::sync::{LazyLock, OnceLock};
use std::task::{Context, Poll, Waker};

use effects_core::__private::{Steering, inconclusive};

use crate::executor::KNOWN_VERSIONS;

/// How many words there are.
const WORDS: u64 = 1 << 32;

/// The most arms that tokio lets a `select!` have.
const MAX_ARMS: usize = 64;

/// A receiver of a `watch` waits on one of this many lists, which decides the order of wake-ups.
const WATCH_LISTS: u64 = 8;

/// The most words that steering one poll may be expected to throw away. Each further draw multiplies
/// the cost by eight or more, so this allows seven draws at best.
const MAX_WASTE: u64 = 1 << 21;

/// Counting the draws of one poll gives up after this many.
const MAX_COUNT: usize = 1 << 20;

/// How many values a draw needs, for each arm of any `select!` of up to `select_arms` arms to come first.
pub(crate) fn values(select_arms: u8) -> u8 {
    u8::try_from(bands(select_arms).len())
        .expect("even the widest `select!` needs under 256 values")
}

/// Runs `poll` with its first draws as `steering` asks, and says how many draws it made.
///
/// Each `block_on` seeds the generator anew, so this must be called inside it.
pub(crate) fn steered<R>(
    select_arms: u8,
    steering: &Steering<'_>,
    poll: impl FnOnce() -> R,
) -> (R, u8) {
    static IS_CONFIRMED: LazyLock<bool> = LazyLock::new(|| predicts_select(tokio_draw));
    steered_if(*IS_CONFIRMED, select_arms, steering, poll)
}

fn steered_if<R>(
    is_confirmed: bool,
    select_arms: u8,
    steering: &Steering<'_>,
    poll: impl FnOnce() -> R,
) -> (R, u8) {
    let Some(mut twin) = is_confirmed.then(|| Twin::read(tokio_draw)).flatten() else {
        inconclusive(format!(
            "This version of tokio has changed the random generator behind `select!`, so a check cannot \
             choose the first arm.\n\
             Versions {KNOWN_VERSIONS} are known to work. Update `effects-tokio`, or hold tokio back with \
             `cargo update tokio --precise VERSION`."
        ))
    };
    let wanted = affordable(bands(select_arms), steering);
    twin.skip_to(&wanted);
    let output = poll();
    let is_at_limit = wanted.len() < usize::from(steering.horizon);
    match twin.count_draws() {
        Some(draws) if draws <= wanted.len() || !is_at_limit => {
            (output, u8::try_from(draws).unwrap_or(u8::MAX))
        }
        _ => inconclusive(
            "One poll of a task makes too many random draws to try them all. Each `select!` draws whenever it is \
             polled, and so does each wait on a `watch`. Begin the `select!` with `biased;`, which draws nothing, \
             or call `tokio::task::yield_now().await` in the loop around it.",
        ),
    }
}

/// The words that stand for one value of a draw. Each of them picks the same list of a `watch`, and the
/// same arm of any `select!` that is narrow enough.
type Band = Range<u64>;

/// The band of each value, in rising order. Value 0 picks the first arm of every `select!`. They reach
/// `select_arms` lists of a `watch`, or all eight, and so every order in which that many waits can be woken.
///
/// Traces hold values, so the band of a value must never change.
fn bands(select_arms: u8) -> &'static [Band] {
    static BANDS: [OnceLock<Vec<Band>>; MAX_ARMS + 1] = [const { OnceLock::new() }; MAX_ARMS + 1];
    let widest = usize::from(select_arms).clamp(1, MAX_ARMS);
    BANDS[widest].get_or_init(|| choose_bands(widest as u64))
}

/// Gives a band to each arm that has none yet. It takes the broadest, which is the cheapest to steer to.
fn choose_bands(widest: u64) -> Vec<Band> {
    let all_arms = (1..=widest).chain([WATCH_LISTS]).flat_map(arms);
    let mut edges: Vec<u64> = all_arms.map(|arm| arm.start).chain([WORDS]).collect();
    edges.sort_unstable();
    edges.dedup();
    let mut chosen: Vec<Band> = Vec::new();
    for arm in (1..=widest).rev().flat_map(arms) {
        if !chosen.iter().any(|band| arm.contains(&band.start)) {
            let inside = edges
                .windows(2)
                .map(|pair| pair[0]..pair[1])
                .filter(|band| arm.contains(&band.start));
            chosen.extend(inside.min_by_key(odds_against));
        }
    }
    chosen.sort_unstable_by_key(|band| band.start);
    chosen
}

/// The words that put each arm first, in a `select!` of `count` arms.
fn arms(count: u64) -> impl Iterator<Item = Range<u64>> {
    let edge = move |arm: u64| (arm * WORDS).div_ceil(count);
    (0..count).map(move |arm| edge(arm)..edge(arm + 1))
}

/// One word in about this many lies in `band`.
fn odds_against(band: &Band) -> u64 {
    let breadth = band.end - band.start;
    (WORDS + breadth / 2) / breadth
}

/// The bands of the draws that `steering` asks for, as far as [`MAX_WASTE`] allows.
fn affordable(bands: &[Band], steering: &Steering<'_>) -> Vec<Band> {
    let values = (0..usize::from(steering.horizon))
        .map(|draw| steering.draws.get(draw).copied().unwrap_or(0));
    let mut waste = 1;
    values
        .map(|value| bands[usize::from(value)].clone())
        .take_while(|band| {
            waste *= odds_against(band);
            waste <= MAX_WASTE
        })
        .collect()
}

/// A copy of tokio's generator, which is xorshift64+ on two 32-bit halves.
#[derive(Clone, Copy)]
struct Twin(u64);

impl Twin {
    /// A twin in step with the generator behind `draw`, or `None` if that is of another kind.
    fn read(mut draw: impl FnMut(u32) -> u32) -> Option<Self> {
        static SHARES: LazyLock<[u64; 64]> = LazyLock::new(Twin::shares);
        // Tokio's scaling takes one from each word but 0, which so passes for 1 and spoils a reading.
        // That happens to one reading in 2^26.
        (0..3).find_map(|_| {
            let mut twin = Self(0);
            for share in &*SHARES {
                twin.0 ^= share * u64::from(!draw(u32::MAX) & 1);
            }
            (twin.draw(u32::MAX) == draw(u32::MAX)).then_some(twin)
        })
    }

    /// For each of 64 words in a row, what its being odd adds to the state after the last, by exclusive or.
    ///
    /// Both the low bits of the words and the later state are linear in the earlier state, so Gaussian
    /// elimination gives the one in terms of the other.
    fn shares() -> [u64; 64] {
        let mut rows: [(u64, u64); 64] = std::array::from_fn(|bit| {
            let mut twin = Self(1 << bit);
            let low_bits = (0..64).fold(0, |bits, place| bits | (twin.word() & 1) << place);
            (low_bits, twin.0)
        });
        for place in 0..64 {
            let has_bit = |row: (u64, u64)| row.0 >> place & 1 == 1;
            let found =
                (place..64).find(|&row| has_bit(rows[row])).expect("64 low bits fix the state");
            rows.swap(place, found);
            let pivot = rows[place];
            rows =
                rows.map(|row| if has_bit(row) { (row.0 ^ pivot.0, row.1 ^ pivot.1) } else { row });
            rows[place] = pivot;
        }
        rows.map(|(_, state)| state)
    }

    fn word(&mut self) -> u64 {
        let (older, newer) = ((self.0 >> 32) as u32, self.0 as u32);
        let mixed = older ^ (older << 17);
        let newest = mixed ^ (mixed >> 7) ^ newer ^ (newer >> 16);
        self.0 = (self.0 << 32) | newest as u64;
        (newer as u64 + newest as u64) % WORDS
    }

    /// What tokio would draw from `0..count`.
    fn draw(&mut self, count: u32) -> u32 {
        (self.word() * u64::from(count) / WORDS) as u32
    }

    /// Throws away words, both its own and tokio's, until the next ones lie in `wanted`.
    ///
    /// This is where steering spends its time. It uses no iterator, since those are slow in a debug build.
    fn skip_to(&mut self, wanted: &[Band]) {
        loop {
            let mut ahead = *self;
            let mut unmet = wanted;
            while let [band, later @ ..] = unmet {
                let word = ahead.word();
                if word < band.start || word >= band.end {
                    break;
                }
                unmet = later;
            }
            if unmet.is_empty() {
                return;
            }
            self.word();
            tokio_draw(1);
        }
    }

    /// How many draws tokio has made since the twin was last in step with it.
    fn count_draws(mut self) -> Option<usize> {
        // One word could come up twice by chance, over the millions of polls in a check.
        let seen = (tokio_draw(u32::MAX), tokio_draw(u32::MAX));
        let mut first = self.draw(u32::MAX);
        (0..MAX_COUNT).find(|_| {
            let second = self.draw(u32::MAX);
            (std::mem::replace(&mut first, second), second) == seen
        })
    }
}

/// Whether a twin of `draw` foretells which arm `select!` tries first, and `select!` makes exactly one draw.
fn predicts_select(draw: impl FnMut(u32) -> u32) -> bool {
    let Some(mut twin) = Twin::read(draw) else { return false };
    let trials = async {
        for _ in 0..64 {
            let of_two = tokio::select! { arm = ready(0) => arm, arm = ready(1) => arm };
            let of_three = tokio::select! { arm = ready(0) => arm, arm = ready(1) => arm, arm = ready(2) => arm };
            if (of_two, of_three) != (twin.draw(2), twin.draw(3)) {
                return false;
            }
        }
        true
    };
    // The poll that is about to be steered may have no cooperative budget left.
    let trials = pin!(tokio::task::coop::unconstrained(trials));
    trials.poll(&mut Context::from_waker(Waker::noop())) == Poll::Ready(true)
}

/// Draws from `0..count` with the function that `select!` expands to.
///
/// `select!` itself shows at most the top six bits of a word, and [`Twin::read`] needs the lowest. The
/// function is no part of tokio's stable API, so it is named in a way that still compiles if tokio drops it
/// or changes its type. Every draw is then 0, and no twin can be read.
#[inline(always)]
fn tokio_draw(count: u32) -> u32 {
    struct Found<F>(F);

    impl<F: Fn(u32) -> u32> Found<F> {
        #[inline(always)]
        fn draw(self, count: u32) -> u32 {
            self.0(count)
        }
    }

    /// A trait's method is chosen only if the inherent one does not apply.
    #[allow(dead_code)]
    trait OfAnotherType: Sized {
        fn draw(self, _count: u32) -> u32 {
            0
        }
    }

    impl<F> OfAnotherType for Found<F> {}

    /// The import below hides this, as long as tokio has a function of the name.
    #[allow(dead_code)]
    fn thread_rng_n() {}

    {
        use tokio::macros::support::*;
        Found(thread_rng_n).draw(count)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use effects_core::catalog::{Must, Nondet};
    use effects_core::future::{Effects, from_future};
    use effects_core::prelude::*;

    use super::*;

    #[test]
    fn the_bands_reach_each_arm_and_enough_lists_at_every_width() {
        for widest in 1..=MAX_ARMS as u8 {
            assert_eq!(usize::from(values(widest)), bands(widest).len());
            assert_eq!(bands(widest)[0].start, 0);
            let picked_of = |count: u64| {
                let picks = bands(widest).iter().map(|band| {
                    let pick = band.start * count / WORDS;
                    assert_eq!((band.end - 1) * count / WORDS, pick, "{band:?} of {count}");
                    pick
                });
                BTreeSet::from_iter(picks).len() as u64
            };
            let widest = u64::from(widest);
            assert!((1..=widest).all(|count| picked_of(count) == count), "{widest}");
            assert!(picked_of(WATCH_LISTS) >= widest.min(WATCH_LISTS), "{widest}");
        }
    }

    #[test]
    fn only_the_generator_that_select_uses_is_confirmed() {
        assert!(predicts_select(tokio_draw));

        let of_a_dropped_function = |_| 0;
        assert!(!predicts_select(of_a_dropped_function));

        let mut state = 1_u32;
        let of_another_kind = |count| {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            (u64::from(state) * u64::from(count) / WORDS) as u32
        };
        assert!(!predicts_select(of_another_kind));

        let mut unused_by_select = Twin(0x1234_5678_9abc_def1);
        assert!(Twin::read(|count| unused_by_select.draw(count)).is_some());
        assert!(!predicts_select(|count| unused_by_select.draw(count)));
    }

    /// It runs no task of tokio's, since the test of the layout counts the writes of the whole process.
    #[test]
    fn a_failed_test_of_the_generator_is_unknown_and_polls_nothing() {
        let program = from_future(|_: Effects<Nondet>| async {
            let steering = Steering { draws: &[], horizon: 1, budget: None };
            steered_if(predicts_select(|_| 0), 4, &steering, || panic!("it was polled")).1
        });
        let verdict = check(program).under(Must).verdict();
        let text = verdict.to_string();
        assert!(verdict.is_unknown() && text.contains("random generator"), "{text}");
        assert!(text.contains(KNOWN_VERSIONS), "{text}");
    }
}
