use std::io;

use effects_core::future::Effects;
use effects_core::prelude::*;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Failure;

struct Connection;

#[signature(Unrecordables)]
trait Unrecordable {
    async fn get(&self) -> io::Result<u8>;
}

#[signature(Unconverteds, error = Failure)]
trait Unconverted {
    async fn get(&self) -> io::Result<u8>;
    #[arity(u64)]
    async fn count(&self) -> u8;
}

#[signature(Unowneds)]
trait Unowned {
    async fn ping(&self, connection: &Connection);
}

#[signature(Floats)]
trait Float {
    async fn set(&self, value: f64);
}

trait Pool {
    async fn connect(&self) -> u8;
    async fn close(&mut self);
}

struct Named {
    fx: Effects<Db>,
}

#[signature(Db)]
impl Pool for Named {
    async fn connect(&self) -> u8;
    async fn close(&mut self);
}

#[signature(Files)]
trait Blocking {
    fn size(&self) -> io::Result<u64>;
}

trait Clock {
    fn now(&self) -> u64;
    fn sleep(&self);
}

struct Ticks(u64);

#[signature(Time)]
impl Clock for Ticks {
    fn now(&self) -> u64;
    fn sleep(&self);
}

fn main() {}
