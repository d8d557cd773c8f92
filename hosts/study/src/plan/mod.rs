//! From a study file to its grid of runs. Every mistake that can be found without running is found here.

mod ablation;
mod bounds;
mod columns;
mod contender;
mod file;
mod recipe;
mod scores;
mod source;
mod watched;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use bittp_core::files::{InputError, read_runs};
use bittp_core::problem::{Instance, Objectives};
use bittp_report::Measure;
use bittp_runner::instance_name;
use serde::{Deserialize, Serialize};
use serde_json::json;
use toml::Spanned;

pub(crate) use ablation::Control;
pub(crate) use bounds::BoundsRule;
use contender::{Method, Variant};
use file::{BoundsEntry, Seeds, StudyFile};
pub(crate) use file::{Slurm, Target};
pub(crate) use recipe::OUT;
use recipe::{SEED, Terms};
use scores::ScoreTable;
use source::Source;
use watched::{Watched, Watcher};

use crate::files::{digest, slug};
use crate::program::Program;
use crate::truth::Truth;

const MOST_RUNS: usize = 1_000_000;
/// Published fronts round their times, which moves a hypervolume by less than this.
const USUAL_TOLERANCE: f64 = 1e-6;
/// What scores that are published as whole numbers may be off by.
const ROUNDING_TOLERANCE: f64 = 0.5;

pub struct Study {
    pub(crate) name: String,
    pub(crate) program: Program,
    pub(crate) cases: Vec<Case>,
    /// The controls of ablations come last.
    pub(crate) contenders: Vec<Contender>,
    /// By instance, contender and seed.
    pub(crate) runs: Vec<Run>,
    pub(crate) measure: Measure,
    pub(crate) target: Target,
    pub(crate) tolerance: f64,
    pub(crate) slurm: Slurm,
}

pub(crate) struct Case {
    pub name: String,
    pub bounds: BoundsRule,
    /// Set if the study measures the score.
    pub renting_ratio: Option<f64>,
    pub max_points: Option<usize>,
    /// From the study's `reference`.
    pub truth: Option<Truth>,
}

pub(crate) struct Contender {
    pub name: String,
    /// Its budget and threads in words; none for published fronts.
    pub resources: Option<String>,
    pub is_command: bool,
    /// A control shows what a component adds, and does not compete.
    pub control: Option<Control>,
}

pub(crate) struct Run {
    pub case: usize,
    pub contender: usize,
    /// None for a contender's only published front.
    pub seed: Option<u32>,
    pub work: Work,
}

pub(crate) enum Work {
    Task(Box<Task>),
    Published(Vec<Objectives>),
    PublishedScore(f64),
    /// The published front that should be at this path.
    Absent(PathBuf),
}

/// All that it takes to perform one run, on any machine that sees the same files.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Task {
    /// For messages.
    pub title: String,
    /// Its folder under `runs`, up to the build. It changes with whatever could change the result.
    pub key: PathBuf,
    /// The program's digest; none for an outside command.
    pub build: Option<String>,
    pub command: Vec<String>,
    pub folder: PathBuf,
    pub instance: PathBuf,
    pub time_limit_secs: Option<f64>,
    pub threads: u32,
    pub watched: Vec<Watched>,
}

impl Study {
    pub fn read(path: &Path, program: &Program) -> Result<Self, InputError> {
        Self::of(Source::read(path)?, program)
    }

    /// From TOML that a host has made. Its paths start from `folder`.
    pub fn generated(text: String, folder: PathBuf, program: &Program) -> Result<Self, InputError> {
        Self::of(Source { name: "study".into(), text, folder, is_a_file: false }, program)
    }

