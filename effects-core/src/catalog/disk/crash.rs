//! The files that a crash can leave.
//!
//! The outcomes form a tree. Its root keeps no change, and each child keeps one more than its
//! parent: a later one than any so far. The tree is built on demand, so it may have any size, and a
//! search meets the outcomes that keep few changes first.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::num::NonZeroU64;
use std::rc::Rc;
use std::sync::Arc;

use super::change::Change;
use super::contents::Contents;
use super::text;
use super::unsynced::Unsynced;
use crate::test::{Test, all_below, atom};

/// What a crash leaves, and how.
#[derive(Clone)]
pub(super) struct Outcome {
    pub(super) contents: Contents,
    /// What the crash could have kept, oldest first.
    changes: Arc<[Change]>,
    /// The index of each change that was kept, in order, with as much of that change as was.
    kept: Vec<(usize, Change)>,
    /// The size of a sector, if a write can still tear.
    sector_bytes: Option<NonZeroU64>,
}

/// Holds if every outcome does.
pub(super) fn outcomes(unsynced: &Unsynced, sector_bytes: Option<NonZeroU64>) -> Test<Outcome> {
    let (contents, changes) = (unsynced.synced.clone(), unsynced.oldest_first().into());
    Outcome { contents, changes, kept: Vec::new(), sector_bytes }.with_descendants()
}

impl Outcome {
    /// The first term is an atom, so a check need read no further to learn that there is a branch.
    fn with_descendants(self) -> Test<Self> {
        let next = self.kept.last().map_or(0, |(index, _)| index + 1);
        let later = self.changes.len() - next;
        if later == 0 {
            return atom(self);
        }
        let parent = Rc::new(self);
        all_below(1 + later as u64, move |term| match term as usize {
            0 => atom(Self::clone(&parent)),
            term => Self::keeping_any_part(&parent, next + term - 1),
        })
    }

    /// The subtrees that next keep the change at `index`, whole or torn.
    fn keeping_any_part(parent: &Rc<Self>, index: usize) -> Test<Self> {
        let (change, sector_bytes) = (parent.changes[index].clone(), parent.sector_bytes);
        let tears = change.tears(sector_bytes);
        if tears == 0 {
            return parent.keeping(index, change, sector_bytes);
        }
        let parent = Rc::clone(parent);
        all_below(1 + tears, move |sectors| match sectors {
            0 => parent.keeping(index, change.clone(), sector_bytes),
            _ => parent.keeping(index, change.torn(sectors, sector_bytes), None),
        })
    }

    /// The subtree that next keeps `part`, of the change at `index`.
    ///
    /// It is left out if `part` does nothing, or hides a change that was kept. Each of its outcomes
    /// then comes from fewer changes too, and the fewest that give a file are never left out.
    fn keeping(&self, index: usize, part: Change, sector_bytes: Option<NonZeroU64>) -> Test<Self> {
        if self.kept.iter().any(|(_, earlier)| part.hides(earlier)) {
            return true.into();
        }
        let mut child = Self { sector_bytes, ..self.clone() };
        part.apply(&mut child.contents);
        if child.contents == self.contents {
            return true.into();
        }
        child.kept.push((index, part));
        child.with_descendants()
    }
}

/// Tells evidence what the crash that made a token kept, until the next change.
///
/// Nothing but `Debug` reads it. So all are equal, and crashes that leave one file lead to one state.
#[derive(Clone, Default)]
pub(super) struct LastCrash(Option<Arc<Outcome>>);

impl LastCrash {
    pub(super) fn of(outcome: Outcome) -> Self {
        Self(Some(Arc::new(outcome)))
    }
}

impl PartialEq for LastCrash {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for LastCrash {}

impl Hash for LastCrash {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl fmt::Debug for LastCrash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LOST_SHOWN: usize = 8;
        let Some(Outcome { changes, kept, .. }) = self.0.as_deref() else {
            return f.write_str("None");
        };
        let parts = kept.iter().map(|(index, part)| {
            fmt::from_fn(move |f| {
                numbered(*index, &changes[*index]).fmt(f)?;
                match part {
                    Change::Write(range, _) if *part != changes[*index] => {
                        write!(f, " torn at {}", range.end)
                    }
                    _ => Ok(()),
                }
            })
        });
        f.write_str("kept ")?;
        text::list(f, parts, kept.len())?;
        if kept.len() == changes.len() {
            return Ok(());
        }
        let is_lost = |index: &usize| kept.binary_search_by_key(index, |(it, _)| *it).is_err();
        let lost = (0..changes.len()).filter(is_lost).take(LOST_SHOWN);
        let lost = Vec::from_iter(lost.map(|index| numbered(index, &changes[index])));
        f.write_str(" and lost ")?;
        text::list(f, lost.into_iter(), changes.len() - kept.len())
    }
}

/// Prints the change at `index` after its number, which tells two writes to one place apart.
fn numbered(index: usize, change: &Change) -> impl fmt::Debug {
    fmt::from_fn(move |f| write!(f, "#{} {change:?}", index + 1))
}
