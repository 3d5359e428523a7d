//! A hyper client sends two requests over one connection, to a server that echoes their bodies.

use std::error::Error;
use std::time::Duration;

use effects_core::future::Effects;
use effects_core::prelude::*;
use effects_tokio::from_tokio;
use effects_tokio::pipe::{self, Pipe, PipeObs};
use http_body_util::{BodyExt, Full};
use hyper::body::{Bytes, Incoming};
use hyper::service::service_fn;
use hyper::{Request, Response, client, server};
use hyper_util::rt::TokioIo;

async fn echo(request: Request<Incoming>) -> hyper::Result<Response<Full<Bytes>>> {
    let body = request.collect().await?.to_bytes();
    Ok(Response::new(Full::new(body)))
}

async fn exchange(fx: Effects<Pipe>) -> Result<(), Box<dyn Error>> {
    let (near, far) = pipe::pair(&fx, 4096);
    let mut server = server::conn::http1::Builder::new();
    // The date would come from the real clock, and so differ between replays.
    server.auto_date_header(false);
    tokio::spawn(server.serve_connection(TokioIo::new(far), service_fn(echo)));

    let (mut sender, connection) = client::conn::http1::handshake(TokioIo::new(near)).await?;
    tokio::spawn(connection);
    for body in ["first", "second"] {
        sender.ready().await?;
        let response = sender.send_request(Request::new(Full::new(Bytes::from(body)))).await?;
        let echoed = response.collect().await?.to_bytes();
        if echoed != body {
            return Err(format!("{body:?} came back as {echoed:?}").into());
        }
    }
    Ok(())
}

/// The claim of a `world::Case`, in the world of byte streams, which needs tokio.
pub fn two_requests(pipes: PipeObs, faults: usize, delays: usize) -> Verdict {
    let program = from_tokio(|fx| async { exchange(fx).await.map_err(|error| error.to_string()) });
    let verdict = check(program)
        .timeout(Duration::MAX)
        .under(pipes)
        .on_return("it returns Ok", |_, outcome| outcome.is_ok())
        .terminates()
        .max_faults(faults)
        .max_delays(delays)
        .verdict();
    println!("{verdict}");
    verdict
}
