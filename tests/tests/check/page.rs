//! What a verdict's page holds, and where a failed assertion writes it. `tests/browser` opens pages.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use effects_core::{catalog::*, prelude::*};
use serde_json::Value;

fn data(page: &str) -> Value {
    let (_, rest) = page.split_once("type=\"application/json\">").unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

#[test]
fn users_text_stays_text() {
    let name = "</script></title></pre><!-- \"a\" \\ &lt;\n\0 {data}";
    let verdict = |name: &'static str| {
        let program = effects_core::task::named(name, Nondet::or());
        check(program).under(Must).on_return(name, |_, _| false).verdict()
    };
    let (page, plain) = (verdict(name).to_html(), verdict("plain").to_html());
    assert_eq!(page.matches('<').count(), plain.matches('<').count());
    let data = data(&page);
    assert_eq!(data["texts"][data["rows"][0]["task"].as_u64().unwrap() as usize], name);

    let dot = verdict(name).to_dot();
    assert!(
        dot.contains(r#"</script></title></pre><!-- \"a\" \\ &amp;lt;\n\\0 {data}: Or"#),
        "{dot}"
    );
    assert_eq!(dot.lines().count(), verdict("plain").to_dot().lines().count());
}

fn refuted() -> Verdict {
    check(Nondet::or()).total(Must, |&heads| heads)
}

#[test]
#[should_panic = "expected proved"]
fn fails_an_assertion() {
    refuted().assert_refuted();
    refuted().assert_proved();
}

/// What [`fails_an_assertion`] prints in a process of its own, which starts in `folder`.
fn output_with(variable: &str, folder: &Path) -> String {
    let mut command = Command::new(env::current_exe().unwrap());
    command.args(["page::fails_an_assertion", "--exact", "--nocapture"]);
    let output =
        command.env("EFFECTS_EVIDENCE_DIR", variable).current_dir(folder).output().unwrap();
    assert!(output.status.success());
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn a_failed_assertion_writes_its_page_where_the_variable_says() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("evidence");
    _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    let files = |folder: &Path| fs::read_dir(folder).unwrap().count();

    let output = output_with("", &folder);
    assert!(output.contains(&refuted().to_string()) && files(&folder) == 0, "{output}");

    let output = output_with("new/pages", &folder);
    let file = output.lines().find_map(|line| line.strip_prefix("The evidence is in ")).unwrap();
    assert!(file.contains("page-fails_an_assertion-"), "{file}");
    assert_eq!(fs::read_to_string(file).unwrap(), refuted().to_html());
    assert_eq!(files(&folder.join("new/pages")), 1);

    let output = output_with(file, &folder);
    assert!(output.contains(&refuted().to_string()), "{output}");
    assert!(output.contains("No page was written to EFFECTS_EVIDENCE_DIR="), "{output}");
}
