//! A process together with those that it starts, such as a wrapper script's children.

use std::io;
use std::process::{Child, Command};

/// Dropping it ends them all. Ctrl-C does not reach them, so that their parent decides when they stop.
#[derive(Debug)]
pub struct ProcessGroup {
    #[cfg(unix)]
    leader: rustix::process::Pid,
    /// Windows ends a job's processes when its handle closes, which it does however this program ends.
    #[cfg(windows)]
    _job: win32job::Job,
}

impl ProcessGroup {
    /// Starts `command` as the first of a new group.
    #[cfg(unix)]
    pub fn spawn(command: &mut Command) -> io::Result<(Child, Self)> {
        let child = std::os::unix::process::CommandExt::process_group(command, 0).spawn()?;
        let leader = rustix::process::Pid::from_child(&child);
        Ok((child, Self { leader }))
    }

    /// Starts `command` as the first of a new group.
    #[cfg(windows)]
    pub fn spawn(command: &mut Command) -> io::Result<(Child, Self)> {
        use std::os::windows::io::AsRawHandle;
        use std::os::windows::process::CommandExt;
        const CREATE_NEW_PROCESS_GROUP: u32 = 0x200;

        let mut limits = win32job::ExtendedLimitInfo::new();
        let job = win32job::Job::create_with_limit_info(limits.limit_kill_on_job_close())?;
        let child = command.creation_flags(CREATE_NEW_PROCESS_GROUP).spawn()?;
        // It fails for a process that has ended already.
        let _ = job.assign_process(child.as_raw_handle() as isize);
        Ok((child, Self { _job: job }))
    }
}

#[cfg(unix)]
impl Drop for ProcessGroup {
    fn drop(&mut self) {
        // It fails only if the group is gone.
        let _ = rustix::process::kill_process_group(self.leader, rustix::process::Signal::KILL);
    }
}
