//! Saving a file by writing a draft and renaming it survives a crash only with a sync between.

use std::collections::BTreeMap;
use std::{env, fmt, fs, io, path::Path, process};

use effects_core::prelude::*;
use effects_core::task::{named, race};

type Name = &'static str;

#[signature]
enum Fs {
    /// Creates or truncates the file, and writes the text.
    Write(Name, &'static str),
    Sync(Name),
    Rename {
        from: Name,
        to: Name,
    },
    #[arity(String)]
    Read(Name),
    /// Waits for the power to fail. What the program does next, it does after the reboot.
    #[cancel_safe]
    Crash,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Syncs {
    Never,
    BeforeRename,
    AfterRename,
}

#[program(Fs)]
async fn save(text: &'static str, syncs: Syncs) {
    Fs::write("draft", text).await;
    if syncs == Syncs::BeforeRename {
        Fs::sync("draft").await;
    }
    Fs::rename("draft", "config").await;
    if syncs == Syncs::AfterRename {
        Fs::sync("config").await;
    }
}

/// What the next reader finds, wherever a crash cuts the save short.
#[program(Fs)]
async fn save_then_load(syncs: Syncs) -> String {
    race(named("save", save("new", syncs)), named("power", Fs::crash())).await;
    Fs::read("config").await
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct File {
    text: &'static str,
    is_synced: bool,
}

/// Names and data reach the disk apart, so a rename may get there first.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Volume {
    files: Vec<File>,
    /// Each name's index in `files`.
    directory: BTreeMap<Name, usize>,
    /// What the directory has been since the last boot. The disk may still hold any of these.
    earlier: Vec<BTreeMap<Name, usize>>,
}

impl Volume {
    fn holding(name: Name, text: &'static str) -> Self {
        let files = vec![File { text, is_synced: true }];
        Self { files, directory: [(name, 0)].into(), earlier: Vec::new() }
    }

    fn write(mut self, name: Name, text: &'static str) -> Self {
        let file = File { text, is_synced: false };
        if let Some(&index) = self.directory.get(name) {
            self.files[index] = file;
        } else {
            self.earlier.push(self.directory.clone());
            self.directory.insert(name, self.files.len());
            self.files.push(file);
        }
        self
    }

    fn sync(mut self, name: Name) -> Self {
        self.files[self.directory[name]].is_synced = true;
        self
    }

    fn rename(mut self, from: Name, to: Name) -> Self {
        self.earlier.push(self.directory.clone());
        let index = self.directory.remove(from).expect("the file to rename exists");
        self.directory.insert(to, index);
        self
    }

    fn read(&self, name: Name) -> String {
        self.files[self.directory[name]].text.to_owned()
    }

    /// All that a reboot may find: any of the directories, with any prefix of each unsynced file.
    fn after_crash(&self) -> Vec<Self> {
        let empty = |directory| Self { files: Vec::new(), directory, earlier: Vec::new() };
        let directories = self.earlier.iter().chain([&self.directory]);
        let mut volumes: Vec<Self> = directories.cloned().map(empty).collect();
        for &File { text, is_synced } in &self.files {
            let shortest = if is_synced { text.len() } else { 0 };
            let with_each_prefix = |volume: Self| {
                (shortest..=text.len()).map(move |length| {
                    let mut volume = volume.clone();
                    volume.files.push(File { text: &text[..length], is_synced: true });
                    volume
                })
            };
            volumes = volumes.into_iter().flat_map(with_each_prefix).collect();
        }
        volumes
    }
}

/// Evidence prints tokens with `Debug`, so this shows only what a listing would.
impl fmt::Debug for Volume {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut listing = f.debug_set();
        for (name, &index) in &self.directory {
            let File { text, is_synced } = self.files[index];
            let remark = if is_synced { "" } else { " (unsynced)" };
            listing.entry(&format_args!("{name}: {text:?}{remark}"));
        }
        listing.finish()
    }
}

#[observations(Fs)]
#[leaf(true)]
#[node(Write(name, text) => atom((), Self(_0.write(name, text))))]
#[node(Sync(name) => atom((), Self(_0.sync(name))))]
#[node(Rename { from, to } => atom((), Self(_0.rename(from, to))))]
#[node(Read(name) => atom(_0.read(name), self))]
#[node(Crash => all(_0.after_crash(), |volume| atom((), Self(volume))).fault())]
struct Disk(Volume);

/// Runs a program on real files, with the power on.
fn run_in<P: Program<Signature = Fs>>(directory: &Path, program: P) -> io::Result<P::Output> {
    let run = program.try_run_async(async |call| {
        Ok(match call {
            FsNode::Write(name, text, k) => k.resume(fs::write(directory.join(name), text)?),
            FsNode::Sync(name, k) => {
                k.resume(fs::File::options().write(true).open(directory.join(name))?.sync_all()?)
            }
            FsNode::Rename(from, to, k) => {
                k.resume(fs::rename(directory.join(from), directory.join(to))?)
            }
            FsNode::Read(name, k) => k.resume(fs::read_to_string(directory.join(name))?),
            FsNode::Crash(_) => std::future::pending().await,
        })
    });
    tokio::runtime::Builder::new_current_thread().build()?.block_on(run)
}

fn main() -> io::Result<()> {
    let loads = |syncs, allowed: &[&str]| {
        check(save_then_load(syncs))
            .under(Disk(Volume::holding("config", "old")))
            .on_return("the file is whole", |_, text| allowed.contains(&text.as_str()))
            .verdict()
    };

    let hasty = loads(Syncs::Never, &["old", "new"]);
    println!("{hasty}");
    hasty.assert_refuted();
    assert_eq!(hasty.traces().next().unwrap(), ["save: ()", "save: ()", "power: ()", r#""""#]);
    loads(Syncs::AfterRename, &["old", "new"]).assert_refuted();

    let careful = loads(Syncs::BeforeRename, &["old", "new"]);
    println!("{careful}");
    careful.assert_proved();
    // Both can happen, so the proof is not about a disk that never crashes or never saves.
    loads(Syncs::BeforeRename, &["old"]).assert_refuted();
    loads(Syncs::BeforeRename, &["new"]).assert_refuted();

    let directory = env::temp_dir().join(format!("atomic-save-{}", process::id()));
    fs::create_dir(&directory)?;
    fs::write(directory.join("config"), "old")?;
    let loaded = run_in(&directory, save_then_load(Syncs::BeforeRename));
    let draft_remains = directory.join("draft").exists();
    fs::remove_dir_all(directory)?;
    assert_eq!((loaded?.as_str(), draft_remains), ("new", false));
    Ok(())
}

#[test]
fn runs() -> io::Result<()> {
    main()
}
