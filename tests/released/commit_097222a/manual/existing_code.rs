//! The Rust blocks of `docs/existing-code.md` that are new or changed since 10542bd.

#[test]
fn block_1() {
    use effects_core::future::{Effects, from_future};
    use effects_core::prelude::*;

    // Your library.
    trait Transport {
        async fn charge(&mut self, cents: u32) -> anyhow::Result<()>;
    }

    async fn pay(transport: &mut impl Transport, cents: u32) -> anyhow::Result<()> {
        if transport.charge(cents).await.is_err() {
            transport.charge(cents).await?;
        }
        Ok(())
    }

    // Your test.
    #[signature]
    enum Bank {
        /// Whether a reply came.
        #[arity(bool)]
        Charge(u32),
    }

    /// A request may be lost, and so may its reply.
    #[observations(Bank)]
    #[leaf(true)]
    #[node(Charge(cents) =>
        atom(true, Self(_0 + cents)) & (atom(false, self) & atom(false, Self(_0 + cents))).fault())]
    struct Charged(u32);

    impl Transport for Effects<Bank> {
        async fn charge(&mut self, cents: u32) -> anyhow::Result<()> {
            anyhow::ensure!(self.perform(Bank::charge(cents)).await, "timed out");
            Ok(())
        }
    }

    fn main() {
        let payment = from_future(|mut fx: Effects<Bank>| async move { pay(&mut fx, 5).await });
        let verdict = check(payment).under(Charged(0)).always("charged once", |sum| sum.0 <= 5).verdict();
        println!("{verdict}");
        verdict.assert_refuted();
    }

    main();
}
