//! Runs the user's programs, rules and conditions for a [`Product`](super::Product), which knows
//! them only by number. It is the only part of a reduced search that is compiled for each program.

use std::cell::{Ref, RefCell};
use std::collections::BTreeSet;
use std::fmt::Debug;

use super::Obstacle;
use crate::certificate::specification::{Liveness, Moment, Specification, Standing};
use crate::intern::Interner;
use crate::observation::cells::{Cell, Reads, Touch, node_calls_so_far};
use crate::observation::{Branch, Observation};
use crate::program::Program;
use crate::program::place::Place;
use crate::program::roster::{Member, Roster};
use crate::program::step::{Driver, Event, Host};
use crate::program::waiting::{Dropped, Move, Task};
use crate::signature::Signature;
use crate::signature::answers::Answers;
use crate::test::{Form, Junction, Mark, Offer, Test};
use crate::wording::{LONG_TEXT, RESULT_TEXT, SHORT_TEXT, describe, normalize};

/// What a rule does with one token.
#[derive(Clone, Copy)]
pub(crate) struct Effect {
    pub(crate) offer: Offer,
    /// Whether some branch leads to another token.
    pub(crate) writes: bool,
    /// Whether the rule is `false` on some branch, panics, or cannot be read.
    pub(crate) fails: bool,
    /// See [`Observation::__has_room`].
    pub(crate) has_room: bool,
}

/// A branch of a rule. In a list of them, `None` stands for a `false`.
#[derive(Clone, Copy)]
pub(crate) struct Outcome {
    pub(crate) token: u32,
    pub(crate) mark: Option<Mark>,
    /// Equal answers have one number, if they are plain data.
    pub(crate) answer: Option<u32>,
}

/// A task whose operation is a number, with the facts that only the operation itself could give.
pub(crate) struct NumberedTask {
    pub(super) task: Task<u32>,
    pub(super) is_answer_late: bool,
    pub(super) is_answer_separate: bool,
}

/// One move of a program.
#[derive(Clone)]
pub(crate) struct Step {
    /// The task that moves. `None` if the program is stepped because it waits for nothing.
    pub(crate) place: Option<Place>,
    pub(crate) is_answer_late: bool,
    /// The operation, the token and the branch that give the answer, unless the move is silent.
    pub(crate) answer: Option<[u32; 3]>,
}

/// Where some steps have led.
#[derive(Clone, Copy)]
pub(crate) enum After {
    Program(u32),
    Result(u32),
}

/// What the properties make of one token. Reads are listed by property: each `always`, then each
/// `sometimes`, then each liveness property.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Judgement<Read> {
    pub(crate) is_broken: bool,
    pub(crate) reached: Vec<bool>,
    pub(crate) liveness: Vec<Standing>,
    pub(crate) reads: Vec<Vec<Read>>,
}

/// The start is program zero under token zero.
pub(crate) trait Interpreter {
    /// The tasks of a program, unless it must be stepped first, and the members of its `join`.
    fn list(&self, program: u32, finds_twins: bool) -> (Option<Vec<NumberedTask>>, Vec<Member>);

    /// The cells of an operation, and its position in its signature.
    fn touch(&self, operation: u32) -> (Touch, usize);

    fn describe(&self, operation: u32) -> String;

    fn effect(&self, operation: u32, token: u32) -> Result<Effect, Obstacle>;

    fn outcomes(&self, operation: u32, token: u32) -> Result<Vec<Option<Outcome>>, Obstacle>;

    /// Takes `steps` with a copy of `program`. It gives the places that the last one dropped too.
    fn run(&self, program: u32, steps: &[Step]) -> Result<(After, Vec<Place>), Obstacle>;

    fn judge(&self, token: u32, moment: Moment) -> Judgement<Cell>;

    /// Whether the leaf rule and each `on_return` are true.
    fn may_return(&self, result: u32, token: u32) -> bool;

    /// An estimate of the memory in use.
    fn bytes(&self) -> usize;
}

pub(crate) struct Values<'s, 'a, P: Program, O: Observation> {
    specification: &'s Specification<'a, O, P::Output>,
    driver: Driver<'s>,
    programs: RefCell<Interner<P>>,
    pub(crate) rules: Rules<O>,
    results: RefCell<Vec<P::Output>>,
}

/// The part of [`Values`] that is compiled once for each type of token.
pub(crate) struct Rules<O: Observation> {
    pub(crate) tokens: RefCell<Interner<O>>,
    /// Each with its text. A rule may read what `==` ignores, such as the final `/` of a `PathBuf`,
    /// and the full search never takes one operation for another.
    operations: RefCell<Interner<(O::Signature, String)>>,
    answers: RefCell<Answers<O::Signature>>,
}

