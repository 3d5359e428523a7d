//! The Rust blocks of `docs/observations.md` that are new or changed since 10542bd.

#[test]
fn block_2() {
    use effects_core::prelude::*;

    #[signature]
    enum Door {
        Enter,
        Leave,
    }

    #[observations(Door)]
    #[leaf(inside == 0 && served)]
    #[node(Enter => atom((), Self { inside: inside + 1, .. }))]
    #[node(Leave => if inside > 0 { atom((), Self { inside: inside - 1, served: true }) } else { false })]
    struct Room {
        inside: u8,
        served: bool,
    }

    let visit = Door::enter().and_then(|()| Door::leave());
    check(visit).total(Room { inside: 0, served: false }, |()| true).assert_proved();
}
