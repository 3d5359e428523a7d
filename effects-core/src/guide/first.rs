use effects_core::prelude::*;

/// The operations: what a program may ask, and the type of each answer.
#[signature]
enum Net {
    #[arity(Option<u32>)]
    Get(u32),
}

/// The tokens: what the network may do. `atom` gives an answer and the next token.
#[observations(Net)]
#[leaf(true)] // The program may return at any time.
enum Link {
    #[node(Get(id) => atom(Some(id), self))]
    Reliable,
    #[node(Get(id) => atom(Some(id), self) & atom(None, self))] // Both must end well.
    Lossy,
}

#[program(Net)]
async fn fetch(id: u32) -> u32 {
    loop {
        if let Some(body) = Net::get(id).await {
            return body;
        }
    }
}

fn main() {
    let right = |&body: &u32| body == 7;
    check(fetch(7)).total(Link::Reliable, right).assert_proved();
    // Does every run return the right body?
    println!("{}", check(fetch(7)).total(Link::Lossy, right));
    // Is every body that it returns right?
    println!("{}", check(fetch(7)).partial(Link::Lossy, right));
    // The dual swaps `&` with `|`: does some run return it?
    println!("{}", check(fetch(7)).total(Link::Lossy.dual(), right));
    // A handler runs the same function for real.
    println!("{}", fetch(7).run(|NetNode::Get(id, k)| k.resume(Some(id))));
}
