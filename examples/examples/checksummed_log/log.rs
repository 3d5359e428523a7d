//! An append-only log in a file of fixed size. It knows nothing of the checker.
//!
//! A record is its length in one byte, a checksum in four, and its text. Unused space is zeros.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};

/// The size of the file, in bytes.
pub const CAPACITY: usize = 32;

pub trait Storage: Read + Write + Seek {
    /// Makes every write so far survive a crash.
    fn sync(&mut self) -> io::Result<()>;
}

/// What `open` asks of a record before it believes it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Trusts {
    Checksum,
    /// The bug: a torn record has its length, and zeros for the end of its text.
    Length,
}

pub struct Log<S> {
    storage: S,
    records: Vec<String>,
    /// The offset after the last whole record. The next one overwrites whatever a crash left there.
    end: usize,
}

impl<S: Storage> Log<S> {
    pub fn open(mut storage: S, trusts: Trusts) -> io::Result<Self> {
        let mut bytes = [0; CAPACITY];
        storage.rewind()?;
        storage.read_exact(&mut bytes)?;
        let (mut records, mut rest) = (Vec::new(), &bytes[..]);
        while let Some((text, after)) = decode(rest, trusts) {
            records.push(String::from_utf8_lossy(text).into_owned());
            rest = after;
        }
        Ok(Self { storage, records, end: CAPACITY - rest.len() })
    }

    /// Once this has returned `Ok`, the record survives a crash.
    pub fn append(&mut self, text: &str) -> io::Result<()> {
        let record = encode(text.as_bytes()).ok_or(ErrorKind::InvalidInput)?;
        if self.end + record.len() > CAPACITY {
            return Err(ErrorKind::StorageFull.into());
        }
        self.storage.seek(SeekFrom::Start(self.end as u64))?;
        self.storage.write_all(&record)?;
        self.storage.sync()?;
        self.end += record.len();
        self.records.push(text.to_owned());
        Ok(())
    }

    pub fn into_records(self) -> Vec<String> {
        self.records
    }
}

/// `None` unless `text` has from 1 to 255 bytes.
fn encode(text: &[u8]) -> Option<Vec<u8>> {
    let length = u8::try_from(text.len()).ok().filter(|&length| length > 0)?;
    Some([&[length][..], &checksum(text), text].concat())
}

/// The text of the record that `bytes` start with, and the bytes after it.
fn decode(bytes: &[u8], trusts: Trusts) -> Option<(&[u8], &[u8])> {
    let (&[length, ref sum @ ..], rest) = bytes.split_first_chunk::<5>()?;
    let (text, after) = rest.split_at_checked(length.into())?;
    let is_whole = length > 0 && (trusts == Trusts::Length || *sum == checksum(text));
    is_whole.then_some((text, after))
}

/// FNV-1a, in 32 bits.
fn checksum(text: &[u8]) -> [u8; 4] {
    let mix = |sum: u32, &byte: &u8| (sum ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    text.iter().fold(0x811c_9dc5, mix).to_le_bytes()
}
