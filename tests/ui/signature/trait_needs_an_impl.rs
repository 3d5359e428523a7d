use effects_core::prelude::*;

#[signature(Db)]
trait Pool {
    type Connection: Iterator;
    async fn connect(&self) -> Self::Connection;
    async fn close(&self, connection: Self::Connection);
}

#[signature(Cells)]
trait Flash {
    const SIZE: usize;
    const ERASED: u8 = 0xff;
    async fn erase(&self);
}

#[signature(Raws)]
unsafe trait Raw {}

#[signature(Copies)]
trait Copied: Default {}

fn main() {}
