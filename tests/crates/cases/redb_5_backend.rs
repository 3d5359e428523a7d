//! The `StorageBackend` of redb 5, over a disk.

use std::io;

use effects_core::catalog::disk::Disk;
use redb::{BackendError, StorageBackend};

use crate::redb_commits::Backend;

impl StorageBackend for Backend {
    fn len(&self) -> Result<u64, BackendError> {
        Ok(self.disk.try_call(Disk::len()).map_err(io::Error::from)?)
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        out.copy_from_slice(&self.read_exactly(offset, out.len())?);
        Ok(())
    }

    fn set_len(&self, len: u64) -> Result<(), BackendError> {
        Ok(self.disk.try_call(Disk::set_len(len)).map_err(io::Error::from)?)
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        Ok(self.sync()?)
    }

    fn write(&self, offset: u64, data: &[u8]) -> Result<(), BackendError> {
        Ok(self.disk.try_call(Disk::write(offset, data.to_vec())).map_err(io::Error::from)?)
    }
}
