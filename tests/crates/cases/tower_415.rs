//! `ReadyCache` in tower 0.4.12 cancels a replaced service through a channel of tokio's. Once the
//! task's cooperative budget is spent that channel seems empty, so the cache takes a stale service
//! for ready, and fails an assertion of its own.

use std::future::{Ready, poll_fn, ready};
use std::task::{Context, Poll};

use effects_tokio::from_tokio;
use tower::ready_cache::ReadyCache;
use tower::{BoxError, Service};
use world::{Case, Fx, Outcome};

/// More than the 128 operations that tokio allows in one poll.
const VERSIONS: u32 = 200;

struct Endpoint {
    version: u32,
}

impl Service<()> for Endpoint {
    type Response = ();
    type Error = BoxError;
    type Future = Ready<Result<(), BoxError>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), BoxError>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, (): ()) -> Self::Future {
        ready(Ok(()))
    }
}

async fn discover() -> Outcome {
    let mut cache = ReadyCache::<&str, Endpoint, ()>::default();
    for version in 1..=VERSIONS {
        cache.push("backend", Endpoint { version });
    }
    poll_fn(|cx| cache.poll_pending(cx)).await.map_err(|error| error.to_string())?;
    match cache.get_ready(&"backend").map(|(_, _, endpoint)| endpoint.version) {
        Some(VERSIONS) => Ok(()),
        other => Err(format!("it kept endpoint {other:?}")),
    }
}

pub fn replace_an_endpoint() -> Case {
    Case::of(from_tokio(|_: Fx| async {
        tokio::spawn(discover()).await.map_err(|error| error.to_string())?
    }))
}
