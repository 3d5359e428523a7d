//! A payment that is retried over a lossy link charges twice, until it has an idempotency key.
//!
//! The same program is checked against every pattern of losses, and then run over TCP.

mod network;

use effects_core::prelude::*;

/// The request or its reply was lost, and the client cannot tell which.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Lost;

#[signature]
enum Bank {
    #[arity(Result<(), Lost>)]
    Charge { cents: u32, key: Option<u64> },
    /// What has been charged in all.
    #[arity(u32)]
    Statement,
}

/// What the bank remembers. The model and the server share it.
#[observations(Bank)]
#[derive(Default)]
#[leaf(true)]
#[node(Charge { cents, key } => atom(Ok(()), self.after_charge(cents, key)))]
#[node(Statement => atom(charged, self))]
#[may_fail(Charge { .. } => Err(Lost))]
struct Ledger {
    charged: u32,
    keys: Vec<u64>,
}

impl Ledger {
    fn after_charge(&self, cents: u32, key: Option<u64>) -> Self {
        let mut ledger = self.clone();
        if key.is_none_or(|key| !self.keys.contains(&key)) {
            ledger.charged += cents;
            ledger.keys.extend(key);
        }
        ledger
    }
}

/// Pays, and returns what the bank has charged.
#[program(Bank)]
async fn pay(cents: u32, key: Option<u64>) -> u32 {
    while Bank::charge(cents, key).await.is_err() {}
    Bank::statement().await
}

/// Up to three messages are lost, on the way there or on the way back.
fn verdict(key: Option<u64>) -> Verdict {
    check(pay(500, key))
        .under(Ledger::default())
        .on_return("it charges once", |_, &charged| charged == 500)
        .terminates()
        .max_faults(3)
        .verdict()
}

fn main() -> std::io::Result<()> {
    let without_key = verdict(None);
    without_key.assert_refuted();
    println!("{without_key}\n");

    let with_key = verdict(Some(1));
    with_key.assert_proved();
    println!("{with_key}\n");

    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    for (key, expected) in [(None, 1000), (Some(1), 500)] {
        let charged = runtime.block_on(async {
            let bank = network::start_bank().await?;
            pay(500, key).try_run_async(|call| network::handle(bank, call)).await
        })?;
        println!("over TCP, with the first reply lost and key {key:?}: charged {charged}");
        assert_eq!(charged, expected);
    }
    Ok(())
}

#[test]
fn runs() -> std::io::Result<()> {
    main()
}
