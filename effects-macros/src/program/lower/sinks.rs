//! Where values go, and the jumps that take them there.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, ExprAwait, Lifetime, Stmt, Type};

use super::origins::may_borrow;
use super::{Lowerer, moved, take, without_wrapping};
use crate::program::flow::Point;
use crate::program::graph::{Entry, Hole, Jump, SegmentId, Target, TargetId};
use crate::program::names;
use crate::program::std_macros::{Kind, StdMacro};
use crate::program::ties::tie;

/// What follows an expression that is emitted whole.
#[derive(Clone, Copy)]
pub(super) enum Sink {
    Return,
    /// Its value is that of the expression at this depth of `meetings`.
    Meet(usize),
    /// It ends a round of the loop that begins at `head`.
    Repeat {
        head: SegmentId,
        keyword: Span,
    },
    /// Nothing: it is the `else` of a `let`.
    Diverge,
}

/// The end of an expression with branches.
pub(super) struct Meeting {
    target: TargetId,
    /// The type that each branch is coerced to.
    expected: Option<Type>,
    arrivals: Vec<(SegmentId, Point)>,
    /// Ties its type to those of the branches that have a value and never arrive.
    same_type: Option<Ident>,
}

/// What `break` and `continue` can name.
pub(super) struct Frame {
    pub(super) label: Option<Lifetime>,
    pub(super) is_loop: bool,
    pub(super) exits: Exits,
}

pub(super) enum Exits {
    /// It does not await, and stays as it is written.
    Plain {
        head: Point,
        breaks: Vec<Point>,
        /// The first call in it of a macro that might expand to a `break`.
        macro_call: Option<Point>,
    },
    Cut {
        on_break: Sink,
        on_continue: Sink,
    },
}

