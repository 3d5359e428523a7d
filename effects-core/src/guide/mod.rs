//! The manual. Start with the [`tutorial`], or see [the table of pages](#docs).
//!
#![doc = include_str!(concat!("../../", env!("MANUAL_FOLDER"), "/README.md"))]
#![doc = concat!("\n<script>\n", include_str!("links.js"), "</script>")]
// The pages are plain Markdown, in which brackets with no target are text.
#![allow(rustdoc::broken_intra_doc_links)]

/// Declares the module for a page of `docs/`, followed by the SVG figures that the page shows.
///
/// The build script sets `MANUAL_FOLDER`, which is relative to the crate's folder.
macro_rules! page {
    ($module:ident, $file:literal $(, $figure:literal)*) => {
        #[doc = concat!(
            include_str!(concat!("../../", env!("MANUAL_FOLDER"), "/docs/", $file)),
            $(
                "\n<script type=\"text/plain\" data-figure=\"", $figure, "\">\n",
                include_str!(concat!("../../", env!("MANUAL_FOLDER"), "/docs/", $figure)),
                "</script>\n",
            )*
            "\n<script data-folder=\"docs/\">\n", include_str!("links.js"), "</script>",
        )]
        pub mod $module {}
    };
}

page!(alternatives, "alternatives.md");
page!(architecture, "architecture.md");
page!(catalog, "catalog.md");
page!(checking, "checking.md", "evidence.svg");
page!(choosing, "choosing.md");
page!(existing_code, "existing-code.md");
page!(guarantees, "guarantees.md");
page!(large_searches, "large-searches.md");
page!(layers, "layers.md");
page!(logic, "logic.md");
page!(observations, "observations.md");
page!(performance, "performance.md");
page!(probability, "probability.md");
page!(programs, "programs.md");
page!(properties, "properties.md");
page!(recipes, "recipes.md");
page!(signatures, "signatures.md");
page!(tasks, "tasks.md");
page!(theory, "theory.md");
page!(tokio, "tokio.md");
page!(tutorial, "tutorial.md");
