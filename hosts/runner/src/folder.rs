//! The folder that `solve` writes to.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use bittp_core::problem::{Evaluated, Instance};
use bittp_files::{
    InputError, STAGED_PREFIX, StagedFile, cannot, discard_file, sync_folder, write_bracketed_solutions,
    write_file, write_history, write_objectives, write_solutions,
};
use bittp_report::{RUN_REPORT_FILES, run_report};
use bittp_run::{Ending, RunOutput};

use crate::earlier::{BEST_FILE, CERTIFICATE_FILE, EarlierRun, HISTORY_FILE};
use crate::lock::FolderLock;
use crate::output_kind::OutputKind;
use crate::started::is_in_study;
use crate::summary;

const FRONT_FILES: [&str; 3] = ["front.x", "front.f", "run.json"];

#[derive(Default)]
pub struct RunFolder {
    as_given: PathBuf,
    absolute: PathBuf,
    _lock: FolderLock,
    earlier: Mutex<Earlier>,
    /// The files that this run may replace or remove: those of an earlier run, and its own.
    owned: Mutex<BTreeSet<&'static str>>,
    /// Whether the earlier front is known to be one of ours, so that a good run need not keep it.
    has_earlier_record: bool,
}

/// The front that was in the folder when this run began.
#[derive(Default)]
enum Earlier {
    #[default]
    None,
    InPlace,
    /// In the folder of this name within it.
    SetAside(OsString),
}

/// Where things are after a run.
pub struct Saved {
    pub folder: PathBuf,
    /// The earlier run, if this one did not end well enough to replace it.
    pub earlier: Option<PathBuf>,
}

impl RunFolder {
    /// Takes `given`, or else a new folder under `runs/` named after the instance. An earlier run stays whole until
    /// this one has a front to put in its place.
    pub fn prepare(
        given: Option<&Path>,
        instance_stem: &str,
        may_overwrite: bool,
    ) -> Result<Self, InputError> {
        let refuse =
            |cause: String, fix| InputError::new(given.unwrap_or(Path::new("runs")).display(), cause, fix);
        let unwritable =
            |error| refuse(format!("cannot be written to: {error}"), "name another folder with --out");
        let path = match given {
            Some(path) => std::fs::create_dir_all(path).map(|()| path.to_owned()),
            None => new_folder(Path::new("runs"), instance_stem),
        }
        .map_err(unwritable)?;

        let lock = FolderLock::take(&path).ok_or_else(|| {
            refuse("is in use by another run".into(), "wait for it, or name another folder with --out")
        })?;
        OutputKind::Run.check_alone_in(&path)?;
        let earlier_run = EarlierRun::in_folder(&path);
        let owned =
            BTreeSet::from_iter(all_files().filter(|name| path.join(name).symlink_metadata().is_ok()));
        if let Some(name) = all_files().find(|name| owned.contains(name) && !earlier_run.has_written(name)) {
            return Err(refuse(
                format!("holds a {name} that no run has written"),
                "move it, or name another folder with --out",
            ));
        }
        let has_earlier_record = earlier_run.record.is_some();
        // A run that failed before its first solution leaves nothing to lose, and its error says to repeat it.
        let front_bytes = path.join("front.x").metadata().map(|file| file.len()).ok();
        let may_overwrite =
            may_overwrite || front_bytes == Some(0) && (has_earlier_record || owned.len() == 1);
        if let Some(name) = all_files().find(|name| path.join(name).exists()).filter(|_| !may_overwrite) {
            let fix = "name another folder with --out, or add --overwrite";
            return Err(refuse(format!("holds the {name} of an earlier run"), fix));
        }
        // What a killed run was writing.
        for entry in path.read_dir().map_err(unwritable)?.flatten() {
            if may_overwrite && entry.file_name().to_string_lossy().starts_with(STAGED_PREFIX) {
                std::fs::remove_file(entry.path()).map_err(unwritable)?;
            }
        }
        // A full disk still takes an empty file.
        StagedFile::new(&path.join("front.x"), |out| out.write_all(&[b' '; 8192])).map_err(unwritable)?;
        let earlier = if front_bytes > Some(0) { Earlier::InPlace } else { Earlier::None };
        let absolute = std::path::absolute(&path).map_err(unwritable)?;
        Ok(Self {
            as_given: path,
            absolute,
            _lock: lock,
            earlier: earlier.into(),
            owned: owned.into(),
            has_earlier_record,
        })
    }

