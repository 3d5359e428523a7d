//! The tutorial's worker, which loses a job if it acknowledges before it works.

use effects_core::prelude::*;
use effects_core::task::{named, race};

#[signature]
enum Queue {
    /// Whether a job is waiting.
    #[arity(bool)]
    Peek,
    Work,
    Acknowledge,
    /// Waits until the worker is killed.
    #[cancel_safe]
    Kill,
}

#[program(Queue)]
async fn worker(acknowledges_first: bool) {
    while Queue::peek().await {
        if acknowledges_first {
            Queue::acknowledge().await;
            Queue::work().await;
        } else {
            Queue::work().await;
            Queue::acknowledge().await;
        }
    }
}

#[program(Queue)]
async fn restarted(acknowledges_first: bool) {
    loop {
        let finished = named("worker", worker(acknowledges_first)).map(|()| true);
        let killed = named("killer", Queue::kill()).map(|()| false);
        if race(finished, killed).await {
            return;
        }
    }
}

#[observations(Queue)]
#[leaf(true)]
#[node(Peek => atom(waiting, self))]
#[node(Work => atom((), Self { done: 2.min(done + 1), .. }))]
#[node(Acknowledge => atom((), Self { waiting: false, .. }))]
#[node(Kill => atom((), self).fault())]
struct World {
    waiting: bool,
    /// How often the job has been done. It stops at two, so that the states are finitely many.
    done: u8,
}

fn verdict(acknowledges_first: bool) -> Verdict {
    check(restarted(acknowledges_first))
        .under(World { waiting: true, done: 0 })
        .on_return("the job is done", |world, ()| world.done > 0)
        .terminates()
        .verdict()
}

fn main() {
    let hasty = verdict(true);
    hasty.assert_refuted();
    println!("{hasty}");
    verdict(false).assert_proved();

    let mut jobs = vec!["resize", "upload"];
    worker(false).run(|node| match node {
        QueueNode::Peek(k) => k.resume(!jobs.is_empty()),
        QueueNode::Work(k) => {
            println!("{}", jobs[0]);
            k.resume(())
        }
        QueueNode::Acknowledge(k) => {
            jobs.remove(0);
            k.resume(())
        }
        QueueNode::Kill(_) => unreachable!("only the check asks for a kill"),
    });
    assert!(jobs.is_empty());
}

#[test]
fn runs() {
    main();
}
