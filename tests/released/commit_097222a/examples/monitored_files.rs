//! A real handler on files is held to the rules, which find that it does not truncate a file.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::{env, process};

use effects_core::handler::{Call, Reply, Violation, monitor};
use effects_core::prelude::*;
use effects_core::task::{join, named};

type Key = &'static str;

#[signature]
enum Kv {
    #[arity(Option<String>)]
    Get(Key),
    Put(Key, &'static str),
}

#[observations(Kv)]
#[derive(Default)]
#[leaf(true)]
#[node(Get(key) => atom(values.get(key).map(ToString::to_string), self))]
#[node(Put(key, value) => {
    let mut values = values;
    values.insert(key, value);
    atom((), Self { values })
})]
struct KvWorld {
    values: BTreeMap<Key, &'static str>,
}

/// It asserts nothing: the rules say what each answer may be.
#[program(Kv)]
async fn client(own: Key, other: Key) {
    for value in ["short", "much longer", "tiny"] {
        Kv::put(own, value).await;
        Kv::get(other).await;
    }
    Kv::get(own).await;
}

/// A file for each key. It yields on both sides of its work, so that operations overlap.
async fn on_files(folder: &Path, truncates: bool, call: Call<Kv>) -> Reply<Kv> {
    tokio::task::yield_now().await;
    let reply = match call {
        KvNode::Get(key, k) => k.resume(match fs::read_to_string(folder.join(key)) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            text => Some(text.expect("the file can be read")),
        }),
        KvNode::Put(key, value, k) => {
            let file =
                File::options().write(true).create(true).truncate(truncates).open(folder.join(key));
            file.and_then(|mut file| file.write_all(value.as_bytes()))
                .expect("the file can be written");
            k.resume(())
        }
    };
    tokio::task::yield_now().await;
    reply
}

/// A new folder, which is removed with this value.
struct Folder(PathBuf);

impl Drop for Folder {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}

fn test_handler(truncates: bool) -> io::Result<Result<((), ()), Violation>> {
    let path = env::temp_dir().join(format!("monitored-files-{}-{truncates}", process::id()));
    fs::create_dir(&path)?;
    let folder = Folder(path);
    let clients = join(named("ann", client("a", "b")), named("bob", client("b", "a")));
    let run =
        monitor(clients, KvWorld::default()).run_async(|call| on_files(&folder.0, truncates, call));
    Ok(tokio::runtime::Builder::new_current_thread().build()?.block_on(run))
}

fn main() -> io::Result<()> {
    assert_eq!(test_handler(true)?, Ok(((), ())));

    let violation = test_handler(false)?.expect_err("a shorter value leaves the old one's end");
    assert!(violation.to_string().contains(r#"was answered Some("tiny longer")"#));
    println!("{violation}");
    Ok(())
}

#[test]
fn runs() -> io::Result<()> {
    main()
}
