//! Reports a check that is past its timeout and inside a step that does not return.
//!
//! Nothing can stop such a step, so one thread for the whole process looks on. It sleeps until the
//! nearest timeout, and from then on it listens for that check's [`Heartbeat`].

use std::io::{self, Write};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError, mpsc};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};
use std::{env, process};

use crate::heartbeat::{Heartbeat, Work};
use crate::unwind::lock;

const VARIABLE: &str = "EFFECTS_EXIT_WHEN_STUCK";
/// The status with which a failed test ends.
const FAILURE: i32 = 101;
const BETWEEN_LOOKS: Duration = Duration::from_secs(1);
/// The watchdog counts its looks at a check rather than seconds, so that a process that was
/// suspended does not seem stuck.
const SILENT_LOOKS: u32 = 3;

/// One check is watched until this is dropped.
pub(super) struct Watch {
    heartbeat: Arc<Heartbeat>,
    check: Arc<Watched>,
}

struct Watched {
    heartbeat: Arc<Heartbeat>,
    thread: Thread,
    subject: &'static str,
    timeout: Duration,
    seconds_searched: AtomicU32,
}

struct Entry {
    check: Arc<Watched>,
    started: Instant,
    next_look: Instant,
    /// How many heartbeats the check had given when the watchdog last looked at it.
    beats: Option<usize>,
    silent_looks: u32,
}

struct Schedule {
    entries: Vec<Entry>,
    /// When the watchdog wakes by itself. A check whose timeout is later need not wake it.
    alarm: Option<Instant>,
}

static SCHEDULE: Mutex<Schedule> = Mutex::new(Schedule { entries: Vec::new(), alarm: None });
static EARLIER_ALARM: Condvar = Condvar::new();

fn schedule() -> MutexGuard<'static, Schedule> {
    lock(&SCHEDULE)
}

impl Watch {
    /// Watches a check that starts now on this thread. `subject` names the type that it checks.
    pub(super) fn start(subject: &'static str, timeout: Duration) -> Self {
        let heartbeat = Heartbeat::of_this_thread();
        let check = Arc::new(Watched {
            heartbeat: Arc::clone(&heartbeat),
            thread: thread::current(),
            subject,
            timeout,
            seconds_searched: AtomicU32::new(0),
        });
        if has_watchdog()
            && let started = Instant::now()
            && let Some(next_look) = started.checked_add(timeout)
        {
            let (check, mut schedule) = (Arc::clone(&check), schedule());
            schedule.entries.push(Entry {
                check,
                started,
                next_look,
                beats: None,
                silent_looks: 0,
            });
            if schedule.alarm.is_none_or(|alarm| next_look < alarm) {
                schedule.alarm = Some(next_look);
                EARLIER_ALARM.notify_one();
            }
        }
        Self { heartbeat, check }
    }

    #[inline(always)]
    pub(super) fn beat(&self) {
        self.heartbeat.beat();
    }

    /// Notes that the search is still at work, `elapsed` after its start.
    pub(super) fn note_search(&self, elapsed: Duration) {
        let seconds = elapsed.as_secs().try_into().unwrap_or(u32::MAX);
        self.check.seconds_searched.store(seconds, Ordering::Relaxed);
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        schedule().entries.retain(|entry| !Arc::ptr_eq(&entry.check, &self.check));
    }
}

/// Starts the watchdog at the first call. Miri would fail a program for leaving it running.
fn has_watchdog() -> bool {
    static HAS_STARTED: OnceLock<bool> = OnceLock::new();
    let start = || thread::Builder::new().name("effects-watchdog".into()).spawn(keep_watch).is_ok();
    !cfg!(any(miri, target_family = "wasm")) && *HAS_STARTED.get_or_init(start)
}

fn keep_watch() {
    loop {
        report(&wait_for_stuck_check());
    }
}

fn wait_for_stuck_check() -> Arc<Watched> {
    let mut schedule = schedule();
    loop {
        let (now, entries) = (Instant::now(), &mut schedule.entries);
        if let Some(index) = entries.iter_mut().position(|entry| entry.look(now)) {
            let stuck = Arc::clone(&entries[index].check);
            // The checks that nest with it are stuck in the same step, and one report will do.
            entries.retain(|entry| !Arc::ptr_eq(&entry.check.heartbeat, &stuck.heartbeat));
            return stuck;
        }
        // An alarm stays set after its check has ended. Otherwise each of many small checks would
        // have to wake this thread to set a new one.
        let pending = schedule.alarm.filter(|&alarm| alarm > now);
        schedule.alarm = schedule.entries.iter().map(|entry| entry.next_look).chain(pending).min();
        let sleep = schedule.alarm.map_or(Duration::MAX, |alarm| alarm - now);
        let woken = EARLIER_ALARM.wait_timeout(schedule, sleep);
        schedule = woken.unwrap_or_else(PoisonError::into_inner).0;
    }
}

impl Entry {
    /// Listens for the heartbeat if a look is due. Returns whether the check is stuck.
    fn look(&mut self, now: Instant) -> bool {
        if now < self.next_look {
            return false;
        }
        let beats = Some(self.check.heartbeat.beats());
        self.silent_looks = if beats == self.beats { self.silent_looks + 1 } else { 0 };
        (self.beats, self.next_look) = (beats, now + BETWEEN_LOOKS);
        // A search frees its states without a beat, which takes a fraction of the time to make them.
        let searched = self.check.seconds_searched.load(Ordering::Relaxed);
        let may_be_freeing = now - self.started < Duration::from_secs(searched.into()) * 3 / 2;
        self.silent_looks >= SILENT_LOOKS && !may_be_freeing
    }
}

fn report(Watched { heartbeat, thread, subject, timeout, .. }: &Watched) {
    let must_exit = env::var_os(VARIABLE).is_some_and(|value| !value.is_empty() && value != "0");
    let work = heartbeat.work().and_then(describe).unwrap_or_else(|| {
        format!(
            "A step of {}, a rule, a predicate or a destructor has not returned.\n\
             Look for a loop with no `.await` in it, or a call that blocks.",
            name_program(subject)
        )
    });
    let ending = if must_exit {
        format!("The process ends here, since {VARIABLE} is set.")
    } else {
        format!("Nothing can stop that step. Set {VARIABLE}=1 to end the process at this point.")
    };
    let text = format!(
        "\nThe check on thread '{}' is stuck, past its timeout({timeout:?}).\n{work}\n{ending}\n",
        thread.name().unwrap_or("<unnamed>")
    );
    // Unlike `eprint!`, this gets past the test harness's capture, which a hung test never shows.
    let _ = io::stderr().write_all(text.as_bytes());
    if must_exit {
        process::exit(FAILURE);
    }
}

/// The words come from the user's code, which may hang or panic too, so they have their own thread.
fn describe(work: Arc<Work>) -> Option<String> {
    const PATIENCE: Duration = Duration::from_secs(5);
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || sender.send(work.describe())).ok()?;
    receiver.recv_timeout(PATIENCE).ok()
}

/// The type of a `#[program]` is long, and ends with a closure that bears the function's name.
fn name_program(type_name: &str) -> String {
    let mut paths = type_name.rsplit(['<', '>', '(', ')', ',', ' ']);
    let function = paths.find_map(|path| path.strip_suffix("::{{closure}}"));
    let function = function.filter(|name| !name.is_empty() && !name.starts_with("effects_core::"));
    function.map_or("the program".to_owned(), |name| format!("the program with `{name}` in it"))
}
