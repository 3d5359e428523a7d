//! Writes down what a kernel passes, so that evidence is only ever what has replayed.

use std::collections::HashMap;
use std::fmt::Debug;

use foldhash::fast::FixedState;

use super::{Ending, Evidence, Exit, Moral, Scene, Target, Text};
use crate::certificate::Sight;
use crate::observation::Observation;
use crate::program::Program;
use crate::wording::{LONG_TEXT, SHORT_TEXT, describe};

#[derive(Default)]
pub(crate) struct Narrator {
    /// One for each lemma so far.
    scenes: Vec<Scene>,
    exits: Vec<Exit>,
    texts: HashMap<Box<str>, Text, FixedState>,
    text_bytes: usize,
    /// The answer and the token of the branch that is being followed.
    branch: Option<(Text, Text)>,
    /// The token of each lemma after the first, as it was written when the lemma was first cited.
    cited: Vec<Text>,
}

impl Narrator {
    pub(crate) fn see<P: Program<Output: Debug>, O: Observation>(
        &mut self,
        sight: Sight<'_, P, O>,
    ) {
        match sight {
            Sight::Lemma(token) => {
                // Formatting tokens is most of what a long run costs.
                let cited = self.scenes.len().checked_sub(1).and_then(|n| self.cited.get(n));
                let token = cited.copied().unwrap_or_else(|| self.text(token));
                let exits = self.exits.len() as u32;
                self.scenes.push(Scene { operation: None, token, site: None, exits: exits..exits });
            }
            Sight::Asks(operation, site) => {
                self.scene().operation = Some(self.text(operation));
                self.scene().site = site;
            }
            Sight::Silent(site) if self.scene().operation.is_none() => self.scene().site = site,
            Sight::Silent(_) => {}
            Sight::Follows(branch) => {
                // A trace is replayed by its answers, so these are never cut shorter.
                let answer = self.intern(describe(&branch.answer, LONG_TEXT));
                self.branch = Some((answer, self.text(&branch.next)));
            }
            Sight::Returns { value, token, may_return } => {
                let (value, token) = (self.text(value), self.text(token));
                self.leave(Target::Ending(Ending::Returns { value, token, may_return }));
            }
            Sight::Constant => {
                let token = self.scene().token;
                self.leave(Target::Ending(Ending::Constant { token }));
            }
            Sight::Cites(lemma) => self.leave(Target::Scene(lemma)),
            Sight::Gap => self.leave(Target::Ending(Ending::Gap)),
        }
    }

    fn scene(&mut self) -> &mut Scene {
        self.scenes.last_mut().expect("a lemma comes first")
    }

    fn leave(&mut self, target: Target) {
        let (answer, token) = self.branch.take().unzip();
        let token = token.unwrap_or(self.scene().token);
        if matches!(target, Target::Scene(lemma) if lemma as usize == self.cited.len() + 1) {
            self.cited.push(token);
        }
        self.exits.push(Exit { answer, token, target });
        self.scene().exits.end += 1;
    }

    fn text(&mut self, value: &dyn Debug) -> Text {
        const ROOMY: usize = 32 << 20;
        self.intern(describe(value, if self.text_bytes < ROOMY { LONG_TEXT } else { SHORT_TEXT }))
    }

    fn intern(&mut self, text: String) -> Text {
        if let Some(&known) = self.texts.get(&*text) {
            return known;
        }
        let index = self.texts.len() as Text;
        self.text_bytes += text.len();
        self.texts.insert(text.into(), index);
        index
    }

    pub(crate) fn finish(self, moral: Moral) -> Evidence {
        let Self { scenes, mut exits, texts: indices, .. } = self;
        let mut texts = vec![Box::default(); indices.len()];
        for (text, index) in indices {
            texts[index as usize] = text;
        }
        let past_silence = skip_silence(&scenes, &exits);
        for exit in &mut exits {
            if let Target::Scene(scene) = exit.target {
                exit.target = past_silence[scene as usize];
            }
        }
        Evidence { moral, start: past_silence[0], scenes, exits, texts }
    }
}

/// For each scene, the first operation or ending that it comes to.
fn skip_silence(scenes: &[Scene], exits: &[Exit]) -> Vec<Target> {
    let itself = |(index, scene): (u32, &Scene)| scene.operation.map(|_| Target::Scene(index));
    let mut targets: Vec<Option<Target>> = (0..).zip(scenes).map(itself).collect();
    let mut is_seen = vec![false; scenes.len()];
    let mut chain = Vec::new();
    for first in 0..scenes.len() {
        let mut index = first;
        let target = loop {
            if let Some(target) = targets[index] {
                break target;
            }
            if is_seen[index] {
                let round = chain.iter().skip_while(|&&scene| scene != index);
                let site = round.filter_map(|&scene: &usize| scenes[scene].site).next();
                break Target::Ending(Ending::Spins(site));
            }
            is_seen[index] = true;
            chain.push(index);
            match exits[scenes[index].exits.start as usize].target {
                Target::Scene(next) => index = next as usize,
                ending => break ending,
            }
        };
        chain.drain(..).for_each(|scene| targets[scene] = Some(target));
    }
    targets.into_iter().flatten().collect()
}
