//! Tokens that are `==` and yet differ. A search takes them for one, so a real run must not.

use std::path::PathBuf;

use effects_core::task::join_all;
use effects_core::{Properties, prelude::*};

#[signature]
enum Walk {
    Pick,
    Advance,
    #[arity(u8)]
    Roll,
    Crash,
}

#[observations(Walk)]
#[leaf(true)]
#[node(Pick => atom((), Self { path: "a/".into(), .. }) & atom((), Self { path: "a".into(), .. }))]
#[node(Advance => atom((), Self { count: count + 1, .. }))]
#[node(Roll => all(0..if self.is_folder() { 2 } else { 3 }, |n| atom(n, self)))]
#[node(Crash => false)]
#[derive(Default)]
struct Position {
    path: PathBuf,
    count: u8,
}

impl Position {
    fn is_folder(&self) -> bool {
        self.path.to_str().unwrap().ends_with('/')
    }
}

#[program(Walk, boxed)]
async fn step(rolls: bool) {
    if !rolls {
        Walk::advance().await;
    } else if Walk::roll().await == 2 {
        Walk::crash().await;
    }
}

#[program(Walk, boxed)]
async fn walk(rolls: bool, steps: usize) {
    Walk::pick().await;
    join_all(vec![step(rolls); steps]).await;
}

type Claim = Properties<'static, Tree<Walk, ()>, Position>;

/// With one step, the token that a claim asks about is the run's last.
fn assert_withdrawn(rolls: bool, claim: fn(Claim) -> Claim) {
    for (steps, reduces) in [(1, false), (3, false), (1, true), (3, true)] {
        let checked = check(walk(rolls, steps)).under(Position::default());
        let verdict = claim(checked).reduce(reduces).verdict();
        assert!(verdict.is_unknown() && verdict.to_string().contains("real run"), "{verdict}");
    }
}

#[test]
fn an_eventually_that_a_real_run_misses_is_not_proved() {
    assert_withdrawn(false, |it| it.eventually("a folder", |it| it.count == 1 && it.is_folder()));
}

#[test]
fn a_sometimes_that_a_real_run_meets_is_not_refuted() {
    assert_withdrawn(false, |it| it.sometimes("a file", |it| it.count == 1 && !it.is_folder()));
}

#[test]
fn a_branch_that_only_a_real_run_is_offered_is_not_proved() {
    assert_withdrawn(true, |it| it);
    assert!(check(walk(true, 1)).total(Position::default(), |()| true).is_unknown());
}

#[test]
fn a_sometimes_that_only_the_merged_token_meets_is_not_refuted() {
    let is_file = |it: &Position| it.count == 0 && it.path.as_os_str() == "a";
    let checked = check(walk(false, 3)).under(Position::default());
    assert!(checked.sometimes("a file", is_file).verdict().is_unknown());
}
