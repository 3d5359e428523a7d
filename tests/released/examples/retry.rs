//! A request that is retried until it succeeds: it ends on a lossy link, and not on a hostile one.

use effects_core::prelude::*;

/// The reply did not come in time.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Timeout;

#[signature]
enum Net {
    #[arity(Result<u32, Timeout>)]
    Request {
        id: u32,
    },
    Log(String),
    #[arity(!)]
    Abort,
}

#[observations(Net)]
#[leaf(true)]
#[node(Log(_) => atom((), self))]
#[node(Abort => false)]
enum Link {
    /// No more than `losses` requests time out, and they may be any.
    #[node(Request { id } if losses > 0 =>
        atom(Ok(id), self) & atom(Err(Timeout), Self::Lossy { losses: losses - 1 }))]
    #[node(Request { id } => atom(Ok(id), self))]
    Lossy { losses: u8 },

    /// Every request may time out.
    #[node(Request { id } => atom(Ok(id), self) & atom(Err(Timeout), self))]
    Hostile,
}

#[program(Net)]
async fn fetch(id: u32) -> u32 {
    loop {
        match Net::request(id).await {
            Ok(body) => return body,
            Err(Timeout) => Net::log("retry".into()).await,
        }
    }
}

fn main() {
    let lossy = check(fetch(7)).total(Link::Lossy { losses: 3 }, |&body| body == 7);
    lossy.assert_proved();
    println!("{lossy}");

    let never_wrong = check(fetch(7)).partial(Link::Hostile, |&body| body == 7);
    never_wrong.assert_proved();
    println!("{never_wrong}");

    let hostile = check(fetch(7)).total(Link::Hostile, |_| true);
    hostile.assert_refuted();
    println!("{hostile}");

    // A handler runs the very program that was checked.
    let mut losses = 2;
    let body = fetch(7).run(|node| match node {
        NetNode::Request(_, k) if losses > 0 => {
            losses -= 1;
            k.resume(Err(Timeout))
        }
        NetNode::Request(id, k) => k.resume(Ok(id)),
        NetNode::Log(line, k) => {
            println!("log: {line}");
            k.resume(())
        }
        NetNode::Abort(_) => Step::Leaf(0),
    });
    assert_eq!(body, 7);
}

#[test]
fn runs() {
    main();
}
