//! Where a rule was written. `#[observations]` records it, and verdicts quote it.

/// One `#[node]` or `#[leaf]` attribute.
///
/// Each attribute has one `static` of this type, so the address identifies the rule.
#[doc(hidden)]
#[derive(Debug)]
pub struct RuleSource {
    /// The file that holds the attribute.
    pub file: &'static str,
    /// The line on which the attribute starts.
    pub line: u32,
    /// A leaf rule's expression, or a node rule's pattern and guard. A node rule that stands on a
    /// variant starts with that variant: `Lossy: Request { id } if losses > 0`.
    pub text: &'static str,
}

impl RuleSource {
    /// Adds this rule to `rules`, unless it is there: two parts may have one type.
    #[inline]
    pub fn add_to(&'static self, rules: &mut Vec<&'static Self>) {
        if !rules.iter().any(|rule| std::ptr::eq(*rule, self)) {
            rules.push(self);
        }
    }
}
