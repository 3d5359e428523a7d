//! The Rust blocks of `README.md` that are new or changed since 10542bd.

#[test]
fn block_1() {
    use effects_core::prelude::*;

    #[derive(Clone, Debug, PartialEq, Eq, Hash)]
    struct Timeout;

    /// What the program may ask, and the type of each answer.
    #[signature]
    enum Net {
        #[arity(Result<u32, Timeout>)]
        Request { id: u32 },
    }

    /// What the network may do. `&` means that both answers must be survived.
    #[observations(Net)]
    #[leaf(true)]
    #[node(Request { id } =>
        atom(Ok(id), Self { delivered: true }) & atom(Err(Timeout), self).fault())]
    struct Link {
        delivered: bool,
    }

    #[program(Net)]
    async fn fetch(id: u32, attempts: u8) -> Option<u32> {
        for _ in 0..attempts {
            if let Ok(body) = Net::request(id).await {
                return Some(body);
            }
        }
        None
    }

    fn main() {
        for faults in [1, 2] {
            let verdict = check(fetch(7, 2))
                .under(Link { delivered: false })
                .on_return("it has the body", |_, &body| body == Some(7))
                .eventually("a request gets through", |link| link.delivered)
                .max_faults(faults)
                .verdict();
            println!("{verdict}");
        }

        // A handler runs the same function for real.
        println!("{:?}", fetch(7, 2).run(|NetNode::Request(id, k)| k.resume(Ok(id))));
    }

    main();
}

#[test]
fn block_2() {
    use effects_core::future::{Effects, from_future};
    use effects_core::{catalog::*, prelude::*};
    use tokio::sync::Mutex;

    trait Counter {
        async fn get(&self) -> u8;
        async fn set(&self, value: u8);
    }

    async fn increment(counter: &impl Counter, lock: &Mutex<()>) {
        let _guard = lock.lock().await;
        counter.set(counter.get().await + 1).await;
    }

    // The test's own impl of the trait is all that the code needs.
    impl Counter for Effects<Store<u8>> {
        async fn get(&self) -> u8 {
            self.perform(Store::<u8>::lookup()).await
        }

        async fn set(&self, value: u8) {
            self.perform(Store::update(value)).await
        }
    }

    let twice = from_future(|fx: Effects<Store<u8>>| async move {
        let lock = Mutex::new(());
        tokio::join!(increment(&fx, &lock), increment(&fx, &lock));
    });
    check(twice).under(StoreObs::Goes { from: 0, to: 2 }).terminates().verdict().assert_proved();
}
