//! A connected pair of byte streams, to stand for a socket.
//!
//! The bytes stay in memory. Before it moves any, each read or write performs an operation of [`Pipe`] to
//! learn how many. Under [`PipeObs`] that may be fewer than it could move, or the connection may be reset.
//!
//! # Example
//!
//! ```
//! use effects_core::{future::Effects, prelude::*};
//! use effects_tokio::{from_tokio, pipe};
//! use tokio::io::{AsyncReadExt, AsyncWriteExt};
//!
//! let one_read = || from_tokio(|fx: Effects<pipe::Pipe>| async move {
//!     let (mut client, mut server) = pipe::pair(&fx, 64);
//!     client.write_all(b"ping").await.unwrap();
//!     server.read(&mut [0; 4]).await.unwrap()
//! });
//! let is_whole = |faults| {
//!     let claim = check(one_read()).under(pipe::PipeObs::default()).max_faults(faults);
//!     claim.on_return("whole", |_, &count| count == 4).verdict()
//! };
//! is_whole(0).assert_proved();
//! is_whole(1).assert_refuted();
//! ```

use std::collections::VecDeque;
use std::fmt;
use std::io::{self, ErrorKind};
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker, ready};

use effects_core::future::Effects;
use effects_core::{Includes, Test, all, atom, observations, signature};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

use crate::lock;

/// How much of a read or a write goes through. An [`End`] performs these, and a signature includes them.
///
/// An answer is a count from 1 to the operation's, or `None` to reset the connection.
#[signature]
#[non_exhaustive]
pub enum Pipe {
    /// A read could take this many bytes. At the end of the stream that is 0, and so is the answer's count.
    #[arity(Option<usize>)]
    #[cancel_safe]
    Read(usize),

    /// A write could give this many bytes.
    #[arity(Option<usize>)]
    #[cancel_safe]
    Write(usize),
}

/// A read or a write moves all the bytes that it can or, as a [`fault`](Test::fault), any fewer but none.
#[observations(Pipe)]
#[derive(Copy, Default)]
#[leaf(true)]
#[node(Read(most) => self.counts(most).and_then(move |count| atom(count, self)))]
#[node(Write(most) => self.counts(most).and_then(move |count| atom(count, self)))]
pub struct PipeObs {
    resets: bool,
}

impl PipeObs {
    /// Also lets a read or a write reset its connection, as a fault. One that is still waiting for bytes or for
    /// room does not, but fails if another does.
    #[must_use]
    pub fn resetting(self) -> Self {
        Self { resets: true }
    }

    fn counts(self, most: usize) -> Test<Option<usize>> {
        let faults = (1..most).map(Some).chain(self.resets.then_some(None));
        atom(Some(most)) & all(faults, |count| atom(count).fault())
    }
}

/// Two connected ends. Each way holds up to `capacity` bytes, and a write then waits for a read.
///
/// # Panics
///
/// If `capacity` is zero.
#[track_caller]
pub fn pair<S, Path>(fx: &Effects<S>, capacity: usize) -> (End, End)
where
    S: Includes<Pipe, Path> + 'static,
    Path: 'static,
{
    assert!(capacity > 0, "a pipe needs room for at least one byte");
    let connection =
        Arc::new(Mutex::new(Connection { capacity, ways: Default::default(), is_reset: false }));
    let end = |side| {
        let (reader, writer) = (fx.clone(), fx.clone());
        End {
            connection: Arc::clone(&connection),
            side,
            read: Asker::new(move |most| Box::pin(reader.perform(Pipe::read(most)))),
            write: Asker::new(move |most| Box::pin(writer.perform(Pipe::write(most)))),
        }
    };
    (end(0), end(1))
}

/// One end of a [`pair`]. It is `Send + Sync + Unpin + 'static`.
///
/// | after | the other end's reads | the other end's writes |
/// |---|---|---|
/// | `shutdown` | take what was written, and then 0 bytes | go on |
/// | a drop | take what was written, and then 0 bytes | fail with `BrokenPipe` |
/// | a reset | fail with `ConnectionReset`, as do this end's | fail likewise |
///
/// A read or a write that has bytes to move is pending at first, as any `perform` is. It is safe to cancel,
/// because the bytes move only in the poll that returns their count.
pub struct End {
    connection: Arc<Mutex<Connection>>,
    /// The index of the way that this end writes to. It reads from the other.
    side: usize,
    read: Asker,
    write: Asker,
}

