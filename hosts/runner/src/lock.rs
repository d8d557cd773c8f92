//! Keeping a second run out of a folder, where the file system has locks.

use std::fs::File;
use std::path::Path;

#[derive(Default)]
pub struct FolderLock(Option<File>);

impl FolderLock {
    /// None if another run has it.
    #[cfg(unix)]
    pub fn take(folder: &Path) -> Option<Self> {
        let file = File::open(folder).ok();
        match file.as_ref().map(File::try_lock) {
            Some(Err(std::fs::TryLockError::WouldBlock)) => None,
            _ => Some(Self(file)),
        }
    }

    /// None if another run has it. Windows locks no folders, so this is a file that goes when the program does.
    #[cfg(windows)]
    pub fn take(folder: &Path) -> Option<Self> {
        use std::os::windows::fs::OpenOptionsExt;
        const DELETE_ON_CLOSE: u32 = 0x0400_0000;

        let (path, mut options) = (folder.join(".bittp.lock"), File::options());
        options.write(true).create(true).share_mode(0).custom_flags(DELETE_ON_CLOSE);
        match options.open(&path) {
            Err(error) if bittp_files::is_in_use(&error) && path.exists() => None,
            opened => Some(Self(opened.ok())),
        }
    }
}

impl Drop for FolderLock {
    /// Closing the file would leave the lock with any process that was forked meanwhile.
    fn drop(&mut self) {
        let _ = self.0.as_ref().map(File::unlock);
    }
}
