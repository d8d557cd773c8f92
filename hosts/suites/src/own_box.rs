//! The one box of an instance.

use bittp_core::problem::Instance;
use bittp_core::quality::Bounds;
use bittp_exact::plain_box;
use bittp_files::fingerprint;

use crate::suite::Row;

/// The box that every run on `instance` is measured in, unless its config gives one: its suite's, or else the formula's.
pub fn own_box(instance: &Instance) -> Bounds {
    Row::for_the_front(&fingerprint(instance)).and_then(Row::bounds).unwrap_or_else(|| plain_box(instance))
}
