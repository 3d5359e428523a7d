use effects_core::{catalog::*, prelude::*};

#[signature]
enum App {
    #[cancel_safe]
    #[include]
    Clock(Skip),
    #[cancel_safe(true)]
    Receive,
    #[cancelsafe]
    Sleep,
    Send(#[cancel_safe] u8),
}

fn main() {}
