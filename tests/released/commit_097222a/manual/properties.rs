//! The Rust blocks of `docs/properties.md` that are new or changed since 10542bd.

#[test]
fn block_1() {
    use effects_core::{prelude::*, task::join};

    #[signature]
    enum Door {
        Enter,
        Leave,
    }

    #[observations(Door)]
    #[leaf(inside == 0)]
    #[node(Enter if inside > 0 => Test::blocked())]
    #[node(Enter => atom((), Self { inside: inside + 1 }))]
    #[node(Leave => atom((), Self { inside: inside - 1 }))]
    struct Room {
        inside: u8,
    }

    #[program(Door)]
    async fn visitor() {
        loop {
            Door::enter().await;
            Door::leave().await;
        }
    }

    check(join(visitor(), visitor()))
        .under(Room { inside: 0 })
        .always("one at a time", |room| room.inside <= 1)
        .sometimes("someone gets in", |room| room.inside == 1)
        .leads_to("whoever enters leaves", |room| room.inside == 1, |room| room.inside == 0)
        .verdict()
        .assert_proved();
}
