use effects_core::prelude::*;

#[signature(Objects)]
#[cancel_safe]
trait Store {
    #[arity(u8)]
    async fn provided(&self) {}
    #[include]
    async fn inner(&self);
    #[arity]
    async fn malformed(&self) -> u8;
    #[arity(u8)]
    #[arity(u16)]
    async fn twice(&self) -> u64;
    #[cancel_safe(true)]
    async fn safe(&self);
}

fn main() {}
