//! Classic systems with many schedules and few that matter. The benchmarks use them too.
//!
//! All have one signature and one token, so that only one check is compiled.

use effects_core::catalog::keyed::{Keyed, KeyedObs};
use effects_core::future::{Effects, from_future_with};
use effects_core::task::{JoinAll, join_all};
use effects_core::{Check, Properties, catalog::*, prelude::*};

#[signature]
pub enum World {
    #[include]
    Channels(Keyed<u8, Channel<u8>>),
    #[include]
    Stores(Keyed<Variable, Store<u8>>),
    #[include]
    Locks(Lock),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variable {
    Leader,
    Step,
    Total,
}

#[observations(World)]
pub struct Parts {
    #[part(Channels)]
    channels: KeyedObs<u8, ChannelObs<u8>>,
    #[part(Stores)]
    stores: KeyedObs<Variable, StoreObs<u8>>,
    #[part(Locks)]
    locks: LockObs,
}

impl Parts {
    fn new(channels: u8, capacity: usize, variables: &[(Variable, u8)]) -> Self {
        Self {
            channels: (0..channels).map(|key| (key, ChannelObs::new(capacity))).collect(),
            stores: variables.iter().map(|&(key, from)| (key, StoreObs::From { from })).collect(),
            locks: LockObs::default(),
        }
    }

    fn value(&self, variable: Variable) -> u8 {
        match self.stores.get(&variable) {
            Some(&StoreObs::From { from }) => from,
            other => panic!("{variable:?} is {other:?}"),
        }
    }
}

pub type Tasks = JoinAll<Tree<World, ()>>;
pub type Claims = Properties<'static, Tasks, Parts>;

/// Whether a system is as it should be, or has a planted bug.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Twin {
    Sound,
    Broken,
}

pub struct System {
    pub tasks: Tasks,
    pub start: Parts,
    /// Adds the properties, beside freedom from deadlock.
    claim: Box<dyn Fn(Claims) -> Claims>,
}

impl System {
    /// Its properties, in a check that `settings` may change.
    pub fn claims(&self, settings: fn(Check<'static, Tasks>) -> Check<'static, Tasks>) -> Claims {
        (self.claim)(settings(check(self.tasks.clone())).under(self.start.clone()))
    }
}

/// What goes round the ring once it has a leader. No node has this id.
const ELECTED: u8 = 0;

/// A node of a ring in which the ids fall, which is the order that takes most messages.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    id: u8,
    inbox: u8,
    outbox: u8,
    twin: Twin,
}

impl Node {
    /// The broken twin takes any higher id for its own.
    fn wins_on(self, id: u8) -> bool {
        id == self.id || (self.twin == Twin::Broken && id > self.id)
    }
}

#[program(World, boxed)]
async fn stand(node: Node) {
    Keyed::at(node.outbox, Channel::send(node.id)).await;
    loop {
        match Keyed::at(node.inbox, Channel::<u8>::receive()).await {
            None | Some(ELECTED) => break,
            Some(id) if node.wins_on(id) => {
                Keyed::at(Variable::Leader, Store::update(node.id)).await;
                Keyed::at(node.outbox, Channel::send(ELECTED)).await;
                while Keyed::at(node.inbox, Channel::receive()).await != Some(ELECTED) {}
                return;
            }
            Some(id) if id > node.id => Keyed::at(node.outbox, Channel::send(id)).await,
            Some(_) => {}
        }
    }
    Keyed::at(node.outbox, Channel::send(ELECTED)).await;
}

/// [`stand`] as ordinary async code.
async fn stand_as_a_future(fx: Effects<World>, node: Node) {
    let send = |id: u8| fx.perform(Keyed::at(node.outbox, Channel::send(id)));
    let receive = || fx.perform(Keyed::at(node.inbox, Channel::<u8>::receive()));
    send(node.id).await;
    loop {
        match receive().await {
            None | Some(ELECTED) => return send(ELECTED).await,
            Some(id) if node.wins_on(id) => break,
            Some(id) if id > node.id => send(id).await,
            Some(_) => {}
        }
    }
    fx.perform(Keyed::at(Variable::Leader, Store::update(node.id))).await;
    send(ELECTED).await;
    while receive().await != Some(ELECTED) {}
}

