//! Makes one step of each move and the silent moves that only carry it on.

use super::{State, Target, TaskNote, TaskNotes, Transition};

impl TaskNotes {
    /// These notes and then `later`, as one range of `notes`.
    pub(super) fn then(self, later: Self, notes: &mut Vec<TaskNote>) -> Self {
        if self.start == self.end {
            return later;
        }
        if later.start == later.end {
            return self;
        }
        if self.end == later.start {
            return Self { end: later.end, ..self };
        }
        let start = notes.len() as u32;
        for range in [self, later] {
            notes.extend_from_within(range.start as usize..range.end as usize);
        }
        Self { start, end: notes.len() as u32 }
    }
}

/// The transitions, each with its sequels as part of it, unless there is no sequel.
///
/// A state that offers a choice, or that two transitions lead to, keeps its own step.
pub(super) fn merge_sequels(
    states: &[State],
    transitions: &[Transition],
    notes: &mut Vec<TaskNote>,
) -> Option<Vec<Transition>> {
    transitions.iter().find(|transition| transition.is_sequel)?;
    let mut ways_in = vec![0_u32; states.len()];
    for transition in transitions {
        if let Target::State(state) = transition.target {
            ways_in[state as usize] += 1;
        }
    }
    let mut merged = transitions.to_vec();
    for transition in &mut merged {
        while let Target::State(state) = transition.target
            && let range = &states[state as usize].transitions
            && let [next] = &transitions[range.start as usize..range.end as usize]
            && next.is_sequel
            && ways_in[state as usize] == 1
        {
            transition.notes = transition.notes.then(next.notes, notes);
            transition.target = next.target;
        }
    }
    Some(merged)
}
