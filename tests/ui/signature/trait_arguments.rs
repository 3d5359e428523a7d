use effects_core::prelude::*;

#[signature]
trait Nameless {
    #[arity(u8)]
    async fn get(&self) -> u64;
}

struct Mock;

#[signature(error = u8)]
impl Nameless for Mock {
    async fn get(&self) -> u64;
}

#[signature(ops::Objects)]
trait Pathed {}

#[signature(Maps<K>)]
trait Map<K> {}

#[signature(Extras, u8)]
trait Extra {}

#[signature(Quotes, error = "u8")]
trait Quoted {}

#[signature(Twices, error = u8, error = u16)]
trait Twice {}

fn main() {}
