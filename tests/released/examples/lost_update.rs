//! Two clients add to one counter. A read and then a write can lose an update; compare-and-swap
//! cannot.

use effects_core::{catalog::*, prelude::*};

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
enum CounterObs {
    #[leaf(true)]
    #[node(Read => atom(value, self))]
    #[node(Write(value) => atom((), Self::Holds { value }))]
    #[node(Swap { old, new } if old == value => atom(true, Self::Holds { value: new }))]
    #[node(Swap { .. } => atom(false, self))]
    Holds { value: u32 },
}

#[signature]
enum App {
    #[include]
    Database(Counter),
    #[include]
    Turn(Nondet),
}

#[observations(App)]
enum Run {
    With {
        #[part(Database)]
        counter: CounterObs,
        #[part(Turn)]
        schedule: NondetObs,
    },
}

#[program(App)]
async fn add_carelessly(amount: u32) {
    let old = Counter::read().await;
    Counter::write(old + amount).await;
}

#[program(App)]
async fn add_with_swap(amount: u32) {
    loop {
        let old = Counter::read().await;
        if Counter::swap(old, old + amount).await {
            break;
        }
    }
}

/// What the counter holds once both clients are done.
#[program(App)]
async fn race<P: Program<Signature = App, Output = ()>>(first: P, second: P) -> u32 {
    interleave(first, second).await;
    Counter::read().await
}

fn main() {
    let every_schedule = Run::With { counter: CounterObs::Holds { value: 0 }, schedule: Must };

    let careless = race(add_carelessly(1), add_carelessly(10));
    let verdict = check(careless).total(every_schedule.clone(), |&total| total == 11);
    verdict.assert_refuted();
    println!("{verdict}\n");

    let careful = race(add_with_swap(1), add_with_swap(10));
    let verdict = check(careful).total(every_schedule, |&total| total == 11);
    verdict.assert_proved();
    println!("{verdict}");
}

#[test]
fn runs() {
    main();
}
