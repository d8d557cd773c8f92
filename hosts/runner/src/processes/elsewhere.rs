//! Other systems tell the CPU time of living processes, and nothing of waiting for a core.

use std::time::Duration;

use sysinfo::{CpuRefreshKind, Pid, ProcessRefreshKind, ProcessesToUpdate, System};

use super::family::{Family, Process};

pub struct Reader {
    pub own_cpu: Duration,
    pub descendants_cpu: Duration,
    system: System,
    family: Family,
}

impl Reader {
    pub fn new(root: u32) -> Self {
        let (system, family) = (System::new(), Family::new(root));
        Self { own_cpu: Duration::ZERO, descendants_cpu: Duration::ZERO, system, family }
    }

    pub fn look(&mut self) {
        let wanted = ProcessRefreshKind::nothing().with_cpu().without_tasks();
        self.system.refresh_processes_specifics(ProcessesToUpdate::All, true, wanted);
        let living = self.system.processes().iter().map(|(id, process)| {
            let (parent, cpu) =
                (process.parent().map(Pid::as_u32), Duration::from_millis(process.accumulated_cpu_time()));
            (id.as_u32(), Process { parent, started: process.start_time(), cpu })
        });
        self.family.update(&living.collect());
        (self.own_cpu, self.descendants_cpu) = (self.family.own_cpu, self.family.descendants_cpu());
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
