//! The Python code that a run has loaded: the user's own modules, and installed packages.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::time::UNIX_EPOCH;

use bittp_files::cannot;

use super::locations::{CodeLocations, Module, Package};
use crate::files::digest_of_file;

/// Each attempt's folder has it.
pub const SCRIPT: &str = "sitecustomize.py";

/// A module may do its work while it is imported, which must not be free.
const LONGEST_STARTUP_SECS: f64 = 5.0;

/// A folder with the script that makes each Python of a run list what it loads.
pub struct Recorder(PathBuf);

impl Recorder {
    pub fn in_folder(folder: &Path) -> Result<Self, String> {
        let script = folder.join(SCRIPT);
        std::fs::write(&script, include_str!("note_modules.py")).map_err(cannot("write", &script))?;
        Ok(Self(folder.to_owned()))
    }

    /// The run's `PYTHONPATH`. None if the folder's name cannot stand in one.
    pub fn search_path(&self) -> Option<OsString> {
        let theirs = std::env::var_os("PYTHONPATH").filter(|theirs| !theirs.is_empty());
        std::env::join_paths(
            [self.0.clone()].into_iter().chain(theirs.iter().flat_map(std::env::split_paths)),
        )
        .ok()
    }

    /// The wall and CPU seconds that the run's first Python took to start, and for the imports at the head of its program.
    pub fn startup_secs(&self) -> Option<[f64; 2]> {
        let text = std::fs::read_to_string(self.0.join("startup.txt")).ok()?;
        let (wall, cpu) = text.split_once(' ')?;
        Some([wall.parse().ok()?, cpu.parse().ok()?].map(|secs: f64| secs.min(LONGEST_STARTUP_SECS)))
    }

    /// After the run of a study whose file is in `folder`. An error is a file that has changed since it was loaded.
    pub fn loaded(&self, folder: &Path) -> Result<CodeLocations, PathBuf> {
        let log = std::fs::read_to_string(self.0.join("loaded.txt")).unwrap_or_default();
        let (mut loaded, mut files) = (CodeLocations::default(), BTreeSet::new());
        for (first, rest) in log.lines().filter_map(|line| line.split_once(' ')) {
            let file = PathBuf::from(rest);
            match first.parse::<u128>() {
                Err(_) => loaded.python = Some(rest.to_owned()),
                // What the run wrote for itself, or has removed again, is none of the user's code.
                Ok(_) if file.starts_with(&self.0) || !file.is_file() => {}
                Ok(modified) if modified_nanos(&file).is_some_and(|now| now != modified) => return Err(file),
                Ok(_) => _ = files.insert(file),
            }
        }
        let holders: BTreeSet<PathBuf> =
            files.iter().flat_map(|file| file.ancestors().skip(1).map(Path::to_owned)).collect();
        for (mut package, metadata) in holders.iter().flat_map(|holder| installed_in(holder)) {
            let is_its = membership(&metadata);
            let within = |file: &PathBuf| Some(file.strip_prefix(&package.folder).ok()?.to_owned());
            let own = files.iter().filter_map(within).filter(|file| is_its(file));
            package.files = own
                .filter_map(|file| Some((file.clone(), digest_of_file(&package.folder.join(file)).ok()?)))
                .collect::<BTreeMap<_, _>>();
            package.files.keys().for_each(|file| _ = files.remove(&package.folder.join(file)));
            loaded.packages.extend((!package.files.is_empty()).then_some(package));
        }
        for file in files {
            let Ok(digest) = digest_of_file(&file) else { continue };
            loaded.modules.push(Module { relative: relative(&file, folder), absolute: file, digest });
        }
        Ok(loaded)
    }
}

fn modified_nanos(file: &Path) -> Option<u128> {
    Some(file.metadata().ok()?.modified().ok()?.duration_since(UNIX_EPOCH).ok()?.as_nanos())
}

/// Each without its files, and with the folder of its metadata.
pub fn installed_in(folder: &Path) -> impl Iterator<Item = (Package, PathBuf)> {
    // An egg's metadata also lies beside a project that is being edited, whose code is the user's own.
    let takes_eggs = folder.to_string_lossy().ends_with("-packages");
    folder.read_dir().into_iter().flatten().flatten().filter_map(move |entry| {
        let file_name = entry.file_name().into_string().ok()?;
        let stem = file_name
            .strip_suffix(".dist-info")
            .or(file_name.strip_suffix(".egg-info").filter(|_| takes_eggs))?;
        let (name, version) = stem.split_once('-').unwrap_or((stem, "unknown"));
        let (name, version, folder) = (name.to_lowercase(), version.to_owned(), folder.to_owned());
        Some((Package { name, version, folder, files: BTreeMap::new() }, entry.path()))
    })
}

/// Whether a file, by its path from the folder of installation, belongs to the package. pip lists each file of a package. Debian
/// and eggs list only its topmost modules.
fn membership(metadata: &Path) -> impl Fn(&Path) -> bool + use<> {
    let read = |name: &str| std::fs::read_to_string(metadata.join(name)).unwrap_or_default();
    let listed: BTreeSet<PathBuf> =
        read("RECORD").lines().filter_map(|line| line.split(',').next()).map(PathBuf::from).collect();
    let topmost = if listed.is_empty() { read("top_level.txt") } else { String::new() };
    move |file| {
        let module = file.iter().next().and_then(|first| first.to_str()?.split('.').next());
        listed.contains(file) || topmost.lines().any(|line| Some(line) == module)
    }
}

fn relative(file: &Path, folder: &Path) -> PathBuf {
    let [file, folder] = [file, folder].map(|path| path.canonicalize().unwrap_or_else(|_| path.to_owned()));
    let shared = file.components().zip(folder.components()).take_while(|(one, other)| one == other).count();
    folder
        .components()
        .skip(shared)
        .map(|_| Component::ParentDir)
        .chain(file.components().skip(shared))
        .collect()
}
