//! Reading a study file, and the mistakes that show in it alone.

use std::collections::HashSet;
use std::ops::RangeBounds;

use bittp_config::parse_toml;
use bittp_core::problem::Instance;
use bittp_files::{InputError, fingerprint};
use bittp_report::Measure;
use bittp_suites::Row;
use toml::Spanned;

use super::ablation::{self, Control};
use super::cases::suite_of;
use super::contender::{self, Method, Variant};
use super::file::{self, Seeds, StudyFile, Target};
use super::recipe::config_of;
use super::source::Source;

const MOST_RUNS: usize = 1_000_000;

pub fn parse(source: &Source) -> Result<StudyFile, InputError> {
    let malformed = |error: toml::de::Error| {
        source
            .at(error.span().unwrap_or(0..0))
            .error(error.message(), "correct it; `bittp compare --help` shows a study")
    };
    // A later version's keys are unknown here, and the version is then the cause.
    let version = parse_toml(&source.name, &source.text)?.get("version").and_then(toml::Value::as_integer);
    if let Some(version) = version.filter(|&version| version != i64::from(file::VERSION)) {
        let cause = format!("this program reads version {} of studies, not {version}", file::VERSION);
        return Err(InputError::new(&source.name, cause, "upgrade bittp"));
    }
    let mut file: StudyFile = toml::from_str(&source.text).map_err(malformed)?;
    file.against = file.against.or(file.table.against.take());
    let most_tolerance = measure(&file, source)?.choose(1.0, f64::INFINITY);
    check(source, &file.threads, 1..=1024, "threads: out of range", "use 1 to 1024")?;
    check(source, &file.max_points, 1.., "max_points: it is 0", "use 1 or more")?;
    let fix = "use 0 or more, and for a hypervolume less than 1";
    check(source, &file.tolerance, 0.0..most_tolerance, "tolerance: out of range", fix)?;
    check(source, &file.max_charge_secs, 0.0..=1e9, "max_charge_secs: out of range", "use 0 to 1e9")?;
    if file.instances.is_empty() && file.suite.is_none() || file.contenders.is_empty() {
        let cause = "has no instances or no contenders";
        return Err(InputError::new(&source.name, cause, "list at least one of each"));
    }
    Ok(file)
}

fn check<T: PartialOrd>(
    source: &Source,
    given: &Option<Spanned<T>>,
    range: impl RangeBounds<T>,
    cause: &str,
    fix: &str,
) -> Result<(), InputError> {
    let outside = given.as_ref().filter(|given| !range.contains(given.get_ref()));
    outside.map_or(Ok(()), |given| Err(source.error(given, cause, fix)))
}

pub fn measure(file: &StudyFile, source: &Source) -> Result<Measure, InputError> {
    let Some(given) = &file.measure else {
        let is_for_the_score =
            suite_of(file, source)?.is_some_and(|suite| suite.is_for_the_score()) && file.bounds.is_none();
        return Ok(if is_for_the_score { Measure::Score } else { Measure::Hypervolume });
    };
    match (given.get_ref().as_str(), &file.bounds) {
        ("hypervolume", _) if file.contenders.iter().any(|entry| entry.get_ref().scores.is_some()) => {
            let fix = "remove this key, or write `measure = \"score\"`";
            Err(source.error(given, "measure: published scores have no hypervolume", fix))
        }
        ("hypervolume", _) => Ok(Measure::Hypervolume),
        ("score", None) => Ok(Measure::Score),
        ("score", Some(bounds)) => Err(source.error(bounds, "bounds: a score has none", "remove them")),
        (other, _) => Err(source.error(
            given,
            format!("measure: there is no `{other}`"),
            "use \"hypervolume\" or \"score\"",
        )),
    }
}

pub fn check_run_count<'a>(
    variants: impl Iterator<Item = &'a Variant<'a>>,
    instances: usize,
    source: &Source,
) -> Result<(), InputError> {
    match variants.map(|variant| variant.seeds.len() * instances).sum::<usize>() > MOST_RUNS {
        true => Err(InputError::new(&source.name, format!("has more than {MOST_RUNS} runs"), "split it")),
        false => Ok(()),
    }
}

pub fn variants<'a>(
    file: &StudyFile,
    source: &'a Source,
) -> Result<Vec<(Variant<'a>, Option<Control>)>, InputError> {
    let default_seeds = Spanned::new(0..0, Seeds::Count(10));
    let seeds = file.seeds.as_ref().unwrap_or(&default_seeds);
    let seeds = contender::seed_list(seeds.get_ref(), source.at(seeds.span()))?;
    let budget = file
        .budget
        .as_ref()
        .map(|budget| contender::check_budget(*budget.get_ref(), source.at(budget.span())))
        .transpose()?;
    let (mut all, mut names) = (Vec::new(), HashSet::new());
    for entry in &file.contenders {
        let rivals = contender::variants(entry.get_ref(), budget, &seeds, source.at(entry.span()))?;
        all.extend(rivals.into_iter().map(|rival| (rival, None)));
        check_run_count(all.iter().map(|(variant, _)| variant), 1, source)?;
    }
    for rival in 0..all.len() {
        if all[rival].0.ablated.is_some() {
            let controls = ablation::controls(&all[rival].0, rival)?;
            all.extend(controls.into_iter().map(|(variant, control)| (variant, Some(control))));
        }
    }
    if let Some((twin, _)) = all.iter().find(|(variant, _)| !names.insert(variant.name.clone())) {
        return Err(twin.place.error(format!("two contenders are named `{}`", twin.name), "rename one"));
    }
    let is_sound = |target: &Target| match target {
        Target::ShareOfBest(share) => *share > 0.0 && *share <= 1.0,
        Target::MedianOf(name) => names.contains(name),
    };
    let Some(target) = file.target.as_ref().filter(|target| !is_sound(target.get_ref())) else {
        return Ok(all);
    };
    let fix = "give a share from 0 to 1, or a contender's name";
    Err(source.error(target, "target: out of range, or no contender", fix))
}

/// The contender that the others are tested against.
pub fn against(file: &StudyFile, source: &Source, rivals: &[Variant]) -> Result<Option<usize>, InputError> {
    let Some(name) = file.against.as_ref() else { return Ok(None) };
    rivals.iter().position(|rival| rival.name == *name.get_ref()).map(Some).ok_or_else(|| {
        let fix = format!("give a contender's whole name, such as \"{}\"", rivals[0].name);
        source.error(name, format!("against: there is no contender `{name}`"), fix)
    })
}

/// Whether some of the `rivals` search for the score on `instance`, and none for a front. An outside command may do either.
pub fn are_for_the_score(rivals: &[Variant], instance: &Instance) -> Result<bool, InputError> {
    let record = instance.renting_ratio().and_then(|ratio| Row::for_the_score(&fingerprint(instance), ratio));
    let mut any = false;
    for rival in rivals {
        let is_for_the_score = match rival.method {
            Method::Command(_) => continue,
            Method::Record if record.is_some() => continue,
            Method::Record | Method::Published(_) => false,
            Method::Scores(_) => true,
            Method::Preset(_) | Method::Config(_) => {
                config_of(rival, Some(instance))?.scalarizer.score_ratio(instance).is_some()
            }
        };
        if !is_for_the_score {
            return Ok(false);
        }
        any = true;
    }
    Ok(any)
}
