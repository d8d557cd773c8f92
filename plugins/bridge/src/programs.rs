//! Finding the program that a command names. Python has another name on each system.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// The Python that this program runs in, if it does.
pub static OWN_PYTHON: OnceLock<PathBuf> = OnceLock::new();

const PYTHON_NAMES: [&str; 2] = ["python3", "python"];

/// `word` as it is, unless it is a name of Python that this machine lacks. Then it is a Python that the machine has.
pub fn program_named(word: &str) -> PathBuf {
    if !PYTHON_NAMES.contains(&word) {
        return word.into();
    }
    let launcher = cfg!(windows).then_some("py");
    installed_python(word)
        .or_else(|| OWN_PYTHON.get().cloned())
        .or_else(|| PYTHON_NAMES.into_iter().chain(launcher).find_map(installed_python))
        .unwrap_or_else(|| word.into())
}

fn installed_python(name: &str) -> Option<PathBuf> {
    // Windows has stand-ins under both names, which open its shop unless Python came from there.
    let is_stand_in = |path: &Path| path.parent().is_some_and(|folder| folder.ends_with("WindowsApps"));
    let found = which::which_all(name).ok()?.find(|path| !is_stand_in(path))?;
    Some(if cfg!(windows) { found } else { name.into() })
}

/// The file that a command which starts in `folder` runs for this name.
pub fn find_program(name: &Path, folder: &Path) -> Option<PathBuf> {
    let places = std::env::var_os("PATH").unwrap_or("/bin:/usr/bin".into());
    let places = std::env::join_paths(std::env::split_paths(&places).map(|place| folder.join(place))).ok();
    which::which_in(name, places, folder).ok()
}
