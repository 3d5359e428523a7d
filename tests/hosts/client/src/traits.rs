//! Signatures from a trait and from an impl.

use std::io;
use std::path::Path;

use facade::effects::future::Effects;
use facade::effects::signature;

/// A count of bytes.
pub type Size = io::Result<u64>;

/// A trait of its own.
#[signature(Files, error = io::ErrorKind, crate = facade::effects)]
pub trait FileSystem {
    /// A keyword in the next edition.
    fn gen(&self, path: &Path, _: Option<&str>) -> impl std::future::Future<Output = Size> + Send;

    /// Has a borrowed argument, and no answer.
    #[cancel_safe]
    #[arity(!)]
    fn crash(&mut self, _reasons: &[&str]) -> impl std::future::Future<Output = ()>;
}

/// Stands for another crate's trait.
#[allow(async_fn_in_trait)]
pub trait Pool {
    /// What it lends.
    type Connection;

    /// Opens a connection.
    async fn connect(&self, name: &str, port: u16) -> Self::Connection;
}

/// A mock of the pool.
#[derive(Debug)]
pub struct Manager(pub Effects<Db>);

#[signature(pub Db, crate = facade::effects)]
impl Pool for Manager {
    type Connection = u8;

    async fn connect(&self, name: &str, port: u16) -> Self::Connection;
}
