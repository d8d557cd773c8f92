//! The processes of one component in one run. There are as many as there are calls at once.

use std::io;
use std::path::PathBuf;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use bittp_files::Temporary;
use tempfile::TempDir;

use super::child::{Child, locked};

/// `bittp.py`, which hides the protocol from plugins in Python.
pub const PYTHON_MODULE: &str = include_str!("../../python/bittp.py");

const PYTHON_START_UP: &str = include_str!("../../python/start_up.py");

/// What a start takes beyond this is on the run's clock.
const LONGEST_HEAD_START: Duration = Duration::from_secs(60);
const POLL: Duration = Duration::from_millis(20);

#[derive(Debug)]
pub struct Launch {
    pub program: PathBuf,
    pub arguments: Vec<String>,
    pub folder: PathBuf,
    /// The first line, with the instance.
    pub greeting: Arc<str>,
    pub plan: serde_json::Value,
    pub timeout: Duration,
    /// How long it may go on starting once the run has ended.
    pub starting_grace: Duration,
    /// Whether one process must serve a copy from its first call to its last.
    pub keeps_state: bool,
    /// Whether its calls mostly wait, perhaps for jobs that are paid for.
    pub is_remote: bool,
}

#[derive(Debug)]
pub struct Pool {
    pub launch: Launch,
    idle: Mutex<Vec<Child>>,
    pub slowest_answer: Mutex<Duration>,
    /// Holds `bittp.py`, so that a plugin can import it without installing anything.
    modules: TempDir,
    _listed: Temporary,
}

impl Pool {
    pub fn new(launch: Launch) -> io::Result<Self> {
        let (modules, _listed) = Temporary::list(|| TempDir::with_prefix("bittp-"), TempDir::path)?;
        std::fs::write(modules.path().join("bittp.py"), PYTHON_MODULE)?;
        std::fs::write(modules.path().join("sitecustomize.py"), PYTHON_START_UP)?;
        Ok(Self { launch, idle: Mutex::default(), slowest_answer: Mutex::default(), modules, _listed })
    }

    pub fn take(&self) -> io::Result<Child> {
        if let Some(child) = locked(&self.idle).pop() {
            return Ok(child);
        }
        let theirs = std::env::var_os("PYTHONPATH");
        let search_path =
            [self.modules.path().to_owned()].into_iter().chain(theirs.iter().flat_map(std::env::split_paths));
        let mut command = Command::new(&self.launch.program);
        command.args(&self.launch.arguments).current_dir(&self.launch.folder).env("BITTP_PLUGIN", "1");
        // Not in the greeting, which a plugin may read strictly. Later revisions are offered in the requests.
        command.env("BITTP_PROTOCOL_REVISION", "1");
        command.env("PYTHONPATH", std::env::join_paths(search_path).map_err(io::Error::other)?);
        let child = Child::start(command)?;
        child.send(self.launch.greeting.clone());
        Ok(child)
    }

    /// Starts `count` processes, and waits for their answers to the greeting. The call that gets one reports any fault.
    pub fn start_ahead(&self, count: usize, cancel: &AtomicBool) {
        let end = Instant::now() + self.launch.timeout.min(LONGEST_HEAD_START);
        for mut child in Vec::from_iter((0..count).map_while(|_| self.take().ok())) {
            while !child.has_spoken(POLL) && Instant::now() < end && !cancel.load(Ordering::Relaxed) {}
            self.give_back(child);
        }
    }

    pub fn give_back(&self, child: Child) {
        locked(&self.idle).push(child);
    }

    pub fn record_answer(&self, took: Duration) {
        let mut slowest = locked(&self.slowest_answer);
        *slowest = took.max(*slowest);
    }
}
