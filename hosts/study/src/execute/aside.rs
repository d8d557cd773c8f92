//! The folder `set-aside`, which takes whatever a study would otherwise delete or replace.

use std::path::{Path, PathBuf};

use bittp_core::files::retry_while_held;

use crate::files::cannot;

pub const SET_ASIDE: &str = "set-aside";

/// A path for `name` in that folder of the study at `root`, with a number that is not taken yet.
pub fn free_place(root: &Path, name: &Path) -> PathBuf {
    let stem = root.join(SET_ASIDE).join(name);
    (1..).map(|number| stem.with_extension(number.to_string())).find(|path| !path.exists()).unwrap_or(stem)
}

pub fn move_to(from: &Path, to: &Path) -> Result<(), String> {
    std::fs::create_dir_all(to.parent().unwrap_or(to))
        .and_then(|()| retry_while_held(|| std::fs::rename(from, to)))
        .map_err(cannot("move", from))
}
