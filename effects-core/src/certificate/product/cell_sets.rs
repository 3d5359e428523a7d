//! Numbers sets of cells, and knows which of them overlap.

use crate::intern::Interner;
use crate::observation::cells::Cell;

/// Each set holds the cells that an operation touches, or one cell that a condition reads.
#[derive(Default)]
pub(crate) struct CellSets {
    cells: Interner<Vec<Cell>>,
    /// By cell set, in ascending order. A cell set with no cell overlaps none, not even itself.
    overlapping: Vec<Vec<u32>>,
}

impl CellSets {
    pub(crate) fn number(&mut self, mut cells: Vec<Cell>) -> u32 {
        cells.sort_unstable();
        cells.dedup();
        self.cells.find(&cells).unwrap_or_else(|| self.add(cells))
    }

    fn add(&mut self, cells: Vec<Cell>) -> u32 {
        let cell_set = self.cells.insert(cells);
        self.overlapping.push(Vec::new());
        for other in 0..=cell_set {
            let meets = |a: &Cell| self.cells[other].iter().any(|b| a.holds(b) || b.holds(a));
            if self.cells[cell_set].iter().any(meets) {
                self.overlapping[cell_set as usize].push(other);
                self.overlapping[other as usize].extend((other != cell_set).then_some(cell_set));
            }
        }
        cell_set
    }

    /// The cells of each cell set.
    pub(crate) fn cells(&self) -> &[Vec<Cell>] {
        self.cells.values()
    }

    pub(crate) fn overlapping(&self, cell_set: u32) -> &[u32] {
        &self.overlapping[cell_set as usize]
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
