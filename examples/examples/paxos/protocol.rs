//! Single-decree Paxos, with two proposers that each try one ballot.

use effects_core::catalog::keyed::{Keyed, KeyedObs};
use effects_core::{catalog::*, prelude::*};

/// The nodes of the proposers. A proposer's ballot is its node, and the acceptors come after them.
pub const PROPOSERS: [usize; 2] = [0, 1];

type Ballot = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Message {
    Prepare,
    /// With the last proposal that the acceptor took.
    Promise(Option<(Ballot, char)>),
    Accept(char),
    Accepted,
    Refused,
    /// Sent in place of `Accept`, so that the acceptors know when to stop.
    Withdraw,
}

#[signature]
pub enum Cluster {
    #[include]
    Net(Network<Message>),
    #[include]
    Decisions(Keyed<usize, Store<Option<char>>>),
}

#[observations(Cluster)]
pub struct World {
    #[part(Net)]
    net: NetworkObs<Message>,
    #[part(Decisions)]
    decisions: KeyedObs<usize, StoreObs<Option<char>>>,
}

impl World {
    pub fn start() -> Self {
        let undecided = PROPOSERS.map(|node| (node, StoreObs::From { from: None }));
        Self { net: NetworkObs::new(2), decisions: KeyedObs::from_iter(undecided) }
    }

    pub fn decision(&self, proposer: usize) -> Option<char> {
        match self.decisions.get(&proposer) {
            Some(&StoreObs::From { from }) => from,
            _ => None,
        }
    }
}

/// What a proposer does when a promise tells of an earlier proposal.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Earlier {
    Adopt,
    Ignore,
}

#[program(Cluster)]
async fn broadcast(from: usize, acceptors: usize, message: Message) {
    for acceptor in 0..acceptors {
        Network::send(from, PROPOSERS.len() + acceptor, message).await;
    }
}

/// The value that `node` may propose once a majority has promised, or `None` if it is refused.
#[program(Cluster)]
async fn prepare(node: usize, wish: char, acceptors: usize, earlier: Earlier) -> Option<char> {
    broadcast(node, acceptors, Message::Prepare).await;
    let mut latest = None;
    for _ in 0..=acceptors / 2 {
        let (_, Message::Promise(taken)) = Network::<Message>::receive(node).await else {
            return None;
        };
        latest = latest.max(taken);
    }
    Some(latest.filter(|_| earlier == Earlier::Adopt).map_or(wish, |(_, value)| value))
}

#[program(Cluster, boxed)]
pub async fn proposer(node: usize, wish: char, acceptors: usize, earlier: Earlier) {
    let Some(value) = prepare(node, wish, acceptors, earlier).await else {
        return broadcast(node, acceptors, Message::Withdraw).await;
    };
    broadcast(node, acceptors, Message::Accept(value)).await;
    let mut accepted = 0;
    while accepted <= acceptors / 2 {
        match Network::<Message>::receive(node).await {
            (_, Message::Accepted) => accepted += 1,
            (_, Message::Refused) => return,
            _late_promise => {}
        }
    }
    Keyed::at(node, Store::update(Some(value))).await;
}

#[program(Cluster, boxed)]
pub async fn acceptor(node: usize) {
    let (mut promised, mut taken) = (0, None);
    for _ in 0..2 * PROPOSERS.len() {
        let (ballot, request) = Network::<Message>::receive(node).await;
        let reply = match request {
            Message::Prepare | Message::Accept(_) if ballot < promised => Message::Refused,
            Message::Prepare => {
                promised = ballot;
                Message::Promise(taken)
            }
            Message::Accept(value) => {
                (promised, taken) = (ballot, Some((ballot, value)));
                Message::Accepted
            }
            _ => continue,
        };
        Network::send(node, ballot, reply).await;
    }
}
