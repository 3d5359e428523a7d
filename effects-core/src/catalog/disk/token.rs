//! The token of a disk.

use std::num::NonZeroU64;

use super::change::Change;
use super::contents::Contents;
use super::crash::{self, LastCrash};
use super::operations::{Disk, MAX_LEN, fits};
use super::unsynced::Unsynced;
use crate::observations;
use crate::test::Test;

/// A [`Disk`] on which a crash keeps any subset of the changes since the last sync. By default the
/// file is empty, and no write tears.
///
/// The changes that are kept apply in their order, to what the last sync left. So a kept write
/// extends the file though the `set_len` that made room for it is lost, and a lost `set_len` brings
/// back the bytes that it cut. Zeros take no memory, and tokens share the pages that they agree on.
#[observations(Disk)]
#[derive(Default)]
#[leaf(true)]
#[node(Len => atom(file.len(), self.unchanged()))]
#[node(SetLen(len) => if len <= MAX_LEN { atom((), self.after(Some(Change::SetLen(len)))) } else { false })]
#[node(Read { at, len } => atom(file.read(at, len), self.unchanged()))]
#[node(Write { at, bytes } => if fits(at, bytes.len()) { atom((), self.after(Change::write(at, &bytes))) } else { false })]
#[node(Sync => atom((), Self { unsynced: Unsynced::none_since(&file), ..self.unchanged() }))]
#[node(Crash => self.crashes().and_then(move |next| atom((), next)).fault())]
#[node(CrashNow => self.crashes().and_then(move |next| atom((), next)))]
pub struct DiskObs {
    last_crash: LastCrash,
    unsynced: Unsynced,
    /// What a read sees.
    file: Contents,
    sector_bytes: Option<NonZeroU64>,
}

impl DiskObs {
    /// An empty file, of which a crash may also keep only the first sectors of one write.
    ///
    /// Sectors start at the multiples of `sector_bytes`, counted from the start of the file.
    ///
    /// # Panics
    ///
    /// If `sector_bytes` is zero.
    #[track_caller]
    pub fn tearing(sector_bytes: u64) -> Self {
        assert!(sector_bytes > 0, "a sector must have at least one byte");
        Self { sector_bytes: NonZeroU64::new(sector_bytes), ..Self::default() }
    }

    /// This disk with `bytes` as its whole file, all synced.
    #[must_use]
    pub fn with_contents(self, bytes: impl AsRef<[u8]>) -> Self {
        let mut file = Contents::default();
        if let Some(write) = Change::write(0, bytes.as_ref()) {
            write.apply(&mut file);
        }
        let (unsynced, file) = (Unsynced::none_since(&file), file.shared());
        Self { last_crash: LastCrash::default(), unsynced, file, ..self }
    }

    /// The length of the file, as [`Disk::len`] would give it.
    pub fn len(&self) -> u64 {
        self.file.len()
    }

    /// Whether the length of the file is zero.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// What [`Disk::read`] would give.
    pub fn read(&self, at: u64, len: usize) -> Vec<u8> {
        self.file.read(at, len)
    }

    /// The whole file, as a read would see it.
    pub fn contents(&self) -> Vec<u8> {
        self.read(0, usize::MAX)
    }

    /// The whole file, as the last sync or crash left it.
    pub fn synced_contents(&self) -> Vec<u8> {
        self.unsynced.synced.read(0, usize::MAX)
    }

    /// Whether a crash now would leave the file as it is.
    pub fn is_synced(&self) -> bool {
        self.unsynced.len() == 0
    }

    /// An equal token, which the memory estimate does not charge for the last change again.
    fn unchanged(&self) -> Self {
        Self { file: self.file.shared(), ..self.clone() }
    }

    fn after(&self, change: Option<Change>) -> Self {
        let mut next = self.unchanged();
        if let Some(change) = change {
            change.apply(&mut next.file);
            next.unsynced.record(change, self.sector_bytes);
            next.last_crash = LastCrash::default();
        }
        next
    }

    fn crashes(&self) -> Test<Self> {
        if self.is_synced() {
            return crate::test::atom(self.unchanged());
        }
        let sector_bytes = self.sector_bytes;
        crash::outcomes(&self.unsynced, sector_bytes).map(move |outcome| Self {
            unsynced: Unsynced::none_since(&outcome.contents),
            file: outcome.contents.clone(),
            last_crash: LastCrash::of(outcome),
            sector_bytes,
        })
    }
}