/// A branch and its mark, or `None` for a `false`.
type Leaf<O> = Option<(Branch<O>, Option<Mark>)>;

impl<O: Observation> Rules<O> {
    pub(crate) fn operation(&self, operation: u32) -> Ref<'_, O::Signature> {
        Ref::map(self.operations.borrow(), |operations| &operations[operation].0)
    }

    /// What a rule offers, and its leaves from left to right.
    fn apply(&self, operation: u32, token: u32) -> Result<(Offer, Vec<Leaf<O>>), Obstacle> {
        const MOST_TERMS: u64 = 1024;

        let taken = node_calls_so_far();
        let test = self.tokens.borrow()[token].__node(&self.operation(operation), &mut None);
        let offer = test.offer();
        if matches!(offer, Offer::Constant(true) | Offer::Unread) {
            return Err(Obstacle::Rule(operation));
        }
        let (mut tests, mut leaves, mut terms_left) = (vec![test], Vec::new(), MOST_TERMS);
        while let Some(Test(form)) = tests.pop() {
            match form {
                Form::Atom(branch, mark) => leaves.push(Some((branch, mark))),
                Form::Const(false) => leaves.push(None),
                Form::Const(true) | Form::Blocked => {}
                Form::Finite(Junction::All, terms) | Form::Chance(Junction::All, terms, _) => {
                    tests.extend(terms.into_iter().rev());
                }
                Form::Lazy(lazy)
                    if lazy.junction == Junction::All
                        && let Some(count) = lazy.count.filter(|&count| count <= terms_left) =>
                {
                    terms_left -= count;
                    tests.extend((0..count).rev().map(|index| lazy.term(index)));
                }
                _ => return Err(Obstacle::Rule(operation)),
            }
        }
        if O::__HAS_CELLS && node_calls_so_far() != taken {
            return Err(Obstacle::BorrowedBranches(operation));
        }
        Ok((offer, leaves))
    }

    fn effect(&self, operation: u32, token: u32) -> Result<Effect, Obstacle> {
        let (offer, leaves) = self.apply(operation, token)?;
        let token = &self.tokens.borrow()[token];
        Ok(Effect {
            offer,
            writes: leaves.iter().flatten().any(|(branch, _)| branch.next != *token),
            fails: leaves.iter().any(Option::is_none),
            has_room: token.__has_room(&self.operation(operation)),
        })
    }

    fn outcomes(&self, operation: u32, token: u32) -> Result<Vec<Option<Outcome>>, Obstacle> {
        let number = |(branch, mark): (Branch<O>, _)| Outcome {
            answer: self.answers.borrow_mut().number(&branch.answer),
            token: self.tokens.borrow_mut().intern_owned(branch.next),
            mark,
        };
        Ok(self.apply(operation, token)?.1.into_iter().map(|leaf| leaf.map(number)).collect())
    }

    /// An answer cannot be cloned, so the rule is applied again for each that is needed.
    fn answer(
        &self,
        [operation, token, branch]: [u32; 3],
    ) -> Result<<O::Signature as Signature>::Answer, Obstacle> {
        let leaf = self.apply(operation, token)?.1.into_iter().nth(branch as usize).flatten();
        Ok(leaf.ok_or(Obstacle::Unconfirmed)?.0.answer)
    }

    fn number(&self, tasks: Vec<Task<O::Signature>>) -> Vec<NumberedTask> {
        let number = |operation| {
            let text = describe(&operation, LONG_TEXT);
            self.operations.borrow_mut().intern_owned((operation, text))
        };
        let numbered = |task: Task<O::Signature>| NumberedTask {
            is_answer_late: task.is_answer_late(),
            is_answer_separate: task.is_answer_separate(),
            task: task.widen(number),
        };
        tasks.into_iter().map(numbered).collect()
    }

    /// Gives `ask` a watched copy of a token, and gives the cells that it reads.
    fn watch(&self, token: u32, ask: &mut dyn FnMut(&O)) -> Vec<Cell> {
        let (mut token, reads) = (self.tokens.borrow()[token].clone(), Reads::default());
        token.__watch(&Cell::default(), &reads);
        ask(&token);
        reads.take()
    }
}

