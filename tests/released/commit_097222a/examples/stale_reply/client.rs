//! A client library. It knows nothing of checking.

use std::time::Duration;

use anyhow::{Context, bail};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Frame {
    pub id: u32,
    /// A key in a request, and that key's value in a reply.
    pub body: u32,
}

pub trait Transport {
    async fn send(&mut self, request: Frame) -> anyhow::Result<()>;
    /// Must be cancel safe.
    async fn receive(&mut self) -> anyhow::Result<Frame>;
    fn sleep(&self, duration: Duration) -> impl Future<Output = ()> + use<Self>;
}

pub struct Client<T> {
    transport: T,
    last_id: u32,
    /// The mend.
    skips_stale_replies: bool,
}

impl<T: Transport> Client<T> {
    pub fn new(transport: T, skips_stale_replies: bool) -> Self {
        Self { transport, last_id: 0, skips_stale_replies }
    }

    pub async fn get(&mut self, key: u32) -> anyhow::Result<u32> {
        self.last_id += 1;
        self.transport.send(Frame { id: self.last_id, body: key }).await.context("cannot send")?;
        let deadline = self.transport.sleep(Duration::from_secs(1));
        tokio::select! {
            biased;
            reply = self.reply() => reply.context("cannot receive"),
            () = deadline => bail!("timed out"),
        }
    }

    async fn reply(&mut self) -> anyhow::Result<u32> {
        loop {
            let reply = self.transport.receive().await?;
            if reply.id == self.last_id || !self.skips_stale_replies {
                return Ok(reply.body);
            }
        }
    }
}
