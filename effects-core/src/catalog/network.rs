//! Messages between numbered nodes, over links that may be faulty.

use std::collections::{BTreeMap, VecDeque};
use std::fmt::{self, Debug};
use std::hash::Hash;

use super::shared::Shared;
use crate::observation::cells::{Cell, Reads, Role, Touch};
use crate::observation::watched::Watched;
use crate::signature::Continuation;
use crate::test::{Test, all, atom};
use crate::{observations, signature};

/// A network with a link from each numbered node to each other.
#[signature]
#[non_exhaustive]
pub enum Network<M> {
    /// Puts a message on a link. It never waits: a link that is full drops the message.
    Send {
        /// The sender.
        from: usize,
        /// The receiver.
        to: usize,
        /// What is sent.
        message: M,
    },

    /// Waits for a message to this node, and gives its sender and the message.
    ///
    /// Any link that holds a message may be the one, so a busy link can starve another.
    #[arity((usize, M))]
    #[cancel_safe]
    Receive(usize),
}

/// The messages in a [`Network`], and the faults that its links have. Each is marked as a
/// [`fault`](Test::fault), so liveness assumes that they stop.
///
/// # Example
///
/// ```
/// use effects_core::{catalog::*, prelude::*};
///
/// let echo = || Network::send(0, 1, 'a').and_then(|()| Network::<char>::receive(1));
/// check(echo()).under(NetworkObs::new(1)).verdict().assert_proved();
/// // The message is lost, and the receiver waits for ever.
/// check(echo()).under(NetworkObs::new(1).losing()).verdict().assert_refuted();
/// ```
#[observations(Network<M>)]
#[leaf(true)]
#[node(Send { from, to, message } => {
    let mut contents = contents;
    contents.links.send(from, to, message);
    let loses = contents.faults.loses;
    let sent = atom((), Self { contents });
    if loses { sent & atom((), self).fault() } else { sent }
})]
#[node(Receive(node) => {
    let faults = contents.faults;
    contents.links.deliveries(node, faults).and_then(move |(answer, links)| {
        atom(answer, Self { contents: Watched::new(Contents { links, faults }) })
    })
})]
#[__effects_own_cells]
#[__effects_own_debug]
pub struct NetworkObs<M: 'static> {
    contents: Watched<Contents<M>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Contents<M> {
    links: Links<M>,
    faults: Faults,
}

impl<M: Debug> Debug for NetworkObs<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Contents { links, faults } = &*self.contents;
        f.debug_struct("NetworkObs").field("links", links).field("faults", faults).finish()
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Faults {
    loses: bool,
    duplicates: bool,
    reorders: bool,
}

impl Debug for Faults {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let faults =
            [(self.loses, "lose"), (self.duplicates, "duplicate"), (self.reorders, "reorder")];
        let names = faults.into_iter().filter_map(|(is_on, name)| is_on.then_some(name));
        write!(f, "[{}]", Vec::from_iter(names).join(", "))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Links<M> {
    /// By sender and receiver. An empty link has no entry, so that equal networks are equal states.
    queues: BTreeMap<(usize, usize), VecDeque<M>>,
    capacity: usize,
}

impl<M: Debug> Debug for Links<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let link = |&(from, to)| fmt::from_fn(move |f| write!(f, "{from}→{to}"));
        f.debug_map().entries(self.queues.iter().map(|(ends, queue)| (link(ends), queue))).finish()
    }
}

impl<M> Links<M> {
    #[track_caller]
    fn new(capacity: usize) -> Self {
        assert!(capacity > 0, "a link needs room for at least one message");
        Self { queues: BTreeMap::new(), capacity }
    }

    fn send(&mut self, from: usize, to: usize, message: M) {
        let queue = self.queues.entry((from, to)).or_default();
        if queue.len() < self.capacity {
            queue.push_back(message);
        }
    }

    fn remove(&mut self, link: (usize, usize), index: usize) -> Option<M> {
        let queue = self.queues.get_mut(&link)?;
        let message = queue.remove(index);
        if queue.is_empty() {
            self.queues.remove(&link);
        }
        message
    }
}

impl<M: Clone> Links<M> {
    /// Each way to deliver a message to `node`: the sender and the message, and the links afterwards.
    fn deliveries(&self, node: usize, faults: Faults) -> Test<((usize, M), Self)> {
        let incoming = self.queues.iter().filter(|((_, to), _)| *to == node);
        Test::blocked()
            & all(incoming, |(&link, queue)| {
                let reachable = if faults.reorders { queue.len() } else { 1 };
                all(queue.iter().enumerate().take(reachable), |(index, message)| {
                    let (answer, mut rest) = ((link.0, message.clone()), self.clone());
                    rest.remove(link, index);
                    let copy = if faults.duplicates {
                        atom((answer.clone(), self.clone())).fault()
                    } else {
                        true.into()
                    };
                    let delivery = atom((answer, rest)) & copy;
                    if index == 0 { delivery } else { delivery.fault() }
                })
            })
    }
}

