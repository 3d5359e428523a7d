use effects_core::prelude::*;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[signature]
enum Net {
    Close,
}

#[derive(
    Clone, // Needed by `Copy`.
    Copy,
)]
/// Anything goes.
#[allow(dead_code)]
#[observations(Net)]
#[leaf(true)]
#[node(Close => atom((), self))]
struct Any;

fn main() {
    check(Net::close()).total(Any, |()| true).assert_proved();
}
