//! Words for a poll that does not return, and for the run that led to it.

use std::sync::Arc;

use super::live::Input;
use super::node::Node;
use super::port::Change;
use super::words::{describe_pending, describe_request, future_name};
use crate::signature::Signature;
use crate::wording::{Counted, short_path};

/// How many inputs are shown of a long run, from its end.
const MOST_SHOWN: usize = 40;

/// Describes a run that has passed through `nodes`, and is stuck in `input`.
pub(super) fn describe<S: Signature + 'static>(
    nodes: &[Arc<Node<S>>],
    input: &Input,
    is_blocking: bool,
) -> String {
    if is_blocking {
        return describe_closure(nodes, input);
    }
    let mut lines = vec![culprit(nodes, input), "The run that led there:".to_owned()];
    let first = nodes.len().saturating_sub(MOST_SHOWN).max(1);
    if first > 1 {
        lines.push(format!("  ({} before these)", Counted(first - 1, "step")));
    }
    for (depth, node) in nodes.iter().enumerate().skip(first) {
        lines.extend(node.input().map(|input| step(&nodes[..depth], input)));
        lines.extend(deeds(&nodes[..depth], node).iter().map(|deed| format!("       {deed}")));
    }
    lines.push(format!("{}  <- stuck", step(nodes, input)));
    lines.push(
        "The likely causes:\n  \
         - a loop with no `.await` in it, or one that polls a pending future again and again\n  \
         - a `std::sync::Mutex` that is held across an `.await`, and is locked again here\n  \
         - `block_on(fx.perform(..))`, which is answered only after this poll returns"
            .to_owned(),
    );
    lines.join("\n")
}

/// As [`describe`], for a `from_fn`, whose run is a list of calls.
fn describe_closure<S: Signature + 'static>(nodes: &[Arc<Node<S>>], input: &Input) -> String {
    let culprit = match input {
        Input::Cancel => "has been cancelled, and has not ended",
        _ => "has neither made its next call nor returned",
    };
    let calls = Vec::from_iter(nodes.iter().flat_map(|node| &node.activity.started));
    let shown = calls.iter().enumerate().skip(calls.len().saturating_sub(MOST_SHOWN));
    let lines =
        shown.map(|(index, call)| format!("{:>3}. {}\n", index + 1, describe_request(&call.1)));
    format!(
        "The closure of a `from_fn` {culprit}. It has made {}.\n{}The likely causes:\n  \
         - a loop with no `call` in it\n  \
         - a wait for a thread, or for a `Mutex` that another run holds across a `call`",
        Counted(calls.len(), "call"),
        String::from_iter(lines)
    )
}

fn culprit<S: Signature>(nodes: &[Arc<Node<S>>], input: &Input) -> String {
    match input {
        Input::Poll { future, .. } => {
            // Every future starts out woken, so some node has its site.
            let mut woken = nodes.iter().flat_map(|node| &node.woken);
            let site = woken.find(|(woken, _)| woken == future).and_then(|&(_, site)| site);
            let site = site
                .map(|site| format!(", spawned at {}:{},", short_path(site.file()), site.line()));
            format!(
                "A poll of {}{} has not returned.",
                future_name(*future),
                site.unwrap_or_default()
            )
        }
        Input::Wake(_) | Input::Answer(..) | Input::Jump => {
            "A call of a waker has not returned.".to_owned()
        }
        Input::Cancel => "A destructor of a cancelled future has not returned.".to_owned(),
    }
}

/// The numbered line for `input`, which follows the nodes `before`.
fn step<S: Signature + 'static>(before: &[Arc<Node<S>>], input: &Input) -> String {
    let words = match input {
        Input::Poll { future, answers, .. } => {
            let ready = Vec::from_iter(answers.iter().map(|&(id, _)| describe_pending(before, id)));
            let with = if ready.is_empty() { "" } else { ", with an answer to " };
            format!("{} is polled{with}{}", future_name(*future), ready.join(" and to "))
        }
        Input::Wake(id) | Input::Answer(id, _) => {
            format!("{} calls its waker", describe_pending(before, *id))
        }
        Input::Jump => "the clock jumps to its next deadline".to_owned(),
        Input::Cancel => "the program is cancelled".to_owned(),
    };
    format!("{:>3}. {words}", before.len())
}

/// What the futures did at `node`, which follows the nodes `before`.
fn deeds<S: Signature + 'static>(before: &[Arc<Node<S>>], node: &Node<S>) -> Vec<String> {
    let activity = &node.activity;
    let dropped = activity.changes.iter().filter(|&&(_, change)| change == Change::Dropped);
    let dropped = dropped.map(|&(id, _)| format!("drops {}", describe_pending(before, id)));
    let started = activity.started.iter();
    let started = started.map(|(_, request)| format!("starts {}", describe_request(request)));
    let spawned = (activity.spawned > 0)
        .then(|| format!("spawns {}", Counted(activity.spawned as usize, "future")));
    let ended = activity.ended.map(|_| "returns".to_owned());
    dropped.chain(started).chain(spawned).chain(ended).collect()
}
