//! Reading a run record of any version.

use bittp_core::quality::Bounds;
use serde::de::Error;

use super::{FORMAT_VERSION, RunRecord};

impl RunRecord {
    /// Reads the text of a `run.json`, and brings it to today's version.
    pub fn from_json(bytes: &[u8]) -> serde_json::Result<Self> {
        let record = serde_json::from_slice::<Self>(bytes);
        // A later version may have another layout.
        let stated = || serde_json::from_slice::<serde_json::Value>(bytes).ok()?["format_version"].as_u64();
        match record.as_ref().map_or_else(|_| stated(), |record| Some(record.format_version.into())) {
            Some(1) => record.map(from_version_1),
            Some(later) if later > FORMAT_VERSION.into() => {
                Err(Error::custom(format!("it has format version {later}; upgrade bittp")))
            }
            _ => record,
        }
    }
}

fn from_version_1(mut record: RunRecord) -> RunRecord {
    let RunRecord { front, config, notes, has_unfinished_proof, proof, score, .. } = &mut record;
    let extremes = Bounds::of(&front.fastest.into_iter().chain(front.richest).collect());
    front.bounds_are_extremes =
        config["front"]["bounds"].is_null() && extremes.is_some() && extremes == front.bounds;
    *has_unfinished_proof = notes.iter().any(|note| note.ends_with("so its result is not proven optimal"));
    // Without `whole`, a front that just fills its cap may be a part: the count before the cap is the archive's, which may have lost points.
    if let Some(proof) = proof.as_mut().filter(|proof| proof.proven && score.is_none()) {
        let has_room = config["front"]["max_points"].as_u64().is_some_and(|cap| (front.points as u64) < cap);
        let shown =
            if front.points < front.points_before_cap { Some(false) } else { has_room.then_some(true) };
        proof.whole = proof.whole.or(shown);
    }
    RunRecord { format_version: FORMAT_VERSION, ..record }
}
