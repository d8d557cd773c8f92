//! Reading a run record of any version.

use bittp_core::quality::Bounds;
use serde::de::Error;

use super::{FORMAT_VERSION, RunRecord};

impl RunRecord {
    /// Reads the text of a `run.json`, and brings it to today's version.
    pub fn from_json(bytes: &[u8]) -> serde_json::Result<Self> {
        #[derive(serde::Deserialize)]
        struct Versioned {
            format_version: u32,
        }
        match serde_json::from_slice::<Versioned>(bytes)?.format_version {
            1 => serde_json::from_slice(bytes).map(from_version_1),
            FORMAT_VERSION => serde_json::from_slice(bytes),
            other => Err(Error::custom(format!("it has format version {other}; upgrade bittp"))),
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
