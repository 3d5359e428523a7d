//! Published crates, with their code untouched.

use std::future::{Ready, ready};
use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use anyhow::Context as _;
use async_trait::async_trait;
use backon::{ConstantBuilder, Retryable};
use effects_core::future::{PollPerform, from_future};
use effects_core::prelude::*;
use futures::future::{BoxFuture, FutureExt};
use futures::stream::{self, FuturesUnordered, StreamExt};
use tokio::io::{AsyncRead, AsyncReadExt, ReadBuf};
use tower::Service;
use tower::retry::{Policy, RetryLayer};

use crate::world::*;

#[track_caller]
fn assert_survives_exactly(subject: Subject, losses: usize) {
    let verdict = |faults| {
        let properties = check(subject.clone()).under(START).max_faults(faults).terminates();
        properties.on_return("it is answered", |_, answer| answer == &[7]).verdict()
    };
    verdict(losses).assert_proved();
    verdict(losses + 1).assert_refuted();
}

#[test]
fn backon_survives_as_many_losses_as_it_has_retries() {
    let subject = from_future(|fx: Fx| async move {
        let fetch = async || fx.perform(Sys::request(7)).await.context("lost");
        let timer = fx.clone();
        let policy = ConstantBuilder::new().with_max_times(3);
        let answer =
            fetch.retry(policy).sleep(move |_: Duration| timer.perform(Sys::sleep())).await;
        Vec::from_iter(answer.ok())
    });
    assert_survives_exactly(subject, 3);
}

#[derive(Clone)]
struct Remote(Fx);

impl Service<u8> for Remote {
    type Response = u8;
    type Error = ();
    type Future = BoxFuture<'static, Result<u8, ()>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), ()>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, id: u8) -> Self::Future {
        self.0.perform(Sys::request(id)).map(|answer| answer.ok_or(())).boxed()
    }
}

#[derive(Clone)]
struct Retries(u8);

impl Policy<u8, u8, ()> for Retries {
    type Future = Ready<()>;

    fn retry(&mut self, _: &mut u8, result: &mut Result<u8, ()>) -> Option<Ready<()>> {
        self.0 = self.0.checked_sub(1).filter(|_| result.is_err())?;
        Some(ready(()))
    }

    fn clone_request(&mut self, id: &u8) -> Option<u8> {
        Some(*id)
    }
}

#[test]
fn towers_retry_layer_does_too() {
    let subject = from_future(|fx: Fx| async move {
        let mut service = tower::Layer::layer(&RetryLayer::new(Retries(2)), Remote(fx));
        std::future::poll_fn(|context| service.poll_ready(context)).await.unwrap();
        Vec::from_iter(service.call(7).await.ok())
    });
    assert_survives_exactly(subject, 2);
}

#[async_trait]
trait Store: Send + Sync {
    async fn get(&self) -> anyhow::Result<u8>;
    async fn put(&self, value: u8) -> anyhow::Result<()>;
}

#[async_trait]
impl Store for Remote {
    async fn get(&self) -> anyhow::Result<u8> {
        Ok(self.0.perform(Sys::read()).await)
    }

    async fn put(&self, value: u8) -> anyhow::Result<()> {
        self.0.perform(Sys::write(value)).await;
        Ok(())
    }
}

#[tracing::instrument(skip(store), err)]
async fn add(store: Arc<dyn Store>, amount: u8) -> anyhow::Result<()> {
    let seen = store.get().await?;
    tracing::info!(seen);
    store.put(seen + amount).await
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn an_instrumented_store_behind_dyn_loses_updates_unless_its_calls_are_in_turn() {
    let adder = |at_once: usize| {
        from_future(move |fx: Fx| async move {
            let store: Arc<dyn Store> = Arc::new(Remote(fx));
            let calls = stream::iter([1, 2, 4]).map(|amount| add(Arc::clone(&store), amount));
            calls.buffer_unordered(at_once).for_each(async |result| result.unwrap()).await;
            vec![store.get().await.unwrap()]
        })
    };
    assert_eq!(outcomes(adder(1)), set(&[&[7]]));
    // The third call starts only once another has ended, so it cannot stand alone.
    assert_eq!(outcomes(adder(2)), set(&[&[1], &[2], &[3], &[5], &[6], &[7]]));
}

#[test]
#[ignore = "large: `.ci/sweep` runs it"]
fn futures_unordered_gives_every_order_even_to_a_consumer_that_awaits() {
    let subject = from_future(|fx: Fx| async move {
        let mut all =
            FuturesUnordered::from_iter((1..=3).map(|id| fx.perform(Sys::read().map(move |_| id))));
        let mut order = vec![all.next().await.unwrap()];
        fx.perform(Sys::write(0)).await;
        order.extend(all.collect::<Vec<u8>>().await);
        order
    });
    let orders: &[&[u8]] =
        &[&[1, 2, 3], &[1, 3, 2], &[2, 1, 3], &[2, 3, 1], &[3, 1, 2], &[3, 2, 1]];
    assert_eq!(outcomes(subject), set(orders));
}

/// The bytes 1, 2, 3 and so on, one at a time.
struct Socket(PollPerform<Sys, u8>);

impl AsyncRead for Socket {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        buffer.put_slice(&[ready!(self.0.poll(context, Sys::increment))]);
        Poll::Ready(Ok(()))
    }
}

#[test]
fn read_exact_in_a_select_loop_loses_bytes_and_a_buffer_outside_it_does_not() {
    let forgetful = from_future(|fx: Fx| async move {
        let mut socket = Socket(PollPerform::new(fx.clone()));
        loop {
            let mut frame = [0; 2];
            tokio::select! {
                _ = socket.read_exact(&mut frame) => return frame.to_vec(),
                () = fx.perform(Sys::sleep()) => {}
            }
        }
    });
    let buffered = from_future(|fx: Fx| async move {
        let (mut socket, mut frame, mut filled) = (Socket(PollPerform::new(fx.clone())), [0; 2], 0);
        while filled < frame.len() {
            tokio::select! {
                count = socket.read(&mut frame[filled..]) => filled += count.unwrap(),
                () = fx.perform(Sys::sleep()) => {}
            }
        }
        frame.to_vec()
    });
    let verdict = |subject: Subject| {
        let properties = check(subject).under(START).max_faults(2);
        properties.on_return("no byte is lost", |_, frame| frame == &[1, 2]).verdict()
    };
    assert_says(&verdict(forgetful), &["refuted", "returns [2, 3]"]);
    verdict(buffered).assert_proved();
}
