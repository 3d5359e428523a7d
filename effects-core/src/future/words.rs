//! What messages call a future and a `perform`.

use std::sync::Arc;

use super::executor::ROOT;
use super::node::Node;
use super::request::{PerformId, Request};
use crate::program::owner::MAIN;
use crate::signature::Signature;
use crate::wording::{SHORT_TEXT, short_path, shorten};

/// What traces call a future.
pub(super) fn future_name(future: u32) -> String {
    if future == ROOT { "main".to_owned() } else { format!("spawn{future}") }
}

/// What evidence calls a future that is not the root. Futures that share a name are numbered.
pub(super) fn spawned_name<S: Signature>(node: &Node<S>, future: u32) -> Option<Arc<str>> {
    let names = node.names.as_deref().map_or(&[][..], Vec::as_slice);
    let Some(index) = names.iter().position(|&(named, _)| named == future) else {
        return (future != ROOT).then(|| future_name(future).into());
    };
    let name = names[index].1.as_str();
    let earlier = names[..index].iter().filter(|(_, other)| other == name).count();
    Some(match earlier + usize::from(name == MAIN) {
        0 => name.into(),
        namesakes => format!("{name} #{}", namesakes + 1).into(),
    })
}

pub(super) fn describe_request<S: Signature + 'static>(request: &Request<S>) -> String {
    let (text, site) = (shorten(&request.describe(), SHORT_TEXT), request.site);
    format!("{text} ({}:{})", short_path(site.file()), site.line())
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
