//! What a run has loaded, in two forms: by name for its result, which is published, and with the paths that it takes to see a change.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use bittp_suites::Cache;
use serde::{Deserialize, Serialize};

use crate::files::{digest, is_within, portable, read_regular, read_tail};

/// It begins the last line of a run's log.
const LOG_LABEL: &str = "\nbittp: loaded ";
const LONGEST_LINE_BYTES: u64 = 4 << 20;

#[derive(Default, Serialize, Deserialize)]
pub struct Loaded {
    pub python: Option<String>,
    /// The digests of those in the study file's folder, by their paths from there.
    pub modules: BTreeMap<String, String>,
    /// The file's name and the digest of each other one.
    pub outside_modules: Vec<(String, String)>,
    /// Names and versions.
    pub packages: Vec<(String, String)>,
    /// The digest of the [`CodeLocations`], if the two lists above have any entry.
    pub whereabouts: Option<String>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct CodeLocations {
    pub python: Option<String>,
    pub modules: Vec<Module>,
    pub packages: Vec<Package>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Module {
    /// From the study file's folder, so that the two can move together.
    pub relative: PathBuf,
    pub absolute: PathBuf,
    pub digest: String,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Package {
    pub name: String,
    pub version: String,
    /// Where it is installed.
    pub folder: PathBuf,
    /// The digests of those that were loaded, by their paths from there.
    #[serde(default)]
    pub files: BTreeMap<PathBuf, String>,
}

impl Loaded {
    /// Python's and each package's, by name.
    pub fn versions(&self) -> impl Iterator<Item = (&str, &str)> {
        let packages = self.packages.iter().map(|(name, version)| (name.as_str(), version.as_str()));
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

impl CodeLocations {
    fn text(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }

    pub fn by_name(&self) -> Loaded {
        let (inside, outside): (Vec<_>, Vec<_>) =
            self.modules.iter().partition(|module| is_within(&module.relative));
        let name = |module: &Module| module.absolute.file_name().unwrap_or_default().display().to_string();
        Loaded {
            python: self.python.clone(),
            modules: inside.iter().map(|one| (portable(&one.relative), one.digest.clone())).collect(),
            outside_modules: outside.iter().map(|one| (name(one), one.digest.clone())).collect(),
            packages: self.packages.iter().map(|one| (one.name.clone(), one.version.clone())).collect(),
            whereabouts: (!outside.is_empty() || !self.packages.is_empty()).then(|| digest(self.text())),
        }
    }

    pub fn append_to(&self, log: &Path) -> io::Result<()> {
        File::options()
            .append(true)
            .create(true)
            .open(log)?
            .write_all(format!("{LOG_LABEL}{}\n", self.text()).as_bytes())
    }

    /// Those with the digest `wanted`. Logs are deleted before a study is published, so the user's cache gets a copy.
    pub fn find(wanted: &str, log: &Path) -> Option<Self> {
        let cached = Cache::open().ok().map(|cache| cache.folder.join("loaded").join(digest(wanted)));
        let parse =
            |text: &[u8]| serde_json::from_slice::<Self>(text).ok().filter(|_| digest(text) == wanted);
        if let Some(found) = cached.as_ref().and_then(|path| parse(&read_regular(path).ok()?)) {
            return Some(found);
        }
        let tail = read_tail(log, LONGEST_LINE_BYTES).ok()?;
        let text = tail.rsplit_once(LOG_LABEL)?.1.lines().next()?;
        let found = parse(text.as_bytes())?;
        if let Some(path) = cached {
            // Without a cache, the log serves for as long as it is there.
            let _ = std::fs::create_dir_all(path.parent()?).and_then(|()| std::fs::write(&path, text));
        }
        Some(found)
    }
}
