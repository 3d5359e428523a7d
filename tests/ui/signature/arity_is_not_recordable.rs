use std::io;
use std::task::Context;

use effects_core::future::{Effects, PollPerform};
use effects_core::prelude::*;

#[derive(Debug, PartialEq, Eq, Hash)]
struct NotClone;

#[signature]
enum Disk {
    #[arity(io::Result<u32>)]
    Read,
    #[arity(NotClone)]
    Open,
    #[arity(Result<u32, io::ErrorKind>)]
    Mended,
}

async fn read(fx: Effects<Disk>) -> io::Result<u32> {
    Ok(fx.perform(Disk::read()).await? + 1)
}

async fn open(fx: Effects<Disk>) -> NotClone {
    fx.perform(Disk::open()).await
}

fn poll_read(fx: Effects<Disk>, context: &mut Context<'_>) {
    let _ = PollPerform::new(fx).poll(context, Disk::read);
}

// This is no mistake.
async fn mended(fx: Effects<Disk>) -> io::Result<u32> {
    Ok(fx.perform(Disk::mended()).await? + 1)
}

fn main() {}
