//! Standard effects and their observations.
//!
//! | Signature | Operations | Tokens |
//! |---|---|---|
//! | [`Lock`] | `acquire(n)`, `try_acquire(n)`, `release(n)` | [`LockObs`] |
//! | [`Channel<T>`] | `send(value)`, `receive()`, `close()` | [`ChannelObs`] |
//! | [`Timer`] | `sleep(duration)` | [`TimerObs`] |
//! | [`Network<M>`] | `send(from, to, message)`, `receive(node)` | [`NetworkObs`] |
//! | [`disk::Disk`] | `len()`, `set_len(len)`, `read(at, len)`, `write(at, bytes)`, `sync()`, `crash()`, `crash_now()` | [`disk::DiskObs`] |
//! | [`keyed::Keyed<K, S>`] | `at(key, program)` | [`keyed::KeyedObs`] |
//! | [`Pure`] | none | [`PureObs`] |
//! | [`Skip`] | `step()` | [`SkipObs`] |
//! | [`Nondet`] | `or()`, `choose(n)` | [`NondetObs`], or bare [`May`] and [`Must`] |
//! | [`Store<T>`] | `lookup()`, `update(value)` | [`StoreObs`] |
//! | [`Toggle`] | `flip()` | [`ToggleObs`] |
//! | [`Input<T>`] | `read()` | [`InputObs`] |
//! | [`Output<T>`] | `write(value)` | [`OutputObs`] |
//! | [`Fail<E>`] | `raise(error)` | [`FailObs`] |
//! | `Coin`, with the feature `probability` | `flip()`, `biased(chance)` | `CoinObs` |

mod channel;
#[cfg(feature = "probability")]
pub(crate) mod coin;
mod countable;
pub mod disk;
mod fail;
mod input;
mod interleave;
pub mod keyed;
mod list;
mod lock;
mod network;
mod nondet;
mod output;
mod pure;
mod shared;
mod skip;
mod store;
mod timer;
mod toggle;

#[cfg(feature = "probability")]
pub use crate::ratio::{ParseRatioError, Ratio};
pub use channel::{Channel, ChannelHandler, ChannelNode, ChannelObs, channel_ops};
#[cfg(feature = "probability")]
pub use coin::{Coin, CoinNode, CoinObs, coin_ops};
pub use countable::Countable;
pub use fail::{Fail, FailNode, FailObs, fail_ops};
pub use input::{Input, InputNode, InputObs, input_ops};
pub use interleave::{interleave, interleave_all};
pub use list::List;
pub use lock::{Lock, LockHandler, LockNode, LockObs, lock_ops};
pub use network::{Network, NetworkHandler, NetworkNode, NetworkObs, network_ops};
pub use nondet::NondetObs::{May, Must};
pub use nondet::{Nondet, NondetNode, NondetObs, nondet_ops};
pub use output::{Output, OutputNode, OutputObs, output_ops};
pub use pure::{Pure, PureNode, PureObs, pure_ops};
pub use skip::{Skip, SkipNode, SkipObs, skip_ops};
pub use store::{Store, StoreNode, StoreObs, store_ops};
pub use timer::{Timer, TimerHandler, TimerNode, TimerObs, timer_ops};
pub use toggle::{Toggle, ToggleNode, ToggleObs, toggle_ops};
