//! Reads the lines of code around each location that evidence names.

use std::path::PathBuf;
use std::{env, fs};

use super::super::Location;
use super::json::{Object, quote};

/// How many lines are quoted before a location, and after it.
const CONTEXT: u32 = 2;

/// The distinct locations of a page, as JSON.
#[derive(Default)]
pub(super) struct Excerpts {
    locations: Vec<Location>,
    pub(super) items: Vec<String>,
}

impl Excerpts {
    /// The index of `location` in [`Self::items`].
    pub(super) fn index(&mut self, location: Option<Location>) -> Option<u32> {
        let location = location?;
        let known = self.locations.iter().position(|&known| known == location);
        if known.is_none() {
            self.locations.push(location);
            self.items.push(excerpt(location));
        }
        Some(known.unwrap_or(self.locations.len() - 1) as u32)
    }
}

/// A file that cannot be read gives a location with no lines.
fn excerpt(Location { file, line }: Location) -> String {
    let code = fs::read_to_string(workspace_root().join(file)).unwrap_or_default();
    let first = line.saturating_sub(CONTEXT).max(1);
    let mut lines = Vec::new();
    for (number, text) in (1..=line + CONTEXT).zip(code.lines()) {
        if number >= first {
            lines.push(quote(text));
        }
    }
    let mut object = Object::new();
    object.string("file", file);
    object.value("line", &line);
    object.value("first", &first);
    object.array("code", &lines);
    object.finish()
}

/// Cargo names files from the workspace's root, but runs a test in its package's folder.
fn workspace_root() -> PathBuf {
    let current = env::current_dir().unwrap_or_default();
    let root = current.ancestors().find(|folder| folder.join("Cargo.lock").exists());
    root.unwrap_or(&current).to_owned()
}
