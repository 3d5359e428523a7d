//! A bounded queue between tasks.

use std::collections::VecDeque;
use std::fmt::Debug;
use std::hash::Hash;

use super::shared::Shared;
use crate::signature::Continuation;
use crate::test::Test;
use crate::{observations, signature};

/// A bounded first-in, first-out channel, with any number of senders and receivers.
#[signature]
#[non_exhaustive]
pub enum Channel<T> {
    /// Waits for room, and adds the value. A check fails if the channel is closed.
    #[cancel_safe]
    Send(T),

    /// Waits for the oldest value. It gives `None` once the channel is closed and empty.
    #[arity(Option<T>)]
    #[cancel_safe]
    Receive,

    /// Says that nothing more will be sent.
    #[cancel_safe]
    Close,
}

/// What a [`Channel`] holds.
#[observations(Channel<T>)]
#[leaf(true)]
#[node(Send(value) => match (is_closed, queue.len() < capacity) {
    (true, _) => false,
    (_, false) => Test::blocked(),
    (_, true) => atom((), Self { queue: queue.into_iter().chain([value]).collect(), .. }),
})]
#[node(Receive => {
    let mut queue = queue;
    match queue.pop_front() {
        None if !is_closed => Test::blocked(),
        value => atom(value, Self { queue, .. }),
    }
})]
#[node(Close => atom((), Self { is_closed: true, .. }))]
pub struct ChannelObs<T> {
    queue: VecDeque<T>,
    capacity: usize,
    is_closed: bool,
}

impl<T> ChannelObs<T> {
    /// An empty channel with room for `capacity` values.
    ///
    /// # Panics
    ///
    /// If `capacity` is zero.
    #[track_caller]
    pub fn new(capacity: usize) -> Self {
        assert!(capacity > 0, "a channel needs room for at least one value");
        Self { queue: VecDeque::new(), capacity, is_closed: false }
    }

    /// The values that have been sent and not received, the oldest first.
    pub fn queue(&self) -> &VecDeque<T> {
        &self.queue
    }
}

/// A [`Channel`] in memory, for [`run_async`](crate::Program::run_async). Its clones share the channel.
#[derive(Clone, Debug)]
pub struct ChannelHandler<T>(Shared<ChannelObs<T>>);

impl<T: Clone + Debug + Eq + Hash> ChannelHandler<T> {
    /// An empty channel with room for `capacity` values.
    ///
    /// # Panics
    ///
    /// If `capacity` is zero.
    #[track_caller]
    pub fn new(capacity: usize) -> Self {
        Self(Shared::new(ChannelObs::new(capacity)))
    }

    /// Answers one operation.
    ///
    /// # Panics
    ///
    /// The future panics if it is to send on a closed channel.
    pub fn handle<C: Continuation<Channel<T>>>(
        &self,
        node: ChannelNode<T, C>,
    ) -> impl Future<Output = C::Next> + use<T, C> {
        let channel = self.0.clone();
        async move {
            match node {
                ChannelNode::Send(value, k) => {
                    let mut value = Some(value);
                    let send = |channel: &mut ChannelObs<T>| {
                        assert!(!channel.is_closed, "a value was sent on a closed channel");
                        (channel.queue.len() < channel.capacity)
                            .then(|| channel.queue.extend(value.take()))
                    };
                    channel.when(send).await;
                    k.resume(())
                }
                ChannelNode::Receive(k) => {
                    let receive = |channel: &mut ChannelObs<T>| {
                        (channel.is_closed || !channel.queue.is_empty())
                            .then(|| channel.queue.pop_front())
                    };
                    k.resume(channel.when(receive).await)
                }
                ChannelNode::Close(k) => {
                    channel
                        .when(|channel| Some(std::mem::replace(&mut channel.is_closed, true)))
                        .await;
                    k.resume(())
                }
            }
        }
    }
}
