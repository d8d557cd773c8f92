//! A process that reads and writes lines. Threads do the waiting, so a child that stops reading or writing blocks nobody.

use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{self, Command, ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel, sync_channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::protocol::Ready;
use crate::group::ProcessGroup;

/// A longer line is cut here, and so is not JSON.
const LONGEST_LINE_BYTES: u64 = 1 << 30;
/// How long a child gets to leave by itself once its input is closed.
const FAREWELL: Duration = Duration::from_millis(500);

/// The plugins' process groups, by the number of their first process.
static LIVING: Mutex<BTreeMap<u32, ProcessGroup>> = Mutex::new(BTreeMap::new());

pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Ends every plugin's process, for a program that must quit without dropping them.
pub fn end_children() {
    locked(&LIVING).clear();
}

#[derive(Debug)]
pub struct Child {
    process: process::Child,
    input: Option<Sender<Arc<str>>>,
    output: Mutex<Receiver<Vec<u8>>>,
    /// What [`Self::has_spoken`] has heard.
    unread: Option<Heard>,
    /// None until it has answered the greeting.
    pub ready: Option<Ready>,
    /// Whether a call is unanswered, so that it would not notice its input closing.
    pub is_busy: bool,
}

#[derive(Debug)]
pub enum Heard {
    Line(Vec<u8>),
    Nothing,
    /// Its output is closed, and it has exited or been given time to.
    End(Option<ExitStatus>),
}

impl Child {
    pub fn start(mut command: Command) -> io::Result<Self> {
        let (mut process, group) = ProcessGroup::spawn(command.stdin(Stdio::piped()).stdout(Stdio::piped()))?;
        locked(&LIVING).insert(process.id(), group);
        let (mut stdin, stdout) = process.stdin.take().zip(process.stdout.take()).expect("both are piped");

        let (input, unsent) = channel::<Arc<str>>();
        std::thread::spawn(move || unsent.iter().try_for_each(|line| stdin.write_all(line.as_bytes())));
        let (heard, output) = sync_channel(16);
        std::thread::spawn(move || {
            let mut stdout = BufReader::new(stdout);
            let next_line = || {
                let mut line = Vec::new();
                (stdout.by_ref().take(LONGEST_LINE_BYTES).read_until(b'\n', &mut line).ok()? > 0)
                    .then_some(line)
            };
            std::iter::from_fn(next_line).try_for_each(|line| heard.send(line))
        });
        Ok(Self {
            process,
            input: Some(input),
            output: output.into(),
            unread: None,
            ready: None,
            is_busy: false,
        })
    }

    /// If the child has gone, [`Self::listen`] says so.
    pub fn send(&self, line: impl Into<Arc<str>>) {
        let _ = self.input.as_ref().map(|input| input.send(line.into()));
    }

    /// Whether it has written a line or ended, which [`Self::listen`] will still tell.
    pub fn has_spoken(&mut self, wait: Duration) -> bool {
        self.unread = Some(self.listen(wait)).filter(|heard| !matches!(heard, Heard::Nothing));
        self.unread.is_some()
    }

    pub fn listen(&mut self, wait: Duration) -> Heard {
        if let Some(heard) = self.unread.take() {
            return heard;
        }
        // Asked first, so that what it wrote before it exited is still heard.
        let status = self.process.try_wait().ok().flatten();
        let heard = locked(&self.output).recv_timeout(if status.is_some() { FAREWELL } else { wait });
        match heard {
            Ok(line) => Heard::Line(line),
            Err(RecvTimeoutError::Timeout) if status.is_none() => Heard::Nothing,
            Err(_) => Heard::End(self.status_within(FAREWELL)),
        }
    }

    fn status_within(&mut self, wait: Duration) -> Option<ExitStatus> {
        let end = Instant::now() + wait;
        loop {
            match self.process.try_wait() {
                Ok(None) if Instant::now() < end => std::thread::sleep(Duration::from_millis(1)),
                status => return status.ok().flatten(),
            }
        }
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.input = None;
        if !self.is_busy {
            self.status_within(FAREWELL);
        }
        locked(&LIVING).remove(&self.process.id());
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}
