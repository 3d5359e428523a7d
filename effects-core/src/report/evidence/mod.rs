//! The runs behind a verdict, as text that outlives the program's types.

mod builder;
mod change;
mod dot;
mod html;
mod layers;
mod merge;
mod outline;
mod text;
mod words;

use std::fmt;
use std::ops::Range;

pub(crate) use builder::EvidenceBuilder;
pub(crate) use dot::to_dot;
pub(crate) use html::Page;

use crate::certificate::{Claim, Culprit};
use crate::intern::Interner;
use crate::observation::RuleSource;
use crate::program::waiting::Site;
use crate::test::Mark;
use crate::wording::{short_path, shorten};

/// The number of a text in [`Evidence::texts`]. Equal texts have equal numbers.
type Text = u32;

#[derive(Clone)]
pub(crate) struct Evidence {
    conclusion: Conclusion,
    /// Where the first operation, or the end, comes.
    start: Target,
    states: Vec<State>,
    transitions: Vec<Transition>,
    /// The transitions before any was merged with its sequels, if one was. Traces have every move.
    unmerged: Option<Vec<Transition>>,
    /// What futures do before the first step.
    opening: TaskNotes,
    /// The lists that transitions and endings refer to.
    task_notes: Vec<TaskNote>,
    headings: Vec<layers::Heading>,
    texts: Interner<String>,
}

/// What the runs go to show.
#[derive(Clone)]
pub(crate) enum Conclusion {
    Claim(Claim),
    Panic(Culprit),
    /// The one run ends as these words say.
    Failure(String),
}

/// A line of the user's code.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Location {
    file: &'static str,
    line: u32,
}

impl Location {
    fn of_site(site: Site) -> Option<Self> {
        site.map(|site| Self { file: site.file(), line: site.line() })
    }

    pub(crate) fn of_rule(rule: &RuleSource) -> Self {
        Self { file: rule.file, line: rule.line }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", short_path(self.file), self.line)
    }
}

/// A state under a token.
#[derive(Clone)]
struct State {
    token: Text,
    /// Whether it takes a silent step with no tasks. No target leads to such a state once it is built.
    is_silent: bool,
    /// What its only task does. A state that has forked has an action in each transition.
    action: Option<Action>,
    /// Where its silent step is.
    site: Site,
    transitions: Range<u32>,
}

/// What a task does.
#[derive(Clone, Copy)]
struct Action {
    /// The task's label, unless it is the only task and has no name.
    task: Option<Text>,
    /// The operation, or words for a silent move.
    operation: Text,
    site: Site,
}

impl Action {
    fn location(self) -> Option<Location> {
        Location::of_site(self.site)
    }
}

#[derive(Clone, Copy)]
struct Transition {
    action: Option<Action>,
    /// `None` where the rule is a constant, the move is silent, or the evidence is cut off.
    answer: Option<Text>,
    /// The entry of a trace for this transition.
    entry: Option<Text>,
    /// Whether a trace that has this entry must say that it is of version 2.
    needs_version: bool,
    mark: Option<Mark>,
    token: Text,
    /// The fields that changed, if the token's text was too long to keep.
    changes: Option<Text>,
    /// Whether it only carries on the transition that first led to its state.
    is_sequel: bool,
    /// The futures that the transition goes on to poll, and the tasks that it cancels.
    notes: TaskNotes,
    /// The range of [`Evidence::headings`] that it stands beneath, the innermost first.
    headings: (u32, u32),
    target: Target,
}

/// A line about one task.
#[derive(Clone, Copy)]
struct TaskNote {
    /// As in [`Action::task`].
    task: Option<Text>,
    text: Text,
    location: Option<Location>,
}

/// A range of [`Evidence::task_notes`].
#[derive(Clone, Copy, Default)]
struct TaskNotes {
    start: u32,
    end: u32,
}

#[derive(Clone, Copy)]
enum Target {
    State(u32),
    Ending(Ending),
}

#[derive(Clone, Copy)]
enum Ending {
    /// `leaf_rule` is there if that rule is false.
    Returns {
        value: Text,
        token: Text,
        may_return: bool,
        leaf_rule: Option<&'static RuleSource>,
    },
    /// The rule of this token is a constant.
    Constant {
        token: Text,
        value: bool,
        rule: Option<&'static RuleSource>,
    },
    Deadlock(TaskNotes),
    Spins(Site),
    /// The invariant that has this name, and was declared here, is false.
    Breach(Text, Site),
    /// A bound leaves the rest out.
    Bound,
    /// The evidence stops here: at what it is to show, or because no more was kept.
    Stop,
}

