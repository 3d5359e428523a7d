//! A bounded queue between tasks.

use std::collections::VecDeque;
use std::fmt::{self, Debug};
use std::hash::Hash;

use super::shared::Shared;
use crate::observation::cells::{Cell, Reads, Role, Touch};
use crate::observation::watched::Watched;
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
#[node(Send(value) => match (contents.is_closed, contents.queue.len() < contents.capacity) {
    (true, _) => false,
    (_, false) => Test::blocked(),
    (_, true) => {
        let mut contents = contents;
        contents.queue.reserve_exact(1);
        contents.queue.push_back(value);
        atom((), Self { contents })
    }
})]
#[node(Receive => {
    let mut contents = contents;
    match contents.queue.pop_front() {
        None if !contents.is_closed => Test::blocked(),
        value => atom(value, Self { contents }),
    }
})]
#[node(Close => {
    let mut contents = contents;
    contents.is_closed = true;
    atom((), Self { contents })
})]
#[__effects_own_cells]
#[__effects_own_debug]
pub struct ChannelObs<T> {
    contents: Watched<Contents<T>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Contents<T> {
    queue: VecDeque<T>,
    capacity: usize,
    is_closed: bool,
}

impl<T> Contents<T> {
    #[track_caller]
    fn new(capacity: usize) -> Self {
        assert!(capacity > 0, "a channel needs room for at least one value");
        Self { queue: VecDeque::new(), capacity, is_closed: false }
    }
}

impl<T: Debug> Debug for Contents<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ChannelObs")
            .field("queue", &self.queue)
            .field("capacity", &self.capacity)
            .field("is_closed", &self.is_closed)
            .finish()
    }
}

impl<T: Debug> Debug for ChannelObs<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.contents.fmt(f)
    }
}

impl<T> ChannelObs<T> {
    /// An empty channel with room for `capacity` values.
    ///
    /// # Panics
    ///
    /// If `capacity` is zero.
    #[track_caller]
    pub fn new(capacity: usize) -> Self {
        Self { contents: Watched::new(Contents::new(capacity)) }
    }

    /// The values that have been sent and not received, the oldest first.
    pub fn queue(&self) -> &VecDeque<T> {
        &self.contents.queue
    }
}

// A channel is one cell.
impl<T> ChannelObs<T> {
    fn touch(operation: &Channel<T>, at: &Cell) -> Touch {
        let role = match operation {
            Channel::Send(_) => Role::Enqueue,
            Channel::Receive => Role::Dequeue,
            Channel::Close => Role::Other,
        };
        Touch { cells: vec![at.clone()], role }
    }

    fn has_room(&self, _: &Channel<T>) -> bool {
        false
    }

    fn watch(&mut self, at: &Cell, reads: &Reads) {
        self.contents.watch(at, reads);
    }
}

/// A [`Channel`] in memory, for [`run_async`](crate::Program::run_async). Its clones share the channel.
#[derive(Clone, Debug)]
pub struct ChannelHandler<T>(Shared<Contents<T>>);

impl<T: Clone + Debug + Eq + Hash> ChannelHandler<T> {
    /// An empty channel with room for `capacity` values.
    ///
    /// # Panics
    ///
    /// If `capacity` is zero.
    #[track_caller]
    pub fn new(capacity: usize) -> Self {
        Self(Shared::new(Contents::new(capacity)))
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
                    let send = |channel: &mut Contents<T>| {
                        assert!(!channel.is_closed, "a value was sent on a closed channel");
                        (channel.queue.len() < channel.capacity)
                            .then(|| channel.queue.extend(value.take()))
                    };
                    channel.when(send).await;
                    k.resume(())
                }
                ChannelNode::Receive(k) => {
                    let receive = |channel: &mut Contents<T>| {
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
