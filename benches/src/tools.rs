//! Builds or installs what the contestants need, all of it under `target/`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::Result;

const STORMPY: &str = "stormpy==2.0.0";

/// A path within this workspace.
pub fn path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

/// Where contestants run, and where generated files go.
pub fn scratch() -> Result<PathBuf> {
    let directory = path("target/scratch");
    fs::create_dir_all(&directory)?;
    Ok(directory)
}

pub fn empty_directory(directory: &Path) -> Result<()> {
    if directory.exists() {
        fs::remove_dir_all(directory)?;
    }
    Ok(fs::create_dir_all(directory)?)
}

/// What a command prints, if it succeeds.
pub fn output(command: &mut Command) -> Result<String> {
    let ran = command.stderr(Stdio::inherit()).output();
    let ran = ran.map_err(|error| format!("{command:?}: {error}"))?;
    let printed = String::from_utf8(ran.stdout)?;
    if ran.status.success() {
        Ok(printed)
    } else {
        Err(format!("{command:?} failed\n{printed}").into())
    }
}

/// Builds a package of this workspace, and returns the directory that has what was made.
pub fn build(package: &str, profile: &str) -> Result<PathBuf> {
    let mut cargo = Command::new("cargo");
    cargo.current_dir(path("")).args(["build", "--quiet", "--locked", "--target-dir", "target"]);
    output(cargo.args(["--package", package, "--profile", profile]))?;
    Ok(path("target").join(if profile == "dev" { "debug" } else { profile }))
}

/// Makes SPIN's verifier for a model in `spin/`, in a directory called `name`.
pub fn verifier(name: &str, model: &str, defines: &[&str], search: &[&str]) -> Result<PathBuf> {
    reducing_verifier(name, model, defines, &[search, &["-DNOREDUCE"]].concat())
}

/// As [`verifier`], with SPIN's partial-order reduction left on.
pub fn reducing_verifier(
    name: &str,
    model: &str,
    defines: &[&str],
    search: &[&str],
) -> Result<PathBuf> {
    if Command::new("spin").arg("-V").output().is_err() {
        return Err("SPIN is missing. On Debian: apt-get update && apt-get install spin gcc".into());
    }
    let directory = scratch()?.join(name);
    empty_directory(&directory)?;
    // SPIN writes the trail of a counterexample beside the model.
    fs::copy(path("spin").join(model), directory.join(model))?;
    output(Command::new("spin").current_dir(&directory).args(defines).args(["-a", model]))?;
    let flags = ["-O2", "-w", "-o", "pan", "pan.c"];
    output(Command::new("gcc").current_dir(&directory).args(search).args(flags))?;
    Ok(directory.join("pan"))
}

/// A Python that has Storm's bindings.
pub fn python() -> Result<PathBuf> {
    let python = path("target/venv/bin/python");
    if !path("target/venv/bin/pip").exists() {
        output(Command::new("python3").args(["-m", "venv"]).arg(path("target/venv"))).map_err(
            |error| format!("{error}\nStorm needs Python. On Debian: apt-get install python3-venv"),
        )?;
    }
    output(Command::new(&python).args([
        "-m",
        "pip",
        "install",
        "--disable-pip-version-check",
        STORMPY,
    ]))?;
    Ok(python)
}
