//! The tests of `effects-tokio`, in one binary so that they are linked once.

mod blocking;
mod clock;
mod draws;
mod every_check;
mod panics;
mod pipe;
mod programs;
mod real_runtimes;
mod scripts;
mod std_clock;
mod tasks;
mod ticking;