impl Ending {
    fn location(self) -> Option<Location> {
        match self {
            Self::Returns { leaf_rule: rule, .. } | Self::Constant { rule, .. } => {
                rule.map(Location::of_rule)
            }
            Self::Spins(site) | Self::Breach(_, site) => Location::of_site(site),
            Self::Deadlock(_) | Self::Bound | Self::Stop => None,
        }
    }
}

impl Evidence {
    fn text(&self, text: Text, max_bytes: usize) -> String {
        shorten(&self.texts[text], max_bytes)
    }

    fn transitions_of(&self, state: u32) -> &[Transition] {
        let Range { start, end } = self.states[state as usize].transitions;
        &self.transitions[start as usize..end as usize]
    }

    fn notes(&self, TaskNotes { start, end }: TaskNotes) -> &[TaskNote] {
        &self.task_notes[start as usize..end as usize]
    }

    /// The task, if it has a label, and what it does.
    fn describe_action(&self, action: Action, max_bytes: usize) -> String {
        let task = action.task.map(|task| format!("{}: ", self.text(task, max_bytes)));
        task.unwrap_or_default() + &self.text(action.operation, max_bytes)
    }

    /// The answer, and the mark on its branch.
    fn describe_answer(&self, transition: Transition, max_bytes: usize) -> Option<String> {
        let mark = match transition.mark {
            None => "",
            Some(Mark::Fault) => " [fault]",
            Some(Mark::Timeout) => " [timeout]",
        };
        Some(self.text(transition.answer?, max_bytes) + mark)
    }

    /// Says why a run ends.
    fn explain(&self, ending: Ending, max_bytes: usize) -> String {
        let text = |text| self.text(text, max_bytes);
        match (ending, &self.conclusion) {
            (Ending::Returns { value, .. }, Conclusion::Panic(culprit)) => {
                format!("returns {}, and {} panics", text(value), name(*culprit))
            }
            (Ending::Returns { value, token, may_return: false, .. }, conclusion) => {
                let (value, token) = (text(value), text(token));
                if matches!(conclusion, Conclusion::Claim(claim) if claim.holds()) {
                    format!(
                        "returns {value}, which does not count: the leaf rule of {token} is false"
                    )
                } else {
                    format!("returns {value}, which the leaf rule of {token} rejects")
                }
            }
            (Ending::Returns { value, .. }, Conclusion::Failure(words)) => {
                format!("returns {}, and {words}", text(value))
            }
            (Ending::Returns { value, .. }, Conclusion::Claim(claim)) => match claim {
                Claim::PropertiesHold | Claim::PropertyFails => format!("returns {}", text(value)),
                _ if claim.holds() => {
                    format!("returns {}, which the predicate accepts", text(value))
                }
                _ => format!("returns {}, which the predicate rejects", text(value)),
            },
            (Ending::Constant { token, value, .. }, _) => {
                format!("the node rule of {} is {value} for this operation", text(token))
            }
            (Ending::Deadlock(_), _) => "deadlock: no task can move".to_owned(),
            (Ending::Spins(_), _) => "loops for ever in silence, with no operation".to_owned(),
            (Ending::Breach(name, _), _) => format!("{} is false", text(name)),
            (Ending::Bound, _) => "is left out by a bound".to_owned(),
            (Ending::Stop, Conclusion::Panic(culprit)) => format!("{} panics", name(*culprit)),
            (Ending::Stop, Conclusion::Failure(words)) => words.clone(),
            (Ending::Stop, Conclusion::Claim(_)) => "… (`.max_evidence(..)` keeps more)".to_owned(),
        }
    }
}

fn name(culprit: Culprit) -> &'static str {
    match culprit {
        Culprit::Program => "the program",
        Culprit::NodeRule { .. } => "the node rule",
        Culprit::LeafRule => "the leaf rule",
        Culprit::Predicate => "the predicate",
        Culprit::Condition => "a condition on the token",
        Culprit::Other => "a state's `Clone`, `Eq`, `Hash` or `Drop`, or the progress callback,",
    }
}