    fn of(source: Source, program: &Program) -> Result<Self, InputError> {
        let file = parse(&source)?;
        let (variants, controls): (Vec<Variant>, Vec<_>) = variants(&file, &source)?.into_iter().unzip();
        let (names, paths): (Vec<String>, Vec<PathBuf>) = instances(&file, &source)?.into_iter().unzip();
        if variants.iter().map(|variant| variant.seeds.len() * names.len()).sum::<usize>() > MOST_RUNS {
            return Err(InputError::new(&source.name, format!("has more than {MOST_RUNS} runs"), "split it"));
        }
        let default_rule = Spanned::new(0..0, BoundsEntry::Named("non-dominated".into()));
        let rule = file.bounds.as_ref().unwrap_or(&default_rule);
        let rules = bounds::resolve(rule.get_ref(), &names, source.at(rule.span()))?;
        let cap = file.max_points.as_ref().map(|points| *points.get_ref());
        let case = |(name, (bounds, own_cap))| Case {
            name,
            bounds,
            renting_ratio: None,
            max_points: cap.or(own_cap),
            truth: None,
        };

        let contender = |(variant, control): (&Variant, _)| Contender {
            name: variant.name.clone(),
            resources: None,
            is_command: matches!(variant.method, Method::Command(_)),
            control,
        };
        let mut study = Self {
            name: Path::new(&source.name).file_name().unwrap_or_default().display().to_string(),
            program: program.clone(),
            cases: names.into_iter().zip(rules).map(case).collect(),
            contenders: variants.iter().zip(controls).map(contender).collect(),
            runs: Vec::new(),
            measure: measure(&file, &source)?,
            target: file.target.as_ref().map_or(Target::ShareOfBest(0.99), |target| target.get_ref().clone()),
            tolerance: file.tolerance.as_ref().map_or(USUAL_TOLERANCE, |tolerance| *tolerance.get_ref()),
            slurm: file.slurm.clone(),
        };
        let (threads, mut watcher) =
            (file.threads.as_ref().map_or(1, |threads| *threads.get_ref()), Watcher::default());
        for (case, path) in paths.iter().enumerate() {
            let (instance, name) = (&Instance::read(path)?, &study.cases[case].name.clone());
            if study.measure == Measure::Score {
                let missing = || {
                    InputError::new(
                        path.display(),
                        "has no renting ratio, which a score needs",
                        "add a RENTING RATIO line",
                    )
                };
                study.cases[case].renting_ratio = Some(instance.renting_ratio().ok_or_else(missing)?);
            }
            if let Some(pattern) = &file.reference {
                let folder = source.folder.join(pattern.get_ref().replace("{instance}", name));
                study.cases[case].truth = Truth::read(&folder, instance, study.cases[case].renting_ratio)?;
            }
            let terms = Terms { name, path, instance, threads, max_points: study.cases[case].max_points };
            let fingerprint = json!([instance.fingerprint(), instance.renting_ratio()]).to_string();
            for (contender, variant) in variants.iter().enumerate() {
                let works = match &variant.method {
                    Method::Published(pattern) => published(pattern, variant, name)?,
                    Method::Scores(table) => published_scores(table, variant, &study.cases[case])?,
                    _ => tasks(
                        variant,
                        &terms,
                        &fingerprint,
                        program,
                        &mut watcher,
                        &mut study.contenders[contender],
                    )?,
                };
                study.runs.extend(works.into_iter().map(|(seed, work)| Run { case, contender, seed, work }));
            }
        }
        study.check_fronts_exist(&variants)?;
        let is_rounded = |run: &Run| matches!(run.work, Work::PublishedScore(score) if score.fract() == 0.0);
        if file.tolerance.is_none() && study.runs.iter().any(is_rounded) {
            study.tolerance = ROUNDING_TOLERANCE;
        }
        Ok(study)
    }

    /// A front may be missing for some instances. One that is missing for all has a wrong path.
    fn check_fronts_exist(&self, variants: &[Variant]) -> Result<(), InputError> {
        let present: HashSet<usize> = self
            .runs
            .iter()
            .filter(|run| !matches!(run.work, Work::Absent(_)))
            .map(|run| run.contender)
            .collect();
        match self.runs.iter().find(|run| !present.contains(&run.contender)) {
            Some(Run { contender, .. }) if let Method::Scores(table) = &variants[*contender].method => {
                Err(table.without_scores())
            }
            Some(Run { contender, work: Work::Absent(path), .. }) => Err(variants[*contender].place.error(
                format!("there is no front {}, nor one for another instance", path.display()),
                "correct `front`; {instance} stands for the instance file's name without its ending",
            )),
            _ => Ok(()),
        }
    }

