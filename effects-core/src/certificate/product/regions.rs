//! Numbers sets of cells, and knows which of them overlap.

use crate::intern::Interner;
use crate::observation::cells::Cell;

/// A region is the set of cells that an operation touches, or one cell that a condition reads.
#[derive(Default)]
pub(crate) struct Regions {
    cells: Interner<Vec<Cell>>,
    /// By region, in ascending order. A region with no cell overlaps none, not even itself.
    overlapping: Vec<Vec<u32>>,
}

impl Regions {
    pub(crate) fn number(&mut self, mut cells: Vec<Cell>) -> u32 {
        cells.sort_unstable();
        cells.dedup();
        self.cells.find(&cells).unwrap_or_else(|| self.add(cells))
    }

    fn add(&mut self, cells: Vec<Cell>) -> u32 {
        let region = self.cells.insert(cells);
        self.overlapping.push(Vec::new());
        for other in 0..=region {
            let meets = |a: &Cell| self.cells[other].iter().any(|b| a.holds(b) || b.holds(a));
            if self.cells[region].iter().any(meets) {
                self.overlapping[region as usize].push(other);
                self.overlapping[other as usize].extend((other != region).then_some(region));
            }
        }
        region
    }

    /// The cells of each region.
    pub(crate) fn cells(&self) -> &[Vec<Cell>] {
        self.cells.values()
    }

    pub(crate) fn overlapping(&self, region: u32) -> &[u32] {
        &self.overlapping[region as usize]
    }

    pub(crate) fn overlap(&self, left: u32, right: u32) -> bool {
        self.overlapping(left).binary_search(&right).is_ok()
    }

    /// Whether each cell of `inner` lies in a cell of `outer`.
    pub(crate) fn holds(&self, outer: u32, inner: u32) -> bool {
        let is_held = |cell| self.cells[outer].iter().any(|outer| outer.holds(cell));
        outer == inner || self.cells[inner].iter().all(is_held)
    }
}
