//! The file of a disk, for code that is written against `std::io`.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};

use super::operations::{Disk, MAX_LEN, fits};
use crate::future::Effects;

/// The file of a [`Disk`] with a position in it, as [`std::fs::File`] is, for the closure of a
/// [`from_fn`](crate::blocking::from_fn).
///
/// Each read or write is one operation, and `flush` syncs nothing. Once the run has stopped, every
/// operation gives an error, so a destructor may use the file. A clone has a position of its own.
///
/// # Example
///
/// ```
/// use effects_core::catalog::disk::{Disk, DiskFile, DiskObs};
/// use effects_core::{blocking::from_fn, prelude::*, task::race};
/// use std::io::{Read, Write};
///
/// let save = from_fn(|fx| {
///     let mut file = DiskFile::new(fx);
///     file.write_all(b"ab").and_then(|()| file.sync_all()).unwrap();
/// });
/// let recover = from_fn(|fx| {
///     let mut text = String::new();
///     DiskFile::new(fx).read_to_string(&mut text).unwrap();
///     text
/// });
/// let program = race(save, Disk::crash()).and_then(move |()| recover.clone());
/// let verdict = |disk| {
///     check(program.clone()).under(disk).on_return("all or nothing", |_, text| text != "a").verdict()
/// };
/// verdict(DiskObs::default()).assert_proved();
/// verdict(DiskObs::tearing(1)).assert_refuted();
/// ```
#[derive(Clone, Debug)]
pub struct DiskFile {
    effects: Effects<Disk>,
    position: u64,
}

impl DiskFile {
    /// The file, with the position at its start. If your signature includes `Disk`, pass `fx.part()`.
    pub fn new(effects: Effects<Disk>) -> Self {
        Self { effects, position: 0 }
    }

    /// Makes every change so far survive a crash.
    ///
    /// # Errors
    ///
    /// If the run has stopped.
    #[track_caller]
    pub fn sync_all(&self) -> io::Result<()> {
        Ok(self.effects.try_call(Disk::sync())?)
    }

    /// The same as [`sync_all`](Self::sync_all), since the file has no metadata but its length.
    ///
    /// # Errors
    ///
    /// If the run has stopped.
    #[track_caller]
    pub fn sync_data(&self) -> io::Result<()> {
        self.sync_all()
    }

    /// Cuts the file to `len` bytes, or extends it with zeros. The position stays where it is.
    ///
    /// # Errors
    ///
    /// If `len` is above `i64::MAX`, or the run has stopped.
    #[track_caller]
    pub fn set_len(&self, len: u64) -> io::Result<()> {
        if len > MAX_LEN {
            return Err(out_of_range());
        }
        Ok(self.effects.try_call(Disk::set_len(len))?)
    }
}

fn out_of_range() -> io::Error {
    io::Error::new(ErrorKind::InvalidInput, "an offset in a file must be from 0 to `i64::MAX`")
}

// `read_exact` and `write_all` are written out so that evidence shows their caller's line, and not std's.
impl Read for DiskFile {
    #[track_caller]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() {
            return Ok(0);
        }
        let bytes = self.effects.try_call(Disk::read(self.position, buffer.len()))?;
        buffer[..bytes.len()].copy_from_slice(&bytes);
        self.position += bytes.len() as u64;
        Ok(bytes.len())
    }

    #[track_caller]
    fn read_exact(&mut self, buffer: &mut [u8]) -> io::Result<()> {
        if self.read(buffer)? < buffer.len() {
            return Err(ErrorKind::UnexpectedEof.into());
        }
        Ok(())
    }
}

impl Write for DiskFile {
    #[track_caller]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[track_caller]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        if !fits(self.position, bytes.len()) {
            return Err(out_of_range());
        }
        if !bytes.is_empty() {
            self.effects.try_call(Disk::write(self.position, bytes.to_vec()))?;
            self.position += bytes.len() as u64;
        }
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for DiskFile {
    #[track_caller]
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let (origin, offset) = match to {
            SeekFrom::Start(position) => (position, 0),
            SeekFrom::Current(offset) => (self.position, offset),
            SeekFrom::End(offset) => (self.effects.try_call(Disk::len())?, offset),
        };
        let position = origin.checked_add_signed(offset).filter(|&position| position <= MAX_LEN);
        self.position = position.ok_or_else(out_of_range)?;
        Ok(self.position)
    }
}
