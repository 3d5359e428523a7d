//! A disk over a real file.

use std::fs::File;
use std::future;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex};

use super::operations::{Disk, DiskNode};
use crate::signature::Continuation;
use crate::unwind;

/// A [`Disk`] over a real file, for [`try_run_async`](crate::Program::try_run_async). Its clones
/// share the file.
///
/// Each operation blocks the thread that polls it. `crash()` is never answered, and `crash_now()`
/// is a crash that keeps every change.
#[derive(Clone, Debug)]
pub struct DiskHandler(Arc<Mutex<File>>);

impl DiskHandler {
    /// A handler over `file`, which must be open to read and to write, and not to append.
    pub fn new(file: File) -> Self {
        Self(Arc::new(Mutex::new(file)))
    }

    /// Answers one operation.
    ///
    /// # Errors
    ///
    /// The future gives any error that the file does.
    pub fn handle<C: Continuation<Disk>>(
        &self,
        node: DiskNode<C>,
    ) -> impl Future<Output = io::Result<C::Next>> + use<C> {
        let file = Arc::clone(&self.0);
        async move {
            // Every operation seeks for itself, so a panic leaves nothing half done.
            let lock = || unwind::lock(&file);
            // Each lock ends with its statement, before `resume` runs the program on.
            Ok(match node {
                DiskNode::Len(k) => {
                    let len = lock().metadata()?.len();
                    k.resume(len)
                }
                DiskNode::SetLen(len, k) => {
                    lock().set_len(len)?;
                    k.resume(())
                }
                DiskNode::Read(at, len, k) => {
                    let bytes = read(&mut lock(), at, len)?;
                    k.resume(bytes)
                }
                DiskNode::Write(at, bytes, k) => {
                    write(&mut lock(), at, &bytes)?;
                    k.resume(())
                }
                DiskNode::Sync(k) => {
                    lock().sync_all()?;
                    k.resume(())
                }
                DiskNode::Crash(_) => future::pending().await,
                DiskNode::CrashNow(k) => {
                    lock().sync_all()?;
                    k.resume(())
                }
            })
        }
    }
}

fn read(file: &mut File, at: u64, len: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    // A file system refuses to seek past the greatest length that it allows.
    if at < file.metadata()?.len() {
        file.seek(SeekFrom::Start(at))?;
        file.take(len as u64).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

fn write(file: &mut File, at: u64, bytes: &[u8]) -> io::Result<()> {
    file.seek(SeekFrom::Start(at))?;
    file.write_all(bytes)
}
