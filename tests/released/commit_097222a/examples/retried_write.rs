//! A write under a timeout is retried. The write that was cancelled may have taken effect, so the
//! retry applies it twice, unless the server can tell that it is the same write.

use std::time::Duration;

use effects_core::task::{named, race};
use effects_core::{catalog::*, prelude::*};

#[signature]
enum Bank {
    /// The server ignores a deposit with the key of the one before it.
    Deposit { amount: u32, key: Option<u32> },
    #[include]
    Clock(Timer),
}

#[observations(Bank)]
#[derive(Default)]
#[leaf(true)]
#[node(Deposit { key, .. } if key.is_some() && key == last_key => atom((), self))]
#[node(Deposit { amount, key } => atom((), Self { balance: balance + amount, last_key: key, .. }))]
struct Account {
    balance: u32,
    last_key: Option<u32>,
    #[part(Clock)]
    clock: TimerObs,
}

#[program(Bank)]
async fn deposit(amount: u32, key: Option<u32>) {
    loop {
        let write = named("write", Bank::deposit(amount, key).map(|()| true));
        let timer =
            named("timer", Bank::clock(Timer::sleep(Duration::from_secs(1))).map(|()| false));
        if race(write, timer).await {
            return;
        }
    }
}

fn verdict(key: Option<u32>) -> Verdict {
    check(deposit(10, key))
        .under(Account::default())
        .always("it is applied at most once", |account| account.balance <= 10)
        .on_return("it is applied", |account, ()| account.balance == 10)
        .terminates()
        .verdict()
}

fn main() {
    let careless = verdict(None);
    println!("{careless}\n");
    careless.assert_refuted();
    assert!(careless.to_string().contains("took effect, and its answer is lost"));

    let with_key = verdict(Some(1));
    println!("{with_key}");
    with_key.assert_proved();
}

#[test]
fn runs() {
    main();
}
