//! Byte streams: short reads and writes, resets, and the ends of a stream.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::io;
use std::sync::Mutex;
use std::time::Duration;

use effects_core::future::Effects;
use effects_core::prelude::*;
use effects_tokio::pipe::{End, Pipe, PipeObs, pair};
use effects_tokio::{FromTokio, from_tokio};
use futures::{FutureExt, SinkExt, StreamExt};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::task::yield_now;
use tokio_util::bytes::BytesMut;
use tokio_util::codec::{Decoder, Framed, LinesCodec};

/// A program over the two ends of one pipe. It returns the text of its root's output.
fn piped<F>(capacity: usize, root: fn(End, End) -> F) -> FromTokio<Pipe, String>
where
    F: Future<Output: Debug> + 'static,
{
    from_tokio(move |fx: Effects<Pipe>| async move {
        let (near, far) = pair(&fx, capacity);
        format!("{:?}", root(near, far).await)
    })
}

/// Whether every run returns an output that `accepts`. With no bound on `delays`, every order is tried.
fn claim(
    program: FromTokio<Pipe, String>,
    pipes: PipeObs,
    faults: usize,
    delays: Option<usize>,
    accepts: &dyn Fn(&str) -> bool,
) -> Verdict {
    let unbounded = check(program)
        .timeout(Duration::MAX)
        .under(pipes)
        .terminates()
        .on_return("accepted", |_, output| accepts(output))
        .max_faults(faults);
    match delays {
        Some(delays) => unbounded.max_delays(delays).verdict(),
        None => unbounded.verdict(),
    }
}

/// All outputs, in order, of a program whose every run returns.
#[track_caller]
fn outputs(program: FromTokio<Pipe, String>, pipes: PipeObs, faults: usize) -> Vec<String> {
    let outputs = Mutex::new(BTreeSet::new());
    let note = |output: &str| {
        outputs.lock().unwrap().insert(output.to_owned());
        true
    };
    claim(program, pipes, faults, None, &note).assert_proved();
    Vec::from_iter(outputs.into_inner().unwrap())
}

/// One read, with room for more than any test writes.
async fn read(end: &mut End) -> Result<String, io::ErrorKind> {
    let mut buffer = [0; 8];
    let count = end.read(&mut buffer).await.map_err(|error| error.kind())?;
    Ok(String::from_utf8_lossy(&buffer[..count]).into_owned())
}

async fn write(end: &mut End, text: &str) -> Result<usize, io::ErrorKind> {
    end.write(text.as_bytes()).await.map_err(|error| error.kind())
}

/// Sends three lines from a task of their own, and gives what `decoder` makes of them.
async fn three_frames(near: End, far: End, decoder: impl Decoder<Item = String>) -> Vec<String> {
    tokio::spawn(async move {
        let mut lines = Framed::new(near, LinesCodec::new());
        for line in ["a", "bc", "d"] {
            lines.send(line).await.unwrap();
        }
    });
    let frames = Framed::new(far, decoder);
    frames.map(|frame| frame.unwrap_or_else(|_| "an error".to_owned())).collect().await
}

const THREE_FRAMES: &str = r#"["a", "bc", "d"]"#;

/// Its bug is to take the end of its buffer for the end of a line.
struct WholeLines;

impl Decoder for WholeLines {
    type Item = String;
    type Error = io::Error;

    fn decode(&mut self, buffer: &mut BytesMut) -> io::Result<Option<String>> {
        let length =
            buffer.iter().position(|&byte| byte == b'\n').map_or(buffer.len(), |at| at + 1);
        let line = buffer.split_to(length);
        Ok((length > 0).then(|| String::from_utf8_lossy(&line).trim_end().to_owned()))
    }
}

#[test]
fn framed_delivers_three_frames_under_a_short_read_or_write() {
    let program = piped(64, |near, far| three_frames(near, far, LinesCodec::new()));
    claim(program, PipeObs::default(), 1, Some(0), &|frames| frames == THREE_FRAMES)
        .assert_proved();
}

#[test]
#[ignore = "takes about ten seconds"]
fn framed_delivers_three_frames_under_two_faults_in_every_order() {
    // The smaller pipe splits frames and makes the writer wait, even with no fault.
    for capacity in [2, 64] {
        let program = piped(capacity, |near, far| three_frames(near, far, LinesCodec::new()));
        assert_eq!(outputs(program, PipeObs::default(), 2), [THREE_FRAMES]);
    }
}

#[test]
fn a_decoder_that_assumes_whole_frames_is_refuted_by_one_fault() {
    let verdict = |faults| {
        let program = piped(64, |near, far| three_frames(near, far, WholeLines));
        claim(program, PipeObs::default(), faults, Some(0), &|frames| frames == THREE_FRAMES)
    };
    verdict(0).assert_proved();
    let refuted = verdict(1);
    assert!(refuted.is_refuted() && refuted.to_string().contains("[fault]"), "{refuted}");
}

