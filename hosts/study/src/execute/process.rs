//! A run's process, which does not outlive the program that started it, however that ends.

use std::io::{self, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use bittp_runner::ProcessTree;

/// Our own program ends its plugins' processes when asked to stop, so it gets this long before it is killed.
const FAREWELL: Duration = Duration::from_secs(20);
/// Reads a process group, and signals it when its input closes. The system closes that even after `kill -9`.
const GUARD_SCRIPT: &str = r#"read -r group || exit; read -r _; kill -s "$0" -- "-$group""#;

/// Dropping it ends the process, and whatever that has started.
pub struct Process {
    child: Child,
    guard: Option<Child>,
    pub tree: ProcessTree,
}

impl Process {
    /// One that `ends_when_asked` gets SIGTERM, and any other SIGKILL.
    pub fn start(mut command: Command, ends_when_asked: bool) -> io::Result<Self> {
        let mut guard = Command::new("/bin/sh");
        guard.args(["-c", GUARD_SCRIPT, if ends_when_asked { "TERM" } else { "KILL" }]);
        guard.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        // In groups of their own, a script's children are ended with it, and Ctrl-C spares the guard.
        #[cfg(unix)]
        for command in [&mut command, &mut guard] {
            std::os::unix::process::CommandExt::process_group(command, 0);
        }
        let mut guard = cfg!(unix).then(|| guard.spawn()).transpose()?;
        let child = command.spawn().inspect_err(|_| _ = guard.as_mut().map(Child::wait))?;
        let mut process = Self { tree: ProcessTree::of(child.id()), child, guard };
        if let Some(input) = process.guard.as_mut().and_then(|guard| guard.stdin.as_mut()) {
            input.write_all(format!("{}\n", process.child.id()).as_bytes())?;
        }
        Ok(process)
    }

    /// None if it was given up on.
    pub fn wait(&mut self, give_up: impl Fn(&ProcessTree) -> bool) -> Option<ExitStatus> {
        while !self.has_ended() {
            self.tree.look_if_due();
            if give_up(&self.tree) {
                return None;
            }
            std::thread::sleep(Duration::from_millis(3));
        }
        self.tree.look();
        self.child.wait().ok()
    }

    /// Its status is left with the system, which until then still tells what it has used.
    #[cfg(unix)]
    fn has_ended(&mut self) -> bool {
        use rustix::process::{Pid, WaitId, WaitIdOptions, waitid};
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        !matches!(waitid(WaitId::Pid(Pid::from_child(&self.child)), options), Ok(None))
    }

    #[cfg(not(unix))]
    fn has_ended(&mut self) -> bool {
        !matches!(self.child.try_wait(), Ok(None))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Waiting for the guard closes its input.
        if self.guard.as_mut().is_some_and(|guard| guard.wait().is_ok()) {
            let asked = Instant::now();
            self.wait(|_| asked.elapsed() > FAREWELL);
        }
        // It fails only if there is nothing left to end.
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

/// False if it was cancelled.
pub fn pause(length: Duration, cancel: &AtomicBool) -> bool {
    let end = Instant::now() + length;
    while Instant::now() < end && !cancel.load(Ordering::Relaxed) {
        std::thread::sleep(Duration::from_millis(50));
    }
    !cancel.load(Ordering::Relaxed)
}
