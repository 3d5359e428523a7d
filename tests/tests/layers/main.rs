//! Handlers and layers: `run_async`, `translate` and `monitor`.

mod run_async;