struct Connection {
    capacity: usize,
    ways: [Way; 2],
    is_reset: bool,
}

/// The bytes on their way from one end to the other.
#[derive(Default)]
struct Way {
    bytes: VecDeque<u8>,
    /// Whether the writer has shut down, or either end has been dropped.
    is_closed: bool,
    reader: Option<Waker>,
    writer: Option<Waker>,
}

impl Way {
    fn wake(&mut self) {
        [self.reader.take(), self.writer.take()].into_iter().flatten().for_each(Waker::wake);
    }

    fn close(&mut self) {
        self.is_closed = true;
        self.wake();
    }
}

impl Connection {
    /// A way, unless the connection has been reset.
    fn way(&mut self, index: usize) -> io::Result<&mut Way> {
        if self.is_reset {
            Err(ErrorKind::ConnectionReset.into())
        } else {
            Ok(&mut self.ways[index])
        }
    }

    fn reset(&mut self) -> io::Error {
        self.is_reset = true;
        self.ways.iter_mut().for_each(Way::close);
        ErrorKind::ConnectionReset.into()
    }
}

impl AsyncRead for End {
    fn poll_read(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let Self { connection, side, read, .. } = self.get_mut();
        let mut connection = lock(connection);
        let way = connection.way(1 - *side)?;
        if buffer.remaining() == 0 {
            return Poll::Ready(Ok(()));
        }
        if way.bytes.is_empty() && !way.is_closed {
            way.reader = Some(context.waker().clone());
            return Poll::Pending;
        }
        let Some(count) = ready!(read.poll(context, buffer.remaining().min(way.bytes.len())))
        else {
            return Poll::Ready(Err(connection.reset()));
        };
        buffer.put_slice(&way.bytes.make_contiguous()[..count]);
        way.bytes.drain(..count);
        way.wake();
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for End {
    fn poll_write(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let Self { connection, side, write, .. } = self.get_mut();
        let mut connection = lock(connection);
        let capacity = connection.capacity;
        let way = connection.way(*side)?;
        if way.is_closed {
            return Poll::Ready(Err(ErrorKind::BrokenPipe.into()));
        }
        if bytes.is_empty() {
            return Poll::Ready(Ok(0));
        }
        let room = capacity - way.bytes.len();
        if room == 0 {
            way.writer = Some(context.waker().clone());
            return Poll::Pending;
        }
        let Some(count) = ready!(write.poll(context, bytes.len().min(room))) else {
            return Poll::Ready(Err(connection.reset()));
        };
        way.bytes.extend(&bytes[..count]);
        way.wake();
        Poll::Ready(Ok(count))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(lock(&self.connection).way(self.side).map(Way::close))
    }
}

impl Drop for End {
    fn drop(&mut self) {
        lock(&self.connection).ways.iter_mut().for_each(Way::close);
    }
}

impl fmt::Debug for End {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("End").finish_non_exhaustive()
    }
}

/// An operation of [`Pipe`] under way. The box keeps the program's signature out of the type [`End`].
type Answer = Pin<Box<dyn Future<Output = Option<usize>> + Send + Sync>>;

/// Asks how many bytes move, for the reads or the writes of one end.
struct Asker {
    ask: Box<dyn Fn(usize) -> Answer + Send + Sync>,
    pending: Option<Question>,
}

struct Question {
    most: usize,
    answer: Answer,
}

impl Asker {
    fn new(ask: impl Fn(usize) -> Answer + Send + Sync + 'static) -> Self {
        Self { ask: Box::new(ask), pending: None }
    }

    /// How many bytes move, when `most` could.
    ///
    /// Since the last poll, the other end may have moved bytes, or the caller may have given up and come back
    /// with another buffer. The old question would then leave counts untried, so it is asked anew.
    fn poll(&mut self, context: &mut Context<'_>, most: usize) -> Poll<Option<usize>> {
        self.pending.take_if(|question| question.most != most);
        let question =
            self.pending.get_or_insert_with(|| Question { most, answer: (self.ask)(most) });
        let answer = ready!(question.answer.as_mut().poll(context));
        self.pending = None;
        if let Some(count) = answer {
            let least = most.min(1);
            assert!(
                (least..=most).contains(&count),
                "a rule for `Pipe` answered `Some({count})`, where the count must be from {least} to {most}"
            );
        }
        Poll::Ready(answer)
    }
}
