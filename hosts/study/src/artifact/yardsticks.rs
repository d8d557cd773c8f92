//! The proofs and bounds that a study measures its gaps against.

use std::path::{Path, PathBuf};

use bittp_core::problem::{Evaluated, Objectives};
use bittp_core::quality::Front;
use bittp_files::read_instance;
use bittp_run::{Audit, Ending};
use bittp_runner::{CERTIFICATE_FILE, audit_run};

use crate::files::{lone_slug, read_record, read_regular};
use crate::optimum::{Bound, ProvenOptimum};
use crate::plan::Case;

/// What a study keeps of the run in `folder`, by name: its solutions, its certificate, and its record without any text of the user's.
pub fn copies_of_reference(folder: &Path) -> Option<Vec<(&'static str, Vec<u8>)>> {
    let mut record = read_record(folder).ok()?;
    record.config =
        serde_json::json!({ "sampler": { "memory_mb": record.config["sampler"]["memory_mb"].as_u64() } });
    (record.source, record.notes, record.components) = Default::default();
    if let Ending::Stopped { message } | Ending::Failed { message } = &mut record.ending {
        message.clear();
    }
    let certificate = record.proof.filter(|proof| proof.has_certificate).map(|_| CERTIFICATE_FILE);
    let copies = certificate
        .into_iter()
        .chain(["front.x"])
        .filter_map(|name| Some((name, read_regular(&folder.join(name)).ok()?)));
    Some(copies.chain([("run.json", serde_json::to_vec(&record).ok()?)]).collect())
}

/// Within the folder of provenance.
pub fn place_of_reference(case: &Case) -> PathBuf {
    Path::new("references").join(lone_slug(&case.name))
}

/// Whether the proof or bound of the run in `folder` could be checked, or else what is wrong with it. `root` is the study's folder.
pub fn check_yardstick(case: &Case, root: &Path, folder: &Path, is_reference: bool) -> Result<bool, String> {
    if is_reference && !root.join(folder).exists() {
        return Ok(false);
    }
    let audited =
        read_instance(&root.join(&case.file)).and_then(|instance| audit_run(&instance, &root.join(folder))?);
    let run = audited.map_err(|error| {
        error
            .to_string()
            .lines()
            .next()
            .unwrap_or_default()
            .replace(&*root.join(folder).join("").to_string_lossy(), "")
    })?;
    let points: Front<Objectives> = run.solutions.iter().map(Evaluated::objectives).collect();
    let is_the_one_used = match (&case.truth, &case.upper_bound) {
        _ if !is_reference => true,
        (Some(used), _) => ProvenOptimum::of(folder, &run.record, &points, case.renting_ratio)
            .is_some_and(|kept| (&kept.points[..], kept.is_front) == (&used.points[..], used.is_front)),
        (_, used) => Bound::of(folder, &run.record, &points, case.renting_ratio)
            .zip(used.as_ref())
            .is_some_and(|(kept, used)| (kept.score, &kept.ceiling[..]) == (used.score, &used.ceiling[..])),
    };
    if is_the_one_used {
        Ok(run.audit != Audit::NotChecked)
    } else {
        Err("it is not the reference that the study has used".into())
    }
}
