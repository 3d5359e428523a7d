//! Two tasks take a blocking mutex in a loop. Weak fairness lets one of them starve, since it is
//! blocked whenever the other holds the mutex. Strong fairness does not.

use effects_core::task::join;
use effects_core::{Fairness, catalog::*, prelude::*};

#[signature]
enum Shared {
    Work {
        worker: u8,
    },
    #[include]
    Mutex(Lock),
}

#[observations(Shared)]
#[derive(Default)]
#[leaf(true)]
#[node(Work { worker } => atom((), Self { last_worker: Some(worker), .. }))]
struct Bench {
    last_worker: Option<u8>,
    #[part(Mutex)]
    mutex: LockObs,
}

#[program(Shared)]
async fn worker(worker: u8) {
    loop {
        Lock::acquire(0).await;
        Shared::work(worker).await;
        Lock::release(0).await;
    }
}

fn verdict(fairness: Fairness) -> Verdict {
    let worked = |worker| move |bench: &Bench| bench.last_worker == Some(worker);
    check(join(worker(1), worker(2)))
        .under(Bench::default())
        .leads_to("2 follows 1", worked(1), worked(2))
        .leads_to("1 follows 2", worked(2), worked(1))
        .fairness(fairness)
        .verdict()
}

fn main() {
    let weak = verdict(Fairness::Weak);
    println!("{weak}\n");
    weak.assert_refuted();

    let strong = verdict(Fairness::Strong);
    println!("{strong}");
    strong.assert_proved();
}

#[test]
fn runs() {
    main();
}
