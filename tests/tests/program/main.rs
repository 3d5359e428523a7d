//! `#[program]`. Most tests compare a body with the same body as a real `async fn`.

#![deny(unused)]

mod control;
mod expressions;
mod fragments;
mod functions;
mod iterators;
mod labels;
mod large;
mod macros;
mod namesakes;
mod states;
mod variables;
