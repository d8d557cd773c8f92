//! Linux tells all of it under /proc.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fs::read_to_string;
use std::time::Duration;

pub struct Reader {
    root: u32,
    pub own_cpu: Duration,
    pub descendants_cpu: Duration,
    /// By thread, those that have ended included.
    waits: HashMap<OsString, Duration>,
}

impl Reader {
    pub fn new(root: u32) -> Self {
        Self { root, own_cpu: Duration::ZERO, descendants_cpu: Duration::ZERO, waits: HashMap::new() }
    }

    /// Parents are read before their children, so that one that ends meanwhile is not counted twice.
    pub fn look(&mut self) {
        let (mut unread, mut descendants) = (vec![self.root], Duration::ZERO);
        while let Some(process) = unread.pop() {
            let Some([own, of_ended_children]) = cpu_times(process) else { continue };
            descendants += of_ended_children;
            if process == self.root {
                self.own_cpu = own;
            } else {
                descendants += own;
            }
            for thread in std::fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten() {
                let read = |name: &str| read_to_string(thread.path().join(name)).unwrap_or_default();
                unread.extend(
                    read("children").split_whitespace().filter_map(|child| child.parse::<u32>().ok()),
                );
                // A kernel that keeps no such statistics writes zeros.
                if let [(1..), waited, ..] = numbers(&read("schedstat"))[..] {
                    self.waits.insert(thread.file_name(), Duration::from_nanos(waited));
                }
            }
        }
        self.descendants_cpu = self.descendants_cpu.max(descendants);
    }

    pub fn waited(&self) -> Option<Duration> {
        (!self.waits.is_empty()).then(|| self.waits.values().sum())
    }
}

fn numbers(text: &str) -> Vec<u64> {
    text.split_whitespace().map(|word| word.parse().unwrap_or(0)).collect()
}

/// Its own, and that of the children that it has waited for. `man proc_pid_stat` has the fields.
fn cpu_times(process: u32) -> Option<[Duration; 2]> {
    let bytes = std::fs::read(format!("/proc/{process}/stat")).ok()?;
    // The program's name comes first, in brackets, and may hold anything.
    let fields = numbers(String::from_utf8_lossy(&bytes).rsplit_once(')')?.1);
    let &[user, system, children_user, children_system] = fields.get(11..15)? else { return None };
    let ticks_per_second = rustix::param::clock_ticks_per_second() as u32;
    Some(
        [user + system, children_user + children_system]
            .map(|ticks| Duration::from_secs(ticks) / ticks_per_second),
    )
}

/// The processor's name, and the bytes of memory.
pub fn hardware() -> (Option<String>, Option<u64>) {
    let field = |file: &str, name: &str| {
        let text = read_to_string(file).ok()?;
        Some(text.lines().find(|line| line.starts_with(name))?.split_once(':')?.1.trim().to_owned())
    };
    let kibibytes = field("/proc/meminfo", "MemTotal").and_then(|text| numbers(&text).first().copied());
    (field("/proc/cpuinfo", "model name"), kibibytes.map(|count| 1024 * count))
}
