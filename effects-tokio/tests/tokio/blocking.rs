//! The jobs of `spawn_blocking`.

use std::sync::atomic::{AtomicIsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use effects_core::catalog::Nondet;
use tokio::runtime::Handle;
use tokio::sync::oneshot;
use tokio::task::{spawn_blocking, yield_now};

use crate::programs::{assert_unknown, outputs, printing, run};

#[test]
fn the_jobs_of_each_poll_are_a_move_of_their_own() {
    let program = printing(|_| async {
        let log = Arc::new(Mutex::new(Vec::new()));
        let note = |id: u8| {
            let log = Arc::clone(&log);
            move || log.lock().unwrap().push(id)
        };
        spawn_blocking(note(1));
        yield_now().await;
        spawn_blocking(note(2));
        yield_now().await;
        note(0)();
        log.lock().unwrap().clone()
    });
    assert_eq!(outputs(program), ["[0]", "[1, 0]", "[1, 2, 0]"]);
}

#[test]
fn a_job_may_spawn_tasks_and_jobs_and_the_clock_goes_on_afterwards() {
    let program = printing(|_| async {
        let spawn_both = || (Handle::current().spawn(async { 1 }), spawn_blocking(|| 2));
        let (task, job) = spawn_blocking(spawn_both).await.unwrap();
        tokio::time::sleep(Duration::from_secs(1)).await;
        task.await.unwrap() + job.await.unwrap()
    });
    assert_eq!(run(program), "3");
}

#[test]
fn no_run_leaves_a_thread_behind() {
    static THREADS: AtomicIsize = AtomicIsize::new(0);
    struct Counted;
    impl Drop for Counted {
        fn drop(&mut self) {
            THREADS.fetch_sub(1, SeqCst);
        }
    }
    thread_local!(static COUNTED: Counted = {
        THREADS.fetch_add(1, SeqCst);
        Counted
    });
    let program = printing(|_| async {
        let job = spawn_blocking(|| COUNTED.with(|_| ()));
        yield_now().await;
        job.is_finished()
    });
    assert_eq!(outputs(program), ["false", "true"]);
    assert_eq!(THREADS.load(SeqCst), 0);
}

#[test]
#[ignore = "waits ten seconds for the job"]
fn a_job_that_waits_for_a_task_is_unknown_with_the_mend() {
    let program = printing(|_| async {
        let (sender, receiver) = oneshot::channel();
        let job = spawn_blocking(|| receiver.blocking_recv());
        yield_now().await;
        _ = sender.send(());
        job.await.is_ok()
    });
    assert_unknown(program, "cannot wait for a task");
}

#[test]
fn a_job_that_performs_is_unknown_with_the_mend() {
    let program = printing(|fx| async move {
        spawn_blocking(move || Handle::current().block_on(fx.perform(Nondet::or()))).await.is_ok()
    });
    assert_unknown(program, "Make it a task");
}
