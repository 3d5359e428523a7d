//! The bytes of a file, as a tree of pages in which a change copies only one path.

use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Range;

use foldhash::quality::FixedState;

use super::page::{self, Hashed, PAGE_BITS, PAGE_BYTES, Page};
use super::text::{self, SHOWN_BYTES};
use crate::footprint::{self, Footprint};

const FANOUT_BITS: u32 = 4;
const FANOUT: usize = 1 << FANOUT_BITS;

/// The bytes of a file. Equal bytes have one representation: the height of the tree follows from
/// `len`, everything past `len` is zero, and a subtree of zeros is [`Tree::Zeros`].
#[derive(Clone, Default)]
pub(super) struct Contents {
    len: u64,
    root: Tree,
    /// About how many bytes have been allocated since [`Self::shared`], for the memory estimate.
    allocated: u64,
}

/// At height zero a page, and above that [`FANOUT`] trees of the height below.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
enum Tree {
    #[default]
    Zeros,
    Page(Page),
    Branch(Hashed<[Tree; FANOUT]>),
}

impl Tree {
    fn of_page(page: Page) -> Self {
        if page.stored().is_empty() { Self::Zeros } else { Self::Page(page) }
    }

    fn of_children(children: [Self; FANOUT]) -> Self {
        let is_zero = children.iter().all(|child| matches!(child, Self::Zeros));
        if is_zero { Self::Zeros } else { Self::Branch(Hashed::new(children)) }
    }

    fn child(&self, index: usize) -> &Self {
        if let Self::Branch(children) = self { &children.value[index] } else { &Self::Zeros }
    }

    /// This tree with `page` at `number`. If it `is_last`, then all that follows is zero.
    fn with_page(&self, height: u32, number: u64, page: Page, is_last: bool) -> Self {
        let Some(below) = height.checked_sub(1) else { return Self::of_page(page) };
        let index = child_index(number, below);
        let mut children: [Self; FANOUT] = std::array::from_fn(|it| self.child(it).clone());
        children[index] = children[index].with_page(below, number, page, is_last);
        if is_last {
            children[index + 1..].fill(Self::Zeros);
        }
        Self::of_children(children)
    }
}

/// Which of a branch's children, whose height is `below`, leads to the page `number`.
fn child_index(number: u64, below: u32) -> usize {
    (number >> (below * FANOUT_BITS)) as usize % FANOUT
}

/// The least height of a tree that holds `len` bytes.
fn height(len: u64) -> u32 {
    let bits = u64::BITS - len.saturating_sub(1).leading_zeros();
    bits.saturating_sub(PAGE_BITS).div_ceil(FANOUT_BITS)
}

impl Contents {
    pub(super) fn len(&self) -> u64 {
        self.len
    }

    /// The same bytes, whose memory another token accounts for.
    pub(super) fn shared(&self) -> Self {
        Self { allocated: 0, ..self.clone() }
    }

    /// Up to `len` bytes from the offset `at`.
    pub(super) fn read(&self, at: u64, len: usize) -> Vec<u8> {
        let count = self.len.saturating_sub(at).min(len as u64);
        let (mut bytes, mut done) = (vec![0; count as usize], 0);
        for (number, range) in page::split(at..at + count) {
            self.page(number).read(range.start, &mut bytes[done..done + range.len()]);
            done += range.len();
        }
        bytes
    }

    pub(super) fn set_len(&mut self, len: u64) {
        if len < self.len {
            let kept = (len % PAGE_BYTES as u64) as usize;
            let last = Page::default().overwritten(0..kept, &self.page(len >> PAGE_BITS));
            self.set_page(len >> PAGE_BITS, last, true);
        }
        for _ in height(len)..height(self.len) {
            self.root = self.root.child(0).clone();
        }
        for _ in height(self.len)..height(len) {
            let mut children: [Tree; FANOUT] = Default::default();
            children[0] = std::mem::take(&mut self.root);
            self.root = Tree::of_children(children);
        }
        self.len = len;
    }

    /// Writes to `range`, which is not empty. Each part of it that [`page::split`] gives takes the
    /// start of one of `pieces`.
    pub(super) fn write(&mut self, range: Range<u64>, pieces: &[Page]) {
        self.set_len(self.len.max(range.end));
        for ((number, range), piece) in page::split(range).zip(pieces) {
            let old = self.page(number);
            let new = old.overwritten(range, piece);
            if new != old {
                self.set_page(number, new, false);
            }
        }
    }

    /// The page `number`, which must start within the file.
    fn page(&self, number: u64) -> Page {
        let path = (0..height(self.len)).rev().map(|below| child_index(number, below));
        match path.fold(&self.root, Tree::child) {
            Tree::Page(page) => page.clone(),
            Tree::Zeros | Tree::Branch(_) => Page::default(),
        }
    }

    fn set_page(&mut self, number: u64, page: Page, is_last: bool) {
        let height = height(self.len);
        let path_bytes = height as usize * size_of::<[Tree; FANOUT]>();
        self.allocated += (page.stored().len() + path_bytes) as u64;
        self.root = self.root.with_page(height, number, page, is_last);
    }
}

impl PartialEq for Contents {
    fn eq(&self, other: &Self) -> bool {
        self.len == other.len && self.root == other.root
    }
}

impl Eq for Contents {}

impl Hash for Contents {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.len, &self.root).hash(hasher);
        footprint::declare(Footprint { own: self.allocated, shared: 0 });
    }
}

impl fmt::Debug for Contents {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.len <= SHOWN_BYTES as u64 {
            return text::brief(&self.read(0, SHOWN_BYTES)).fmt(f);
        }
        // No trace quotes a token, so this need not be the checksum that an answer shows.
        text::summary(self.len, FixedState::default().hash_one(&self.root)).fmt(f)
    }
}
