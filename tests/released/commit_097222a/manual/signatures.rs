//! The Rust blocks of `docs/signatures.md` that are new or changed since 10542bd.

#[test]
fn block_4() {
    use effects_core::{prelude::*, task::race};
    use std::time::Duration;

    #[signature]
    enum Net {
        #[arity(u32)]
        Request(u32),
        Sleep(Duration),
    }

    #[tokio::main(flavor = "current_thread")]
    async fn main() {
        let timeout = Net::sleep(Duration::from_secs(5)).map(|()| None);
        let reply = race(timeout, Net::request(7).map(Some)).run_async(async |call| match call {
            NetNode::Request(id, k) => k.resume(id + 1),
            NetNode::Sleep(time, k) => k.resume(tokio::time::sleep(time).await),
        });
        assert_eq!(reply.await, Some(8));
    }

    main();
}
