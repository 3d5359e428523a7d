//! The Rust blocks of `docs/tasks.md` that are new or changed since 10542bd.

#[test]
fn block_1() {
    use effects_core::task::{join, named};
    use effects_core::{catalog::*, prelude::*};

    #[program(Lock)]
    async fn transfer(from: usize, to: usize) {
        Lock::acquire(from).await;
        Lock::acquire(to).await;
        Lock::release(to).await;
        Lock::release(from).await;
    }

    let both = join(named("ann", transfer(0, 1)), named("bob", transfer(1, 0)));
    check(both).under(LockObs::default()).verdict().assert_refuted();
}

#[test]
fn block_2() {
    use effects_core::{catalog::*, prelude::*, task::race};

    let winner_and_cell = race(Store::update(1).map(|()| 1), Store::update(2).map(|()| 2))
        .and_then(|winner| Store::lookup().map(move |cell| (winner, cell)));

    let verdict = check(winner_and_cell).total(StoreObs::From { from: 0 }, |(winner, cell)| winner == cell);
    assert!(verdict.to_string().contains("took effect, and its answer is lost"));
}
