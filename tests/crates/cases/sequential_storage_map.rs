//! A setting is saved again and again in sequential-storage's map, on a NOR flash whose power may
//! fail just before or just after any erase or write.

use std::time::Duration;

use effects_core::future::{Effects, from_future};
use effects_core::prelude::*;
use embedded_storage_async::nor_flash::{
    ErrorType, NorFlash, NorFlashError, NorFlashErrorKind, ReadNorFlash,
};
use sequential_storage::cache::Cache;
use sequential_storage::map::{MapConfig, MapStorage};

const PAGE: usize = 32;
const CAPACITY: usize = 2 * PAGE;
/// More than a page holds, so that the map moves to the second page and erases the first.
const VERSIONS: u8 = 5;
const ERASED: u8 = 0xff;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct PowerCut;

impl NorFlashError for PowerCut {
    fn kind(&self) -> NorFlashErrorKind {
        NorFlashErrorKind::Other
    }
}

struct Chip(Effects<Change>, Effects<Flash>);

impl ErrorType for Chip {
    type Error = PowerCut;
}

#[signature(Change)]
impl NorFlash for Chip {
    const WRITE_SIZE: usize = 1;
    const ERASE_SIZE: usize = PAGE;

    async fn erase(&mut self, from: u32, to: u32) -> Result<(), PowerCut>;
    async fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), PowerCut>;
}

/// `read` fills a `&mut` buffer, so its operation and its body are written out.
#[signature]
enum Flash {
    #[arity(Vec<u8>)]
    Read { offset: usize, len: usize },
    #[include]
    Change(Change),
}

impl ReadNorFlash for Chip {
    const READ_SIZE: usize = 1;

    async fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), PowerCut> {
        bytes.copy_from_slice(&self.1.perform(Flash::read(offset as usize, bytes.len())).await);
        Ok(())
    }

    fn capacity(&self) -> usize {
        CAPACITY
    }
}

/// A write can only clear bits, and only an erase sets them again.
#[observations(Change)]
#[leaf(true)]
#[node(Erase { from, to } => {
    let mut cells = _0;
    cells[from as usize..to as usize].fill(ERASED);
    atom(Ok(()), Self(cells))
})]
#[node(Write { offset, bytes } => {
    let mut cells = _0;
    for (at, byte) in (offset as usize..).zip(bytes) {
        cells[at] &= byte;
    }
    atom(Ok(()), Self(cells))
})]
#[may_fail(Erase { .. } | Write { .. } => Err(PowerCut))]
struct Cells([u8; CAPACITY]);

#[observations(Flash)]
#[node(Read { offset, len } => atom(cells.0[offset..][..len].to_vec(), self))]
struct Board {
    #[part(Change)]
    cells: Cells,
}

/// Returns the last version whose save succeeded, and the version that is found after a restart.
async fn save_and_restart(fx: Effects<Flash>, erases_first: bool) -> (Option<u8>, Option<u8>) {
    let mount = || {
        let chip = Chip(fx.part(), fx.clone());
        MapStorage::<(), _, _>::new(chip, MapConfig::new(0..CAPACITY as u32), Cache::new_uncached())
    };
    let (mut saved, mut buffer) = (None, [0; PAGE]);
    let mut map = mount();
    for version in 1..=VERSIONS {
        if erases_first && map.erase_all().await.is_err() {
            break;
        }
        if map.store_item(&mut buffer, &(), &version).await.is_err() {
            break;
        }
        saved = Some(version);
    }
    (saved, mount().fetch_item(&mut buffer, &()).await.expect("the map can be read"))
}

/// With `erases_first`, each save begins by erasing the map.
pub fn save(erases_first: bool) -> Verdict {
    check(from_future(move |fx| save_and_restart(fx, erases_first)))
        .timeout(Duration::MAX)
        .under(Board { cells: Cells([ERASED; CAPACITY]) })
        .on_return("no saved version is lost", |_, (saved, found)| found >= saved)
        .sometimes("the map has left the first page", |board| {
            let (first, second) = board.cells.0.split_at(PAGE);
            first == [ERASED; PAGE] && second != [ERASED; PAGE]
        })
        .terminates()
        .max_faults(1)
        .verdict()
}
