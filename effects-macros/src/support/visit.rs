//! syn's `VisitMut`, compiled once.
//!
//! Each implementor of that trait gets its own copy of some 350 functions, which every user would
//! have to build. So one adapter implements it, and calls a [`Visitor`] through `dyn`.

use syn::visit_mut::{self, VisitMut};

/// Lets a provided method pass `self` on as a trait object.
pub(crate) trait AsVisitor {
    fn as_visitor(&mut self) -> &mut dyn Visitor;
}

impl<V: Visitor> AsVisitor for V {
    fn as_visitor(&mut self) -> &mut dyn Visitor {
        self
    }
}

struct Adapter<'a>(&'a mut dyn Visitor);

macro_rules! hooks {
    ($($hook:ident($node:ty),)+) => {
        /// Unless it is overridden, each method visits the node's children.
        pub(crate) trait Visitor: AsVisitor {
            $(fn $hook(&mut self, node: &mut $node) {
                $hook(self.as_visitor(), node);
            })+

            fn visit_attributes_mut(&mut self, attributes: &mut Vec<syn::Attribute>) {
                for attribute in attributes.iter_mut() { self.visit_attribute_mut(attribute); }
            }
        }

        impl VisitMut for Adapter<'_> {
            $(fn $hook(&mut self, node: &mut $node) {
                self.0.$hook(node);
            })+

            fn visit_attributes_mut(&mut self, attributes: &mut Vec<syn::Attribute>) {
                self.0.visit_attributes_mut(attributes);
            }
        }

        $(/// Visits the children of `node`.
        pub(crate) fn $hook(visitor: &mut dyn Visitor, node: &mut $node) {
            visit_mut::$hook(&mut Adapter(visitor), node);
        })+
    };
}

// The nodes that some visitor starts at or stops at. Add any other of syn's as it is needed.
hooks! {
    visit_attribute_mut(syn::Attribute),
    visit_block_mut(syn::Block),
    visit_expr_mut(syn::Expr),
    visit_expr_binary_mut(syn::ExprBinary),
    visit_expr_call_mut(syn::ExprCall),
    visit_expr_closure_mut(syn::ExprClosure),
    visit_expr_return_mut(syn::ExprReturn),
    visit_field_value_mut(syn::FieldValue),
    visit_item_mut(syn::Item),
    visit_item_static_mut(syn::ItemStatic),
    visit_item_use_mut(syn::ItemUse),
    visit_local_mut(syn::Local),
    visit_macro_mut(syn::Macro),
    visit_pat_mut(syn::Pat),
    visit_pat_ident_mut(syn::PatIdent),
    visit_pat_struct_mut(syn::PatStruct),
    visit_signature_mut(syn::Signature),
    visit_stmt_mut(syn::Stmt),
    visit_type_mut(syn::Type),
    visit_type_path_mut(syn::TypePath),
    visit_use_tree_mut(syn::UseTree),
}
