//! Checking a run from its folder: its front, the figures of its record, and its proof.

use std::path::Path;

use bittp_core::problem::{Evaluated, Instance};
use bittp_core::quality::Front;
use bittp_files::{InputError, fingerprint, read_text_as_it_is, verify_front};
use bittp_run::{Audit, Certificate, RunRecord};

use crate::earlier::CERTIFICATE_FILE;
use crate::summary::describe_proof;

const RESTORE: &str = "restore the files that the run wrote, or repeat the run";

/// A run whose files agree.
pub struct AuditedRun {
    pub record: RunRecord,
    pub solutions: Vec<Evaluated>,
    pub audit: Audit,
}

/// The outer error is for files that cannot be read or are of another instance, and the inner one for a result or a claim that is wrong.
pub fn audit_run(instance: &Instance, folder: &Path) -> Result<Result<AuditedRun, InputError>, InputError> {
    let record =
        read(&folder.join("run.json"), "run record", |text| Ok(RunRecord::from_json(text.as_bytes())?))?;
    let path = folder.join(CERTIFICATE_FILE);
    let is_certified = record.proof.is_some_and(|proof| proof.has_certificate);
    let certificate = (is_certified || path.exists())
        .then(|| read(&path, "certificate", Certificate::from_json))
        .transpose()?;
    let of_certificate =
        certificate.iter().map(|certificate| (CERTIFICATE_FILE, &certificate.instance_sha256));
    let own = fingerprint(instance);
    if let Some((name, _)) = [("run.json", &record.instance.sha256)]
        .into_iter()
        .chain(of_certificate)
        .find(|(_, sha)| **sha != own)
    {
        return Err(InputError::new(
            folder.join(name).display(),
            "is for another instance",
            "name the instance that the run solved",
        ));
    }
    let stated = Some(folder.join("front.f")).filter(|path| path.exists());
    Ok(verify_front(instance, &folder.join("front.x"), stated.as_deref())?.and_then(|solutions| {
        let front: Front<Evaluated> = solutions.iter().cloned().collect();
        let audit = record.audit(instance, &front, certificate.as_ref());
        let audit =
            audit.map_err(|cause| InputError::new(folder.join("run.json").display(), cause, RESTORE))?;
        Ok(AuditedRun { record, solutions, audit })
    }))
}

fn read<T>(path: &Path, kind: &str, parse: impl FnOnce(&str) -> std::io::Result<T>) -> Result<T, InputError> {
    if !path.is_file() {
        return Err(InputError::new(path.display(), "is missing, or is no ordinary file", RESTORE));
    }
    parse(&read_text_as_it_is(path)?)
        .map_err(|error| InputError::new(path.display(), format!("is no {kind}: {error}"), RESTORE))
}

impl AuditedRun {
    /// What its proof says and how that was checked, if it has one.
    pub fn describe_proof(&self) -> Option<String> {
        let claim = describe_proof(self.record.proof?, &self.record);
        let ratio = self
            .record
            .score
            .map(|score| format!(" at the renting ratio {}", score.renting_ratio))
            .unwrap_or_default();
        Some(match self.audit {
            Audit::NothingClaimed => return None,
            Audit::ByCertificate(Some(bound)) => format!("proof checked: the certificate bounds the score by {bound}{ratio}; {claim}"),
            Audit::ByCertificate(None) => format!("proof checked: the certificate shows the ceiling; {claim}"),
            Audit::DerivedAgain => format!("proof checked: the bound{ratio} was derived again, with no need of a certificate; {claim}"),
            Audit::NotChecked => "proof NOT checked: the run has no certificate, and its bound cannot be derived again within a minute".into(),
        })
    }
}
