//! A search of tasks stores each token once.

use std::cell::Cell;
use std::hash::{Hash, Hasher};
use std::path::PathBuf;
use std::sync::Arc;

use effects_core::prelude::*;
use effects_core::task::{join, join_all};

use crate::support::Shop::*;
use crate::support::*;

/// All sums hash alike.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Sum(u8);

impl Hash for Sum {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

/// `Lock` and `Unlock` give paths that are equal, and that `Read` tells apart.
#[observations(Shop)]
#[derive(Default)]
#[leaf(true)]
#[node(Add(n) => atom((), Self { sum: Sum(sum.0 + n), .. }))]
#[node(Lock => atom((), Self { path: "a".into(), .. }))]
#[node(Unlock => atom((), Self { path: "a/".into(), .. }))]
#[node(Read => atom(path.as_os_str().len() as u8, self))]
#[node(Send => atom(true, self) & atom(false, self))]
#[node(_ => false)]
struct Ledger {
    sum: Sum,
    path: PathBuf,
    /// Its count of references is the number of tokens that are alive.
    copies: Arc<()>,
}

/// Forks in 512 states, into 35 states each, once every rule has been used. With threads, only workers list its first tasks.
#[program(Shop, boxed)]
async fn forks_late() -> u8 {
    let mut history = 0_u16;
    for _ in 0..9 {
        Shop::add(0).await;
        history = 2 * history + u16::from(Shop::send().await);
    }
    join(script(vec![Add(1); 5]), script(vec![Add(1); 5])).await;
    u8::from(history == 0)
}

#[test]
fn far_fewer_tokens_are_alive_than_states() {
    for threads in [1, 2] {
        let most_copies = Cell::new(0);
        let count_copies = |ledger: &Ledger| {
            most_copies.set(most_copies.get().max(Arc::strong_count(&ledger.copies)));
            true
        };
        // The kernel keeps a token for each state that it replays.
        let properties =
            check(forks_late()).max_evidence(0).threads(threads).under(Ledger::default());
        let verdict = properties.always("counted", count_copies).verdict();
        verdict.assert_proved();
        assert_eq!(verdict.states(), 2 * 511 + 512 * 35);
        // The first 1,534 states come before any task is listed. A successor has its own token too.
        let allowed = if threads == 1 { 1_700 } else { 4_000 };
        assert!((10..allowed).contains(&most_copies.get()), "{}", most_copies.get());
    }
}

#[test]
fn states_that_differ_only_in_tokens_that_hash_alike_are_told_apart() {
    let adds_some = Shop::send().and_then(|is_sent| act(Add(u8::from(is_sent)), 0)).boxed();
    let tasks = both(adds_some, script(vec![Add(2), Add(4)]));
    for (sum, is_reached) in [(6, true), (7, true), (5, false)] {
        let properties = check(tasks.clone()).under(Ledger::default());
        let verdict = properties.always("avoided", move |ledger| ledger.sum.0 != sum).verdict();
        assert_eq!(decided(&verdict), !is_reached, "{sum}");
    }
}

/// Returns 2, the length of "a/". With the earlier token in place of the later, it would return 1.
fn reads_the_later_path() -> Job {
    script(vec![Lock, Unlock, Read])
}

#[test]
fn a_real_run_shows_that_equal_tokens_behave_differently() {
    let tasks = join_all([reads_the_later_path()]).map(|lengths| lengths[0]).boxed();
    for length in [1, 2] {
        let verdict =
            check(tasks.clone()).max_evidence(0).total(Ledger::default(), |&n| n == length);
        assert!(verdict.is_unknown(), "{verdict}");
    }
}

#[test]
fn a_program_without_tasks_keeps_the_token_of_each_state() {
    check(reads_the_later_path()).total(Ledger::default(), |&length| length == 2).assert_proved();
}
