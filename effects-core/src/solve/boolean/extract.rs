//! Writes down, as a certificate, the choices that give the start its value.

use crate::certificate::{Certificate, Claim, Inference, Lemma};
use crate::graph::equations::{Gate, Graph, Id, OPEN, Role, START};

/// The proof of `claim`, with at most `max_inferences` inferences after the first place where it branches,
/// and the vertex of each of its lemmas.
pub(crate) fn extract(
    graph: &Graph,
    claim: Claim,
    max_inferences: usize,
) -> (Certificate, Vec<Id>) {
    let mut writer = Writer {
        graph,
        chooser: if claim.is_inductive() { Gate::Or } else { Gate::And },
        subjects: vec![START],
        lemma_of: vec![0; graph.len()],
        inferences: Vec::new(),
        max_inferences,
        end: None,
    };
    let mut lemmas = Vec::new();
    while let Some(&vertex) = writer.subjects.get(lemmas.len()) {
        writer.write_lemma(vertex);
        lemmas.push(Lemma { inferences_end: writer.inferences.len(), rank: 0 });
    }
    let mut certificate =
        Certificate { claim, lemmas, inferences: writer.inferences, properties: None };
    if claim.is_inductive() {
        rank(&mut certificate);
    }
    (certificate, writer.subjects)
}

struct Writer<'g> {
    graph: &'g Graph,
    /// The gate at which the proof needs just one operand.
    chooser: Gate,
    /// The vertex of each lemma.
    subjects: Vec<Id>,
    /// By vertex. Zero is the start's, which nothing cites, and so means none.
    lemma_of: Vec<u32>,
    inferences: Vec<Inference>,
    max_inferences: usize,
    /// Where the inferences are cut off, once the proof has branched.
    end: Option<usize>,
}

impl Writer<'_> {
    fn write_lemma(&mut self, vertex: Id) {
        let mut goals = Vec::new();
        let mut may_go_on = self.has_room() && self.open(vertex, &mut goals);
        while may_go_on && let Some(goal) = goals.pop() {
            if goal < OPEN {
                self.inferences.push(Inference::End);
            } else if self.graph.role(goal) == Role::State {
                self.cite(goal);
            } else {
                may_go_on = self.open(goal, &mut goals);
            }
            may_go_on &= self.has_room();
        }
    }

    fn has_room(&self) -> bool {
        self.end.is_none_or(|end| self.inferences.len() < end)
    }

    /// Adds to `goals` the operands that the proof needs of `vertex`, unless it forgot them.
    fn open(&mut self, mut vertex: Id, goals: &mut Vec<Id>) -> bool {
        let graph = self.graph;
        if graph.operands(vertex).is_empty() {
            return false;
        }
        if graph.gate(vertex) != Some(self.chooser) {
            if graph.gate(vertex) != Some(Gate::Single) {
                self.end.get_or_insert(self.inferences.len().saturating_add(self.max_inferences));
            }
            goals.extend(graph.operands(vertex).iter().rev());
            return true;
        }
        let mut index = 0;
        loop {
            let position = graph.choice(vertex);
            index += u64::from(position);
            vertex = graph.operands(vertex)[usize::from(position)];
            if graph.role(vertex) != Role::Rest {
                break;
            }
        }
        self.inferences.push(Inference::Pick(index));
        goals.push(vertex);
        true
    }

    fn cite(&mut self, vertex: Id) {
        let lemma = &mut self.lemma_of[vertex as usize];
        if *lemma == 0 {
            *lemma = self.subjects.len() as u32;
            self.subjects.push(vertex);
        }
        self.inferences.push(Inference::Cite(*lemma));
    }
}

/// Ranks each lemma below all that cite it.
fn rank(certificate: &mut Certificate) {
    let cited = |step: &Inference| {
        if let Inference::Cite(lemma) = *step { Some(lemma as usize) } else { None }
    };
    let mut citations = vec![0_u32; certificate.lemmas.len()];
    for lemma in certificate.inferences.iter().filter_map(cited) {
        citations[lemma] += 1;
    }

    let mut rank = certificate.lemmas.len() as u32;
    let mut ready = vec![0];
    while let Some(lemma) = ready.pop() {
        certificate.lemmas[lemma].rank = rank;
        rank -= 1;
        for below in certificate.inferences_of(lemma).into_iter().flatten().filter_map(cited) {
            citations[below] -= 1;
            if citations[below] == 0 {
                ready.push(below);
            }
        }
    }
}
