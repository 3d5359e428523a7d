//! Handlers and layers: `run_async`, `translate` and `monitor`.

mod linearizability;
mod monitor;
mod over_futures;
mod passing;
mod register;
mod run_async;
mod sampling;
mod steps_as_values;
mod translate;
