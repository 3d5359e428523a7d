//! The tests of `effects-tokio`, in one binary so that they are linked once.

mod blocking;
mod clock;
mod panics;
mod pipe;
mod programs;
mod tasks;
