//! Checks a parsed [`Signature`]: reports and drops each constructor whose name is taken.

use std::collections::HashMap;

use syn::ext::IdentExt;

use super::ast::Signature;
use crate::support::Errors;

pub(super) fn validate(signature: &mut Signature, errors: &mut Errors) {
    let mut owners: HashMap<String, String> = HashMap::new();
    // rustc reports a repeated variant, and need not report its marker and node too.
    signature.variants.retain(|variant| {
        let name = variant.name.unraw().to_string();
        owners.insert(name.clone(), format!("the variant `{name}`")).is_none()
    });
    for variant in &mut signature.variants {
        let constructor = &mut variant.constructor;
        let Some(name) = constructor.as_ref().map(|name| name.unraw().to_string()) else {
            continue;
        };
        if let Some(owner) = owners.get(&name) {
            let message = format!(
                "this variant's constructor, `{name}`, would have the same name as {owner}; \
                 give the variant another name, in upper camel case"
            );
            errors.report(&variant.name, message);
            *constructor = None;
        } else {
            owners.insert(name, format!("that of `{}`", variant.name));
        }
    }
}
