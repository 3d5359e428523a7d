use effects_core::handler::{Call, Reply, monitor};
use effects_core::{catalog::*, prelude::*};

#[derive(Debug)]
struct Body;

#[signature]
enum Net {
    #[arity(Body)]
    Request,
}

#[observations(Net)]
#[leaf(true)]
#[node(Request => atom(Body, self))]
struct Up;

#[signature]
enum App {
    #[include]
    Net(Net),
    #[include]
    Dice(Nondet),
}

#[program(Skip)]
async fn offline(NetNode::Request(k): Call<Net>) -> Reply<Net> {
    k.resume(Body)
}

fn main() {
    let _ = monitor(Net::request(), Up);
    let _ = App::net(Net::request()).translate_part(offline);
}
