//! Remembers the outcome of a match guard that awaits, for when the `match` runs again.
//!
//! A `match` cannot be left and then entered in the middle. So once such a guard has its outcome,
//! the `match` runs again from the top, and no guard is evaluated twice.

/// The outcomes of the guards that one `match` has tried: all failed, but perhaps the last.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct MatchGuards {
    tried: u32,
    last_held: bool,
    /// How many guards the current run of the `match` has come to.
    reached: u32,
}

impl MatchGuards {
    /// Comes to the next guard, and says whether that guard has yet to be evaluated.
    #[inline]
    pub fn is_next_new(&mut self) -> bool {
        self.reached += 1;
        self.reached > self.tried
    }

    /// The outcome of the guard just reached, which was not new.
    #[inline]
    pub fn recall(&self) -> bool {
        self.reached == self.tried && self.last_held
    }

    /// Notes the outcome of the guard just reached, before the `match` runs again.
    #[inline]
    pub fn record(&mut self, held: bool) {
        *self = Self { tried: self.reached, last_held: held, reached: 0 };
    }
}