impl<'s, 'a, P: Program, O: Observation<Signature = P::Signature>> Values<'s, 'a, P, O> {
    pub(crate) fn new(
        (program, token): (P, O),
        specification: &'s Specification<'a, O, P::Output>,
        driver: Driver<'s>,
    ) -> Self {
        let (programs, tokens) =
            (RefCell::new(Interner::default()), RefCell::new(Interner::default()));
        let (operations, results) = Default::default();
        programs.borrow_mut().intern_owned(program);
        tokens.borrow_mut().intern_owned(token);
        let rules = Rules { tokens, operations, answers: RefCell::new(Answers::new()) };
        Self { specification, driver, programs, rules, results }
    }

    /// How the results so far print. They need not be `Eq`.
    pub(crate) fn printed_results(&self) -> BTreeSet<String>
    where
        P::Output: Debug,
    {
        self.results
            .borrow()
            .iter()
            .map(|result| normalize(&describe(result, RESULT_TEXT)))
            .collect()
    }
}

impl<P: Program, O: Observation<Signature = P::Signature>> Interpreter for Values<'_, '_, P, O> {
    fn list(&self, program: u32, finds_twins: bool) -> (Option<Vec<NumberedTask>>, Vec<Member>) {
        let roster = Roster { members: RefCell::default(), finds_twins };
        let mut program = self.programs.borrow()[program].clone();
        let listing = program.tasks(Host::for_roster(&self.driver.with_roster(&roster)));
        (listing.map(|it| self.rules.number(it.into_tasks())), roster.members.take())
    }

    fn touch(&self, operation: u32) -> (Touch, usize) {
        let operation = self.rules.operation(operation);
        (O::__touch(&operation, &Cell::default()), operation.__index())
    }

    fn describe(&self, operation: u32) -> String {
        describe(&*self.rules.operation(operation), SHORT_TEXT)
    }

    fn effect(&self, operation: u32, token: u32) -> Result<Effect, Obstacle> {
        self.rules.effect(operation, token)
    }

    fn outcomes(&self, operation: u32, token: u32) -> Result<Vec<Option<Outcome>>, Obstacle> {
        self.rules.outcomes(operation, token)
    }

    fn run(&self, program: u32, steps: &[Step]) -> Result<(After, Vec<Place>), Obstacle> {
        let (mut program, dropped) = (self.programs.borrow()[program].clone(), Dropped::default());
        for (index, step) in steps.iter().enumerate() {
            self.driver.tick();
            dropped.take();
            let answer = step.answer.map(|source| self.rules.answer(source)).transpose()?;
            let request =
                step.place.as_ref().map(|it| Move::new(it, step.is_answer_late, &dropped));
            let host = request.as_ref().map_or(self.driver.host(), |it| self.driver.host_for(it));
            match (program.step(answer, host), index + 1 == steps.len()) {
                (Event::Leaf(result), true) => {
                    let mut results = self.results.borrow_mut();
                    results.push(result);
                    return Ok((After::Result(results.len() as u32 - 1), Vec::new()));
                }
                (Event::Forked, _) | (_, true) => {}
                (_, false) => return Err(Obstacle::Unconfirmed),
            }
        }
        Ok((After::Program(self.programs.borrow_mut().intern_owned(program)), dropped.take()))
    }

    fn judge(&self, token: u32, moment: Moment) -> Judgement<Cell> {
        let Specification { always, sometimes, liveness: live, .. } = self.specification;
        let (mut is_broken, mut reached, mut liveness, mut reads) = (false, vec![], vec![], vec![]);
        for always in always {
            reads.push(self.rules.watch(token, &mut |token| is_broken |= !(always.test)(token)));
        }
        for sometimes in sometimes {
            reads.push(self.rules.watch(token, &mut |token| reached.push((sometimes.test)(token))));
        }
        for property in live.iter().map(|property| &property.test) {
            let read = self.rules.watch(token, &mut |token| {
                liveness.push(property.standing(token, moment));
            });
            // It has no condition, and so reads not even the cells that could be read unseen.
            reads.push(if matches!(property, Liveness::Terminates) { Vec::new() } else { read });
        }
        Judgement { is_broken, reached, liveness, reads }
    }

    fn may_return(&self, result: u32, token: u32) -> bool {
        let (token, results) = (&self.rules.tokens.borrow()[token], self.results.borrow());
        let result = &results[result as usize];
        token.leaf() && self.specification.broken_postcondition(token, result).is_none()
    }

    fn bytes(&self) -> usize {
        let (tokens, operations) = (self.rules.tokens.borrow(), self.rules.operations.borrow());
        self.programs.borrow().bytes() + tokens.bytes() + operations.bytes()
    }
}
