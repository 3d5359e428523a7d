//! How numbers, paths and users' values appear in messages.

use std::fmt::{self, Debug, Display, Write};

/// A number with its thousands set apart.
pub(crate) struct Count(pub(crate) usize);

impl Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            0..1000 => write!(f, "{}", self.0),
            _ => write!(f, "{},{:03}", Self(self.0 / 1000), self.0 % 1000),
        }
    }
}

/// A number and a regular noun.
pub(crate) struct Counted(pub(crate) usize, pub(crate) &'static str);

impl Display for Counted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}{}", Count(self.0), self.1, if self.0 == 1 { "" } else { "s" })
    }
}

pub(crate) struct Bytes(pub(crate) usize);

impl Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let units = [(30, "GiB"), (20, "MiB"), (10, "KiB")];
        match units.into_iter().find(|&(bits, _)| self.0 > 0 && self.0.trailing_zeros() >= bits) {
            Some((bits, unit)) => write!(f, "{} {unit}", Count(self.0 >> bits)),
            None => Counted(self.0, "byte").fmt(f),
        }
    }
}

/// The path of a source file, from its package's folder on if cargo took that from a registry.
///
/// Such a path starts with `<cargo's home>/registry/src/<host>-<16 hex digits>/`, which would fill
/// most of each line of evidence.
pub(crate) fn short_path(file: &str) -> &str {
    let within_registry = || {
        let (_, rest) =
            file.split_once("/registry/src/").or_else(|| file.split_once(r"\registry\src\"))?;
        let (registry, path) = rest.split_once(['/', '\\'])?;
        let (_, hash) = registry.rsplit_once('-')?;
        (hash.len() == 16 && hash.bytes().all(|byte| byte.is_ascii_hexdigit())).then_some(path)
    };
    within_registry().unwrap_or(file)
}

/// The most of one value's text that is kept.
pub(crate) const LONG_TEXT: usize = 4096;
/// The most of it that a folded message shows.
pub(crate) const SHORT_TEXT: usize = 100;
/// How much of a future's result is compared from one run to the next.
pub(crate) const RESULT_TEXT: usize = 16 * LONG_TEXT;

/// The short texts of two values, unless they print alike.
///
/// Values that hold closures are told apart by address, so those that print alike count as alike.
pub(crate) fn contrast(left: &dyn Debug, right: &dyn Debug) -> Option<[String; 2]> {
    (describe(left, LONG_TEXT) != describe(right, LONG_TEXT))
        .then(|| [left, right].map(|value| describe(value, SHORT_TEXT)))
}

/// The `Debug` text of `value`, cut to about `max_bytes`. What is cut is never formatted.
pub(crate) fn describe(value: &dyn Debug, max_bytes: usize) -> String {
    struct Bounded {
        text: String,
        room: usize,
    }

    impl Write for Bounded {
        fn write_str(&mut self, piece: &str) -> fmt::Result {
            if let Some(room) = self.room.checked_sub(piece.len()) {
                self.room = room;
                self.text.push_str(piece);
                return Ok(());
            }
            self.text.push_str(&piece[..piece.floor_char_boundary(self.room)]);
            self.room = 0;
            Err(fmt::Error)
        }
    }

    let mut bounded = Bounded { text: String::new(), room: max_bytes };
    if write!(bounded, "{value:?}").is_err() {
        bounded.text.push('…');
    }
    bounded.text
}

/// `text`, cut to about `max_bytes`.
pub(crate) fn shorten(text: &str, max_bytes: usize) -> String {
    describe(&format_args!("{text}"), max_bytes)
}

/// `new`, cut to about `max_bytes` so that the first place where it differs from `old` still shows.
pub(crate) fn shorten_around_change(old: &str, new: &str, max_bytes: usize) -> String {
    // This includes a text that was cut to this length when it was kept.
    if new.len() <= max_bytes + '…'.len_utf8() {
        return new.to_owned();
    }
    let shared = old.bytes().zip(new.bytes()).take_while(|(old, new)| old == new).count();
    if shared <= max_bytes / 2 {
        return shorten(new, max_bytes);
    }
    // The head names the token, and what comes just before the change names the field.
    let head = &new[..new.floor_char_boundary(max_bytes / 5)];
    let room = max_bytes - head.len();
    let start = new.ceil_char_boundary((shared - max_bytes / 4).min(new.len() - room));
    format!("{head}…{}", shorten(&new[start..], room))
}

/// One way in which a real run can leave a search, full or reduced.
pub(crate) const OTHER_RULE: &str =
    "A rule gave the real run another test than it gave the search.";

/// A `Debug` text without what differs between equal values: the order of a map's or a set's
/// entries, and an error's backtrace.
pub(crate) fn normalize(text: &str) -> String {
    let text = text.split("Stack backtrace:").next().unwrap_or_default();
    // For each bracket that is open, the entries inside it so far.
    let mut open = vec![vec![String::new()]];
    for character in text.chars() {
        let mut addition = character.to_string();
        match character {
            '(' | '[' | '{' => {
                open.push(vec![String::new()]);
                continue;
            }
            ')' | ']' | '}' if open.len() > 1 => {
                let mut entries = open.pop().unwrap_or_default();
                if character == '}' {
                    entries.sort_unstable();
                }
                addition = format!("<{}{character}", entries.join(","));
            }
            _ => {}
        }
        let entries = open.last_mut().expect("the outermost level stays open");
        match (character, entries.last_mut()) {
            (' ', Some(entry)) if entry.is_empty() => {}
            (',', _) | (_, None) => entries.push(String::new()),
            (_, Some(entry)) => entry.push_str(&addition),
        }
    }
    open.concat().join(",")
}

#[cfg(test)]
mod tests {
    use super::short_path;

    #[test]
    fn only_a_path_in_a_registry_is_shortened() {
        let unix = "/home/.cargo/registry/src/example.org-0123456789abcdef/fat-0.3.6/src/fs.rs";
        assert_eq!(short_path(unix), "fat-0.3.6/src/fs.rs");
        let windows = r"C:\.cargo\registry\src\example.org-0123456789abcdef\fat-0.3.6\src\fs.rs";
        assert_eq!(short_path(windows), r"fat-0.3.6\src\fs.rs");
        for own in ["src/main.rs", "crates/registry/src/lib.rs", "crates/registry/src/a-b/mod.rs"] {
            assert_eq!(short_path(own), own);
        }
    }
}
