//! What messages call a future and a `perform`.

use std::sync::Arc;

use super::executor::ROOT;
use super::node::Node;
use super::request::{PerformId, Request};
use crate::signature::Signature;
use crate::wording::{SHORT_TEXT, shorten};

/// What evidence and messages call a future.
pub(super) fn future_name(future: u32) -> String {
    if future == ROOT { "main".to_owned() } else { format!("spawn{future}") }
}

pub(super) fn describe_request<S: Signature + 'static>(request: &Request<S>) -> String {
    let (text, site) = (shorten(&request.describe(), SHORT_TEXT), request.site);
    format!("{text} ({}:{})", site.file(), site.line())
}

/// The `perform` that has `id` after the run has passed through `nodes`.
pub(super) fn describe_pending<S: Signature + 'static>(
    nodes: &[Arc<Node<S>>],
    id: PerformId,
) -> String {
    let mut starts = nodes.iter().rev().flat_map(|node| &node.activity.started);
    let start = starts.find(|(started, _)| *started == id);
    start.map_or("a `perform`".to_owned(), |(_, request)| describe_request(request))
}
