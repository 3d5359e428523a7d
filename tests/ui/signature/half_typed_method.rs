use effects_core::future::Effects;
use effects_core::prelude::*;

#[signature(Objects)]
trait Store {
    #[arity(u8)]
    async fn get(&self) -> u64;

    async fn twice(&self) -> u64 {
        self.get().await +
    }
}

async fn _use(store: Effects<Objects>) -> u64 {
    store.twice().await
}

fn main() {}
