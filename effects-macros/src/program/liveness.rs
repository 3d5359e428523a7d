//! Works out which variables each segment is handed, and which it must declare.

use std::collections::{BTreeSet, HashMap};

use super::flow::Point;
use super::graph::{Graph, Hole, MacroCall, Role, SegmentId, Variable, VariableId};

pub(super) struct Liveness {
    /// The variables whose values may yet be read, at the points that matter, in ascending order.
    live: HashMap<Point, Vec<VariableId>>,
    /// Where each jump to a segment is, in ascending order.
    jumps: Vec<(Point, SegmentId)>,
    /// For each segment, the variables of other segments that it mentions or hands on.
    pub(super) redeclared: Vec<BTreeSet<VariableId>>,
    pub(super) variables: Vec<Travel>,
}

/// What becomes of a variable outside the segment that declares it.
#[derive(Clone, Default)]
pub(super) struct Travel {
    /// Its value goes to another segment.
    pub(super) is_carried: bool,
    /// Another segment uses it without its value, so nothing else tells that segment its type.
    pub(super) is_revived: bool,
    /// It is handed on at a point where its name means another variable.
    pub(super) is_carried_hidden: bool,
}

impl Travel {
    pub(super) fn leaves_home(&self) -> bool {
        self.is_carried || self.is_revived
    }
}

impl Liveness {
    pub(super) fn of(graph: &Graph) -> Self {
        let mut liveness = Self {
            live: live_variables(graph),
            jumps: graph.jumps().map(|(jump, to)| (jump.point, to)).collect(),
            redeclared: graph.segments.iter().map(|segment| segment.mentions.clone()).collect(),
            variables: vec![Travel::default(); graph.variables.len()],
        };
        for (jump, segment) in graph.jumps() {
            for &variable in &liveness.live[&graph.segments[segment].point] {
                liveness.redeclared[jump.from].insert(variable);
                liveness.variables[variable].is_carried = true;
                liveness.variables[variable].is_carried_hidden |=
                    graph.is_hidden(variable, jump.point);
            }
        }
        for (id, segment) in graph.segments.iter().enumerate() {
            let carried = &liveness.live[&segment.point];
            let redeclared = &mut liveness.redeclared[id];
            redeclared.retain(|&variable| graph.variables[variable].home != id);
            for &variable in redeclared.iter() {
                liveness.variables[variable].is_revived |=
                    carried.binary_search(&variable).is_err();
            }
            redeclared.extend(carried);
        }
        liveness
    }

    pub(super) fn at(&self, point: Point) -> &[VariableId] {
        &self.live[&point]
    }

    pub(super) fn carried_to(&self, graph: &Graph, segment: SegmentId) -> &[VariableId] {
        self.at(graph.segments[segment].point)
    }

    /// The variables that a jump would get wrong if this call declared them afresh.
    pub(super) fn at_risk(&self, graph: &Graph, call: &MacroCall) -> Vec<VariableId> {
        let marker = &graph.variables[call.marker];
        let first = self.jumps.partition_point(|&(point, _)| point < marker.scope.start);
        let is_at_risk = |variable: &VariableId| {
            let is_assigned = graph.variables[*variable].is_assigned_in(&marker.scope);
            let jumps = self.jumps[first..].iter();
            let mut jumps = jumps.take_while(|(point, _)| marker.scope.contains(point));
            (is_assigned || self.at(marker.scope.start).contains(variable))
                && !graph.is_hidden(*variable, marker.scope.start)
                && jumps
                    .any(|&(_, to)| is_assigned || self.carried_to(graph, to).contains(variable))
        };
        call.named.iter().copied().filter(is_at_risk).collect()
    }
}

/// Walks back from each read to the writes that reach it, so the work is the size of the answer.
fn live_variables(graph: &Graph) -> HashMap<Point, Vec<VariableId>> {
    let nodes = &graph.flow.nodes;
    let macro_ends = graph.holes.iter().filter_map(|hole| match hole {
        Hole::AfterMacro(call) => Some(graph.variables[call.marker].scope.start),
        _ => None,
    });
    let points = graph.segments.iter().map(|segment| segment.point).chain(macro_ends);
    let mut live: HashMap<_, _> = points.map(|point| (point, Vec::new())).collect();

    let mut reads = vec![Vec::new(); graph.variables.len()];
    for (point, node) in nodes.iter().enumerate() {
        if let Some(variable) = node.reads {
            reads[variable].push(point);
        }
    }
    let mut last_seen = vec![None; nodes.len()];
    for (variable, mut pending) in reads.into_iter().enumerate() {
        // `let name;` has no value before its first use, even if a path seems to lead from there to
        // a read, through a call that never returns.
        let Variable { role, assignments, .. } = &graph.variables[variable];
        let first_use = pending.first().into_iter().chain(assignments.first()).min().copied();
        let earliest = first_use.filter(|_| matches!(role, Role::Uninitialized)).unwrap_or(0);
        while let Some(point) = pending.pop() {
            let is_new = last_seen[point].replace(variable) != Some(variable);
            if is_new && point >= earliest && nodes[point].writes != Some(variable) {
                live.entry(point).and_modify(|live| live.push(variable));
                pending.extend(&nodes[point].predecessors);
            }
        }
    }
    live
}
