//! The examples of the release.

mod atomic_save;
mod choice;
mod cost;
mod input;
mod knuth_yao_die;
mod lost_update;
mod no_longer;
mod ong;
mod payment;
mod pcf;
mod peterson;
mod refactor;
mod retry;
mod store;
mod von_neumann_coin;
mod worker;