impl<M> NetworkObs<M> {
    /// An empty network whose links each hold `capacity` messages, keep their order, and have no faults.
    ///
    /// # Panics
    ///
    /// If `capacity` is zero.
    #[track_caller]
    pub fn new(capacity: usize) -> Self {
        let contents = Contents { links: Links::new(capacity), faults: Faults::default() };
        Self { contents: Watched::new(contents) }
    }

    /// Lets a link lose a message as it is sent.
    #[must_use]
    pub fn losing(mut self) -> Self {
        self.contents.faults.loses = true;
        self
    }

    /// Lets a link deliver a message and keep it too.
    #[must_use]
    pub fn duplicating(mut self) -> Self {
        self.contents.faults.duplicates = true;
        self
    }

    /// Lets a link deliver a message before an older one.
    #[must_use]
    pub fn reordering(mut self) -> Self {
        self.contents.faults.reorders = true;
        self
    }

    /// The sender, the receiver and the content of each message on its way.
    pub fn in_flight(&self) -> impl Iterator<Item = (usize, usize, &M)> {
        self.contents
            .links
            .queues
            .iter()
            .flat_map(|(&(from, to), queue)| queue.iter().map(move |message| (from, to, message)))
    }

    /// The sender and the content of each message on its way to `node`. A condition that asks only
    /// this leaves more schedules out than one that asks for [`in_flight`](Self::in_flight).
    pub fn inbox(&self, node: usize) -> impl Iterator<Item = (usize, &M)> {
        let queues = &self.contents.read_child(node as u64).links.queues;
        let mut messages = (queues.iter().filter(move |((_, to), _)| *to == node))
            .flat_map(|(&(from, _), queue)| queue.iter().map(move |message| (from, message)));
        // The size hint of `messages` would tell whether other nodes have any.
        std::iter::from_fn(move || messages.next())
    }
}

// Each node's inbox is a cell. No operation changes the capacity or the faults.
impl<M> NetworkObs<M> {
    fn touch(operation: &Network<M>, at: &Cell) -> Touch {
        let (node, role) = match *operation {
            Network::Send { from, to, .. } => (to, Role::Post { from }),
            Network::Receive(node) => (node, Role::Take),
        };
        Touch { cells: vec![at.child(node as u64)], role }
    }

    fn has_room(&self, operation: &Network<M>) -> bool {
        let Network::Send { from, to, .. } = *operation else { return false };
        let Links { queues, capacity } = &self.contents.links;
        queues.get(&(from, to)).map_or(0, VecDeque::len) < *capacity
    }

    fn watch(&mut self, at: &Cell, reads: &Reads) {
        self.contents.watch(at, reads);
    }
}

/// A [`Network`] in memory with no faults, for [`run_async`](crate::Program::run_async). Its clones
/// share the network.
#[derive(Clone, Debug)]
pub struct NetworkHandler<M>(Shared<Links<M>>);

impl<M: Clone + Debug + Eq + Hash> NetworkHandler<M> {
    /// An empty network whose links each hold `capacity` messages.
    ///
    /// # Panics
    ///
    /// If `capacity` is zero.
    #[track_caller]
    pub fn new(capacity: usize) -> Self {
        Self(Shared::new(Links::new(capacity)))
    }

    /// Answers one operation. A node receives from the link with the lowest sender that has a message.
    pub fn handle<C: Continuation<Network<M>>>(
        &self,
        node: NetworkNode<M, C>,
    ) -> impl Future<Output = C::Next> + use<M, C> {
        let links = self.0.clone();
        async move {
            match node {
                NetworkNode::Send(from, to, message, k) => {
                    let mut message = Some(message);
                    let send = |links: &mut Links<M>| {
                        message.take().map(|message| links.send(from, to, message))
                    };
                    links.when(send).await;
                    k.resume(())
                }
                NetworkNode::Receive(node, k) => {
                    let receive = |links: &mut Links<M>| {
                        let link = *links.queues.keys().find(|(_, to)| *to == node)?;
                        Some((link.0, links.remove(link, 0)?))
                    };
                    k.resume(links.when(receive).await)
                }
            }
        }
    }
}
