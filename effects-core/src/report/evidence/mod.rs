//! The runs behind a verdict, as text that outlives the program's types.

mod change;
mod dot;
mod narrate;
mod outline;
mod story;

use std::ops::Range;

pub(crate) use dot::to_dot;
pub(crate) use narrate::Narrator;

use crate::certificate::Claim;
use crate::program::step::Site;
use crate::solve::boolean::Culprit;
use crate::wording::shorten;

/// An index into [`Evidence::texts`]. Equal texts have equal indices.
type Text = u32;

#[derive(Clone)]
pub(crate) struct Evidence {
    moral: Moral,
    /// Where the first operation, or the end, comes.
    start: Target,
    scenes: Vec<Scene>,
    exits: Vec<Exit>,
    texts: Vec<Box<str>>,
}

/// What the runs go to show.
#[derive(Clone, Copy)]
pub(crate) enum Moral {
    Claim(Claim),
    Panic(Culprit),
}

/// A state under a token.
#[derive(Clone)]
struct Scene {
    /// `None` if it takes a silent step. No target leads to such a scene once narration is over.
    operation: Option<Text>,
    token: Text,
    site: Site,
    exits: Range<u32>,
}

#[derive(Clone, Copy)]
struct Exit {
    /// `None` where the rule is a constant, or the evidence is cut off.
    answer: Option<Text>,
    token: Text,
    target: Target,
}

#[derive(Clone, Copy)]
enum Target {
    Scene(u32),
    Ending(Ending),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    Returns {
        value: Text,
        token: Text,
        may_return: bool,
    },
    /// The rule of this token is a constant.
    Constant {
        token: Text,
    },
    Spins(Site),
    /// The evidence stops here: at the panic, or because no more was kept.
    Gap,
}

impl Ending {
    fn site(self) -> Site {
        if let Self::Spins(site) = self { site } else { None }
    }
}

impl Evidence {
    fn text(&self, text: Text, max_bytes: usize) -> String {
        shorten(&self.texts[text as usize], max_bytes)
    }

    fn exits_of(&self, scene: u32) -> &[Exit] {
        let Range { start, end } = self.scenes[scene as usize].exits;
        &self.exits[start as usize..end as usize]
    }

    /// Says why a run ends.
    fn explain(&self, ending: Ending, max_bytes: usize) -> String {
        let text = |text| self.text(text, max_bytes);
        match (ending, self.moral) {
            (Ending::Returns { value, .. }, Moral::Panic(culprit)) => {
                format!("returns {}, and {} panics", text(value), name(culprit))
            }
            (Ending::Returns { value, token, may_return }, Moral::Claim(claim)) => {
                let (value, token) = (text(value), text(token));
                match (may_return, claim.holds()) {
                    (true, true) => format!("returns {value}, which the predicate accepts"),
                    (true, false) => format!("returns {value}, which the predicate rejects"),
                    (false, false) => {
                        format!("returns {value}, which the leaf rule of {token} rejects")
                    }
                    (false, true) => {
                        format!(
                            "returns {value}, which does not count: the leaf rule of {token} is false"
                        )
                    }
                }
            }
            (Ending::Constant { token }, moral) => {
                let value = matches!(moral, Moral::Claim(claim) if claim.holds());
                format!("the node rule of {} is {value} for this operation", text(token))
            }
            (Ending::Spins(_), _) => "loops for ever in silence, with no operation".to_owned(),
            (Ending::Gap, Moral::Panic(culprit)) => format!("{} panics", name(culprit)),
            (Ending::Gap, Moral::Claim(_)) => "… (`.max_evidence(..)` keeps more)".to_owned(),
        }
    }
}

fn name(culprit: Culprit) -> &'static str {
    match culprit {
        Culprit::Program => "the program",
        Culprit::NodeRule => "the node rule",
        Culprit::LeafRule => "the leaf rule",
        Culprit::Predicate => "the predicate",
        Culprit::Other => "a state's `Clone`, `Eq`, `Hash` or `Drop`, or the progress callback,",
    }
}

fn locate(site: Site) -> Option<String> {
    site.map(|site| format!("{}:{}", site.file(), site.line()))
}
