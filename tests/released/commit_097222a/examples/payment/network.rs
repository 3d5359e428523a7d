//! A bank on loopback, and an async handler that talks to it, one line to a connection.

use std::io;
use std::net::{Ipv4Addr, SocketAddr};

use effects_core::handler::{Call, Reply};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};

use super::{Bank, BankNode, Ledger, Lost};

/// Answers one operation by asking the bank.
pub async fn handle(bank: SocketAddr, call: Call<Bank>) -> io::Result<Reply<Bank>> {
    Ok(match call {
        BankNode::Charge(cents, key, k) => {
            let key = key.map(|key| key.to_string()).unwrap_or_default();
            let reply = request(bank, &format!("charge {cents} {key}")).await?;
            k.resume(reply.map(drop).ok_or(Lost))
        }
        BankNode::Statement(k) => {
            let reply = request(bank, "statement").await?.unwrap_or_default();
            k.resume(reply.parse().map_err(io::Error::other)?)
        }
    })
}

/// `None` if the connection closes with no reply.
async fn request(bank: SocketAddr, line: &str) -> io::Result<Option<String>> {
    let mut stream = TcpStream::connect(bank).await?;
    stream.write_all(format!("{line}\n").as_bytes()).await?;
    BufReader::new(stream).lines().next_line().await
}

/// Starts a bank that carries out its first request, and then hangs up without replying.
pub async fn start_bank() -> io::Result<SocketAddr> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
    let address = listener.local_addr()?;
    tokio::spawn(serve(listener));
    Ok(address)
}

async fn serve(listener: TcpListener) -> io::Result<()> {
    let mut ledger = Ledger::default();
    let mut has_hung_up = false;
    loop {
        let mut stream = BufReader::new(listener.accept().await?.0);
        let mut line = String::new();
        stream.read_line(&mut line).await?;
        if let ["charge", cents, key @ ..] = &line.split_whitespace().collect::<Vec<_>>()[..] {
            let key = key.first().map(|key| key.parse()).transpose().map_err(io::Error::other)?;
            ledger = ledger.after_charge(cents.parse().map_err(io::Error::other)?, key);
        }
        if std::mem::replace(&mut has_hung_up, true) {
            stream.write_all(format!("{}\n", ledger.charged).as_bytes()).await?;
        }
    }
}
