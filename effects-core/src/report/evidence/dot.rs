//! Draws evidence in Graphviz's DOT language.

use super::outline::Content;
use super::text::on_one_line;
use super::{Conclusion, Ending, Evidence, Target, TaskNotes};

const LABEL_BYTES: usize = 240;

pub(crate) fn to_dot(title: &str, evidence: Option<&Evidence>) -> String {
    let mut lines = vec![
        format!("label={}; labelloc=t; fontname=Helvetica;", quote(title)),
        "node [shape=box, style=rounded, fontname=Helvetica];".to_owned(),
        "edge [fontname=Helvetica];".to_owned(),
    ];
    if let Some(evidence) = evidence {
        evidence.draw(&mut lines);
    }
    format!("digraph evidence {{\n  {}\n}}\n", lines.join("\n  "))
}

impl Evidence {
    fn draw(&self, lines: &mut Vec<String>) {
        lines.push("start [shape=point];".to_owned());
        self.draw_edge(lines, "start", self.start, &quote_lines(self.note_lines(self.opening)));
        for row in self.rows() {
            let Content::Step { number, state: index, .. } = row.content else { continue };
            let state = &self.states[index as usize];
            let action = state.action.map(|action| self.describe_action(action, LABEL_BYTES));
            let label = [
                Some(format!("{number}. {}", action.unwrap_or_default())),
                Some(format!("under {}", self.text(state.token, LABEL_BYTES))),
                state.action.and_then(|action| Some(action.location()?.to_string())),
            ];
            let name = format!("scene{index}");
            lines.push(format!("{name} [label={}];", quote_lines(label)));
            for &transition in self.transitions_of(index) {
                let action =
                    transition.action.map(|action| self.describe_action(action, LABEL_BYTES));
                let answer = self.describe_answer(transition, LABEL_BYTES);
                let words = Vec::from_iter(action.into_iter().chain(answer)).join(" → ");
                let label = [(!words.is_empty()).then(|| format!(" {words}"))];
                let label = quote_lines(label.into_iter().chain(self.note_lines(transition.notes)));
                self.draw_edge(lines, &name, transition.target, &label);
            }
        }
    }

    fn note_lines(&self, notes: TaskNotes) -> impl Iterator<Item = Option<String>> {
        self.notes(notes).iter().map(|note| Some(self.text(note.text, LABEL_BYTES)))
    }

    /// `label` is quoted already.
    fn draw_edge(&self, lines: &mut Vec<String>, from: &str, target: Target, label: &str) {
        let to = match target {
            Target::State(index) => format!("scene{index}"),
            Target::Ending(ending) => {
                let name = format!("end{}", lines.len());
                let tasks =
                    if let Ending::Deadlock(tasks) = ending { tasks } else { TaskNotes::default() };
                let location = ending.location().map(|location| location.to_string());
                let label = [Some(self.explain(ending, LABEL_BYTES)), location];
                let label = quote_lines(label.into_iter().chain(self.note_lines(tasks)));
                let colour = match self.conclusion {
                    Conclusion::Claim(_) if matches!(ending, Ending::Stop) => "gray90",
                    Conclusion::Claim(claim) if claim.holds() => "palegreen",
                    _ => "mistyrose",
                };
                lines.push(format!("{name} [label={label}, style=filled, fillcolor={colour}];"));
                name
            }
        };
        lines.push(format!("{from} -> {to} [label={label}];"));
    }
}

fn quote_lines(lines: impl IntoIterator<Item = Option<String>>) -> String {
    let mut present = Vec::new();
    for line in lines {
        present.extend(line);
    }
    quote(&present.join("\n"))
}

/// Graphviz reads escapes such as `\N`, and HTML entities, even inside quotes.
fn quote(text: &str) -> String {
    let escape =
        |line| on_one_line(line).replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", text.split('\n').map(escape).collect::<Vec<_>>().join(r"\n"))
}
