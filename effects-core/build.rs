//! Tells the `guide` module which folder holds the repository's `README.md` and `docs`.

use std::path::Path;

fn main() {
    // `manual` holds symbolic links, which `cargo package` replaces with the files. Git may check a
    // link out as a text file, as it does on Windows, but a checkout has the files one folder up.
    let folder = if Path::new("manual/docs").is_dir() { "manual" } else { ".." };
    println!("cargo::rustc-env=MANUAL_FOLDER={folder}");
    println!("cargo::rerun-if-changed=build.rs");
}
