//! A closure on a thread of its own, which asks questions of the thread that started it.
//!
//! The two threads take turns, so only one of them runs at a time.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::panic;
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle, ThreadId};

use crate::future::remote;
use crate::heartbeat::Heartbeat;
use crate::quiet::keep_quiet;
use crate::unwind::{Inconclusive, Payload, catch, discard, inconclusive, lock};

/// A question, an answer or an output.
pub(super) type Message = Box<dyn Any + Send>;

/// Why a coroutine has given up its turn.
pub(super) enum Turn {
    Asks(Message),
    Returns(Message),
}

enum Event {
    Asks(Message),
    Ends(Result<Message, Payload>),
    /// The closure has ended, in a way that may be due to its having been stopped.
    GivesUp,
    /// The thread can neither go on nor end.
    Stranded,
}

/// The starting thread's handle. To drop it is to stop the coroutine, and to wait for its thread.
pub(super) struct Coroutine {
    /// `None` tells the coroutine to stop.
    answers: Sender<Option<Message>>,
    events: Receiver<Event>,
    /// `None` once the thread has ended or is stranded.
    thread: Option<JoinHandle<()>>,
}

/// The coroutine's handle.
pub(super) struct Asker {
    answers: Mutex<Receiver<Option<Message>>>,
    thread: ThreadId,
}

const ABORTS: &str = "A destructor in a `from_fn` panicked while its run was being stopped, and Rust \
    aborts the process at that.\nIn a destructor, unwrap neither the error of a `try_call`, nor the \
    lock of a `Mutex`, which the unwinding may have poisoned.";

thread_local! {
    /// It is there on the thread of a coroutine, until the closure has ended.
    static EVENTS: RefCell<Option<Sender<Event>>> = const { RefCell::new(None) };
    /// How many questions have gone unanswered since this thread's coroutine was told to stop.
    static REFUSALS: Cell<u32> = const { Cell::new(0) };
    /// Whether one of those was asked with no panic under way. Any earlier panic was then caught.
    static IS_REFUSED_WHILE_CALM: Cell<bool> = const { Cell::new(false) };
}

impl Coroutine {
    /// Starts `closure`, whose turn it then is.
    pub(super) fn start(closure: impl FnOnce(Asker) -> Message + Send + 'static) -> Self {
        let ((answers, inbox), (outbox, events)) = (mpsc::channel(), mpsc::channel());
        let heartbeat = Heartbeat::of_this_thread();
        let run = move || {
            heartbeat.adopt();
            EVENTS.set(Some(outbox));
            let asker = Asker { answers: Mutex::new(inbox), thread: thread::current().id() };
            let end = catch(|| closure(asker));
            if IS_REFUSED_WHILE_CALM.get() {
                discard(end);
                end_with(Event::GivesUp);
            } else {
                end_with(Event::Ends(end));
            }
        };
        let thread = remote::stand_in().spawn(run).unwrap_or_else(|error| {
            inconclusive(format!(
                "Each run of a `from_fn` needs a thread, and none could be started: {error}."
            ))
        });
        Self { answers, events, thread: Some(thread) }
    }

    /// Waits until the coroutine gives up its turn. If it unwinds, so does the caller.
    pub(super) fn wait(&mut self) -> Turn {
        match self.next_event() {
            Event::Asks(question) => Turn::Asks(question),
            Event::Ends(Ok(output)) => Turn::Returns(output),
            Event::Ends(Err(payload)) => panic::resume_unwind(payload),
            Event::GivesUp | Event::Stranded => inconclusive("A `from_fn` cannot go on."),
        }
    }

    /// Gives the coroutine its answer and its turn.
    pub(super) fn answer(&self, answer: Message) {
        _ = self.answers.send(Some(answer));
    }

    fn next_event(&mut self) -> Event {
        let event = self.events.recv().expect("a coroutine says how it ends");
        match event {
            Event::Asks(_) => {}
            Event::Ends(_) | Event::GivesUp => _ = self.thread.take().map(JoinHandle::join),
            Event::Stranded => self.thread = None,
        }
        event
    }
}

impl Drop for Coroutine {
    fn drop(&mut self) {
        if self.thread.is_none() {
            return;
        }
        _ = self.answers.send(None);
        // A panic that was under way at the stop is the program's own.
        if let Event::Ends(Err(payload)) = self.next_event()
            && !payload.is::<Inconclusive>()
            && !thread::panicking()
        {
            panic::resume_unwind(payload);
        }
    }
}

impl Asker {
    /// Whether the caller is on the coroutine's thread, which alone may ask.
    pub(super) fn is_on_its_thread(&self) -> bool {
        self.thread == thread::current().id()
    }

    /// Gives up the turn, and waits for an answer. `None` if the coroutine has been told to stop.
    pub(super) fn ask(&self, question: impl FnOnce() -> Message) -> Option<Message> {
        if REFUSALS.get() == 0 {
            let event = Event::Asks(question());
            let sent = EVENTS.try_with(|events| events.borrow().as_ref()?.send(event).ok());
            if let Ok(Some(())) = sent
                && let Ok(Some(answer)) = lock(&self.answers).recv()
            {
                return Some(answer);
            }
        }
        REFUSALS.set(REFUSALS.get() + 1);
        IS_REFUSED_WHILE_CALM.set(IS_REFUSED_WHILE_CALM.get() || !thread::panicking());
        // The closure may well `unwrap` the error that it is about to be given.
        keep_quiet(ABORTS);
        None
    }
}

/// How many questions this thread's coroutine has asked in vain.
pub(super) fn refusals() -> u32 {
    REFUSALS.get()
}

/// Sends this thread's last event. Returns whether the thread is a coroutine's that had not ended.
fn end_with(event: Event) -> bool {
    let events = EVENTS.try_with(RefCell::take).ok().flatten();
    events.is_some_and(|events| events.send(event).is_ok())
}

/// Lets the starting thread go on without this coroutine, which sleeps until the process ends.
///
/// # Panics
///
/// With `cause`, on any other thread, which nothing could go on without.
pub(super) fn strand(cause: &str) -> ! {
    assert!(end_with(Event::Stranded), "{cause}");
    loop {
        thread::park();
    }
}
