//! The `StorageBackend` of redb 2, over a disk.

use std::io;

use effects_core::catalog::disk::Disk;
use redb::StorageBackend;

use crate::redb_commits::Backend;

impl StorageBackend for Backend {
    fn len(&self) -> io::Result<u64> {
        Ok(self.disk.try_call(Disk::len())?)
    }

    fn read(&self, offset: u64, len: usize) -> io::Result<Vec<u8>> {
        self.read_exactly(offset, len)
    }

    fn set_len(&self, len: u64) -> io::Result<()> {
        Ok(self.disk.try_call(Disk::set_len(len))?)
    }

    fn sync_data(&self, _eventual: bool) -> io::Result<()> {
        self.sync()
    }

    fn write(&self, offset: u64, data: &[u8]) -> io::Result<()> {
        Ok(self.disk.try_call(Disk::write(offset, data.to_vec()))?)
    }
}
