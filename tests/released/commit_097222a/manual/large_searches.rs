//! The Rust blocks of `docs/large-searches.md` that are new or changed since 10542bd.

#[test]
fn block_1() {
    use effects_core::{catalog::*, prelude::*};

    /// No two runs ever reach the same state.
    #[program(Nondet)]
    async fn bits(count: u32) -> u64 {
        let mut value = 0;
        for _ in 0..count {
            value = 2 * value + u64::from(Nondet::or().await);
        }
        value
    }

    check(bits(12)).threads(2).total(Must, |&value| value < 4096).assert_proved();
    check(bits(60)).sample(100).total(Must, |&value| value < 1 << 60).assert_not_refuted();
    check(bits(60)).total(Must, |&value| value % 16 != 5).assert_refuted();
}
