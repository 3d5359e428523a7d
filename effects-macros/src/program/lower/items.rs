//! Moves items out of a block, so that every basic block that needs them can see them.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Item, Stmt, UseTree};

use super::lowerer::Lowerer;
use crate::program::{names, scan};

impl Lowerer<'_> {
    /// Takes out the items that the whole of a block can see, which `macro_rules!` are not.
    pub(super) fn take_items(&mut self, block: &mut Block) -> Vec<Item> {
        let (mut items, mut macros) = (Vec::new(), Vec::new());
        for statement in std::mem::take(&mut block.stmts) {
            let mut item = match statement {
                Stmt::Item(item) if !matches!(item, Item::Macro(_)) => item,
                Stmt::Macro(call) if call.mac.path.is_ident("thread_local") => {
                    Item::Verbatim(call.into_token_stream())
                }
                other => {
                    if let Stmt::Item(Item::Macro(definition)) = &other {
                        macros.extend(definition.ident.as_ref().map(names::spelling));
                    }
                    block.stmts.push(other);
                    continue;
                }
            };
            self.refuse_hiding(&mut item);
            let is_own = |name: &Ident| {
                macros.contains(&names::spelling(name))
                    || !self.scopes.resolve_macro(name).is_empty()
            };
            if let Some(name) = scan::called_macros(item.to_token_stream()).into_iter().find(is_own)
            {
                let message = "an item cannot call a macro that its `#[program]` defines; \
                               move the macro out of the function";
                self.errors.report(name, message);
            }
            items.push(item);
        }
        items
    }

    /// Takes out the items of an inner block that awaits, for each of its basic blocks to repeat.
    pub(super) fn take_items_to_repeat(&mut self, block: &mut Block) -> TokenStream {
        let items = self.take_items(block);
        for item in items.iter().filter(|item| !can_be_repeated(item)) {
            self.errors.report(
                item,
                "this item's block is cut in pieces at its `.await`; \
                 move the item to the top of the function, or out of it",
            );
        }
        quote!(#(#[allow(dead_code, unused_imports)] #items)*)
    }

    /// Visits a block that does not await, and so keeps its items.
    pub(super) fn visit_block_with_items(&mut self, block: &mut Block) {
        let (scope, placeholders) = (self.scopes.enter(), self.code.placeholder_count());
        visit_mut::visit_block_mut(self, block);
        self.scopes.leave(scope, &self.flow);
        for statement in &mut block.stmts {
            if let Stmt::Item(item) = statement
                && self.code.has_jump_since(placeholders)
            {
                self.refuse_hiding(item);
            }
        }
    }

    pub(super) fn visit_item(&mut self, item: &mut Item) {
        if let Item::Macro(definition) = item {
            self.define_macro(definition);
            return;
        }
        for name in scan::called_macros(item.to_token_stream()) {
            for id in self.scopes.resolve_macro(&name) {
                self.read(id);
            }
        }
    }

    /// A jump in the item's block would pass the item on in place of the variable.
    fn refuse_hiding(&mut self, item: &mut Item) {
        for name in value_names(item) {
            if self.scopes.is_variable(&name) {
                self.errors.report(name, "this item hides a variable; give it another name");
            }
        }
    }
}

/// Whether two copies of an item cannot be told apart.
fn can_be_repeated(item: &Item) -> bool {
    matches!(item, Item::Const(_) | Item::Fn(_) | Item::Type(_) | Item::Use(_))
        && !scan::has_word(item.to_token_stream(), &["thread_local"])
        && !declares_static(item)
}

fn declares_static(item: &Item) -> bool {
    struct Search(bool);

    impl VisitMut for Search {
        fn visit_item_static_mut(&mut self, _: &mut syn::ItemStatic) {
            self.0 = true;
        }
    }

    let mut search = Search(false);
    search.visit_item_mut(&mut item.clone());
    search.0
}

/// The names that an item brings into scope and that a variable could have too.
fn value_names(item: &mut Item) -> Vec<Ident> {
    struct Imports(Vec<Ident>);

    impl VisitMut for Imports {
        fn visit_use_tree_mut(&mut self, tree: &mut UseTree) {
            match tree {
                UseTree::Name(import) if import.ident != "self" => {
                    self.0.push(import.ident.clone())
                }
                UseTree::Rename(import) => self.0.push(import.rename.clone()),
                _ => visit_mut::visit_use_tree_mut(self, tree),
            }
        }
    }

    match item {
        Item::Const(item) => vec![item.ident.clone()],
        Item::Fn(item) => vec![item.sig.ident.clone()],
        Item::Static(item) => vec![item.ident.clone()],
        Item::Use(item) => {
            let mut imports = Imports(Vec::new());
            imports.visit_item_use_mut(item);
            imports.0
        }
        _ => Vec::new(),
    }
}
