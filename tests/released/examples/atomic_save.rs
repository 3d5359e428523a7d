//! Saving a file by writing a draft and renaming it survives a crash only with a sync between.

use std::collections::BTreeMap;
use std::{env, fmt, fs, io, path::Path, process};

use effects_core::prelude::*;

type Name = &'static str;

/// The power failed before the operation. What the program does next, it does after the reboot.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Crash;

#[signature]
enum Fs {
    /// Creates or truncates the file, and writes the text.
    #[arity(Result<(), Crash>)]
    Write(Name, &'static str),
    #[arity(Result<(), Crash>)]
    Sync(Name),
    #[arity(Result<(), Crash>)]
    Rename { from: Name, to: Name },
    #[arity(Result<String, Crash>)]
    Read(Name),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Syncs {
    Never,
    BeforeRename,
    AfterRename,
}

#[program(Fs)]
async fn save(text: &'static str, syncs: Syncs) -> Result<(), Crash> {
    Fs::write("draft", text).await?;
    if syncs == Syncs::BeforeRename {
        Fs::sync("draft").await?;
    }
    Fs::rename("draft", "config").await?;
    if syncs == Syncs::AfterRename {
        Fs::sync("config").await?;
    }
    Ok(())
}

/// What the next reader finds, however far the save got.
#[program(Fs)]
async fn save_then_load(syncs: Syncs) -> String {
    let _ = save("new", syncs).await;
    loop {
        if let Ok(text) = Fs::read("config").await {
            return text;
        }
    }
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
enum Disk {
    #[node(Write(name, text) => atom(Ok(()), Self::Holds(_0.write(name, text)))
        & all(self.reboots(), |next| atom(Err(Crash), next)))]
    #[node(Sync(name) => atom(Ok(()), Self::Holds(_0.sync(name)))
        & all(self.reboots(), |next| atom(Err(Crash), next)))]
    #[node(Rename { from, to } => atom(Ok(()), Self::Holds(_0.rename(from, to)))
        & all(self.reboots(), |next| atom(Err(Crash), next)))]
    #[node(Read(name) => atom(Ok(_0.read(name)), self)
        & all(self.reboots(), |next| atom(Err(Crash), next)))]
    Holds(Volume),

    /// The one crash is over. Only reading is expected of the program.
    #[node(Read(name) => atom(Ok(_0.read(name)), self))]
    #[node(_ => false)]
    Rebooted(Volume),
}

impl Disk {
    fn reboots(&self) -> impl Iterator<Item = Self> {
        let (Self::Holds(volume) | Self::Rebooted(volume)) = self;
        volume.after_crash().into_iter().map(Self::Rebooted)
    }
}

/// The loop of `run`, written out so that `?` can leave it.
fn run_in<P: Program<Signature = Fs>>(directory: &Path, program: P) -> io::Result<P::Output> {
    let mut step = program.start();
    loop {
        step = match step {
            Step::Leaf(value) => return Ok(value),
            Step::Node(FsNode::Write(name, text, k)) => {
                fs::write(directory.join(name), text)?;
                k.resume(Ok(()))
            }
            Step::Node(FsNode::Sync(name, k)) => {
                fs::File::options().write(true).open(directory.join(name))?.sync_all()?;
                k.resume(Ok(()))
            }
            Step::Node(FsNode::Rename(from, to, k)) => {
                fs::rename(directory.join(from), directory.join(to))?;
                k.resume(Ok(()))
            }
            Step::Node(FsNode::Read(name, k)) => {
                k.resume(Ok(fs::read_to_string(directory.join(name))?))
            }
        };
    }
}

fn main() -> io::Result<()> {
    let loads = |syncs, allowed: &[&str]| {
        let disk = Disk::Holds(Volume::holding("config", "old"));
        check(save_then_load(syncs)).total(disk, |text| allowed.contains(&text.as_str()))
    };

    let hasty = loads(Syncs::Never, &["old", "new"]);
    println!("{hasty}");
    hasty.assert_refuted();
    assert_eq!(hasty.traces().next().unwrap(), ["Ok(())", "Ok(())", "Err(Crash)", r#"Ok("")"#]);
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
