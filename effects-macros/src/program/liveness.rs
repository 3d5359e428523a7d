//! Works out which variables each basic block is passed, and which it must declare.

use std::collections::BTreeSet;

use super::graph::{Graph, MacroCall, Placeholder};
use super::ids::{BasicBlockId, Point, VariableId};
use super::variable::{Role, Variable};

pub(super) struct Liveness {
    /// The variables whose values may yet be read, at the points that matter, in ascending order.
    live: Vec<Option<Vec<VariableId>>>,
    /// Where each jump to a basic block is, in ascending order.
    jumps: Vec<(Point, BasicBlockId)>,
    /// For each basic block, the variables of other basic blocks that it mentions or passes on.
    pub(super) redeclared: Vec<BTreeSet<VariableId>>,
    pub(super) variables: Vec<Usage>,
}

/// What becomes of a variable outside the basic block that declares it.
#[derive(Clone, Default)]
pub(super) struct Usage {
    /// The value goes to another basic block.
    pub(super) is_passed_on: bool,
    /// Another basic block names the variable while it is dead, and so needs a hint of its type.
    pub(super) is_redeclared_unset: bool,
    /// The variable is passed on at a point where its name means another variable.
    pub(super) is_passed_on_shadowed: bool,
}

impl Usage {
    pub(super) fn is_used_elsewhere(&self) -> bool {
        self.is_passed_on || self.is_redeclared_unset
    }
}

impl Liveness {
    pub(super) fn of(graph: &Graph) -> Self {
        let mut liveness = Self {
            live: live_variables(graph),
            jumps: graph.jumps().map(|(jump, to)| (jump.point, to)).collect(),
            redeclared: vec![BTreeSet::new(); graph.basic_blocks.len()],
            variables: vec![Usage::default(); graph.variables.len()],
        };
        for (jump, block) in graph.jumps() {
            for &variable in live_at(&liveness.live, graph.basic_blocks[block].point) {
                if graph.variables[variable].declared_in != jump.from {
                    liveness.redeclared[jump.from].insert(variable);
                }
                liveness.variables[variable].is_passed_on = true;
                liveness.variables[variable].is_passed_on_shadowed |=
                    graph.is_shadowed(variable, jump.point);
            }
        }
        for (id, block) in graph.basic_blocks.iter().enumerate() {
            let live_in = live_at(&liveness.live, block.point);
            let redeclared = &mut liveness.redeclared[id];
            for &variable in &block.mentions {
                if graph.variables[variable].declared_in != id {
                    redeclared.insert(variable);
                }
            }
            for &variable in redeclared.iter() {
                liveness.variables[variable].is_redeclared_unset |=
                    live_in.binary_search(&variable).is_err();
            }
            for &variable in live_in {
                redeclared.insert(variable);
            }
        }
        liveness
    }

    pub(super) fn at(&self, point: Point) -> &[VariableId] {
        live_at(&self.live, point)
    }

    pub(super) fn live_in(&self, graph: &Graph, block: BasicBlockId) -> &[VariableId] {
        self.at(graph.basic_blocks[block].point)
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
                && !graph.is_shadowed(*variable, marker.scope.start)
                && jumps.any(|&(_, to)| is_assigned || self.live_in(graph, to).contains(variable))
        };
        call.named.iter().copied().filter(is_at_risk).collect()
    }
}

fn live_at(live: &[Option<Vec<VariableId>>], point: Point) -> &[VariableId] {
    live[point].as_deref().expect("the point is one that matters")
}

/// Walks back from each read to the writes that reach it, so the work is the size of the answer.
fn live_variables(graph: &Graph) -> Vec<Option<Vec<VariableId>>> {
    let nodes = graph.flow.nodes();
    let macro_ends = graph.placeholders.iter().filter_map(|placeholder| match placeholder {
        Placeholder::AfterMacro(call) => Some(graph.variables[call.marker].scope.start),
        _ => None,
    });
    let points = graph.basic_blocks.iter().map(|block| block.point).chain(macro_ends);
    let mut live = vec![None; nodes.len()];
    for point in points {
        live[point] = Some(Vec::new());
    }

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
                if let Some(live) = &mut live[point] {
                    live.push(variable);
                }
                pending.extend(&nodes[point].predecessors);
            }
        }
    }
    live
}
