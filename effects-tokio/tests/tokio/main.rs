//! The tests of `effects-tokio`, in one binary so that they are linked once.

mod blocking;
mod clock;
mod draws;
mod panics;
mod pipe;
mod programs;
mod std_clock;
mod tasks;
