//! What a study cannot show with its numbers of seeds and instances, whatever its runs give.

use std::collections::BTreeSet;

use bittp_runner::summary::counted;
use bittp_statistics::{SIGNIFICANCE, holm, least_p_of_signs};

use super::comparison::{Size, fewest, least_p};
use super::lineup::Lineup;
use crate::plan::{Run, Study, Work};

/// In sentences, each with the count that would do.
pub fn shortfalls_of_design(study: &Study) -> Vec<String> {
    let sizes: Vec<Vec<Size>> = study.runs.chunk_by(|a, b| a.case == b.case).map(sizes_of).collect();
    let families = [
        ("difference between contenders", Lineup::of(study).families().swap_remove(0)),
        (
            "component's gain",
            study.ablations().iter().map(|(whole, controls)| (*whole, controls[0])).collect(),
        ),
    ];
    let sentences = families
        .iter()
        .flat_map(|(what, pairs)| [of_seeds(what, pairs, &sizes), of_instances(what, pairs, &sizes)]);
    sentences.flatten().collect()
}

/// By contender, from the runs of one instance.
fn sizes_of(runs: &[Run]) -> Vec<Size> {
    let size = |own: &[Run]| {
        (own.iter().filter(|run| !matches!(run.work, Work::Absent(_))).count(), own[0].seed.is_none())
    };
    runs.chunk_by(|a, b| a.contender == b.contender).map(size).collect()
}

fn of_seeds(what: &str, pairs: &[(usize, usize)], sizes: &[Vec<Size>]) -> Option<String> {
    let (mut can_pass, mut enough) = (Vec::new(), 0);
    for sizes in BTreeSet::from_iter(sizes) {
        let is_tested =
            |&(first, second): &(Size, Size)| first.0 > 0 && second.0 > 0 && !(first.1 && second.1);
        let tested: Vec<(Size, Size)> =
            pairs.iter().map(|&(first, second)| (sizes[first], sizes[second])).filter(is_tested).collect();
        let least_ps =
            |seeds| tested.iter().map(|&(first, second)| least_p(first, second, seeds)).collect::<Vec<_>>();
        can_pass.extend(holm(&least_ps(0)).into_iter().map(|p| p <= SIGNIFICANCE));
        enough = enough.max(fewest(least_ps));
    }
    let reach = reach(&can_pass)?;
    Some(format!(
        "Too few seeds: {reach} {what} can be significant on an instance by itself, whatever the results; {enough} seeds each would be enough."
    ))
}

fn of_instances(what: &str, pairs: &[(usize, usize)], sizes: &[Vec<Size>]) -> Option<String> {
    let shared = |&(first, second): &(usize, usize)| {
        sizes.iter().filter(|sizes| sizes[first].0 > 0 && sizes[second].0 > 0).count()
    };
    let shared: Vec<usize> = pairs.iter().map(shared).filter(|&count| count > 0).collect();
    let least_ps = |instances: usize| {
        shared.iter().map(|&count| least_p_of_signs(count.max(instances))).collect::<Vec<_>>()
    };
    let reach = reach(&Vec::from_iter(holm(&least_ps(0)).into_iter().map(|p| p <= SIGNIFICANCE)))?;
    Some(format!(
        "Too few instances: the answer is for these, and {reach} {what} can be shown for others like them from {}; {} instances would be enough.",
        counted(sizes.len() as u64, "instance"),
        fewest(least_ps)
    ))
}

/// None if every test can pass.
fn reach(can_pass: &[bool]) -> Option<&'static str> {
    can_pass.contains(&false).then(|| if can_pass.contains(&true) { "not every" } else { "no" })
}
