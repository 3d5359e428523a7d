//! Writes the rows of evidence as the JSON that `lines.js` reads.

use super::super::change::changed_paths;
use super::super::outline::{Content, Row};
use super::super::{Action, Conclusion, Ending, Evidence, TaskNotes, Transition};
use super::json::{Object, quote};
use super::source::Excerpts;
use crate::test::Mark;
use crate::wording::{LONG_TEXT, SHORT_TEXT};

impl Evidence {
    /// Adds the `opening` notes, `rows`, and the `texts` and `locations` that they refer to by index.
    pub(super) fn write_json(&self, data: &mut Object) {
        let (mut rows, mut texts, mut excerpts) = (Vec::new(), Vec::new(), Excerpts::default());
        RowWriter { evidence: self, excerpts: &mut excerpts, object: data }
            .notes("opening", self.opening);
        for row in self.rows() {
            let mut object = Object::new();
            let mut writer =
                RowWriter { evidence: self, excerpts: &mut excerpts, object: &mut object };
            writer.row(&row);
            rows.push(object.finish());
        }
        for text in self.texts.values() {
            texts.push(quote(text));
        }
        data.array("rows", &rows);
        data.array("texts", &texts);
        data.array("locations", &excerpts.items);
    }
}

struct RowWriter<'a> {
    evidence: &'a Evidence,
    excerpts: &'a mut Excerpts,
    object: &'a mut Object,
}

impl RowWriter<'_> {
    fn row(&mut self, row: &Row) {
        if row.margin.depth > 0 {
            self.object.value("depth", &row.margin.depth);
            self.object.value("continues", &row.margin.continues);
        }
        match row.content {
            Content::Step { number, state, transition } => {
                self.object.string("kind", if transition.is_some() { "step" } else { "fork" });
                self.object.value("number", &number);
                self.step(state, transition);
            }
            Content::Branch { state, transition } => {
                self.object.string("kind", "branch");
                self.step(state, Some(transition));
            }
            Content::Ending(ending) => self.ending(ending),
            Content::Again { number, is_loop } => {
                self.object.string("kind", if is_loop { "loop" } else { "again" });
                self.object.value("target", &number);
            }
        }
    }

    fn step(&mut self, state: u32, transition: Option<Transition>) {
        let state = &self.evidence.states[state as usize];
        self.object.value("before", &state.token);
        if let Some(action @ Action { task, operation, .. }) =
            state.action.or(transition.and_then(|transition| transition.action))
        {
            self.object.number("task", task);
            self.object.value("operation", &operation);
            self.object.number("location", self.excerpts.index(action.location()));
        }
        let Some(transition) = transition else { return };
        self.object.number("answer", transition.answer);
        self.object.value("after", &transition.token);
        if let Some(mark) = transition.mark {
            self.object.string("mark", if mark == Mark::Fault { "fault" } else { "timeout" });
        }
        let text = |text: u32| &self.evidence.texts[text];
        if let Some(changes) = transition.changes {
            self.object.string("changes", text(changes));
        } else if state.token != transition.token
            && let Some((changes, _)) =
                changed_paths(text(state.token), text(transition.token), SHORT_TEXT)
        {
            self.object.string("changes", &changes);
        }
        self.uppers(transition);
        self.notes("notes", transition.notes);
    }

    /// The operations of layers that `transition` is part of, the outermost first.
    fn uppers(&mut self, transition: Transition) {
        let (headings, mut items) = (self.evidence.headings_of(Some(transition)), Vec::new());
        for (depth, heading) in headings.iter().enumerate() {
            let mut object = Object::new();
            object.value("text", &heading.text);
            object.value("continued", &headings[depth..].iter().any(|inner| inner.has_begun));
            object.number("answer", heading.answer);
            object.number("location", self.excerpts.index(heading.location));
            items.push(object.finish());
        }
        self.object.array("uppers", &items);
    }

    fn ending(&mut self, ending: Ending) {
        let is_cut = match ending {
            Ending::Stop => matches!(self.evidence.conclusion, Conclusion::Claim(_)),
            _ => matches!(ending, Ending::Bound),
        };
        self.object.string("kind", if is_cut { "cut" } else { "ending" });
        self.object.string("words", &self.evidence.explain(ending, LONG_TEXT));
        self.object.number("location", self.excerpts.index(ending.location()));
        if let Ending::Deadlock(tasks) = ending {
            self.notes("notes", tasks);
        }
    }

    fn notes(&mut self, key: &'static str, notes: TaskNotes) {
        let mut items = Vec::new();
        for note in self.evidence.notes(notes) {
            let mut object = Object::new();
            object.number("task", note.task);
            object.value("text", &note.text);
            object.number("location", self.excerpts.index(note.location));
            items.push(object.finish());
        }
        self.object.array(key, &items);
    }
}
