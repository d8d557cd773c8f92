//! Copies of what the user wrote: the study, the configs as they ran, and the code. They hold no secret and no path of the machine.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use bittp_report::{is_secret, without_paths};
use bittp_runner::as_toml;
use serde_json::Value;

use super::yardsticks::{copies_of_reference, place_of_reference};
use crate::analysis::{Analysis, RunResult, Status};
use crate::files::{digest, is_within, lone_slug, portable, read_json, read_regular};
use crate::plan::Study;

pub const FOLDER: &str = "provenance";
const LARGEST_COPY: u64 = 10_000_000;

pub struct Sources<'a> {
    study: &'a Study,
    /// The study's folder, and its file's.
    folders: [&'a Path; 2],
    /// By the path within the study's folder.
    pub files: BTreeMap<PathBuf, Vec<u8>>,
    /// Why a file has no copy, or no exact one.
    pub withheld: BTreeSet<String>,
}

impl<'a> Sources<'a> {
    pub fn of(analysis: &Analysis<'a>, root: &'a Path) -> Self {
        let study = analysis.study;
        let mut sources = Self {
            study,
            folders: [&study.source.folder, root],
            files: BTreeMap::new(),
            withheld: BTreeSet::new(),
        };
        sources.keep("study.toml".into(), study.source.text.clone().into_bytes());
        for (index, contender) in study.contenders.iter().enumerate() {
            let first = analysis.cases.iter().flat_map(|case| case.groups[index].succeeded()).next();
            if let Some(config) = first.and_then(|result| resolved_config(result, root)) {
                sources
                    .keep(format!("configs/{}.toml", lone_slug(&contender.name)).into(), config.into_bytes());
            }
        }
        for case in study.cases.iter().filter(|case| case.truth.is_some() || case.upper_bound.is_some()) {
            let copies = case.reference.as_deref().and_then(copies_of_reference).unwrap_or_default();
            let place = Path::new(FOLDER).join(place_of_reference(case));
            sources.files.extend(copies.into_iter().map(|(name, bytes)| (place.join(name), bytes)));
        }
        let (mut code, mut outside) = (BTreeSet::new(), BTreeSet::new());
        for result in analysis.runs().filter(|result| result.status == Status::Ok) {
            let Some(task) = result.run.task() else { continue };
            let named = task
                .watched
                .iter()
                .filter(|file| file.path != task.instance && file.path != study.program.build);
            code.extend(named.map(|file| (file.path.clone(), &file.digest)));
            code.extend(
                result.outcome.loaded.modules.iter().map(|(name, digest)| (task.folder.join(name), digest)),
            );
            outside.extend(&result.outcome.loaded.outside_modules);
        }
        for (name, digest) in
            outside.into_iter().filter(|(_, digest)| code.iter().all(|(_, known)| *known != digest))
        {
            sources.withheld.insert(lies_outside(name, digest));
        }
        code.into_iter().for_each(|(path, digest)| sources.copy(&path, digest));
        sources
    }

    /// A file that runs used when it had the digest `as_run`. It keeps its place below the study file's folder.
    fn copy(&mut self, path: &Path, as_run: &str) {
        let [folder, _] = self.folders;
        // A link in the folder may lead anywhere.
        let is_below = |within: &&Path| {
            is_within(within)
                && path
                    .canonicalize()
                    .ok()
                    .zip(folder.canonicalize().ok())
                    .is_none_or(|(path, folder)| path.starts_with(folder))
        };
        let (name, is_wanted) =
            (path.file_name().unwrap_or_default().to_string_lossy(), self.study.depended_on.contains(path));
        let place = match path.strip_prefix(folder).ok().filter(is_below) {
            Some(within) => Path::new("code").join(within),
            None if is_wanted => Path::new("code/elsewhere").join(as_run).join(&*name),
            None => return self.withheld.extend([lies_outside(&name, as_run)]),
        };
        let reason = if is_secret(&name) && !is_wanted {
            "is named like a file of secrets, and `depends_on` does not name it"
        } else if path.metadata().is_ok_and(|file| file.len() > LARGEST_COPY) {
            "is larger than 10 MB"
        } else if let Some(bytes) = read_regular(path).ok().filter(|bytes| digest(bytes) == as_run) {
            return self.keep(place, bytes);
        } else {
            "has changed since its runs"
        };
        self.withheld.insert(format!("{} {reason}; its digest was {as_run}", portable(&place)));
    }

    fn keep(&mut self, place: PathBuf, bytes: Vec<u8>) {
        let (secrets, shorten) = (&self.study.secrets, |text: &str| without_paths(text, &self.folders));
        let mut leave_out = |what: &str| {
            self.withheld.insert(format!("{} {what}; its digest was {}", portable(&place), digest(&bytes)));
        };
        let text = String::from_utf8_lossy(&bytes);
        let table = place
            .extension()
            .filter(|ending| *ending == "toml")
            .and_then(|_| toml::from_str::<Value>(&text).ok());
        let copy = if let Some(table) = table {
            let mut redacted = table.clone();
            secrets.hide_in_config(&mut redacted, &shorten);
            // Writing it anew also drops its comments, where a secret may stand too.
            if redacted != table || secrets.are_in(&text) || shorten(&secrets.hidden_in(&text)) != text {
                leave_out("as it was written, with its paths or secrets");
                toml::to_string(&redacted).ok().map(String::into_bytes)
            } else {
                Some(bytes.clone())
            }
        } else if secrets.are_in(&text) {
            return leave_out("seems to hold a secret");
        } else if str::from_utf8(&bytes).is_ok() && !text.contains('\0') {
            let short = shorten(&text);
            if short != text {
                leave_out("as it was written, with its paths");
            }
            Some(short.into_bytes())
        } else if self
            .folders
            .into_iter()
            .chain(std::env::home_dir().as_deref())
            .any(|folder| folder.parent().is_some() && text.contains(&*folder.join("").to_string_lossy()))
        {
            return leave_out("holds paths of the machine that built it");
        } else {
            Some(bytes.clone())
        };
        self.files.extend(copy.map(|copy| (Path::new(FOLDER).join(&place), copy)));
    }
}

fn lies_outside(name: &str, digest: &str) -> String {
    format!(
        "{name} lies outside the study file's folder, and `depends_on` does not name it; its digest was {digest}"
    )
}

/// As TOML that `solve` takes. None for a contender that is no run of ours.
fn resolved_config(result: &RunResult, root: &Path) -> Option<String> {
    let task = result.run.task().filter(|task| task.build.is_some())?;
    let mut record: Value = read_json(&root.join(result.folder.as_ref()?).join("run.json")).ok()?;
    let config = as_toml(record["config"].take()).ok()?;
    Some(format!(
        "# {}. Each run has its own in run.json.\n{config}",
        task.title.replace(char::is_control, " ")
    ))
}
