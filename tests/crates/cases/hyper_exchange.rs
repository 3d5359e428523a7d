//! A hyper client sends two requests over one connection, to a server that echoes their bodies.

use std::error::Error;

use effects_tokio::from_tokio;
use http_body_util::{BodyExt, Full};
use hyper::body::{Bytes, Incoming};
use hyper::service::service_fn;
use hyper::{Request, Response, client, server};
use hyper_util::rt::{TokioIo, TokioTimer};
use world::{Case, Fx, World};

async fn echo(fx: Fx, request: Request<Incoming>) -> hyper::Result<Response<Full<Bytes>>> {
    let body = request.collect().await?.to_bytes();
    fx.perform(World::wait("backend")).await;
    Ok(Response::new(Full::new(body)))
}

async fn exchange(fx: Fx) -> Result<(), Box<dyn Error>> {
    let (near, far) = tokio::io::duplex(4096);
    let service = service_fn(move |request| echo(fx.clone(), request));
    let mut server = server::conn::http1::Builder::new();
    tokio::spawn(server.timer(TokioTimer::new()).serve_connection(TokioIo::new(far), service));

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

pub fn two_requests() -> Case {
    Case::of(from_tokio(|fx: Fx| async { exchange(fx).await.map_err(|error| error.to_string()) }))
}
