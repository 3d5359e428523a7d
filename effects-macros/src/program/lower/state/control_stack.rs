//! Tracks the loops, labelled blocks and branches around a point, to tell where each exit leads.

use std::mem;

use proc_macro2::{Ident, Span};
use syn::{Lifetime, Type};

use crate::program::ids::{BasicBlockId, Point, TargetId};
use crate::program::names;

#[derive(Default)]
pub(crate) struct ControlStack {
    /// The loops and labelled blocks around this point.
    frames: Vec<Frame>,
    /// The expressions around this point whose branches have yet to join.
    joins: Vec<Join>,
    /// Within a closure or an `async` block, `return` and `?` are not the body's.
    is_in_closure: bool,
}

/// Where the value of an expression goes.
#[derive(Clone, Copy)]
pub(crate) enum Destination {
    Return,
    /// To the join at this depth of the stack.
    Join(usize),
    /// The expression ends a round of the loop that begins at `head`.
    Repeat {
        head: BasicBlockId,
        keyword: Span,
    },
    /// Nowhere: the expression is the `else` of a `let`.
    Diverge,
}

/// The end of an expression with branches.
pub(crate) struct Join {
    pub(crate) target: TargetId,
    /// The type that each branch is coerced to.
    pub(crate) expected: Option<Type>,
    /// The jumps to here.
    pub(crate) predecessors: Vec<(BasicBlockId, Point)>,
    /// Unifies the join's type with the types of the branches that have a value and diverge.
    pub(crate) type_hint: Option<Ident>,
}

/// What `break` and `continue` can name.
pub(crate) struct Frame {
    pub(crate) label: Option<Lifetime>,
    pub(crate) is_loop: bool,
    pub(crate) exits: Exits,
}

pub(crate) enum Exits {
    /// The loop or block does not await, and stays as it is written.
    AwaitFree {
        head: Point,
        breaks: Vec<Point>,
        /// The first call of a macro that might expand to a `break`.
        macro_call: Option<Point>,
    },
    /// The loop or block awaits, so its exits become jumps.
    Lowered { on_break: Destination, on_continue: Destination },
}

/// What a closure hides from its body.
pub(crate) struct OutsideClosure(Vec<Frame>, bool);

impl ControlStack {
    pub(crate) fn push_frame(&mut self, frame: Frame) {
        self.frames.push(frame);
    }

    pub(crate) fn pop_frame(&mut self) -> Option<Frame> {
        self.frames.pop()
    }

    /// The frame that a `break` or a `continue` with this label leaves.
    pub(crate) fn frame(&mut self, label: Option<&Lifetime>) -> Option<&mut Frame> {
        let index = match label {
            None => self.frames.iter().rposition(|frame| frame.is_loop),
            Some(label) => {
                let find = |is_same: &dyn Fn(&Lifetime) -> bool| {
                    let is_named = |own: &Lifetime| own.ident == label.ident && is_same(own);
                    self.frames.iter().rposition(|frame| frame.label.as_ref().is_some_and(is_named))
                };
                find(&|own| names::same_hygiene(own.ident.span(), label.ident.span()))
                    .or_else(|| find(&|_| true))
            }
        };
        self.frames.get_mut(index?)
    }

    /// Notes that an unknown macro, which may expand to a `break`, is called at `point`.
    pub(crate) fn add_macro_call(&mut self, point: Point) {
        for frame in &mut self.frames {
            if let Exits::AwaitFree { macro_call, .. } = &mut frame.exits {
                macro_call.get_or_insert(point);
            }
        }
    }

    pub(crate) fn push_join(&mut self, target: TargetId, expected: Option<Type>) -> Destination {
        self.joins.push(Join { target, expected, predecessors: Vec::new(), type_hint: None });
        Destination::Join(self.joins.len() - 1)
    }

    pub(crate) fn join(&mut self, depth: usize) -> &mut Join {
        &mut self.joins[depth]
    }

    pub(crate) fn pop_join(&mut self) -> Option<Join> {
        self.joins.pop()
    }

    /// Whether `destination`, and the end of each labelled block around, is sure to be outside
    /// `block`.
    pub(crate) fn leaves(&self, block: BasicBlockId, destination: Destination) -> bool {
        let labelled = self.frames.iter().filter_map(|frame| match frame.exits {
            Exits::Lowered { on_break, .. } if !frame.is_loop && frame.label.is_some() => {
                Some(on_break)
            }
            _ => None,
        });
        labelled.chain([destination]).all(|destination| {
            let Destination::Join(depth) = destination else { return true };
            self.joins[depth].predecessors.iter().any(|&(from, _)| from != block)
        })
    }

    pub(crate) fn is_in_closure(&self) -> bool {
        self.is_in_closure
    }

    pub(crate) fn enter_closure(&mut self) -> OutsideClosure {
        OutsideClosure(mem::take(&mut self.frames), mem::replace(&mut self.is_in_closure, true))
    }

    pub(crate) fn leave_closure(&mut self, OutsideClosure(frames, is_in_closure): OutsideClosure) {
        (self.frames, self.is_in_closure) = (frames, is_in_closure);
    }
}
