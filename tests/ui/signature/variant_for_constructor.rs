use effects_core::future::{Effects, from_future};
use effects_core::{catalog::*, prelude::*};

#[signature]
enum Net {
    #[arity(u32)]
    Get(u32),
    Tick,
    Put { key: u8, value: u32 },
}

#[program(Net)]
async fn tuple() -> u32 {
    Net::Get(1).await + 1
}

#[program(Net)]
async fn unit() {
    Net::Tick.await;
}

#[program(Net)]
async fn named_fields() {
    Net::Put { key: 0, value: 1 }.await;
}

#[program(Store<u8>)]
async fn generic() {
    Store::Update(1).await;
}

fn performed() {
    let _ = from_future(|fx: Effects<Net>| async move { fx.perform(Net::Get(1)).await + 1 });
}

fn performed_generic() {
    let _ = from_future(|fx: Effects<Store<u8>>| async move { fx.perform(Store::Lookup).await });
}

fn checked() {
    let _ = check(Net::Tick);
}

fn main() {}
