//! Other systems tell the CPU time of living processes, and nothing of waiting for a core.

use std::collections::HashMap;
use std::time::Duration;

use sysinfo::{CpuRefreshKind, Pid, ProcessRefreshKind, ProcessesToUpdate, System};

pub struct Reader {
    root: Pid,
    pub own_cpu: Duration,
    pub descendants_cpu: Duration,
    system: System,
    /// Milliseconds by descendant, those that have ended included.
    used: HashMap<Pid, u64>,
}

impl Reader {
    pub fn new(root: u32) -> Self {
        let (root, system, used) = (Pid::from_u32(root), System::new(), HashMap::new());
        Self { root, own_cpu: Duration::ZERO, descendants_cpu: Duration::ZERO, system, used }
    }

    pub fn look(&mut self) {
        let wanted = ProcessRefreshKind::nothing().with_cpu().without_tasks();
        self.system.refresh_processes_specifics(ProcessesToUpdate::All, true, wanted);
        let all = self.system.processes();
        for (&id, process) in all {
            // Windows reuses the numbers of parents that have ended, so a line of ancestors can form a circle.
            let ancestors = std::iter::successors(process.parent(), |id| all.get(id)?.parent());
            if id == self.root {
                self.own_cpu = self.own_cpu.max(Duration::from_millis(process.accumulated_cpu_time()));
            } else if ancestors.take(all.len()).any(|ancestor| ancestor == self.root) {
                let used = self.used.entry(id).or_default();
                *used = process.accumulated_cpu_time().max(*used);
            }
        }
        self.descendants_cpu = Duration::from_millis(self.used.values().sum());
    }

    pub fn waited(&self) -> Option<Duration> {
        None
    }
}

/// The processor's name, and the bytes of memory.
pub fn hardware() -> (Option<String>, Option<u64>) {
    let mut system = System::new();
    system.refresh_cpu_list(CpuRefreshKind::nothing());
    system.refresh_memory();
    (system.cpus().first().map(|cpu| cpu.brand().trim().to_owned()), Some(system.total_memory()))
}
