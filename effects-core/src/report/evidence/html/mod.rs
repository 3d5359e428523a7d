//! Renders a verdict and its evidence as one HTML page that needs no other file.
//!
//! Rust writes the evidence as JSON, and the page's script lays that out. So users' text is escaped
//! in one place, and a user's build compiles no layout code.

mod json;
mod rows;
mod source;

use json::Object;

use super::Evidence;

/// All that a page shows.
pub(crate) struct Page<'a> {
    /// The outcome, a colon, and what was checked.
    pub(crate) headline: &'a str,
    pub(crate) notes: &'a str,
    /// The verdict as it prints, for a viewer that runs no scripts.
    pub(crate) plain_text: &'a str,
    pub(crate) evidence: Option<&'a Evidence>,
}

impl Page<'_> {
    pub(crate) fn to_html(&self) -> String {
        let mut data = Object::new();
        data.string("headline", self.headline);
        data.string("notes", self.notes);
        if let Some(evidence) = self.evidence {
            evidence.write_json(&mut data);
        }
        format!(
            include_str!("page.html"),
            title = escape(self.headline),
            style = include_str!("page.css"),
            plain_text = escape(self.plain_text),
            data = data.finish(),
            script = concat!(
                include_str!("lines.js"),
                include_str!("token.js"),
                include_str!("view.js")
            ),
        )
    }
}

/// `text` as the content of an HTML element.
fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}
