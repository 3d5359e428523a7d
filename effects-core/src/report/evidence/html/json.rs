//! Writes JSON that is safe inside a `<script>` element.

use std::fmt::{Display, Write};

/// A JSON object that is being written. Keys are ours, so they need no escapes.
pub(super) struct Object(String);

impl Object {
    pub(super) fn new() -> Self {
        Self(String::new())
    }

    /// Adds a number, a `bool`, or text that is JSON already.
    pub(super) fn value(&mut self, key: &str, value: &dyn Display) {
        let separator = if self.0.is_empty() { "" } else { "," };
        _ = write!(self.0, "{separator}\"{key}\":{value}");
    }

    /// Adds `number`, if there is one.
    pub(super) fn number(&mut self, key: &str, number: Option<u32>) {
        if let Some(number) = number {
            self.value(key, &number);
        }
    }

    pub(super) fn string(&mut self, key: &str, text: &str) {
        self.value(key, &quote(text));
    }

    /// Adds an array of `items`, which are JSON already, unless there are none.
    pub(super) fn array(&mut self, key: &str, items: &[String]) {
        if !items.is_empty() {
            self.value(key, &format_args!("[{}]", items.join(",\n")));
        }
    }

    pub(super) fn finish(self) -> String {
        format!("{{{}}}", self.0)
    }
}

/// `text` as a JSON string with no `<`, since `</script` and `<!--` act even inside a string.
pub(super) fn quote(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => _ = write!(quoted, "\\{character}"),
            '<' | '\0'..' ' => _ = write!(quoted, "\\u{:04x}", u32::from(character)),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}
