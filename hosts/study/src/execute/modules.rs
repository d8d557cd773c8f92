//! The Python code that a run has loaded: the user's own modules, and installed packages.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::time::UNIX_EPOCH;

use serde::{Deserialize, Serialize};

use crate::files::{cannot, digest_of_file};

#[derive(Default, Serialize, Deserialize)]
pub struct Loaded {
    pub python: Option<String>,
    pub modules: Vec<Module>,
    pub packages: BTreeSet<Package>,
}

#[derive(Serialize, Deserialize)]
pub struct Module {
    /// From the study file's folder, so that the two can move together.
    pub relative: PathBuf,
    pub absolute: PathBuf,
    pub digest: String,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Package {
    pub name: String,
    pub version: String,
    /// Where it is installed.
    pub folder: PathBuf,
}

impl Loaded {
    /// Python's and each package's, by name.
    pub fn versions(&self) -> impl Iterator<Item = (&str, &str)> {
        let packages = self.packages.iter().map(|package| (package.name.as_str(), package.version.as_str()));
        self.python.as_deref().map(|version| ("Python", version)).into_iter().chain(packages)
    }
}

impl Module {
    /// Where it is now, for a study file in `folder`.
    pub fn path(&self, folder: &Path) -> PathBuf {
        Some(folder.join(&self.relative))
            .filter(|path| path.exists())
            .unwrap_or_else(|| self.absolute.clone())
    }
}

impl Package {
    /// The version that has taken its place, if any has.
    pub fn replacement(&self) -> Option<String> {
        let namesakes: Vec<Package> =
            installed_in(&self.folder).map(|(one, _)| one).filter(|one| one.name == self.name).collect();
        namesakes.first().filter(|_| !namesakes.contains(self)).map(|one| one.version.clone())
    }
}

/// A folder with the script that makes each Python of a run list what it loads.
pub struct Recorder(PathBuf);

impl Recorder {
    pub fn in_folder(folder: &Path) -> Result<Self, String> {
        let script = folder.join("sitecustomize.py");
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

    /// After the run of a study whose file is in `folder`. An error is a module that has changed since it was loaded.
    pub fn loaded(&self, folder: &Path) -> Result<Loaded, PathBuf> {
        let (log, mut loaded) =
            (std::fs::read_to_string(self.0.join("loaded.txt")).unwrap_or_default(), Loaded::default());
        let mut files = BTreeMap::new();
        for (first, rest) in log.lines().filter_map(|line| line.split_once(' ')) {
            match first.parse::<u128>() {
                Ok(modified) => _ = files.entry(PathBuf::from(rest)).or_insert(modified),
                Err(_) => loaded.python = Some(rest.to_owned()),
            }
        }
        let holders: BTreeSet<PathBuf> =
            files.keys().flat_map(|file| file.ancestors().skip(1).map(Path::to_owned)).collect();
        for (package, metadata) in holders.iter().flat_map(|holder| installed_in(holder)) {
            let count = files.len();
            remove_files_of(&package, &metadata, &mut files);
            loaded.packages.extend((files.len() < count).then_some(package));
        }
        // What the run wrote for itself, or has removed again, is none of the user's code.
        for (file, modified) in files.into_iter().filter(|(file, _)| !file.starts_with(&self.0)) {
            let Ok(digest) = digest_of_file(&file) else { continue };
            if modified_nanos(&file).is_some_and(|now| now != modified) {
                return Err(file);
            }
            loaded.modules.push(Module { relative: relative(&file, folder), absolute: file, digest });
        }
        Ok(loaded)
    }
}

fn modified_nanos(file: &Path) -> Option<u128> {
    Some(file.metadata().ok()?.modified().ok()?.duration_since(UNIX_EPOCH).ok()?.as_nanos())
}

/// Each with the folder of its metadata.
fn installed_in(folder: &Path) -> impl Iterator<Item = (Package, PathBuf)> {
    // An egg's metadata also lies beside a project that is being edited, whose code is the user's own.
    let takes_eggs = folder.to_string_lossy().ends_with("-packages");
    folder.read_dir().into_iter().flatten().flatten().filter_map(move |entry| {
        let file_name = entry.file_name().into_string().ok()?;
        let stem = file_name
            .strip_suffix(".dist-info")
            .or(file_name.strip_suffix(".egg-info").filter(|_| takes_eggs))?;
        let (name, version) = stem.split_once('-').unwrap_or((stem, "unknown"));
        Some((
            Package { name: name.to_lowercase(), version: version.to_owned(), folder: folder.to_owned() },
            entry.path(),
        ))
    })
}

/// pip lists each file of a package. Debian and eggs list only its topmost modules.
fn remove_files_of(package: &Package, metadata: &Path, files: &mut BTreeMap<PathBuf, u128>) {
    if let Ok(record) = std::fs::read_to_string(metadata.join("RECORD")) {
        let listed = record.lines().filter_map(|line| line.split(',').next());
        for name in listed.filter(|name| [".py", ".so", ".pyd"].iter().any(|ending| name.ends_with(ending))) {
            files.remove(&package.folder.join(name));
        }
    } else if let Ok(topmost) = std::fs::read_to_string(metadata.join("top_level.txt")) {
        let module_of = |file: &Path| {
            let first = file.strip_prefix(&package.folder).ok()?.iter().next()?.to_str()?;
            first.split('.').next().map(str::to_owned)
        };
        files.retain(|file, _| {
            module_of(file).is_none_or(|module| !topmost.lines().any(|line| line == module))
        });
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
