//! A second thread beside the plugins. It saves the front on the way, and outlives a plugin that hangs, exits or crashes.

mod run;
mod watch;

pub use run::Keeper;
pub use watch::{Watch, cancel_on_signal};
