//! Draws evidence in Graphviz's DOT language.

use super::outline::Content;
use super::story::on_one_line;
use super::{Ending, Evidence, Moral, Target, locate};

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
        self.draw_edge(lines, "start", self.start, "");
        for row in self.rows() {
            let Content::Step { number, scene: index, .. } = row.content else { continue };
            let scene = &self.scenes[index as usize];
            let operation = scene.operation.map(|text| self.text(text, LABEL_BYTES));
            let label = [
                operation.map(|operation| format!("{number}. {operation}")),
                Some(format!("under {}", self.text(scene.token, LABEL_BYTES))),
                locate(scene.site),
            ];
            let name = format!("scene{index}");
            lines.push(format!("{name} [label={}];", quote_lines(label)));
            for exit in self.exits_of(index) {
                let answer =
                    exit.answer.map(|answer| format!(" {}", self.text(answer, LABEL_BYTES)));
                self.draw_edge(lines, &name, exit.target, &answer.unwrap_or_default());
            }
        }
    }

    fn draw_edge(&self, lines: &mut Vec<String>, from: &str, target: Target, label: &str) {
        let to = match target {
            Target::Scene(index) => format!("scene{index}"),
            Target::Ending(ending) => {
                let name = format!("end{}", lines.len());
                let label =
                    quote_lines([Some(self.explain(ending, LABEL_BYTES)), locate(ending.site())]);
                let colour = match self.moral {
                    Moral::Claim(_) if ending == Ending::Gap => "gray90",
                    Moral::Claim(claim) if claim.holds() => "palegreen",
                    _ => "mistyrose",
                };
                lines.push(format!("{name} [label={label}, style=filled, fillcolor={colour}];"));
                name
            }
        };
        lines.push(format!("{from} -> {to} [label={}];", quote(label)));
    }
}

fn quote_lines(lines: impl IntoIterator<Item = Option<String>>) -> String {
    quote(&lines.into_iter().flatten().collect::<Vec<_>>().join("\n"))
}

/// Graphviz reads escapes such as `\N`, and HTML entities, even inside quotes.
fn quote(text: &str) -> String {
    let escape =
        |line| on_one_line(line).replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", text.split('\n').map(escape).collect::<Vec<_>>().join(r"\n"))
}
