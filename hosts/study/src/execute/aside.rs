//! The folder `set-aside`, which takes whatever a study would otherwise delete or replace.

use std::path::{Path, PathBuf};

use bittp_files::{cannot, retry_while_in_use};

pub const SET_ASIDE: &str = "set-aside";

/// The numbered paths for `name` in that folder of the study at `root`.
pub fn places(root: &Path, name: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let stem = root.join(SET_ASIDE).join(name);
    (1..).map(move |number| stem.with_extension(number.to_string()))
}

pub fn free_place(root: &Path, name: &Path) -> PathBuf {
    places(root, name).find(|path| !path.exists()).unwrap_or_default()
}

pub fn move_to(from: &Path, to: &Path) -> Result<(), String> {
    std::fs::create_dir_all(to.parent().unwrap_or(to))
        .and_then(|()| retry_while_in_use(|| std::fs::rename(from, to)))
        .map_err(cannot("move", from))
}
