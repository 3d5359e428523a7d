//! The Rust blocks of `README.md` in the release.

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
    enum Link {
        #[node(Request { id } if losses > 0 =>
            atom(Ok(id), self) & atom(Err(Timeout), Self::Lossy { losses: losses - 1 }))]
        #[node(Request { id } => atom(Ok(id), self))]
        Lossy { losses: u8 },

        #[node(Request { id } => atom(Ok(id), self) & atom(Err(Timeout), self))]
        Hostile,
    }

    #[program(Net)]
    async fn fetch(id: u32) -> u32 {
        loop {
            if let Ok(body) = Net::request(id).await {
                return body;
            }
        }
    }

    fn main() {
        // `total`: it always returns, and rightly. `partial`: if it returns, then rightly.
        println!("{}", check(fetch(7)).total(Link::Lossy { losses: 3 }, |&body| body == 7));
        println!("{}", check(fetch(7)).partial(Link::Hostile, |&body| body == 7));
        println!("{}", check(fetch(7)).total(Link::Hostile, |&body| body == 7));

        // A handler runs the same function for real.
        println!("{}", fetch(7).run(|NetNode::Request(id, k)| k.resume(Ok(id))));
    }

    main();
}
