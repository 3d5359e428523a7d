//! The Rust blocks of `docs/catalog.md` that are new or changed since 10542bd.

#[test]
fn block_1() {
    use effects_core::{catalog::*, prelude::*, task::join};

    let relay = || join(Channel::receive(), Channel::send(7));
    check(relay())
        .under(ChannelObs::new(1))
        .on_return("it arrives", |_, (received, ())| *received == Some(7))
        .verdict()
        .assert_proved();

    let channel = ChannelHandler::new(1);
    let (received, ()) = futures::executor::block_on(relay().run_async(|call| channel.handle(call)));
    assert_eq!(received, Some(7));
}
