//! Runs contestants in turn, each as a process of its own, and checks what they print.

use std::ffi::{OsStr, OsString};
use std::io::Read;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use wait4::Wait4;

use crate::{Result, tools};

/// One piece of work, done by us and by those that we are compared with.
pub struct Contest {
    pub work: String,
    pub us: Contestant,
    pub rivals: Vec<Contestant>,
}

pub struct Contestant {
    pub name: String,
    command: Vec<OsString>,
    /// Phrases that the output must hold, each as whole words.
    expected: Vec<String>,
    product: Option<Product>,
    /// The seconds of CPU time after which it is stopped.
    limit: Option<u32>,
}

/// What a build makes. It is the executable's output that is checked.
pub struct Product {
    /// Removed before each build.
    pub directory: PathBuf,
    pub executable: PathBuf,
}

#[derive(Clone, Copy)]
pub struct Cost {
    /// User and system time, of the process and those that it waited for.
    pub seconds: f64,
    /// The peak resident size of the largest of them.
    pub megabytes: f64,
    /// Whether it was stopped before it had an answer, so that both figures are lower bounds.
    pub was_stopped: bool,
}

impl Contest {
    pub fn new(work: impl Into<String>, us: Contestant) -> Self {
        Self { work: work.into(), us, rivals: Vec::new() }
    }

    pub fn against(mut self, rival: Contestant) -> Self {
        self.rivals.push(rival);
        self
    }

    /// The cost of each round, ours first. Taking turns spreads any drift of the machine over all.
    pub fn measure(&self, rounds: usize) -> Result<Vec<Vec<Cost>>> {
        /// Short runs are noisy and cheap, so they go on for this long.
        const LEAST_SECONDS: f64 = 2.0;

        let mut samples: Vec<_> =
            [&self.us].into_iter().chain(&self.rivals).map(|c| (c, vec![])).collect();
        let started = std::time::Instant::now();
        while samples[0].1.len() < rounds || started.elapsed().as_secs_f64() < LEAST_SECONDS {
            for (contestant, costs) in &mut samples {
                // One run is enough to show that a contestant does not finish.
                let stopped = costs.last().copied().filter(|cost: &Cost| cost.was_stopped);
                costs.push(stopped.map_or_else(|| contestant.run(), Ok)?);
            }
        }
        Ok(samples.into_iter().map(|(_, costs)| costs).collect())
    }
}

impl Contestant {
    pub fn new(name: impl Into<String>, program: impl AsRef<OsStr>, expected: &[&str]) -> Self {
        Self {
            name: name.into(),
            command: vec![program.as_ref().into()],
            expected: expected.iter().map(ToString::to_string).collect(),
            product: None,
            limit: None,
        }
    }

    pub fn args(mut self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        self.command.extend(arguments.into_iter().map(|argument| argument.as_ref().into()));
        self
    }

    pub fn stopped_after(mut self, seconds: u32) -> Self {
        self.command.splice(..0, ["prlimit".into(), format!("--cpu={seconds}").into()]);
        Self { limit: Some(seconds), ..self }
    }

    pub fn making(self, product: Product) -> Self {
        Self { product: Some(product), ..self }
    }

    fn run(&self) -> Result<Cost> {
        if let Some(Product { directory, .. }) = &self.product {
            tools::empty_directory(directory)?;
        }
        let mut command = Command::new(&self.command[0]);
        command.args(&self.command[1..]).current_dir(tools::scratch()?).stdout(Stdio::piped());
        let mut child = command.spawn().map_err(|error| format!("{command:?}: {error}"))?;
        let mut output = String::new();
        child.stdout.take().expect("it is piped").read_to_string(&mut output)?;
        let ended = child.wait4()?;
        let whole_time = (ended.rusage.utime + ended.rusage.stime).as_secs_f64();
        let megabytes = ended.rusage.maxrss as f64 / 1e6;
        if let Some(limit) = self.limit.map(f64::from).filter(|&limit| whole_time > limit - 1.0) {
            return Ok(Cost { seconds: limit, megabytes, was_stopped: true });
        }
        if !ended.status.success() {
            return Err(format!("{command:?} failed:\n{output}").into());
        }
        if let Some(Product { executable, .. }) = &self.product {
            output = tools::output(&mut Command::new(executable))?;
        }
        if let Some(missing) = self.expected.iter().find(|phrase| !says(&output, phrase)) {
            return Err(format!("{command:?} should say `{missing}`, but says:\n{output}").into());
        }

        // A peer that is slow to start may time itself.
        let own_time = output.lines().find_map(|line| line.strip_prefix("seconds "));
        let seconds = own_time.map_or(Ok(whole_time), str::parse)?;
        Ok(Cost { seconds, megabytes, was_stopped: false })
    }
}

fn says(output: &str, phrase: &str) -> bool {
    let phrase: Vec<_> = phrase.split_whitespace().collect();
    output.split_whitespace().collect::<Vec<_>>().windows(phrase.len()).any(|words| words == phrase)
}
