//! The Rust blocks of `docs/programs.md` in the release.

#[test]
fn block_1() {
    use effects_core::{catalog::*, prelude::*};

    #[program(Store<u32>)]
    async fn withdraw(amount: u32) -> Option<u32> {
        let left = Store::lookup().await.checked_sub(amount)?;
        Store::update(left).await;
        Some(left)
    }

    #[program(Store<u32>)]
    async fn drain(amount: u32) -> u32 {
        let mut times = 0;
        while withdraw(amount).await.is_some() {
            times += 1;
        }
        times
    }

    check(drain(3)).total(StoreObs::Goes { from: 10, to: 1 }, |&times| times == 3).assert_proved();

    let mut balance = 10;
    let times = drain(4).run(|node| match node {
        StoreNode::Lookup(k) => k.resume(balance),
        StoreNode::Update(left, k) => {
            balance = left;
            k.resume(())
        }
    });
    assert_eq!((times, balance), (2, 2));
}

#[test]
fn block_2() {
    use effects_core::{catalog::*, prelude::*};

    #[program(Nondet, boxed)]
    async fn until_heads() -> bool {
        if Nondet::or().await { true } else { until_heads().await }
    }

    check(until_heads()).partial(Must, |&heads| heads).assert_proved();
    check(until_heads()).total(Must, |_| true).assert_refuted();
}
