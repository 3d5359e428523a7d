//! The manual's code is run, and its links lead somewhere.

use std::fs;
use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(root().join(path)).unwrap()
}

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let docs = docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    docs.chain(["README.md", "CONTRIBUTING.md"].map(|name| root().join(name))).collect()
}

fn rust_blocks(page: &str) -> Vec<&str> {
    page.split("```rust\n").skip(1).map(|rest| rest.split_once("```").unwrap().0).collect()
}

/// The program that opens the front pages, with what it prints kept in `PRINTED`.
mod first_program {
    use std::sync::Mutex;

    static PRINTED: Mutex<String> = Mutex::new(String::new());

    macro_rules! println {
        ($($arguments:tt)*) => {{
            let line = format!($($arguments)*) + "\n";
            PRINTED.lock().unwrap().push_str(&line);
        }};
    }

    include!("../../effects-core/src/guide/first.rs");

    #[test]
    fn prints_what_the_front_pages_say() {
        main();
        let source = "tests/tests/../../effects-core/src/guide/first.rs";
        let printed = PRINTED.lock().unwrap().replace('\\', "/").replace(source, "src/main.rs");
        assert_eq!(printed, super::read("effects-core/src/guide/first.txt"));
    }
}

#[test]
fn the_readmes_open_with_the_first_program_and_its_output() {
    let program = read("effects-core/src/guide/first.rs");
    let output = read("effects-core/src/guide/first.txt");
    assert!(program.lines().count() < 50);
    for readme in ["README.md", "effects-core/README.md"] {
        let text = read(readme);
        assert_eq!(rust_blocks(&text)[0], program, "{readme}");
        assert!(text.contains(&format!("{program}```\n\n```text\n{output}```")), "{readme}");
    }
}

/// A registry shows a package's README away from the repository's files.
#[test]
fn the_packaged_readmes_link_to_no_file() {
    for readme in ["effects-core/README.md", "effects-macros/README.md"] {
        for link in links(Path::new(readme)) {
            assert!(link.contains("://"), "{link} in {readme}");
        }
    }
}

#[test]
fn the_tutorials_blocks_make_up_an_example() {
    let program = rust_blocks(&read("docs/tutorial.md")).join("\n");
    assert!(program.contains("fn main()"));
    assert!(read("examples/examples/worker.rs").contains(&program));
}

#[test]
fn every_other_page_with_code_is_a_doctest() {
    let manual = read("tests/src/manual.rs");
    for page in pages().into_iter().filter(|page| read(page).contains("```rust")) {
        let name = page.file_name().unwrap().to_str().unwrap();
        assert!(name == "tutorial.md" || manual.contains(&format!("/{name}\"")), "{name}");
    }
}

#[test]
fn every_page_is_in_the_guide() {
    let guide = read("effects-core/src/guide/mod.rs");
    for page in pages().into_iter().filter(|page| page.starts_with(root().join("docs"))) {
        let file = page.file_name().unwrap().to_str().unwrap();
        // `links.js` finds a page's module by this rule.
        let module = file.trim_end_matches(".md").replace('-', "_");
        let figures = links(&page).into_iter().filter(|link| link.ends_with(".svg"));
        let figures: String = figures.map(|figure| format!(", {figure:?}")).collect();
        let line = format!("page!({module}, {file:?}{figures});");
        assert!(guide.lines().any(|it| it == line), "add to effects-core/src/guide/mod.rs: {line}");
    }
}

#[test]
fn every_example_is_a_test() {
    let manifest = read("examples/Cargo.toml");
    for entry in fs::read_dir(root().join("examples/examples")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        assert!(manifest.contains(&format!("name = \"{name}\"\ntest = true")), "{name}");
    }
}

/// The lines of `page` outside its code blocks.
fn prose(page: &Path) -> String {
    read(page).split("```").step_by(2).collect()
}

/// The targets of the links in `page`.
fn links(page: &Path) -> Vec<String> {
    let text = prose(page);
    let links = text.split('`').step_by(2).flat_map(|words| words.split("](").skip(1));
    links.map(|rest| rest.split_once(')').unwrap().0.to_owned()).collect()
}

/// The anchors that GitHub gives the headings of `page`.
fn anchors(page: &Path) -> Vec<String> {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|letter: char| !letter.is_alphanumeric() && !"-_".contains(letter), "")
    };
    prose(page).lines().filter(|line| line.starts_with('#')).map(anchor).collect()
}

#[test]
fn the_readme_links_to_every_page() {
    let readme = root().join("README.md");
    let linked: Vec<PathBuf> = links(&readme).iter().map(|link| root().join(link)).collect();
    for page in pages() {
        assert!(page == readme || linked.contains(&page), "{}", page.display());
    }
}

#[test]
fn links_lead_to_files_and_headings() {
    let mut headings = 0;
    for page in pages() {
        for link in links(&page).iter().filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            assert!(!link.is_empty() && target.exists(), "{link} in {}", page.display());
            if !anchor.is_empty() {
                assert!(
                    anchors(&target).iter().any(|it| it == anchor),
                    "{link} in {}",
                    page.display()
                );
                headings += 1;
            }
        }
    }
    assert!(headings > 0);
}
