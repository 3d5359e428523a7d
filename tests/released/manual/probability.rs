//! The Rust blocks of `docs/probability.md` in the release.

#[test]
fn block_1() {
    use effects_core::{catalog::*, prelude::*};

    /// Two stations pick a slot from a window that doubles after each collision.
    #[program(Coin)]
    async fn backoff(attempts: u32) -> Option<u32> {
        for attempt in 1..=attempts {
            let collides = Coin::biased(Ratio::new(1, 1 << attempt)).await;
            if !collides {
                return Some(attempt);
            }
        }
        None
    }

    fn main() {
        let sent = check(backoff(4)).probability(|attempt| attempt.is_some());
        assert_eq!(sent.exact(), Some(Ratio::new(1023, 1024)));
        sent.above("0.999".parse().unwrap()).assert_proved();
        sent.above("0.9999".parse().unwrap()).assert_refuted();
    }

    main();
}

#[test]
fn block_2() {
    use effects_core::{Limit, catalog::*, prelude::*};

    /// Counts tails before the first heads, so it has endless states.
    #[program(Coin)]
    async fn tails() -> u64 {
        let mut count = 0;
        while !Coin::flip().await {
            count += 1;
        }
        count
    }

    fn main() {
        // The true chance is 2/3.
        let even = check(tails()).max_states(3).probability(|count| count % 2 == 0);
        assert_eq!((even.exact(), even.limit()), (None, Some(Limit::States)));
        assert_eq!(even.bounds(), (Ratio::new(5, 8), Ratio::new(3, 4)));
        even.above(Ratio::new(1, 2)).assert_proved();
        assert!(even.above(Ratio::new(2, 3)).is_unknown());
    }

    main();
}

#[test]
fn block_3() {
    use effects_core::{catalog::*, prelude::*};

    let both = Coin::flip().and_then(|first| Coin::flip().map(move |second| first && second));
    check(both).total(CoinObs::Above { p: Ratio::new(1, 5) }, |&both| both).assert_proved();
}