    /// The number of contenders that are not controls.
    pub(crate) fn rival_count(&self) -> usize {
        self.contenders.partition_point(|contender| contender.control.is_none())
    }

    pub(crate) fn tasks(&self) -> impl Iterator<Item = &Task> {
        self.runs.iter().filter_map(|run| if let Work::Task(task) = &run.work { Some(&**task) } else { None })
    }

    /// The most that one run takes.
    pub(crate) fn threads(&self) -> usize {
        self.tasks().map(|task| task.threads as usize).max().unwrap_or(1)
    }
}

fn parse(source: &Source) -> Result<StudyFile, InputError> {
    let malformed = |error: toml::de::Error| {
        source
            .at(error.span().unwrap_or(0..0))
            .error(error.message(), "correct it; `bittp compare --help` shows a study")
    };
    // A later version's keys are unknown here, and the version is then the cause.
    let version = source
        .text
        .parse::<toml::Table>()
        .map_err(malformed)?
        .get("version")
        .and_then(toml::Value::as_integer);
    if let Some(version) = version.filter(|&version| version != i64::from(file::VERSION)) {
        let cause = format!("this program reads version {} of studies, not {version}", file::VERSION);
        return Err(InputError::new(&source.name, cause, "upgrade bittp"));
    }
    let file: StudyFile = toml::from_str(&source.text).map_err(malformed)?;
    let most_tolerance = measure(&file, source)?.choose(1.0, f64::INFINITY);
    if let Some(threads) = file.threads.as_ref().filter(|threads| !(1..=1024).contains(threads.get_ref())) {
        return Err(source.at(threads.span()).error("threads: out of range", "use 1 to 1024"));
    } else if let Some(points) = file.max_points.as_ref().filter(|points| *points.get_ref() == 0) {
        return Err(source.at(points.span()).error("max_points: it is 0", "use 1 or more"));
    } else if let Some(tolerance) =
        file.tolerance.as_ref().filter(|given| !(0.0..most_tolerance).contains(given.get_ref()))
    {
        return Err(source
            .at(tolerance.span())
            .error("tolerance: out of range", "use 0 or more, and for a hypervolume less than 1"));
    } else if file.instances.is_empty() || file.contenders.is_empty() {
        return Err(InputError::new(
            &source.name,
            "has no instances or no contenders",
            "list at least one of each",
        ));
    }
    Ok(file)
}

fn measure(file: &StudyFile, source: &Source) -> Result<Measure, InputError> {
    let Some(given) = &file.measure else { return Ok(Measure::Hypervolume) };
    match (given.get_ref().as_str(), &file.bounds) {
        ("hypervolume", _) => Ok(Measure::Hypervolume),
        ("score", None) => Ok(Measure::Score),
        ("score", Some(bounds)) => {
            Err(source.at(bounds.span()).error("bounds: a score has none", "remove them"))
        }
        (other, _) => Err(source
            .at(given.span())
            .error(format!("measure: there is no `{other}`"), "use \"hypervolume\" or \"score\"")),
    }
}

