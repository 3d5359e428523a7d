//! A parent writes all of a child's input before it reads any output. That deadlocks once the input
//! is longer than both pipes and the child can hold. Writing and reading side by side does not.

use effects_core::task::{join, named};
use effects_core::{catalog::*, prelude::*};

#[signature]
enum Process {
    #[include]
    Stdin(Channel<u8>),
    #[include]
    Stdout(Channel<u8>),
}

#[observations(Process)]
struct Pipes {
    #[part(Stdin)]
    stdin: ChannelObs<u8>,
    #[part(Stdout)]
    stdout: ChannelObs<u8>,
}

#[program(Process)]
async fn child() {
    while let Some(byte) = Process::stdin(Channel::receive()).await {
        Process::stdout(Channel::send(byte.to_ascii_uppercase())).await;
    }
    Process::stdout(Channel::close()).await;
}

#[program(Process)]
async fn write_all(input: &'static [u8]) {
    for &byte in input {
        Process::stdin(Channel::send(byte)).await;
    }
    Process::stdin(Channel::close()).await;
}

#[program(Process)]
async fn read_to_end() -> Vec<u8> {
    let mut output = Vec::new();
    while let Some(byte) = Process::stdout(Channel::receive()).await {
        output.push(byte);
    }
    output
}

#[program(Process)]
async fn parent(input: &'static [u8], reads_meanwhile: bool) -> Vec<u8> {
    if reads_meanwhile {
        return join(write_all(input), read_to_end()).await.1;
    }
    write_all(input).await;
    read_to_end().await
}

fn both(
    input: &'static [u8],
    reads_meanwhile: bool,
) -> impl Program<Signature = Process, Output = (Vec<u8>, ())> {
    join(named("parent", parent(input, reads_meanwhile)), named("child", child()))
}

fn verdict(input: &'static [u8], reads_meanwhile: bool) -> Verdict {
    check(both(input, reads_meanwhile))
        .under(Pipes { stdin: ChannelObs::new(2), stdout: ChannelObs::new(2) })
        .on_return("the output is whole", |_, (output, ())| *output == input.to_ascii_uppercase())
        .terminates()
        .verdict()
}

fn main() {
    // A test with a short input would pass.
    verdict(b"hello", false).assert_proved();
    let long = verdict(b"hello!", false);
    println!("{long}\n");
    long.assert_refuted();

    let mended = verdict(b"hello, world", true);
    println!("{mended}");
    mended.assert_proved();

    let (stdin, stdout) = (ChannelHandler::new(2), ChannelHandler::new(2));
    let run = both(b"hello, world", true).run_async(async |call| match call {
        ProcessNode::Stdin(node) => stdin.handle(node).await,
        ProcessNode::Stdout(node) => stdout.handle(node).await,
    });
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    assert_eq!(runtime.block_on(run).0, b"HELLO, WORLD");
}

#[test]
fn runs() {
    main();
}
