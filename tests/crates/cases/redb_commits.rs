//! redb commits two values to a disk that may crash at any point, and is then opened again.
//!
//! Each version has its own `StorageBackend`, so another file implements that for [`Backend`].

use std::io::{self, ErrorKind};
use std::time::Duration;

use effects_core::blocking::from_fn;
use effects_core::catalog::disk::{Disk, DiskObs};
use effects_core::future::Effects;
use effects_core::prelude::*;
use effects_core::task::race;
// The traits that reading needs differ between versions.
use redb::*;

const TABLE: TableDefinition<(), u8> = TableDefinition::new("setting");

#[signature]
enum Machine {
    #[include]
    Disk(Disk),
    /// Tells the client that this value is committed.
    Acknowledge(u8),
}

#[observations(Machine)]
#[node(Acknowledge(value) => atom((), Self { acknowledged: value, .. }))]
struct World {
    #[part(Disk)]
    disk: DiskObs,
    acknowledged: u8,
}

/// redb calls it from destructors too, so it never uses `call`.
#[derive(Debug)]
pub struct Backend {
    pub disk: Effects<Disk>,
    syncs: bool,
}

impl Backend {
    pub fn read_exactly(&self, at: u64, len: usize) -> io::Result<Vec<u8>> {
        let bytes = self.disk.try_call(Disk::read(at, len))?;
        if bytes.len() == len { Ok(bytes) } else { Err(ErrorKind::UnexpectedEof.into()) }
    }

    pub fn sync(&self) -> io::Result<()> {
        if self.syncs {
            self.disk.try_call(Disk::sync())?;
        }
        Ok(())
    }
}

type Failure = Box<dyn std::error::Error>;

fn open(fx: &Effects<Machine>, syncs: bool) -> Result<Database, Failure> {
    Ok(Database::builder().create_with_backend(Backend { disk: fx.part(), syncs })?)
}

fn commit_twice(fx: &Effects<Machine>, syncs: bool) -> Result<(), Failure> {
    let database = open(fx, syncs)?;
    for value in 1..=2 {
        let transaction = database.begin_write()?;
        transaction.open_table(TABLE)?.insert((), value)?;
        transaction.commit()?;
        fx.try_call(Machine::acknowledge(value))?;
    }
    Ok(())
}

/// Zero stands for no value.
fn recover(fx: &Effects<Machine>) -> Result<u8, Failure> {
    let database = open(fx, true)?;
    match database.begin_read()?.open_table(TABLE) {
        Err(TableError::TableDoesNotExist(_)) => Ok(0),
        table => Ok(table?.get(())?.ok_or("the table is empty")?.value()),
    }
}

#[program(Machine)]
async fn commit_and_restart(syncs: bool) -> Result<u8, String> {
    // A crash while the file is first created can leave it unreadable, so none comes then.
    from_fn(|fx| drop(open(&fx, true).expect("the database is created"))).await;
    let work = from_fn(move |fx| commit_twice(&fx, syncs).expect("both commits succeed"));
    race(work, Machine::disk(Disk::crash())).await;
    Disk::crash_now().await;
    from_fn(|fx| recover(&fx).map_err(|error| error.to_string())).await
}

/// Without `syncs`, the backend's `sync_data` does nothing during the commits.
pub fn commit(syncs: bool) -> Verdict {
    check(commit_and_restart(syncs))
        .timeout(Duration::MAX)
        .under(World { disk: DiskObs::default(), acknowledged: 0 })
        .on_return("it reopens with the last acknowledged value or the next", |world, found| {
            [Ok(world.acknowledged), Ok(world.acknowledged + 1)].contains(found)
        })
        .sometimes("both commits are acknowledged", |world| world.acknowledged == 2)
        .verdict()
}
