//! An application on the store: it moves money between two accounts, and starts again after a crash.

use effects_core::prelude::*;
use effects_core::task::race;

use super::store::Kv;

/// The transfer is safe to repeat, since both balances change in one `Put`.
#[program(Kv)]
async fn transfer() -> (u8, u8) {
    Kv::open().await;
    if Kv::get("ann").await.is_none() {
        Kv::put(vec![("ann", 10), ("bob", 0)]).await;
    }
    let (ann, bob) = balances().await;
    if ann > 0 {
        Kv::put(vec![("ann", 0), ("bob", ann + bob)]).await;
    }
    balances().await
}

#[program(Kv)]
async fn balances() -> (u8, u8) {
    (Kv::get("ann").await.unwrap_or(0), Kv::get("bob").await.unwrap_or(0))
}

/// Gives the two balances at the end.
#[program(Kv)]
pub async fn transfer_through_crashes() -> (u8, u8) {
    loop {
        if let Some(balances) = race(transfer().map(Some), Kv::crash().map(|()| None)).await {
            return balances;
        }
    }
}
