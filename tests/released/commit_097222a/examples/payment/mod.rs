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
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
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

#[observations(Bank)]
enum Link {
    /// Up to `losses` messages are lost, on the way there or on the way back.
    #[leaf(true)]
    #[node(Charge { cents, key } => {
        let charged = ledger.after_charge(cents, key);
        let delivered = atom(Ok(()), Self::Lossy { losses, ledger: charged.clone() });
        match losses.checked_sub(1) {
            Some(losses) => delivered & all([ledger, charged], |ledger| {
                atom(Err(Lost), Self::Lossy { losses, ledger })
            }),
            None => delivered,
        }
    })]
    #[node(Statement => atom(ledger.charged, self))]
    Lossy { losses: u8, ledger: Ledger },
}

/// Pays, and returns what the bank has charged.
#[program(Bank)]
async fn pay(cents: u32, key: Option<u64>) -> u32 {
    while Bank::charge(cents, key).await.is_err() {}
    Bank::statement().await
}

fn main() -> std::io::Result<()> {
    let link = Link::Lossy { losses: 3, ledger: Ledger::default() };

    let without_key = check(pay(500, None)).total(link.clone(), |&charged| charged == 500);
    without_key.assert_refuted();
    println!("{without_key}\n");

    let with_key = check(pay(500, Some(1))).total(link, |&charged| charged == 500);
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