#[test]
fn every_count_but_zero_is_tried_and_a_short_one_is_a_fault() {
    let program = || {
        piped(3, |mut near, mut far| async move {
            format!("{} {}", write(&mut near, "abcd").await.unwrap(), read(&mut far).await.unwrap())
        })
    };
    let counts = |faults| outputs(program(), PipeObs::default(), faults).join(",").replace('"', "");
    assert_eq!(counts(0), "3 abc");
    assert_eq!(counts(1), "1 a,2 ab,3 a,3 ab,3 abc");
    assert_eq!(counts(2), "1 a,2 a,2 ab,3 a,3 ab,3 abc");
}

#[test]
fn a_shutdown_ends_one_way_after_what_was_written() {
    let program = piped(8, |mut near, mut far| async move {
        near.write_all(b"ab").await.unwrap();
        near.shutdown().await.unwrap();
        let reads = [read(&mut far).await, read(&mut far).await];
        (reads, write(&mut far, "c").await, read(&mut near).await, write(&mut near, "d").await)
    });
    let expected = r#"([Ok("ab"), Ok("")], Ok(1), Ok("c"), Err(BrokenPipe))"#;
    assert_eq!(outputs(program, PipeObs::default(), 0), [expected]);
}

#[test]
fn a_drop_ends_both_ways_after_what_was_written() {
    let program = piped(8, |mut near, mut far| async move {
        near.write_all(b"ab").await.unwrap();
        drop(near);
        (read(&mut far).await, read(&mut far).await, write(&mut far, "c").await)
    });
    assert_eq!(outputs(program, PipeObs::default(), 0), [r#"(Ok("ab"), Ok(""), Err(BrokenPipe))"#]);
}

#[test]
fn a_drop_wakes_a_read_and_a_write_that_wait() {
    let program = piped(1, |near, far| async move {
        let (mut reader, mut writer) = tokio::io::split(far);
        let reading = tokio::spawn(async move { reader.read(&mut [0]).await.unwrap() });
        let writing =
            tokio::spawn(async move { writer.write_all(b"ab").await.unwrap_err().kind() });
        yield_now().await;
        drop(near);
        (reading.await.unwrap(), writing.await.unwrap())
    });
    assert_eq!(outputs(program, PipeObs::default(), 0), ["(0, BrokenPipe)"]);
}

#[test]
fn a_reset_is_a_fault_that_fails_all_that_follows_at_both_ends() {
    let steps = |faults| {
        let program = piped(8, |mut near, mut far| async move {
            let there = [write(&mut near, "a").await.err(), read(&mut far).await.err()];
            let back = [write(&mut far, "b").await.err(), read(&mut near).await.err()];
            let mark = |error| match error {
                None => '.',
                Some(io::ErrorKind::ConnectionReset) => 'R',
                Some(_) => '?',
            };
            String::from_iter(there.into_iter().chain(back).map(mark))
        });
        outputs(program, PipeObs::default().resetting(), faults).join(" ").replace('"', "")
    };
    assert_eq!(steps(0), "....");
    assert_eq!(steps(1), ".... ...R ..RR .RRR RRRR");
}

#[test]
fn a_reset_wakes_a_read_that_waits() {
    let program = piped(8, |mut near, mut far| async move {
        let reading = tokio::spawn(async move { read(&mut far).await });
        (write(&mut near, "a").await, reading.await.unwrap())
    });
    assert_eq!(
        outputs(program, PipeObs::default().resetting(), 1),
        [
            "(Err(ConnectionReset), Err(ConnectionReset))",
            "(Ok(1), Err(ConnectionReset))",
            r#"(Ok(1), Ok("a"))"#
        ]
    );
}

#[test]
fn a_cancelled_read_loses_nothing_and_does_not_cut_the_next_one_short() {
    let program = piped(8, |mut near, mut far| async move {
        near.write_all(b"a").await.unwrap();
        assert_eq!(read(&mut far).now_or_never(), None);
        near.write_all(b"b").await.unwrap();
        read(&mut far).await
    });
    assert_eq!(outputs(program, PipeObs::default(), 0), [r#"Ok("ab")"#]);
}

#[test]
fn a_cancelled_write_gives_nothing() {
    let program = piped(8, |mut near, mut far| async move {
        assert_eq!(write(&mut near, "a").now_or_never(), None);
        yield_now().await;
        (write(&mut near, "b").await, read(&mut far).await)
    });
    assert_eq!(outputs(program, PipeObs::default(), 1), [r#"(Ok(1), Ok("b"))"#]);
}

#[test]
fn a_read_that_nothing_answers_is_refuted() {
    let program = piped(8, |near, mut far| async move { (read(&mut far).await, near) });
    claim(program, PipeObs::default(), 0, None, &|_| true).assert_refuted();
}
