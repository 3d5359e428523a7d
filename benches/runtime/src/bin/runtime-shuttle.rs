//! Tries every schedule on shuttle's stand-in for tokio.

#[path = "../tickets.rs"]
mod tickets;

use shuttle::future::block_on;
use shuttle::scheduler::DfsScheduler;
use shuttle::{Config, Runner};
use shuttle_tokio as tokio;

fn main() {
    let runner = Runner::new(DfsScheduler::new(None, false), Config::new());
    println!("{} runs", runner.run(|| assert!(block_on(tickets::all_arrive()))));
}
