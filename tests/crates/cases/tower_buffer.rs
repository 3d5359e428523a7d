//! Clients call one service through tower's `Buffer`, which spawns a worker, and its `Timeout`.

use std::time::Duration;

use effects_tokio::from_tokio;
use tower::buffer::Buffer;
use tower::timeout::Timeout;
use tower::{BoxError, ServiceExt, service_fn};
use world::{Case, Fx, World};

async fn echo(fx: Fx, request: usize) -> Result<usize, BoxError> {
    fx.perform(World::wait("backend")).await;
    Ok(request)
}

pub fn serve(clients: usize) -> Case {
    Case::of(from_tokio(move |fx: Fx| async move {
        let backend = service_fn(move |request| echo(fx.clone(), request));
        let service = Timeout::new(Buffer::new(backend, 2), Duration::from_secs(1));
        let start = |request| (request, tokio::spawn(service.clone().oneshot(request)));
        for (request, handle) in Vec::from_iter((0..clients).map(start)) {
            let reply = handle.await.map_err(|error| error.to_string())?;
            let reply = reply.map_err(|error| error.to_string())?;
            if reply != request {
                return Err(format!("client {request} got the reply to {reply}"));
            }
        }
        Ok(())
    }))
}
