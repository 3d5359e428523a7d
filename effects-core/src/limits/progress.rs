//! Tells the user that a long check is still running.

use std::fmt;
use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use super::Callback;
use crate::wording::Counted;

/// How far a running check has got. [`on_progress`](crate::Check::on_progress) receives it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// How many states it has found.
    pub states: usize,
    /// How long it has run.
    pub elapsed: Duration,
    pub(super) is_unoptimised: bool,
}

impl Progress {
    /// The setting that would speed the check up, once it has been slow.
    pub(crate) fn advice(&self) -> Option<&'static str> {
        const SLOW: Duration = Duration::from_secs(3);
        (self.is_unoptimised && self.elapsed >= SLOW)
            .then_some("`opt-level = 2` in `[profile.test]`")
    }
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} in {:.1} s", Counted(self.states, "state"), self.elapsed.as_secs_f64())?;
        self.advice().map_or(Ok(()), |setting| write!(f, " (try {setting})"))
    }
}

pub(super) struct Reporter<'a> {
    callback: Option<Callback<'a>>,
    due: Duration,
    has_drawn: bool,
}

impl<'a> Reporter<'a> {
    const INTERVAL: Duration = Duration::from_millis(250);
    const QUIET_START: Duration = Duration::from_secs(2);
    const CLEAR_LINE: &'static str = "\r\x1b[K";

    pub(super) fn new(callback: Option<Callback<'a>>) -> Self {
        let due = if callback.is_some() { Self::INTERVAL } else { Self::QUIET_START };
        Self { callback, due, has_drawn: false }
    }

    pub(super) fn report(&mut self, progress: &Progress) {
        if progress.elapsed < self.due {
            return;
        }
        self.due = progress.elapsed + Self::INTERVAL;
        if let Some(callback) = &mut self.callback {
            callback(progress);
        } else if io::stderr().is_terminal() {
            draw(&format!("{}checking: {progress}", Self::CLEAR_LINE));
            self.has_drawn = true;
        }
    }
}

impl Drop for Reporter<'_> {
    fn drop(&mut self) {
        if self.has_drawn {
            draw(Self::CLEAR_LINE);
        }
    }
}

/// Unlike `eprint!`, this gets past the test harness's capture. A closed terminal is no failure.
fn draw(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}
