//! The Rust blocks of `docs/probability.md` that are new or changed since 10542bd.

#[test]
fn block_1() {
    use effects_core::{catalog::Ratio, prelude::*};

    #[signature]
    enum Net {
        /// Whether the request got through.
        #[arity(bool)]
        Send,
    }

    #[observations(Net)]
    #[leaf(true)]
    #[node(Send => Test::chance(Ratio::new(1, 100), atom(false, self), atom(true, self)))]
    struct Lossy;

    #[program(Net)]
    async fn send(attempts: u8) -> bool {
        for _ in 0..attempts {
            if Net::send().await {
                return true;
            }
        }
        false
    }

    fn main() {
        let delivered = check(send(2)).chance(Lossy, |&is_delivered| is_delivered);
        delivered.above("0.999".parse().unwrap()).assert_proved();
        println!("{delivered}");
        println!("{}", check(send(2)).expected_cost(Lossy, |_operation| 1));
    }

    main();
}
