//! The manual. Start with the [`tutorial`], or see [what each page covers](#docs).
//!
#![doc = include_str!(concat!("../../", env!("CARGO_PKG_README")))]
#![doc = concat!("\n<script>\n", include_str!("links.js"), "</script>")]
// The pages are plain Markdown, in which brackets with no target are text.
#![allow(rustdoc::broken_intra_doc_links)]

/// Declares the module for a page of `docs/`, followed by the SVG figures that the page shows.
///
/// The crate's `docs` is a symbolic link, which `cargo package` replaces with the files.
macro_rules! page {
    ($module:ident, $file:literal $(, $figure:literal)*) => {
        #[doc = concat!(
            include_str!(concat!("../../docs/", $file)),
            $(
                "\n<script type=\"text/plain\" data-figure=\"", $figure, "\">\n",
                include_str!(concat!("../../docs/", $figure)),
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
page!(tutorial, "tutorial.md");
