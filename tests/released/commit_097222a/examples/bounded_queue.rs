//! A bounded queue with one condition variable. With `notify_one`, a producer can wake a producer,
//! and all the threads end up waiting. That takes more than twice as many threads as slots.

use effects_core::prelude::*;
use effects_core::task::{join_all, named};

#[signature]
enum Monitor {
    Lock,
    Unlock,
    #[arity(u8)]
    Len,
    SetLen(u8),
    /// Unlocks, and starts to wait for a notification.
    Sleep {
        thread: u8,
    },
    /// Waits for the notification, and locks again.
    Wake {
        thread: u8,
    },
    NotifyOne,
    NotifyAll,
}

/// `sleepers` has a bit for each thread.
#[observations(Monitor)]
#[derive(Default)]
#[leaf(true)]
#[node(Lock | Wake { .. } if is_locked => Test::blocked())]
#[node(Wake { thread } if sleepers >> thread & 1 == 1 => Test::blocked())]
#[node(Lock | Wake { .. } => atom((), Self { is_locked: true, .. }))]
#[node(Unlock => atom((), Self { is_locked: false, .. }))]
#[node(Len => atom(len, self))]
#[node(SetLen(len) => atom((), Self { len, .. }))]
#[node(Sleep { thread } => atom((), Self { is_locked: false, sleepers: sleepers | 1 << thread, .. }))]
#[node(NotifyOne if sleepers != 0 => all((0..8).filter(|thread| sleepers >> thread & 1 == 1), |thread| {
    atom((), Self { sleepers: sleepers & !(1 << thread), .. })
}))]
#[node(NotifyOne | NotifyAll => atom((), Self { sleepers: 0, .. }))]
struct Queue {
    is_locked: bool,
    len: u8,
    sleepers: u8,
}

#[program(Monitor)]
async fn work(thread: u8, is_producer: bool, slots: u8, notifies_all: bool) {
    loop {
        Monitor::lock().await;
        let mut len = Monitor::len().await;
        while len == if is_producer { slots } else { 0 } {
            Monitor::sleep(thread).await;
            Monitor::wake(thread).await;
            len = Monitor::len().await;
        }
        Monitor::set_len(if is_producer { len + 1 } else { len - 1 }).await;
        if notifies_all {
            Monitor::notify_all().await
        } else {
            Monitor::notify_one().await
        }
        Monitor::unlock().await;
    }
}

fn verdict(slots: u8, producers: u8, threads: u8, notifies_all: bool) -> Verdict {
    let threads = (0..threads).map(|thread| {
        let role = if thread < producers { "producer" } else { "consumer" };
        named(format!("{role} {thread}"), work(thread, thread < producers, slots, notifies_all))
    });
    check(join_all(threads))
        .under(Queue::default())
        .always("it fits", |queue| queue.len <= slots)
        .verdict()
}

fn main() {
    println!("{}", verdict(1, 2, 3, false));
    for slots in [1, 2] {
        for threads in [2 * slots, 2 * slots + 1] {
            for producers in 1..threads {
                let verdict = verdict(slots, producers, threads, false);
                if threads > 2 * slots { verdict.assert_refuted() } else { verdict.assert_proved() }
            }
        }
        verdict(slots, 2, 2 * slots + 1, true).assert_proved();
    }
}

#[test]
fn runs() {
    main();
}
