//! The examples that are new or changed since 10542bd.

mod alternating_bit;
mod atomic_save;
mod bounded_queue;
mod lease;
mod lost_update;
mod monitored_files;
mod payment;
mod peterson;
mod philosophers;
mod pipes;
mod replicated_register;
mod retried_write;
mod retry_budget;
mod stale_reply;
mod starvation;
mod worker;
mod write_ahead_log;