    fn unclaimed(path: PathBuf) -> Self {
        Self { absolute: path.clone(), as_given: path, ..Self::default() }
    }

    /// In the user's own terms, unless a component has changed the working folder.
    fn path(&self) -> &Path {
        let still_leads_here = std::path::absolute(&self.as_given).is_ok_and(|now| now == self.absolute);
        if still_leads_here { &self.as_given } else { &self.absolute }
    }

    /// Writes everything. An earlier front is replaced only by a front, and is kept as well unless the run ended as planned.
    pub fn save(&self, output: &RunOutput, instance: &Instance, with_history: bool) -> Result<Saved, String> {
        let RunOutput { front, record, .. } = output;
        if front.is_empty() && matches!(*self.earlier(), Earlier::InPlace) {
            let beside = new_folder(self.path(), "failed").map_err(self.cannot_write("failed"))?;
            let saved = Self::unclaimed(beside).save(output, instance, with_history)?;
            return Ok(Saved { earlier: Some(self.path().to_owned()), ..saved });
        }
        // The report is drawn while the disk takes the front. A study makes the pages that it links to.
        let (saved, report) = std::thread::scope(|scope| {
            let drawing = scope.spawn(|| match is_in_study() {
                true => Ok(Vec::new()),
                false => run_report(record, front, instance, &summary::rows(record), None)
                    .map(|(page, parts)| parts.into_iter().chain([page]).collect()),
            });
            (self.save_front(output), drawing.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        });
        saved.map_err(|failure| match Self::save_elsewhere(output) {
            Some(path) => format!("{failure}\n  the front is saved in {} instead", path.display()),
            None => format!("{failure}\n  fix: make room, or name another folder with --out"),
        })?;
        let mut earlier = match &*self.earlier() {
            Earlier::SetAside(name) => Some(self.path().join(name)),
            _ => None,
        };
        let is_as_planned = matches!(record.ending, Ending::TimeLimit | Ending::Rounds | Ending::Finished);
        if is_as_planned && !front.is_empty() && self.has_earlier_record {
            earlier.take_if(|path| std::fs::remove_dir_all(path).is_ok());
        }
        let save_the_rest = || {
            report?.iter().try_for_each(|document| document.save(self.path()))?;
            let history = self.path().join(HISTORY_FILE);
            let written =
                with_history.then(|| write_file(&history, |out| write_history(out, &output.history)));
            written.unwrap_or(Ok(())).map_err(cannot("write", &history))
        };
        save_the_rest().map_err(|failure| format!("{failure}\n  front.x, front.f and run.json are saved"))?;
        Ok(Saved { folder: self.path().to_owned(), earlier })
    }

    fn earlier(&self) -> MutexGuard<'_, Earlier> {
        self.earlier.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn owned(&self) -> MutexGuard<'_, BTreeSet<&'static str>> {
        self.owned.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A run can take hours, and its folder is the user's too.
    fn check_no_stranger(&self) -> Result<(), String> {
        let stranger = all_files()
            .find(|name| !self.owned().contains(name) && self.path().join(name).symlink_metadata().is_ok());
        stranger.map_or(Ok(()), |name| {
            Err(self.cannot_write(name)(io::Error::other("another program has written it meanwhile")))
        })
    }

    /// Gives its files second names in a folder of their own, since this run may yet fail.
    fn set_earlier_aside(&self) -> io::Result<()> {
        let mut earlier = self.earlier();
        if matches!(*earlier, Earlier::InPlace) {
            let aside = new_folder(self.path(), "earlier")?;
            for name in all_files().filter(|name| self.path().join(name).exists()) {
                let (from, to) = (self.path().join(name), aside.join(name));
                std::fs::create_dir_all(to.parent().unwrap_or(&aside))?;
                // On Windows a file may be written over in place, which would change it under both names.
                if cfg!(windows) || std::fs::hard_link(&from, &to).is_err() {
                    std::fs::copy(&from, &to)?;
                }
            }
            *earlier = Earlier::SetAside(aside.file_name().unwrap_or_default().to_owned());
        }
        Ok(())
    }

    /// Three files cannot be renamed at once. So all are written first, and those that describe `front.x` are removed
    /// before it changes: whenever the program is killed, the files that are there agree.
    pub fn save_front(&self, RunOutput { front, record, certificate, .. }: &RunOutput) -> Result<(), String> {
        let staged = [
            self.stage("front.x", |out| write_solutions(out, front.iter().map(Evaluated::solution)))?,
            self.stage("front.f", |out| write_objectives(out, front.iter().map(Evaluated::objectives)))?,
            self.stage("run.json", |out| {
                serde_json::to_writer_pretty(&mut *out, record)?;
                writeln!(out)
            })?,
        ];
        let best = record.score.and_then(|score| front.iter().find(|entry| entry.objectives() == score.best));
        let best = best
            .map(|best| self.stage(BEST_FILE, |out| write_bracketed_solutions(out, [best.solution()])))
            .transpose()?;
        let certificate = certificate.as_ref().map(|certificate| {
            self.stage(CERTIFICATE_FILE, |out| Ok(serde_json::to_writer(out, certificate)?))
        });
        let certificate = certificate.transpose()?;
        self.check_no_stranger()?;
        self.set_earlier_aside().map_err(self.cannot_write("a copy of the earlier front"))?;
        // While it is open, the slow work of freeing the old file is not part of the rename.
        let _old = cfg!(unix).then(|| File::open(self.path().join("front.x")));
        for name in RUN_REPORT_FILES.into_iter().chain([
            HISTORY_FILE,
            BEST_FILE,
            "run.json",
            CERTIFICATE_FILE,
            "front.f",
        ]) {
            discard_file(&self.path().join(name)).map_err(self.cannot_write(name))?;
        }
        // A record that names a certificate is never without it.
        let front_files = staged.into_iter().zip(FRONT_FILES);
        let mut named = certificate
            .zip(Some(CERTIFICATE_FILE))
            .into_iter()
            .chain(front_files)
            .chain(best.zip(Some(BEST_FILE)));
        named.try_for_each(|(file, name)| {
            self.owned().insert(name);
            file.commit().map_err(self.cannot_write(name))
        })?;
        sync_folder(self.path());
        Ok(())
    }

    fn save_elsewhere(output: &RunOutput) -> Option<PathBuf> {
        let folder = tempfile::Builder::new().prefix("bittp-run-").tempdir().ok()?;
        Self::unclaimed(folder.path().to_owned()).save_front(output).ok()?;
        Some(folder.keep())
    }

    fn stage(
        &self,
        name: &str,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<StagedFile, String> {
        StagedFile::new(&self.path().join(name), |file| content(file))
            .and_then(StagedFile::synced)
            .map_err(self.cannot_write(name))
    }

    fn cannot_write(&self, name: &str) -> impl Fn(io::Error) -> String {
        move |error| cannot("write", &self.path().join(name))(error)
    }
}

fn all_files() -> impl Iterator<Item = &'static str> {
    FRONT_FILES.into_iter().chain([HISTORY_FILE, BEST_FILE, CERTIFICATE_FILE]).chain(RUN_REPORT_FILES)
}

pub fn new_folder(parent: &Path, stem: &str) -> io::Result<PathBuf> {
    std::fs::create_dir_all(parent)?;
    let mut number = 1;
    loop {
        let path = parent.join(format!("{stem}-{number}"));
        match std::fs::create_dir(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => number += 1,
            created => return created.map(|()| path),
        }
    }
}

/// The file's name without its ending, and without `.gz` or `.zst`.
pub fn instance_name(path: &Path) -> String {
    let is_packed = path.extension().is_some_and(|ending| ending == "gz" || ending == "zst");
    let unpacked = if is_packed { path.with_extension("") } else { path.to_owned() };
    unpacked.file_stem().unwrap_or_default().display().to_string()
}
