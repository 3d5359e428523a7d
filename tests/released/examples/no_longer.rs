//! A countable formula about a program that returns a program: "the result takes no longer than
//! the program did".

use effects_core::{catalog::*, logic::*, prelude::*};

#[program(Skip, boxed)]
async fn work(steps: u64) {
    for _ in 0..steps {
        Skip::step().await;
    }
}

/// Does some steps of a job now, and returns the rest of it.
#[program(Skip)]
async fn prepare(now: u64, later: u64) -> Tree<Skip, ()> {
    work(now).await;
    work(later)
}

/// If the program returns within `steps`, then so does its result.
fn keeps_within(steps: u64) -> Formula<Tree<Skip, Tree<Skip, ()>>> {
    let within = SkipObs::Within { steps };
    beta(within, thunk(alpha(within, truth())))
}

fn main() {
    let no_longer = test(all_nat(|steps| atom(keeps_within(steps))));

    // Where it is false, one term shows that.
    let verdict = check(prepare(3, 5)).satisfies(&no_longer);
    verdict.assert_refuted();
    println!("{verdict}");

    // Where it is true, no finite number of terms can. A bounded version is proved.
    assert!(check(prepare(5, 3)).max_states(10_000).satisfies(&no_longer).is_unknown());
    check(prepare(5, 3)).satisfies(&test(all(0..100, keeps_within))).assert_proved();

    // The cost of running both is told from the two apart.
    let both_within = |steps| alpha_decomposed(SkipObs::Within { steps }, truth());
    check(prepare(5, 3)).satisfies(&(both_within(8) & !both_within(7))).assert_proved();
}

#[test]
fn runs() {
    main();
}
