//! One growable file, on a disk that can crash.
//!
//! Race the work against [`Disk::crash`], and whatever follows the race is the recovery. The crash
//! ends the race as it takes effect, so no later operation of the work reaches the disk.
//!
//! ```
//! use effects_core::catalog::disk::{Disk, DiskObs};
//! use effects_core::{prelude::*, task::race};
//!
//! /// Returns whether the save was acknowledged, and what the file holds after a crash.
//! #[program(Disk)]
//! async fn save_and_restart(syncs: bool) -> (bool, Vec<u8>) {
//!     let is_saved = race(save(syncs), Disk::crash().map(|()| false)).await;
//!     // The race has no crash after `save` returns, which is where a missing sync shows.
//!     Disk::crash_now().await;
//!     (is_saved, Disk::read(0, 1).await)
//! }
//!
//! #[program(Disk)]
//! async fn save(syncs: bool) -> bool {
//!     Disk::write(0, vec![7]).await;
//!     if syncs {
//!         Disk::sync().await;
//!     }
//!     true
//! }
//!
//! let verdict = |syncs| {
//!     check(save_and_restart(syncs))
//!         .under(DiskObs::default())
//!         .on_return("a save lasts", |_, (is_saved, found)| !is_saved || *found == [7])
//!         .verdict()
//! };
//! verdict(true).assert_proved();
//! verdict(false).assert_refuted();
//! ```

mod change;
mod contents;
mod crash;
mod file;
mod handler;
mod operations;
mod page;
mod text;
mod token;
mod unsynced;

pub use file::DiskFile;
pub use handler::DiskHandler;
pub use operations::{Disk, DiskNode, disk_ops};
pub use token::DiskObs;
