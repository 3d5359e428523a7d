//! Two clients add to one counter. A read and then a write can lose an update; compare-and-swap
//! cannot.

use effects_core::{prelude::*, task::join};

#[signature]
enum Counter {
    #[arity(u32)]
    Read,
    Write(u32),
    /// Writes `new` if the counter holds `old`, and says whether it did.
    #[arity(bool)]
    Swap {
        old: u32,
        new: u32,
    },
}

#[observations(Counter)]
#[leaf(true)]
#[node(Read => atom(value, self))]
#[node(Write(value) => atom((), Self { value }))]
#[node(Swap { old, new } if old == value => atom(true, Self { value: new }))]
#[node(Swap { .. } => atom(false, self))]
struct Database {
    value: u32,
}

#[program(Counter)]
async fn add_carelessly(amount: u32) {
    let old = Counter::read().await;
    Counter::write(old + amount).await;
}

#[program(Counter)]
async fn add_with_swap(amount: u32) {
    loop {
        let old = Counter::read().await;
        if Counter::swap(old, old + amount).await {
            break;
        }
    }
}

fn verdict(first: Tree<Counter, ()>, second: Tree<Counter, ()>) -> Verdict {
    check(join(first, second))
        .under(Database { value: 0 })
        .on_return("both are added", |database, _| database.value == 11)
        .terminates()
        .verdict()
}

fn main() {
    let careless = verdict(add_carelessly(1).boxed(), add_carelessly(10).boxed());
    careless.assert_refuted();
    println!("{careless}\n");

    let careful = verdict(add_with_swap(1).boxed(), add_with_swap(10).boxed());
    careful.assert_proved();
    println!("{careful}");
}

#[test]
fn runs() {
    main();
}
