//! The tutorial's worker, which loses a job if it acknowledges before it works.

use effects_core::prelude::*;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Killed;

#[signature]
enum Queue {
    /// Whether a job is waiting.
    #[arity(bool)]
    Peek,
    #[arity(Result<(), Killed>)]
    Work,
    #[arity(Result<(), Killed>)]
    Acknowledge,
}

#[program(Queue)]
async fn hasty_worker() {
    while Queue::peek().await {
        if Queue::acknowledge().await.is_ok() {
            let _ = Queue::work().await;
        }
    }
}

#[observations(Queue)]
enum World {
    #[leaf(done > 0)]
    #[node(Peek => atom(waiting, self))]
    #[node(Work =>
        atom(Ok(()), Self::With { waiting, done: done + 1, kills })
            & all(self.killed(), |next| atom(Err(Killed), next)))]
    #[node(Acknowledge =>
        atom(Ok(()), Self::With { waiting: false, done, kills })
            & all(self.killed(), |next| atom(Err(Killed), next)))]
    With { waiting: bool, done: u8, kills: u8 },
}

impl World {
    /// The world after a kill, if there is one left.
    fn killed(&self) -> Option<Self> {
        let Self::With { waiting, done, kills } = *self;
        Some(Self::With { waiting, done, kills: kills.checked_sub(1)? })
    }
}

const ONE_JOB: World = World::With { waiting: true, done: 0, kills: 2 };

fn find_the_bug() {
    let verdict = check(hasty_worker()).total(ONE_JOB, |()| true);
    verdict.assert_refuted();
    println!("{verdict}");
}

#[program(Queue)]
async fn worker() {
    while Queue::peek().await {
        if Queue::work().await.is_ok() {
            let _ = Queue::acknowledge().await;
        }
    }
}

fn main() {
    find_the_bug();
    check(worker()).total(ONE_JOB, |()| true).assert_proved();

    let mut jobs = vec!["resize", "upload"];
    worker().run(|node| match node {
        QueueNode::Peek(k) => k.resume(!jobs.is_empty()),
        QueueNode::Work(k) => {
            println!("{}", jobs[0]);
            k.resume(Ok(()))
        }
        QueueNode::Acknowledge(k) => {
            jobs.remove(0);
            k.resume(Ok(()))
        }
    });
    assert!(jobs.is_empty());
}

#[test]
fn runs() {
    main();
}