fn ring(nodes: u8, twin: Twin, task: fn(Node) -> Tree<World, ()>) -> System {
    let node = |inbox| Node { id: nodes - inbox, inbox, outbox: (inbox + 1) % nodes, twin };
    System {
        tasks: join_all((0..nodes).map(node).map(task)),
        start: Parts::new(nodes, usize::from(nodes) + 1, &[(Variable::Leader, 0)]),
        claim: Box::new(move |claims| {
            claims.always("only the highest id leads", move |parts| {
                [0, nodes].contains(&parts.value(Variable::Leader))
            })
        }),
    }
}

/// Chang and Roberts's election: a node passes on the ids above its own, and leads if its own returns.
pub fn election(nodes: u8, twin: Twin) -> System {
    ring(nodes, twin, stand)
}

pub fn election_of_futures(nodes: u8, twin: Twin) -> System {
    ring(nodes, twin, |node| from_future_with(node, stand_as_a_future).boxed())
}

const ITEMS: u8 = 6;

/// Moves `items` values on. With no `input` it makes them, and with no `output` it drops them.
#[program(World, boxed)]
async fn stage(input: Option<u8>, output: Option<u8>, items: u8) {
    for mut item in 0..items {
        if let Some(input) = input {
            item = Keyed::at(input, Channel::<u8>::receive()).await.expect("nobody closes it");
        }
        if let Some(output) = output {
            Keyed::at(output, Channel::send(item)).await;
        }
    }
}

/// Stages in a row, with room for two values between each and the next. The broken twin's middle
/// stage stops one value early.
pub fn pipeline(stages: u8, twin: Twin) -> System {
    let stage_at = |index: u8| {
        let items = ITEMS - u8::from(twin == Twin::Broken && index == stages / 2);
        stage(index.checked_sub(1), (index + 1 < stages).then_some(index), items)
    };
    System {
        tasks: join_all((0..stages).map(stage_at)),
        start: Parts::new(stages - 1, 2, &[]),
        claim: Box::new(|claims| claims),
    }
}

#[program(World, boxed)]
async fn dine(first: usize, second: usize) {
    Lock::acquire(first).await;
    Lock::acquire(second).await;
    Lock::release(second).await;
    Lock::release(first).await;
}

/// Each takes the fork with the lower number first. In the broken twin, each takes the left one.
pub fn philosophers(seats: u8, twin: Twin) -> System {
    let philosopher = |seat: u8| {
        let (left, right) = (usize::from(seat), usize::from((seat + 1) % seats));
        if twin == Twin::Sound && right < left { dine(right, left) } else { dine(left, right) }
    };
    System {
        tasks: join_all((0..seats).map(philosopher)),
        start: Parts::new(0, 1, &[]),
        claim: Box::new(|claims| claims),
    }
}

#[program(World, boxed)]
async fn add_a_step(twin: Twin) {
    let step = Keyed::at(Variable::Step, Store::<u8>::lookup()).await;
    Lock::acquire(0).await;
    let total = Keyed::at(Variable::Total, Store::<u8>::lookup()).await;
    if twin == Twin::Broken {
        Lock::release(0).await;
    }
    Keyed::at(Variable::Total, Store::update(total + step)).await;
    if twin == Twin::Sound {
        Lock::release(0).await;
    }
}

/// Equal clients each read a setting, and add it to a total under a lock. In the broken twin they let
/// go of the lock too soon.
pub fn clients(count: u8, twin: Twin) -> System {
    System {
        tasks: join_all((0..count).map(|_| add_a_step(twin))),
        start: Parts::new(0, 1, &[(Variable::Step, 1), (Variable::Total, 0)]),
        claim: Box::new(move |claims| {
            claims
                .always("nobody adds twice", move |parts| parts.value(Variable::Total) <= count)
                .on_return("all have added", move |parts, _| parts.value(Variable::Total) == count)
        }),
    }
}
