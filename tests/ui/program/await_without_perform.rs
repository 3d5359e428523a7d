use effects_core::future::{Effects, from_future};
use effects_core::{catalog::*, prelude::*, task::race};

#[signature]
enum Net {
    #[arity(u32)]
    Get(u32),
    #[include]
    Cell(Store<u8>),
}

fn operation() {
    let _ = from_future(|_: Effects<Net>| async move { Net::get(1).await + 1 });
}

fn included() {
    let _ = from_future(|_: Effects<Net>| async move { Net::cell(Store::update(1)).await });
}

fn combined() {
    let _ = from_future(|_: Effects<Net>| async move { race(Net::get(1), Net::get(2)).await });
}

fn main() {}
