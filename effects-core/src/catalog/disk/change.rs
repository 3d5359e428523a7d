//! A write or a change of length: what a crash keeps or loses.

use std::fmt;
use std::num::NonZeroU64;
use std::ops::Range;
use std::sync::Arc;

use super::contents::Contents;
use super::page::{self, Page};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Change {
    SetLen(u64),
    /// The range is not empty. The pieces are as [`Contents::write`] takes them, so that every
    /// file which keeps a whole page of the write shares that page.
    Write(Range<u64>, Arc<[Page]>),
}

impl Change {
    /// The write of `bytes` at the offset `at`, unless there are none.
    pub(super) fn write(at: u64, mut bytes: &[u8]) -> Option<Self> {
        let range = at..at + bytes.len() as u64;
        let pieces = page::split(range.clone()).map(|(_, within)| {
            let piece;
            (piece, bytes) = bytes.split_at(within.len());
            Page::new(piece)
        });
        (!range.is_empty()).then(|| Self::Write(range, pieces.collect()))
    }

    pub(super) fn apply(&self, contents: &mut Contents) {
        match self {
            Self::SetLen(len) => contents.set_len(*len),
            Self::Write(range, pieces) => contents.write(range.clone(), pieces),
        }
    }

    /// Whether `earlier` makes no difference to a file once this has been applied too, whatever
    /// comes between the two.
    pub(super) fn hides(&self, earlier: &Self) -> bool {
        match (self, earlier) {
            (Self::Write(own, _), Self::Write(other, _)) => {
                own.start <= other.start && other.end <= own.end
            }
            (Self::SetLen(len), Self::Write(other, _)) => *len <= other.start,
            (Self::SetLen(len), Self::SetLen(other)) => len <= other,
            (Self::Write(..), Self::SetLen(_)) => false,
        }
    }

    /// Whether both are writes with no offset in common, so that their order does not matter.
    pub(super) fn is_apart_from(&self, other: &Self) -> bool {
        matches!((self, other), (Self::Write(own, _), Self::Write(other, _))
            if own.end <= other.start || other.end <= own.start)
    }

    /// In how many ways this can be torn: one for each boundary between sectors inside a write.
    pub(super) fn tears(&self, sector_bytes: Option<NonZeroU64>) -> u64 {
        match (self, sector_bytes) {
            (Self::Write(range, _), Some(sector)) => {
                (range.end - 1) / sector - range.start / sector
            }
            _ => 0,
        }
    }

    /// What lies in the first `sectors` sectors that this touches. That count is from one up to
    /// [`Self::tears`].
    pub(super) fn torn(&self, sectors: u64, sector_bytes: Option<NonZeroU64>) -> Self {
        let (Self::Write(range, pieces), Some(sector)) = (self, sector_bytes) else {
            unreachable!("only a write to a disk that tears has tears")
        };
        let end = (range.start / sector + sectors) * sector.get();
        Self::Write(range.start..end, Arc::clone(pieces))
    }
}

impl fmt::Debug for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SetLen(len) => write!(f, "set_len {len}"),
            Self::Write(range, _) => write!(f, "write {range:?}"),
        }
    }
}
