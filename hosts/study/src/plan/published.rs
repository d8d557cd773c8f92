//! The results of contenders that are not run: fronts and scores in the user's files, and the suites' records.

use bittp_files::{InputError, read_runs};
use bittp_suites::Row;

use super::contender::Variant;
use super::grid::{Case, Work, Works};
use super::recipe;
use super::scores::ScoreTable;

pub fn fronts(pattern: &str, variant: &Variant, instance: &str) -> Result<Works, InputError> {
    let seeds = if pattern.contains("{seed}") {
        variant.seeds.iter().copied().map(Some).collect()
    } else {
        vec![None]
    };
    let mut works = Works::new();
    for seed in seeds {
        let builtin = [("seed", seed.map(|seed| seed.to_string()))];
        let filled = recipe::fill_all(&[pattern.to_owned()], variant, instance, &builtin)?;
        let path = variant.place.source.path(&filled[0]);
        if !path.exists() {
            works.push((seed, Work::Absent(format!("there is no front {}", path.display()))));
            continue;
        }
        let runs = read_runs(&path)?.into_iter().map(Work::Published);
        match runs.len() {
            1 => works.extend([seed].into_iter().zip(runs)),
            _ if seed.is_none() => works.extend((1..).map(Some).zip(runs)),
            count => {
                let cause = format!("holds {count} runs, but stands for one seed");
                let fix = "keep one run to a file, or take `{seed}` out of `front`";
                return Err(InputError::new(path.display(), cause, fix));
            }
        }
    }
    Ok(works)
}

pub fn scores(table: &ScoreTable, variant: &Variant, case: &Case) -> Result<Works, InputError> {
    let without_a_ratio = || {
        let cause = format!("has scores, and {} has no renting ratio", case.name);
        variant.error(&cause, "give it one in `renting_ratios`")
    };
    Ok(match table.read(&case.name, case.own_ratio.ok_or_else(without_a_ratio)?)?[..] {
        [] => vec![(None, Work::Absent(format!("{} has no score for it", table.path.display())))],
        [only] => vec![(None, Work::PublishedValue(only))],
        ref runs => (1..).map(Some).zip(runs.iter().copied().map(Work::PublishedValue)).collect(),
    })
}

/// A record in hypervolume can be compared only under its own bounds and cap.
pub fn record(variant: &Variant, case: &Case) -> Result<Works, InputError> {
    let row = match case.renting_ratio {
        Some(ratio) => Row::for_the_score(&case.fingerprint, ratio),
        None => Row::for_the_front(&case.fingerprint),
    };
    let Some((row, record)) = row.filter(|row| row.is_published).and_then(|row| Some((row, row.record?)))
    else {
        return Ok(vec![(None, Work::Absent("no record is published for it".into()))]);
    };
    if case.renting_ratio.is_none()
        && (case.bounds.fixed(), case.max_points) != (row.bounds(), row.max_points)
    {
        let cause = format!(
            "the record of {} is for other bounds or another cap on points than this study's",
            case.name
        );
        return Err(variant.place.error(cause, "remove `bounds` and `max_points`, or this contender"));
    }
    Ok(vec![(None, Work::PublishedValue(record))])
}
