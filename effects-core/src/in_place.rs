//! Adds to a vector without a copy.

/// Pushes what `make` returns.
///
/// `Vec::push` builds its value on the stack, in case growing panics, and then copies the value in wide
/// loads that stall behind the narrow stores. Where there is room, this writes each field in place.
#[inline(always)]
pub(crate) fn push_with<T>(items: &mut Vec<T>, make: impl FnOnce() -> T) {
    if items.len() == items.capacity() { grow_and_push(items, make()) } else { items.push(make()) }
}

#[cold]
#[inline(never)]
fn grow_and_push<T>(items: &mut Vec<T>, item: T) {
    items.push(item);
}
