//! Two releases of one library. The second adds an operation, before the others and of a new arity.

macro_rules! release {
    ($module:ident, $(#[$rule:meta])* { $($added:tt)* }) => {
        /// One release.
        pub mod $module {
            use renamed::{observations, signature};

            /// A key-value store.
            #[signature(crate = renamed)]
            #[non_exhaustive]
            pub enum Kv {
                $($added)*
                /// Reads a key.
                #[arity(Option<u8>)]
                Get(u8),
                /// Writes a key.
                Put(u8, u8),
            }

            /// A store that forgets everything.
            #[observations(Kv, crate = renamed)]
            #[leaf(true)]
            #[node(Get(_) => atom(None, self))]
            #[node(Put(..) => atom((), self))]
            $(#[$rule])*
            pub struct Forgetful;
        }
    };
}

release!(first, {});
release!(
    second,
    #[node(Count => atom(0, self))]
    {
        /// Counts the keys.
        #[arity(usize)]
        #[cancel_safe]
        Count,
    }
);
