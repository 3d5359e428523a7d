//! Takes the page of a verdict that failed an assertion, and writes it to the folder that the user named.

use std::hash::BuildHasher;
use std::path::{self, Path, PathBuf};
use std::{env, fs, io, thread};

use foldhash::fast::FixedState;

const VARIABLE: &str = "EFFECTS_EVIDENCE_DIR";

/// Writes the page if a folder is named. It returns a line for the panic's message, or no text.
pub(super) fn save(page: &dyn Fn() -> String) -> String {
    let Some(folder) = env::var_os(VARIABLE).filter(|folder| !folder.is_empty()) else {
        return String::new();
    };
    match write(folder.as_ref(), &page()) {
        Ok(file) => format!("\nThe evidence is in {}", file.display()),
        Err(error) => format!("\nNo page was written to {VARIABLE}={}: {error}", folder.display()),
    }
}

/// The name has the test's name, and a hash so that a different page never replaces this page.
fn write(folder: &Path, page: &str) -> io::Result<PathBuf> {
    const LONGEST_NAME: usize = 100;
    let mut name = String::new();
    for character in thread::current().name().unwrap_or("verdict").chars().take(LONGEST_NAME) {
        if character.is_ascii_alphanumeric() || character == '_' {
            name.push(character);
        } else if !name.is_empty() && !name.ends_with('-') {
            name.push('-');
        }
    }
    let hash = FixedState::default().hash_one(page) as u32;
    let file = path::absolute(folder.join(format!("{name}-{hash:08x}.html")))?;
    fs::create_dir_all(folder)?;
    fs::write(&file, page)?;
    Ok(file)
}
