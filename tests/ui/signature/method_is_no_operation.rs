use effects_core::future::Effects;
use effects_core::prelude::*;

#[signature(Objects)]
trait Store {
    async fn generic<T>(&self, value: T);
    async fn opaque(&self, key: impl AsRef<str>);
    async fn read(&self, buffer: &mut [u8]) -> usize;
    fn dynamic(&self, key: &dyn std::fmt::Debug) -> impl Future<Output = u8> + Send;
    async fn borrows(&self, keys: std::slice::Iter<'_, u8>);
    async fn open() -> u8;
    fn blocks(&self) -> impl Iterator<Item = u8>;
    async fn name(&self) -> &str;
    async fn keys(&self) -> impl Iterator<Item = u8>;
    async fn merge(&self, other: &Self);
    async fn get_2(&self);
    async fn get2(&self);
}

trait Pool {
    async fn is_valid(&self, connection: &mut u8) -> bool;
    async fn connect(&self) -> u8;
}

struct Manager(Effects<Db>);

#[signature(Db)]
impl Pool for Manager {
    async fn is_valid(&self, connection: &mut u8) -> bool;
    async fn connect(&self) -> u8;
}

// The traits are still implemented.
async fn _use(store: Effects<Objects>, manager: Manager) {
    store.read(&mut []).await;
    manager.is_valid(&mut manager.connect().await).await;
}

fn main() {}
