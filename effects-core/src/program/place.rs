//! Where a task stands among the groups around it.

use std::fmt;

/// A task's position: its index in each `join`, `race` or `quorum` around it, the outermost first.
///
/// The place of a program with no tasks is empty. A task keeps its place for as long as it lives.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Place {
    /// One more than the outermost index, or zero. Tasks that are not nested need no allocation.
    outermost: u64,
    /// The other indices, the innermost first, if there are any.
    #[expect(
        clippy::box_collection,
        reason = "a search moves a place for every edge, so size counts"
    )]
    inner: Option<Box<Vec<u32>>>,
}

impl Place {
    fn of(outermost: Option<u32>, inner: &[u32]) -> Self {
        let outermost = outermost.map_or(0, |index| u64::from(index) + 1);
        Self { outermost, inner: (!inner.is_empty()).then(|| Box::new(inner.to_vec())) }
    }

    #[inline(always)]
    fn outermost(&self) -> Option<u32> {
        self.outermost.checked_sub(1).map(|index| index as u32)
    }

    #[inline(always)]
    fn inner(&self) -> &[u32] {
        match &self.inner {
            Some(inner) => inner,
            None => &[],
        }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        usize::from(self.outermost().is_some()) + self.inner().len()
    }

    /// The index at `depth`, where the outermost is at zero.
    #[inline]
    pub(crate) fn get(&self, depth: usize) -> Option<u32> {
        match depth {
            0 => self.outermost(),
            _ => Some(self.inner()[self.inner().len().checked_sub(depth)?]),
        }
    }

    /// The indices, the outermost first.
    pub(crate) fn indices(&self) -> impl DoubleEndedIterator<Item = u32> {
        self.outermost().into_iter().chain(self.inner().iter().rev().copied())
    }

    /// Puts the place inside the task at `index`.
    #[inline]
    pub(crate) fn nest(&mut self, index: u32) {
        if let Some(outermost) = self.outermost() {
            self.inner.get_or_insert_default().push(outermost);
        }
        self.outermost = u64::from(index) + 1;
    }

    /// The outermost `len` indices.
    pub(crate) fn prefix(&self, len: usize) -> Self {
        let inner = &self.inner()[self.inner().len() - len.saturating_sub(1)..];
        Self::of(self.outermost().filter(|_| len > 0), inner)
    }

    /// The place without its outermost `len` indices.
    #[inline(always)]
    pub(crate) fn without(&self, len: usize) -> Self {
        match self.len().saturating_sub(len) {
            0 => Self::default(),
            left => Self::of(self.get(len), &self.inner()[..left - 1]),
        }
    }

    /// The place that is at `inside` within this one.
    pub(crate) fn join(&self, inside: &Self) -> Self {
        let mut whole = inside.clone();
        self.indices().rev().for_each(|index| whole.nest(index));
        whole
    }

    /// Whether this place is `outer`, or inside it.
    pub(crate) fn is_within(&self, outer: &Self) -> bool {
        outer.outermost().is_none()
            || self.outermost == outer.outermost && self.inner().ends_with(outer.inner())
    }
}

impl fmt::Display for Place {
    /// Counts from one, as in `2.1`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.indices().enumerate().try_for_each(|(depth, index)| {
            write!(f, "{}{}", if depth == 0 { "" } else { "." }, u64::from(index) + 1)
        })
    }
}
