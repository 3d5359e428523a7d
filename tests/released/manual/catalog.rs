//! The Rust blocks of `docs/catalog.md` in the release.

#[test]
fn block_1() {
    use effects_core::{catalog::*, prelude::*};

    #[program(Input<u8>)]
    async fn sum_to_zero() -> u8 {
        let mut sum = 0;
        while let n @ 1.. = Input::read().await {
            sum += n;
        }
        sum
    }

    let ended = InputObs::Returns { after: vec![2, 3, 0].into() };
    check(sum_to_zero()).total(ended, |&sum| sum == 5).assert_proved();

    let unfinished = InputObs::Asks { after: vec![2, 3].into() };
    check(sum_to_zero()).total(unfinished, |_| false).assert_proved();
}

#[test]
fn block_2() {
    use effects_core::{catalog::*, prelude::*};

    check(Nondet::choose(0)).total(Must, |_| false).assert_proved();
    check(Nondet::choose(usize::MAX)).total(May, |&n| n == 1000).assert_proved();
    check(Store::update(1)).partial(StoreObs::Goes { from: 0, to: 2 }, |_| false).assert_proved();
    check(Skip::step()).partial(SkipObs::Within { steps: 0 }, |_| true).assert_refuted();
}

#[test]
fn block_3() {
    use effects_core::{catalog::*, prelude::*};

    #[signature]
    enum Shared {
        #[include]
        Cell(Store<u8>),
        #[include]
        Turn(Nondet),
    }

    #[observations(Shared)]
    enum Run {
        With {
            #[part(Cell)]
            cell: StoreObs<u8>,
            #[part(Turn)]
            schedule: NondetObs,
        },
    }

    #[program(Shared)]
    async fn increment() {
        Store::update(Store::lookup().await + 1).await;
    }

    let ends_at = |to, schedule| Run::With { cell: StoreObs::Goes { from: 0, to }, schedule };
    let both = interleave(increment(), increment());
    check(both.clone()).total(ends_at(2, Must), |_| true).assert_refuted();
    check(both).total(ends_at(1, May), |_| true).assert_proved();
}
