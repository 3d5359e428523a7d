//! What commit 097222a adds to the release before it.

mod examples;
mod manual;
mod traces;
