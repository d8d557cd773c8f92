//! A job array's folder. It is named as its job is, so the job is found even if the call was killed as it submitted.

use std::env;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant, SystemTime};

use bittp_files::cannot;
use bittp_report::Secrets;
use serde::{Deserialize, Serialize};

use super::private::Private;
use crate::execute::attempt::perform;
use crate::execute::outcome::Outcome;
use crate::execute::process::pause;
use crate::files::{digest, read_json, write_json};
use crate::plan::Task;

/// NFS can take this long to show one machine what another has written.
pub const FILE_DELAY: Duration = Duration::from_secs(60);
const TASK_VERSION: u32 = 2;
const PLACE_VERSION: u32 = 1;
const FOLDER: &str = "slurm";
const PREFIX: &str = "bittp-";
const PLACE_FILE: &str = "cluster.json";
/// It holds no name or path, so there is nothing to quote.
const SCRIPT: &str = "#!/bin/sh\nfolder=$1\nexport BITTP_PATHS=\"$2\"\nshift 2\nexec \"$@\" compare-task \"$folder/$SLURM_ARRAY_TASK_ID.json\"\n";

#[derive(Serialize, Deserialize)]
struct TaskFile {
    format_version: u32,
    root: PathBuf,
    task: Task,
}

#[derive(Serialize, Deserialize)]
struct PlaceFile {
    format_version: u32,
    /// As `--clusters` takes them. None for the cluster of this machine.
    clusters: Option<String>,
}

/// What each task of an array does.
pub fn perform_task_file(path: &Path, cancel: &AtomicBool) -> Result<(), String> {
    let (began, is_on_a_node) = (Instant::now(), env::var_os("SLURM_ARRAY_TASK_ID").is_some());
    while is_on_a_node && !path.exists() && began.elapsed() < FILE_DELAY {
        pause(Duration::from_millis(250), cancel).then_some(()).ok_or("cancelled")?;
    }
    let (mut file, private) = (read_json(path)?, Private::of_environment());
    private.put_into(&mut file)?;
    let TaskFile { root, mut task, .. } =
        TaskFile::deserialize(file).map_err(|error| cannot("read", path)(error.into()))?;
    task.secrets = Arc::new(Secrets::of_environment().into_iter().chain(private.secrets).collect());
    // Slurm may requeue a task that has finished, and a result may have been too late to be seen.
    if Outcome::in_folder(&task.folder_in(&root))?.is_some_and(|earlier| earlier.failure.is_none()) {
        return Ok(());
    }
    let outcome = perform(&task, path.parent().unwrap_or(&root), &root, cancel)?.ok_or("cancelled")?;
    outcome.failure.map_or(Ok(()), |cause| Err(format!("{} failed: {cause}", task.title)))
}

/// The folder of all the arrays of the study at `root`.
pub fn arrays_folder(root: &Path) -> PathBuf {
    root.join(FOLDER)
}

pub struct Array {
    pub name: String,
    pub folder: PathBuf,
}

impl Array {
    pub fn named(root: &Path, name: String) -> Self {
        Self { folder: arrays_folder(root).join(&name), name }
    }

    pub fn all(root: &Path) -> Result<Vec<Self>, String> {
        let folder = arrays_folder(root);
        let entries = match folder.read_dir() {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Ok(Vec::new()),
            entries => {
                entries.and_then(Iterator::collect::<Result<Vec<_>, _>>).map_err(cannot("read", &folder))?
            }
        };
        let names = entries.into_iter().filter_map(|entry| entry.file_name().into_string().ok());
        Ok(names.filter(|name| name.starts_with(PREFIX)).map(|name| Self::named(root, name)).collect())
    }

    /// A new array of `tasks`, which is about to be sent to one of `clusters`.
    pub fn write(root: &Path, tasks: &[&Task], clusters: Option<&str>) -> Result<(Self, Private), String> {
        let array =
            Self::named(root, format!("{PREFIX}{}", digest(format!("{root:?} {:?}", SystemTime::now()))));
        let script = array.script();
        std::fs::create_dir_all(&array.folder)
            .and_then(|()| std::fs::write(&script, SCRIPT))
            .map_err(cannot("write", &script))?;
        let mut private = Private::default();
        for (index, &task) in tasks.iter().enumerate() {
            let path = array.task_file(&index.to_string());
            let file = TaskFile { format_version: TASK_VERSION, root: root.to_owned(), task: task.clone() };
            let mut file =
                serde_json::to_value(file).map_err(|error| cannot("write", &path)(error.into()))?;
            private.take_from(&mut file, &task.secrets);
            write_json(&path, &file)?;
        }
        array.set_clusters(clusters)?;
        Ok((array, private))
    }

    pub fn script(&self) -> PathBuf {
        self.folder.join("job.sh")
    }

    pub fn indices(&self) -> impl Iterator<Item = String> {
        (0_usize..).map(|index| index.to_string()).take_while(|index| self.task_file(index).exists())
    }

    fn task_file(&self, index: &str) -> PathBuf {
        self.folder.join(format!("{index}.json"))
    }

    /// With marks for its paths and secrets.
    pub fn task(&self, index: &str) -> Result<Task, String> {
        read_json(&self.task_file(index)).map(|file: TaskFile| file.task)
    }

    pub fn set_clusters(&self, clusters: Option<&str>) -> Result<(), String> {
        let file = PlaceFile { format_version: PLACE_VERSION, clusters: clusters.map(str::to_owned) };
        write_json(&self.folder.join(PLACE_FILE), &file)
    }

    /// Where its job may be. An earlier release kept no record, so its arrays are here or where the study now `wants` them.
    pub fn places(&self, wants: Option<&str>) -> Result<Vec<Option<String>>, String> {
        let path = self.folder.join(PLACE_FILE);
        if path.exists() {
            return read_json(&path).map(|file: PlaceFile| vec![file.clusters]);
        }
        Ok([None].into_iter().chain(wants.map(|clusters| Some(clusters.to_owned()))).collect())
    }
}
