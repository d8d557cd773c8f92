//! A run's process, which does not outlive the program that started it, however that ends.

use std::io;
use std::process::{Child, Command, ExitStatus};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use bittp_runner::ProcessTree;

/// Our own program ends its plugins' processes when asked to stop, so it gets this long before it is killed.
const FAREWELL: Duration = Duration::from_secs(20);

/// Dropping it ends the process, and whatever that has started.
pub struct Process {
    child: Child,
    guard: Guard,
    pub tree: ProcessTree,
}

impl Process {
    /// On Unix, one that `ends_when_asked` gets SIGTERM, and any other SIGKILL.
    pub fn start(mut command: Command, ends_when_asked: bool) -> io::Result<Self> {
        let (child, guard) = Guard::spawn(&mut command, ends_when_asked)?;
        Ok(Self { tree: ProcessTree::of(child.id()), child, guard })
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
        if self.guard.end_group() {
            let asked = Instant::now();
            self.wait(|_| asked.elapsed() > FAREWELL);
        }
        // It fails only if there is nothing left to end.
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

/// A shell that signals the run's process group when its input closes. The system closes that even after `kill -9`.
#[cfg(unix)]
struct Guard(Child);

#[cfg(unix)]
impl Guard {
    const SCRIPT: &str = r#"read -r group || exit; read -r _; kill -s "$0" -- "-$group""#;

    fn spawn(command: &mut Command, ends_when_asked: bool) -> io::Result<(Child, Self)> {
        use std::io::Write;
        use std::os::unix::process::CommandExt;
        use std::process::Stdio;

        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", Self::SCRIPT, if ends_when_asked { "TERM" } else { "KILL" }]);
        shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        // In groups of their own, a script's children are ended with it, and Ctrl-C spares the guard.
        let mut shell = shell.process_group(0).spawn()?;
        let mut child = command.process_group(0).spawn().inspect_err(|_| _ = shell.wait())?;
        if let Some(input) = &mut shell.stdin {
            let told = input.write_all(format!("{}\n", child.id()).as_bytes());
            told.inspect_err(|_| _ = child.kill().and(child.wait()).and(shell.wait()))?;
        }
        Ok((child, Self(shell)))
    }

    /// Whether the group has been told to end.
    fn end_group(&mut self) -> bool {
        // Waiting for the shell closes its input.
        self.0.wait().is_ok()
    }
}

#[cfg(windows)]
struct Guard(Option<bittp_bridge::host::ProcessGroup>);

#[cfg(windows)]
impl Guard {
    fn spawn(command: &mut Command, _ends_when_asked: bool) -> io::Result<(Child, Self)> {
        bittp_bridge::host::ProcessGroup::spawn(command).map(|(child, group)| (child, Self(Some(group))))
    }

    fn end_group(&mut self) -> bool {
        self.0 = None;
        false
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