impl Lowerer<'_> {
    pub(super) fn frame(&mut self, label: Option<&Lifetime>) -> Option<&mut Frame> {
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

    /// Emits `value`, which does not await, and leaves for `sink`.
    pub(super) fn finish(&mut self, value: Expr, sink: Sink) {
        let exit = self.exit(Some(value), Span::call_site(), sink);
        self.emit(exit);
    }

    /// Leaves for `sink` with the `()` that the user's code implies at `place`.
    pub(super) fn finish_with_unit(&mut self, place: Span, sink: Sink) {
        let exit = self.exit(None, place, sink);
        self.emit(exit);
    }

    /// The statements that leave for `sink` with `value`, or else with a `()` at `place`.
    pub(super) fn exit(&mut self, value: Option<Expr>, place: Span, sink: Sink) -> TokenStream {
        let mut value = value.map(without_wrapping);
        let place = value.as_ref().map_or(names::generated(place), Spanned::span);
        let has_no_type = value.as_ref().is_some_and(has_no_type);
        let runtime = self.runtime.clone();
        let unreachable = quote!(#[allow(unreachable_code)] #runtime::spent(););
        match &mut value {
            Some(value) => self.visit_value(value),
            None if !self.graph.flow.is_reachable() => return unreachable,
            None => {}
        }
        let value = value.map_or_else(|| quote_spanned!(place=> ()), ToTokens::into_token_stream);
        let name = names::value(place);
        let (expected, leave) = match sink {
            Sink::Diverge => {
                self.graph.flow.leave();
                let none = quote!(::core::option::Option::None);
                let otherwise = quote_spanned!(place=> { #value });
                let diverge = quote!(let ::core::option::Option::Some(()) = #none else #otherwise;);
                return quote!(#diverge #unreachable);
            }
            Sink::Return => {
                let leave = quote!(return #runtime::Event::Leaf(#name););
                (Some(self.output.to_token_stream()), leave)
            }
            Sink::Meet(depth) if !self.graph.flow.is_reachable() && !has_no_type => {
                let Meeting { target, expected, same_type, .. } = &mut self.meetings[depth];
                let same_type = same_type.insert(names::numbered("branch", *target));
                let link = quote!({ #same_type.is(#name); #runtime::spent() };);
                (expected.as_ref().map(ToTokens::to_token_stream), link)
            }
            // rustc goes over the whole body for each type that it has to make up.
            _ if !self.graph.flow.is_reachable() => (Some(quote!(())), quote!(#runtime::spent();)),
            Sink::Meet(depth) => {
                let jump = self.jump(self.meetings[depth].target, place);
                let meeting = &mut self.meetings[depth];
                meeting.arrivals.push((self.segment, self.graph.flow.here));
                (meeting.expected.as_ref().map(ToTokens::to_token_stream), quote!(#jump;))
            }
            Sink::Repeat { head, keyword } => {
                self.graph.segments[head].entry = Entry::Round { keyword };
                (Some(quote!(())), self.go_back(head, keyword))
            }
        };
        self.graph.flow.leave();
        let expected = expected.iter();
        quote! {
            #[allow(clippy::diverging_sub_expression)]
            let #name #(: #expected)* = #value;
            #[allow(unreachable_code)]
            #leave
        }
    }

    /// Whether `sink`, and the end of each labelled block around, is sure to be in another segment.
    pub(super) fn leaves_segment(&self, sink: Sink) -> bool {
        let blocks = self.frames.iter().filter_map(|frame| match frame.exits {
            Exits::Cut { on_break, .. } if !frame.is_loop && frame.label.is_some() => {
                Some(on_break)
            }
            _ => None,
        });
        blocks.chain([sink]).all(|sink| {
            let Sink::Meet(depth) = sink else { return true };
            self.meetings[depth].arrivals.iter().any(|&(from, _)| from != self.segment)
        })
    }

    fn target(&mut self, target: Target) -> TargetId {
        self.graph.targets.push(target);
        self.graph.targets.len() - 1
    }

    fn jump(&mut self, to: TargetId, place: Span) -> Ident {
        let point = self.graph.flow.advance();
        self.hole(Hole::Jump(Jump { from: self.segment, to, point, place }))
    }

    /// The statement that jumps back to an earlier segment.
    pub(super) fn go_back(&mut self, head: SegmentId, place: Span) -> TokenStream {
        let target = self.target(Target::Segment(head));
        let jump = self.jump(target, place);
        self.graph.flow.go_back(self.graph.segments[head].point);
        quote!(#jump;)
    }

    /// Ends the current block with a jump to a new segment, and goes on there.
    pub(super) fn cut(&mut self, entry: Entry, place: Span) -> SegmentId {
        let target = self.target(Target::Segment(self.graph.segments.len()));
        let jump = self.jump(target, place);
        self.emit(quote!(#[allow(unreachable_code)] #jump;));
        self.begin_segment(entry);
        self.segment
    }

    /// Emits an await, and gives the expression for its result.
    pub(super) fn wait(&mut self, wait: &mut ExprAwait, is_last: bool) -> Expr {
        let start = wait.base.span();
        self.hoist(&mut wait.base);
        let mut program = without_wrapping(take(&mut wait.base));
        self.refuse_lent_local(&program);
        self.visit_value(&mut program);
        let keyword = wait.await_token.span;
        let (value, mut lifter) = (names::local("value"), names::local("lifter"));
        lifter.set_span(names::generated(keyword));
        // rustc reports errors in the user's own tokens first, and this one explains the others.
        let lift = Ident::new("lift", keyword);
        self.emit(quote!(let #value = #lifter.#lift(#program, ()).deferred();));
        let (is_last, may_borrow) = (is_last && self.is_boxed, may_borrow(&program));
        self.cut(Entry::Await { keyword, is_last, may_borrow }, keyword);
        moved(&self.receive(start), start, keyword)
    }

    /// Declares the value that the segment just begun is entered with.
    fn receive(&mut self, place: Span) -> Ident {
        let (variable, name) = self.temporary(place, false);
        self.graph.segments[self.segment].value = Some(variable);
        self.graph.variables[variable].origin.is_detached = true;
        name
    }

    /// Emits `expr`, whose branches await, and gives the expression for its value.
    pub(super) fn meet(&mut self, expr: Expr, place: Span, expected: Option<Type>) -> Expr {
        let target = self.target(Target::BlockEnd);
        let sink = Sink::Meet(self.meetings.len());
        self.meetings.push(Meeting { target, expected, arrivals: Vec::new(), same_type: None });
        let branches = self.branch(|lowerer| lowerer.deliver(expr, sink));
        let meeting = self.meetings.pop().map(|meeting| (meeting.arrivals, meeting.same_type));
        let (arrivals, same_type) = meeting.unwrap_or_default();
        self.graph.flow.merge(arrivals.iter().map(|&(_, point)| point));

        let name = if arrivals.iter().all(|&(from, _)| from == self.segment) {
            let label = names::label(names::numbered("end", target));
            self.bind_tokens(&quote!(#label: #branches), place, false)
        } else {
            self.emit(branches);
            self.graph.targets[target] = Target::Segment(self.graph.segments.len());
            self.begin_segment(Entry::Meeting);
            self.receive(place)
        };
        if let Some(same_type) = same_type {
            let runtime = self.runtime.clone();
            self.graph.preamble.extend(quote!(let #same_type = #runtime::TypeHint::unknown();));
            self.emit(tie(&runtime, same_type, &name));
        }
        moved(&name, place, place)
    }
}

/// Whether nothing in `value`, which diverges, suggests a type for it.
fn has_no_type(value: &Expr) -> bool {
    match value {
        Expr::Block(inner) => match inner.block.stmts.last() {
            Some(Stmt::Expr(tail, None)) => has_no_type(tail),
            _ => true,
        },
        Expr::Macro(call) => StdMacro::parse(&call.mac).is_some_and(|it| it.kind == Kind::Panic),
        _ => matches!(value, Expr::Break(_) | Expr::Continue(_) | Expr::Return(_)),
    }
}
