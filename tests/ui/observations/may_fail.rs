use effects_core::{catalog::Store, prelude::*};

#[signature]
enum Net {
    #[arity(Result<u32, bool>)]
    Get(u8),
    #[arity(Result<(), bool>)]
    Put(u8),
    Log,
    #[include]
    Cell(Store<u8>),
}

#[observations(Net)]
#[leaf(true)]
#[node(_ => false)]
#[may_fail(Get(_) | Put(_) => Err("lost"))]
#[may_fail(Get(_) | Log => Err(down))]
#[may_fail(Cell(Store::Lookup) => None)]
#[may_fail(Cell(_) => 0)]
#[may_fail(Gett(_) => Err(true))]
enum Mistyped {
    Near { down: bool },
    Far { down: bool },
}

#[observations(Net)]
#[leaf(true)]
#[node(_ => false)]
#[may_fail]
#[may_fail(Get(_))]
#[may_fail(_ => Err(true))]
#[may_fail(Get(_) => atom(Err(true), self))]
#[may_fail(Get(_) => Err(true), Put(_) => Err(true))]
#[may_fail(Get(_) => { down = true; Err(true) })]
#[mayfail(Get(_) => Err(true))]
struct Malformed {
    #[may_fail(Get(_) => Err(true))]
    down: bool,
}

fn main() {}
