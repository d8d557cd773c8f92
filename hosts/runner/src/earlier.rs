//! Which files in a folder are those of an earlier run. No other is deleted or replaced.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use bittp_files::read_history;
use bittp_run::{Ending, RunRecord};

/// In a run for the score.
pub const BEST_FILE: &str = "best-solution.txt";
/// In a run whose bound comes from the walks.
pub const CERTIFICATE_FILE: &str = "certificate.json";
pub const HISTORY_FILE: &str = "history.f";
/// Enough to tell a front from an instance or a text.
const FIRST_BYTES: u64 = 4096;

pub struct EarlierRun<'a> {
    folder: &'a Path,
    /// Without one, the front may be what a killed run has left, or another program's.
    pub record: Option<RunRecord>,
}

impl<'a> EarlierRun<'a> {
    pub fn in_folder(folder: &'a Path) -> Self {
        let path = folder.join("run.json");
        let bytes = path.is_file().then(|| std::fs::read(&path).ok()).flatten();
        Self { folder, record: bytes.and_then(|bytes| RunRecord::from_json(&bytes).ok()) }
    }

    /// The record is written before all files but the front's and the certificate, and removed after them, so it tells which a run has.
    pub fn has_written(&self, name: &str) -> bool {
        let path = self.folder.join(name);
        let start = || {
            let mut start = Vec::new();
            File::open(&path).and_then(|file| file.take(FIRST_BYTES).read_to_end(&mut start)).map(|_| start)
        };
        let holds_only = |signs: &[u8]| {
            start().is_ok_and(|start| start.iter().all(|byte| byte.is_ascii_digit() || signs.contains(byte)))
        };
        match (name, &self.record) {
            _ if !path.is_file() => false,
            ("front.x", _) => holds_only(b" \r\n"),
            ("front.f", _) => self.folder.join("front.x").exists() && holds_only(b" .\r\n"),
            (CERTIFICATE_FILE, Some(record)) if record.proof.is_some_and(|proof| proof.has_certificate) => {
                true
            }
            (CERTIFICATE_FILE, _) => {
                start().is_ok_and(|start| start.starts_with(br#"{"format_version":1,"instance_sha256":"#))
            }
            (_, None) => false,
            ("run.json", _) => true,
            (BEST_FILE, Some(record)) => record.score.is_some(),
            (HISTORY_FILE, Some(record)) => {
                let last = read_history(&path).ok().and_then(|history| Some(history.last()?.0));
                last.map_or(record.front.points == 0 && holds_only(b""), |seconds| {
                    (seconds - record.seconds).abs() < 1e-5
                })
            }
            (_, Some(record)) => record.ending != Ending::Running,
        }
    }
}
