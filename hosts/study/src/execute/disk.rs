//! Whether a study's runs fit on the disk.

use std::path::Path;

use bittp_files::InputError;

use super::Store;
use crate::plan::Study;

/// Fronts can turn out this many times smaller than their forecast.
const MOST_ERROR: u64 = 2;

/// What the runs that are left will take, and what is free.
fn needed_and_free(study: &Study, store: &Store) -> Result<(u64, Option<u64>), String> {
    Ok((
        store.missing(study)?.iter().map(|task| task.disk_bytes).sum(),
        store.root.ancestors().find_map(free_bytes),
    ))
}

#[cfg(unix)]
fn free_bytes(folder: &Path) -> Option<u64> {
    rustix::fs::statvfs(folder)
        .ok()
        .filter(|disk| disk.f_blocks > 0)
        .map(|disk| disk.f_bavail.saturating_mul(disk.f_frsize))
}

#[cfg(not(unix))]
fn free_bytes(folder: &Path) -> Option<u64> {
    let disks = sysinfo::Disks::new_with_refreshed_list();
    let holders = disks.iter().filter(|disk| folder.starts_with(disk.mount_point()));
    holders.max_by_key(|disk| disk.mount_point().as_os_str().len()).map(sysinfo::Disk::available_space)
}

fn shown(bytes: u64) -> String {
    match bytes as f64 {
        bytes if bytes < 1e9 => format!("{:.0} MB", (bytes / 1e6).ceil()),
        bytes => format!("{:.1} GB", bytes / 1e9),
    }
}

pub fn describe_disk(study: &Study, store: &Store) -> Result<Option<String>, String> {
    let (needed, free) = needed_and_free(study, store)?;
    let refusal = |free: u64| if needed / MOST_ERROR > free { ", so the study would be refused" } else { "" };
    let free =
        free.map(|free| format!(", and {} are free{}", shown(free), refusal(free))).unwrap_or_default();
    Ok((needed > 0).then(|| format!("Disk: they will take about {}{free}", shown(needed))))
}

pub fn check_disk(study: &Study, store: &Store) -> Result<(), InputError> {
    match needed_and_free(study, store) {
        Ok((needed, Some(free))) if needed / MOST_ERROR > free => Err(InputError::new(
            store.root.display(),
            format!("has {} free, and the runs that are left will take about {}", shown(free), shown(needed)),
            "make room, name another folder with --out, or set a lower `max_points` in the study",
        )),
        _ => Ok(()),
    }
}
