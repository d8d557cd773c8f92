//! Which files in a study's folder are its own. It never deletes or replaces another.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};

use bittp_files::{InputError, cannot};
use serde::Deserialize;

use crate::execute::{free_place, move_to};
use crate::files::{RECORD_FILE, digest_of_file, is_within, open_regular, read_json};
use crate::plan::Study;
use crate::report::names_of_documents;

/// How a report's files begin, or what they hold near their beginning.
const SIGNATURES: [(&str, &str); 3] = [
    ("results.csv", "contender,instance,seed,status,"),
    ("answer.json", "\"winners\": {"),
    ("report.html", " · contenders: "),
];
const SIGNATURE_BYTES: u64 = 8192;

#[derive(Deserialize)]
struct Record {
    files: BTreeMap<String, String>,
}

pub struct Ownership<'a> {
    study: &'a Study,
    root: &'a Path,
    /// The digests in the last report's record. None if there is no such record.
    recorded: Option<BTreeMap<String, String>>,
    has_a_report: bool,
}

impl<'a> Ownership<'a> {
    pub fn of(study: &'a Study, root: &'a Path) -> Self {
        let is_signed = |(name, signature): (&str, &str)| {
            let mut start = Vec::new();
            let read = open_regular(&root.join(name))
                .and_then(|file| file.take(SIGNATURE_BYTES).read_to_end(&mut start));
            read.is_ok() && String::from_utf8_lossy(&start).contains(signature)
        };
        let recorded = read_json(&root.join(RECORD_FILE)).ok().map(|record: Record| record.files);
        let has_a_report =
            recorded.is_some() || root.join("runs").is_dir() && SIGNATURES.into_iter().any(is_signed);
        Self { study, root, recorded, has_a_report }
    }

    /// Whether the study has written a file of this name, whatever has become of it since.
    fn has_written(&self, name: &str) -> bool {
        match &self.recorded {
            Some(recorded) => name == RECORD_FILE || recorded.contains_key(name),
            // A report without a record names none of its files, but it never has a table in LaTeX or Markdown alone.
            None => {
                let is_a_table = name.starts_with("tables/") && !name.contains('-');
                self.has_a_report && (!is_a_table || self.root.join(name).with_extension("csv").exists())
            }
        }
    }

    /// Refuses to write the files `names` if one is somebody else's, or is an input of the study.
    fn check<'n>(&self, names: impl IntoIterator<Item = &'n str>) -> Result<(), InputError> {
        for name in names {
            let path = self.root.join(name);
            let refuse = |cause: String| {
                Err(InputError::new(path.display(), cause, "move it, or name another folder with --out"))
            };
            if let Some(input) = self.study.input_at(&path) {
                return refuse(format!(
                    "is the same file as the input {}, which would be lost",
                    input.display()
                ));
            } else if path.symlink_metadata().is_ok() && !self.has_written(name) {
                return refuse("was not written by this study, whose report has a file of that name".into());
            }
        }
        Ok(())
    }

    /// As far as can be told before the runs are done.
    pub fn check_ahead(&self) -> Result<(), InputError> {
        let own = [RECORD_FILE, "provenance/study.toml"].map(str::to_owned);
        let names: Vec<String> = names_of_documents(self.study).into_iter().chain(own).collect();
        self.check(names.iter().map(String::as_str))
    }

    /// Clears the way for the files `new`, which come with their digests. Those of instances, contenders and code that have left the
    /// study would pass for current, and go too. A file that was edited is set aside.
    pub fn make_way(&self, new: &BTreeMap<String, String>) -> Result<(), String> {
        self.check(new.keys().map(String::as_str).chain([RECORD_FILE])).map_err(|error| error.to_string())?;
        let is_of_a_report = |name: &&String| {
            let path = Path::new(name);
            is_within(path) && !path.starts_with("runs") && !path.starts_with("instances")
        };
        let earlier = self.recorded.iter().flat_map(BTreeMap::keys).filter(is_of_a_report);
        let outdated = earlier
            .filter(|name| !new.contains_key(*name) && self.study.input_at(&self.root.join(name)).is_none());
        let unreadable = self.recorded.is_none().then(|| RECORD_FILE.to_owned());
        let (mut aside, mut moved) = (None::<PathBuf>, 0);
        for name in new.keys().chain(outdated).chain(&unreadable) {
            let path = self.root.join(name);
            let now = digest_of_file(&path).ok();
            let recorded = self.recorded.as_ref().and_then(|recorded| recorded.get(name));
            if path.symlink_metadata().is_err() || now.is_some() && now.as_ref() == new.get(name) {
                continue;
            } else if now.is_none() || now.as_ref() != recorded {
                move_to(
                    &path,
                    &aside.get_or_insert_with(|| free_place(self.root, Path::new("report"))).join(name),
                )?;
                moved += 1;
            } else if !new.contains_key(name) {
                std::fs::remove_file(&path).map_err(cannot("remove", &path))?;
            }
        }
        if let Some(aside) = aside {
            log::warn!(
                "the last report has files that may have been edited, and {} keeps them: {moved} in all",
                aside.display()
            );
        }
        Ok(())
    }
}
