//! The catalog's locks, channel, timer and network: their rules, and their handlers against those.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::time::Duration;

use effects_core::task::{join, race};
use effects_core::{catalog::*, prelude::*};

#[signature]
enum Host {
    #[include]
    Locks(Lock),
    #[include]
    Queue(Channel<u8>),
    #[include]
    Clock(Timer),
    #[include]
    Net(Network<u8>),
}

#[observations(Host)]
struct Machine {
    #[part(Locks)]
    locks: LockObs,
    #[part(Queue)]
    queue: ChannelObs<u8>,
    #[part(Clock)]
    clock: TimerObs,
    #[part(Net)]
    net: NetworkObs<u8>,
}

type Job = Tree<Host, Vec<u8>>;

fn machine(net: NetworkObs<u8>) -> Machine {
    Machine { locks: LockObs::default(), queue: ChannelObs::new(1), clock: TimerObs, net }
}

/// Every result of a run that returns.
fn results(job: Job, net: NetworkObs<u8>, faults: usize) -> Vec<Vec<u8>> {
    let found = RefCell::new(BTreeSet::new());
    let record = |_: &Machine, result: &Vec<u8>| {
        found.borrow_mut().insert(result.clone());
        true
    };
    check(job)
        .under(machine(net))
        .max_faults(faults)
        .on_return("any", record)
        .verdict()
        .assert_proved();
    found.into_inner().into_iter().collect()
}

/// Runs on tokio, in a spawned task, with the catalog's handlers.
fn run(job: Job) -> Vec<u8> {
    let handlers = (LockHandler::default(), ChannelHandler::new(1), NetworkHandler::new(2));
    let run = job.run_async(move |call| {
        let (locks, queue, net) = handlers.clone();
        async move {
            match call {
                HostNode::Locks(node) => locks.handle(node).await,
                HostNode::Queue(node) => queue.handle(node).await,
                HostNode::Clock(node) => TimerHandler::new(tokio::time::sleep).handle(node).await,
                HostNode::Net(node) => net.handle(node).await,
            }
        }
    });
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .start_paused(true)
        .build()
        .unwrap();
    runtime.block_on(async { tokio::spawn(run).await.unwrap() })
}

#[program(Host)]
async fn receive_or_time_out() -> Option<u8> {
    let message = Host::net(Network::receive(1)).map(|(_, message)| Some(message));
    race(message, Host::clock(Timer::sleep(Duration::from_secs(1))).map(|()| None)).await
}

/// Sends 1, 2 and 3, and takes up to three messages.
#[program(Host, boxed)]
async fn exchange() -> Vec<u8> {
    for message in 1..=3_u8 {
        Network::send(0, 1, message).await;
    }
    let mut received = Vec::new();
    while received.len() < 3 {
        let Some(message) = receive_or_time_out().await else { break };
        received.push(message);
    }
    received
}

#[test]
fn a_network_has_the_faults_that_it_is_given_and_no_other() {
    let link = || NetworkObs::new(2);
    let only_with = |net| {
        let usual = results(exchange(), link(), 1);
        Vec::from_iter(
            results(exchange(), net, 1).into_iter().filter(|result| !usual.contains(result)),
        )
    };
    assert_eq!(results(exchange(), link().losing().duplicating().reordering(), 0), [[1, 2]]);
    assert_eq!(results(exchange(), link(), 1), [&[][..], &[1], &[1, 2]]);
    assert_eq!(only_with(link().losing()), [[1, 3], [2, 3]]);
    assert_eq!(only_with(link().duplicating()), [[1, 1, 2], [1, 2, 2]]);
    assert_eq!(only_with(link().reordering()), [[2, 1]]);
    assert_eq!(run(exchange()), [1, 2]);
}

#[program(Host)]
async fn produce(first: u8) {
    Lock::acquire(7).await;
    assert!(!Lock::try_acquire(7).await);
    Channel::send(first).await;
    Channel::send(first + 1).await;
    Lock::release(7).await;
}

#[program(Host)]
async fn consume() -> Vec<u8> {
    let mut received = Vec::new();
    while let Some(value) = Channel::<u8>::receive().await {
        received.push(value);
    }
    received
}

#[program(Host, boxed)]
async fn pipeline() -> Vec<u8> {
    let producers = join(produce(1), produce(3)).and_then(|_| Host::queue(Channel::close()));
    join(producers, consume()).await.1
}

#[test]
fn a_lock_keeps_two_senders_apart_in_a_check_and_in_a_run() {
    let expected = results(pipeline(), NetworkObs::new(1), 0);
    assert_eq!(expected, [[1, 2, 3, 4], [3, 4, 1, 2]]);
    assert!(expected.contains(&run(pipeline())));
}

#[test]
fn misuse_is_refuted() {
    let release = Host::locks(Lock::release(0)).boxed();
    let overfill = Host::queue(Channel::send(0).and_then(|()| Channel::send(0))).boxed();
    let send_late = Host::queue(Channel::close().and_then(|()| Channel::send(0))).boxed();
    for (job, failure) in
        [(release, "node rules"), (overfill, "deadlock"), (send_late, "node rules")]
    {
        let verdict = check(job.map(|()| Vec::<u8>::new()).boxed())
            .under(machine(NetworkObs::new(1)))
            .verdict();
        assert!(verdict.is_refuted() && verdict.to_string().contains(failure), "{verdict}");
    }
}
