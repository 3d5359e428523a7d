//! Mistakes, and the exact errors that they get. `TRYBUILD=overwrite` rewrites the `.stderr` files.

#[test]
fn mistakes_get_clear_errors() {
    trybuild::TestCases::new().compile_fail("*/*.rs");
}
