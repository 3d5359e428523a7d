//! Plain programs, tasks and races.

use effects_core::handler::{Call, Reply, forward};
use effects_core::prelude::*;
use effects_core::task::{join, join_all, named, quorum, race};

use super::world::{World, WorldNode};

#[program(World)]
pub async fn increment() -> u8 {
    let seen = World::read().await;
    World::write(seen + 1).await;
    seen
}

#[program(World)]
pub async fn put(value: u8) -> u8 {
    World::write(value).await;
    value
}

#[program(World)]
pub async fn lock_both(first: u8, second: u8) -> u8 {
    World::acquire(first).await;
    World::acquire(second).await;
    World::release(second).await;
    World::release(first).await;
    first
}

/// Takes two steps for `Add`, and none for `Flip`.
#[program(World)]
pub async fn layer(call: Call<World>) -> Reply<World> {
    match call {
        WorldNode::Add(amount, k) => {
            let sum = World::read().await + amount;
            World::write(sum).await;
            k.resume(Ok(sum))
        }
        WorldNode::Flip(k) => k.resume(true),
        other => forward(other).await,
    }
}

#[program(World)]
pub async fn two_flips() -> u8 {
    2 * u8::from(World::flip().await) + u8::from(World::flip().await)
}

#[program(World)]
pub async fn retried_add() -> u8 {
    if World::add(5).await.is_err() {
        let _ = World::add(5).await;
    }
    World::read().await
}

#[program(World)]
pub async fn until_heads() -> u8 {
    while !World::flip().await {}
    1
}

#[program(World)]
pub async fn panics_on_heads() -> u8 {
    assert!(!World::flip().await, "heads");
    0
}

#[program(World)]
pub async fn blocked_alone() -> u8 {
    World::flip().await;
    World::take().await
}

#[program(World)]
pub async fn joined() -> u8 {
    join(increment(), increment()).await;
    World::read().await
}

#[program(World)]
pub async fn joined_by_name() -> u8 {
    join(named("ann", increment()), named("ann: junior", increment())).await;
    World::read().await
}

#[program(World)]
pub async fn all_joined() -> u8 {
    join_all([increment(), increment(), increment()]).await;
    World::read().await
}

#[program(World)]
pub async fn nested_joins() -> u8 {
    join(put(1), named("pair", join(put(2), named("last", put(3))))).await;
    World::read().await
}

#[program(World)]
pub async fn equal_names() -> u8 {
    join(named("worker", put(1)), named("worker", put(2))).await;
    World::read().await
}

#[program(World)]
pub async fn two_of_three() -> u8 {
    let first = quorum(2, [put(1), put(2), put(3)]).await;
    10 * (first[0] + first[1]) + World::read().await
}

#[program(World)]
pub async fn opposite_locks() -> u8 {
    join(named("ann", lock_both(0, 1)), named("bob", lock_both(1, 0))).await.0
}

#[program(World)]
pub async fn joined_with_a_loop() -> u8 {
    join(until_heads(), put(2)).await.0
}

#[program(World)]
pub async fn raced_writes() -> u8 {
    10 * race(put(1), put(2)).await + World::read().await
}

#[program(World)]
pub async fn timed_out_write() -> u8 {
    10 * race(named("work", put(1)), named("timer", World::sleep(1).map(|()| 0))).await
        + World::read().await
}

#[program(World)]
pub async fn crashed_increment() -> u8 {
    10 * race(increment(), World::crash().map(|()| 9)).await + World::read().await
}

#[program(World)]
pub async fn race_in_a_join() -> u8 {
    10 * join(race(World::take(), World::sleep(1).map(|()| 0)), put(3)).await.0
        + World::read().await
}

#[program(World)]
pub async fn translated_tasks() -> u8 {
    let _ = join(World::add(1), World::add(2)).translate(layer).await;
    World::read().await
}

#[program(World)]
pub async fn translated_race() -> u8 {
    race(World::flip().map(u8::from), put(2)).translate(layer).await
}
