//! Operations with their answers in; every small double tree over those operations out.

use std::fmt::{self, Debug};
use std::iter;
use std::rc::Rc;

use crate::program::step::{Driver, Event};
use crate::program::{Program, Tree};
use crate::signature::Signature;

/// A program that returns a program that returns a truth value, and the text that shows it.
///
/// The truth value stands for whether some predicate holds of a result.
#[derive(Clone)]
pub struct DoubleTree<E: Signature> {
    pub(super) text: String,
    pub(super) tree: Tree<E, Tree<E, bool>>,
    /// How many operations the two layers have together, if [`SmallTrees`] made the tree.
    pub(super) size: Option<usize>,
}

impl<E: Signature + 'static> DoubleTree<E> {
    /// A tree of your own, which a report calls `text`.
    pub fn new<P>(text: impl Into<String>, program: P) -> Self
    where
        P: Program<Signature = E, Output = Tree<E, bool>> + Send + Sync + 'static,
    {
        Self { text: text.into(), tree: program.boxed(), size: None }
    }

    /// The program.
    pub fn tree(&self) -> Tree<E, Tree<E, bool>> {
        self.tree.clone()
    }
}

impl<E: Signature> fmt::Display for DoubleTree<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl<E: Signature> Debug for DoubleTree<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// Generates every small [`DoubleTree`] over some operations.
///
/// # Example
///
/// ```
/// use effects_core::{catalog::*, logic::*};
///
/// let trees = SmallTrees::new().operation(Skip::step(), [()]).up_to(1);
/// let texts: Vec<String> = trees.map(|tree| tree.to_string()).collect();
/// assert_eq!(texts.len(), 11);
/// assert!(texts.contains(&"Step { () => leaf(leaf(true)) }".to_owned()));
/// ```
#[derive(Clone, Debug)]
#[must_use = "no trees are made until `.up_to(..)` is called"]
pub struct SmallTrees<E: Signature> {
    operations: Vec<Operation<E>>,
}

#[derive(Clone, Debug)]
struct Operation<E: Signature> {
    text: String,
    answers: Vec<String>,
    /// Performs the operation, and returns the answer's index in `answers`.
    branch: Tree<E, Option<usize>>,
}

impl<E: Signature + 'static> SmallTrees<E> {
    /// A generator with no operations yet.
    pub fn new() -> Self {
        Self { operations: Vec::new() }
    }

    /// Adds an operation, whose nodes have one branch for each of `answers`. Given any other
    /// answer, a tree diverges. For an operation of arity `!`, write `[(); 0]`.
    pub fn operation<P>(
        mut self,
        operation: P,
        answers: impl IntoIterator<Item = P::Output>,
    ) -> Self
    where
        P: Program<Signature = E, Output: Debug + PartialEq + Send + Sync> + Send + Sync + 'static,
    {
        let text = match operation.clone().step(None, Driver::of_replay().host()) {
            Event::Ask(operation, _) => format!("{operation:?}"),
            _ => format!("operation {}", self.operations.len() + 1),
        };
        let listed = Vec::from_iter(answers);
        let answers = listed.iter().map(|answer| format!("{answer:?}")).collect();
        let branch =
            operation.map(move |answer| listed.iter().position(|it| *it == answer)).boxed();
        self.operations.push(Operation { text, answers, branch });
        self
    }

    /// The trees with at most `nodes` operations in their two layers together, smallest first.
    ///
    /// Their number grows fast: two operations of two answers give 1,070 trees of up to two nodes,
    /// and 25,566 of up to three.
    pub fn up_to(&self, nodes: usize) -> impl Iterator<Item = DoubleTree<E>> + use<E> {
        let operations: Rc<[Operation<E>]> = self.operations.clone().into();
        // Without a branch to hang a second node on, no larger size has any trees to look for.
        let can_nest = operations.iter().any(|operation| !operation.answers.is_empty());
        let nodes = if can_nest { nodes } else { nodes.min(1) };
        let truths = |size| -> Stream<(String, bool)> {
            let truths = [true, false].into_iter().filter(move |_| size == 0);
            Box::new(truths.map(|truth| (truth.to_string(), truth)))
        };
        let inner = Layer { operations: Rc::clone(&operations), values: Rc::new(truths) };
        let outer = Layer { operations, values: Rc::new(move |size| inner.trees(size)) };
        (0..=nodes).flat_map(move |size| {
            outer.trees(size).map(move |(text, tree)| DoubleTree { text, tree, size: Some(size) })
        })
    }
}

impl<E: Signature + 'static> Default for SmallTrees<E> {
    fn default() -> Self {
        Self::new()
    }
}

type Stream<T> = Box<dyn Iterator<Item = T>>;
type Shown<E, A> = (String, Tree<E, A>);

/// Generates the trees that return an `A`.
#[derive(Clone)]
struct Layer<E: Signature, A> {
    operations: Rc<[Operation<E>]>,
    /// The results that have some number of nodes in them, each with its text.
    values: Rc<dyn Fn(usize) -> Stream<(String, A)>>,
}

impl<E, A> Layer<E, A>
where
    E: Signature + 'static,
    A: Clone + Eq + std::hash::Hash + Send + Sync + 'static,
{
    /// The trees with exactly `size` nodes.
    fn trees(&self, size: usize) -> Stream<Shown<E, A>> {
        let leaves =
            (self.values)(size).map(|(text, value)| (format!("leaf({text})"), Tree::leaf(value)));
        let Some(below) = size.checked_sub(1) else {
            return Box::new(leaves.chain([("diverge".to_owned(), Tree::diverge())]));
        };
        let layer = self.clone();
        let nodes = (0..self.operations.len()).flat_map(move |index| {
            let operations = Rc::clone(&layer.operations);
            let rows = layer.rows(operations[index].answers.len(), below);
            rows.map(move |branches| operations[index].node(branches))
        });
        Box::new(leaves.chain(nodes))
    }

    /// The lists of `length` trees that have exactly `size` nodes together.
    ///
    /// Each level holds a row and a stack frame, so a row is made of halves and not tree by tree.
    fn rows(&self, length: usize, size: usize) -> Stream<Vec<Shown<E, A>>> {
        match length {
            0 => return Box::new(iter::once(Vec::new()).filter(move |_| size == 0)),
            1 => return Box::new(self.trees(size).map(|tree| vec![tree])),
            _ => {}
        }
        let (layer, half) = (self.clone(), length / 2);
        Box::new((0..=size).flat_map(move |back_size| {
            let for_back = layer.clone();
            layer.rows(length - half, size - back_size).flat_map(move |front| {
                for_back.rows(half, back_size).map(move |back| [&front[..], &back].concat())
            })
        }))
    }
}

impl<E: Signature + 'static> Operation<E> {
    fn node<A: 'static>(&self, branches: Vec<Shown<E, A>>) -> Shown<E, A> {
        let (texts, trees): (Vec<String>, Vec<Tree<E, A>>) = branches.into_iter().unzip();
        let arms =
            self.answers.iter().zip(texts).map(|(answer, text)| format!("{answer} => {text}"));
        let text = match Vec::from_iter(arms).join(", ") {
            arms if arms.is_empty() => self.text.clone(),
            arms => format!("{} {{ {arms} }}", self.text),
        };
        let follow =
            move |place: Option<usize>| place.map_or_else(Tree::diverge, |at| trees[at].clone());
        (text, self.branch.clone().and_then(follow).boxed())
    }
}