fn variants<'a>(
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
    }
    for rival in 0..all.len() {
        if all[rival].0.is_ablated {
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
    match file.target.as_ref().filter(|target| !is_sound(target.get_ref())) {
        Some(target) => Err(source.at(target.span()).error(
            "target: out of range, or no contender",
            "give a share from 0 to 1, or a contender's name",
        )),
        None => Ok(all),
    }
}

fn instances(file: &StudyFile, source: &Source) -> Result<Vec<(String, PathBuf)>, InputError> {
    let mut found: Vec<(String, PathBuf)> = Vec::new();
    for pattern in &file.instances {
        let place = source.at(pattern.span());
        for path in place.files(pattern.get_ref())? {
            let name = instance_name(&path);
            match found.iter().find(|(other, _)| *other == name) {
                Some((_, other)) if *other == path => {}
                Some((_, other)) => {
                    return Err(place.error(
                        format!("{} and {} have the same name", other.display(), path.display()),
                        "rename one",
                    ));
                }
                None => found.push((name, path)),
            }
        }
    }
    Ok(found)
}

fn published(
    pattern: &str,
    variant: &Variant,
    instance: &str,
) -> Result<Vec<(Option<u32>, Work)>, InputError> {
    let seeds = if pattern.contains("{seed}") {
        variant.seeds.iter().copied().map(Some).collect()
    } else {
        vec![None]
    };
    let read = |seed: Option<u32>| {
        let filled = recipe::fill_all(
            &[pattern.to_owned()],
            variant,
            instance,
            &[("seed", seed.map(|seed| seed.to_string()))],
        )?;
        let path = variant.place.source.folder.join(&filled[0]);
        if !path.exists() {
            return Ok(vec![(seed, Work::Absent(path))]);
        }
        let runs = read_runs(&path)?;
        match runs.len() {
            1 => Ok(runs.into_iter().map(|points| (seed, Work::Published(points))).collect()),
            _ if seed.is_none() => Ok((1..).map(Some).zip(runs.into_iter().map(Work::Published)).collect()),
            count => {
                let cause =
                    format!("holds {count} runs, with empty lines between them, but stands for one seed");
                Err(InputError::new(
                    path.display(),
                    cause,
                    "keep one run to a file, or take `{seed}` out of `front`",
                ))
            }
        }
    };
    Ok(seeds.into_iter().map(read).collect::<Result<Vec<Vec<_>>, _>>()?.into_iter().flatten().collect())
}

fn published_scores(
    table: &ScoreTable,
    variant: &Variant,
    case: &Case,
) -> Result<Vec<(Option<u32>, Work)>, InputError> {
    let misplaced = || {
        variant.place.error(
            format!("contender `{}` has scores, and no fronts", variant.name),
            "add `measure = \"score\"`",
        )
    };
    Ok(match table.read(&case.name, case.renting_ratio.ok_or_else(misplaced)?)?[..] {
        [] => vec![(None, Work::Absent(table.path.clone()))],
        [only] => vec![(None, Work::PublishedScore(only))],
        ref runs => (1..).map(Some).zip(runs.iter().copied().map(Work::PublishedScore)).collect(),
    })
}

fn tasks(
    variant: &Variant,
    terms: &Terms,
    fingerprint: &str,
    program: &Program,
    watcher: &mut Watcher,
    contender: &mut Contender,
) -> Result<Vec<(Option<u32>, Work)>, InputError> {
    let (recipe, program) = match &variant.method {
        Method::Command(words) => (recipe::for_command(words, variant, terms)?, None),
        _ => (recipe::for_solver(variant, terms, program)?, Some(watcher.watch(&program.build)?)),
    };
    contender.resources = Some(recipe.resources);
    let mut watched: Vec<Watched> = recipe
        .code
        .iter()
        .chain(&variant.depends_on)
        .map(|path| watcher.watch(path))
        .collect::<Result<_, _>>()?;
    // A config counts by what it says, so that a new comment repeats no run.
    let is_config = |file: &&Watched| matches!(&variant.method, Method::Config(path) if *path == file.path);
    let digests: Vec<&str> =
        watched.iter().filter(|file| !is_config(file)).map(|file| file.digest.as_str()).collect();
    let identity = digest(json!([fingerprint, recipe.identity, digests]).to_string());
    watched.extend([watcher.watch(terms.path)?].into_iter().chain(program.clone()));

    let task = |&seed: &u32| {
        let task = Task {
            title: format!("`{}` on {}, seed {seed}", variant.name, terms.name),
            key: Path::new(&slug(terms.name)).join(slug(&variant.name)).join(format!("{seed}-{identity}")),
            build: program.as_ref().map(|program| program.digest.clone()),
            command: recipe.command.iter().map(|word| word.replace(SEED, &seed.to_string())).collect(),
            folder: variant.place.source.folder.clone(),
            instance: terms.path.to_owned(),
            time_limit_secs: recipe.time_limit_secs,
            threads: recipe.threads,
            watched: watched.clone(),
        };
        (Some(seed), Work::Task(Box::new(task)))
    };
    Ok(variant.seeds.iter().map(task).collect())
}
