//! From a study file to its grid of runs. Every mistake that can be found without running is found here.

mod ablation;
mod bounds;
mod cases;
mod checks;
mod columns;
mod contender;
mod file;
mod grid;
mod parts;
mod published;
mod reads;
mod recipe;
mod runs;
mod scores;
mod source;
mod stored;
mod task;
mod watched;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bittp_core::plugin::host::Charges;
use bittp_files::{InputError, fingerprint, noting_reads};
use bittp_report::{Measure, Secrets, without_paths};
use bittp_run::Limits;
use bittp_runner::Preset;
use serde::{Deserialize, Serialize};

pub(crate) use ablation::Control;
pub(crate) use bounds::BoundsRule;
pub(crate) use cases::Listed;
use contender::{Method, Variant};
use file::given;
pub(crate) use file::{Slurm, Statistic, Target};
use grid::Works;
pub(crate) use grid::{Case, Contender, Run, Work};
pub(crate) use parts::Parts;
use reads::Reads;
pub(crate) use recipe::OUT;
use recipe::Terms;
use source::Source;
pub(crate) use task::{NO_RESULT, Task};
use watched::Watcher;
pub(crate) use watched::{InputKind, Stamp, stamp};

use crate::optimum::ProvenOptimum;
use crate::program::Program;

/// What it serialises is stored in a study's folder, as part of the format of `provenance/record.json`.
#[derive(Clone, Serialize, Deserialize)]
pub struct Study {
    pub(crate) name: String,
    #[serde(skip)]
    pub(crate) source: Source,
    /// Its folder.
    #[serde(skip)]
    root: PathBuf,
    #[serde(skip)]
    pub(crate) program: Program,
    pub(crate) cases: Vec<Case>,
    /// Where each case comes from.
    #[serde(skip)]
    pub(crate) listed: Vec<Listed>,
    /// The controls of ablations come last.
    pub(crate) contenders: Vec<Contender>,
    /// By instance, contender and seed.
    pub(crate) runs: Vec<Run>,
    pub(crate) measure: Measure,
    pub(crate) target: Target,
    pub(crate) tolerance: f64,
    /// Whether the study asks for its measure by name, so that it holds for all contenders.
    #[serde(default)]
    is_measure_stated: bool,
    /// The contender that all others are tested against.
    pub(crate) against: Option<usize>,
    /// Whether every budget is in CPU seconds.
    #[serde(default)]
    pub(crate) counts_cpu_time: bool,
    pub(crate) statistic: Statistic,
    #[serde(skip)]
    pub(crate) slurm: Slurm,
    /// On the charges of all its runs together.
    #[serde(skip)]
    pub(crate) charge_cap_secs: f64,
    /// Those of its file, of its configs and of the environment.
    #[serde(skip)]
    pub(crate) secrets: Secrets,
    /// The files that a `depends_on` names.
    #[serde(skip)]
    pub(crate) depended_on: HashSet<PathBuf>,
    /// The files that it was read from, by their paths without links.
    #[serde(skip)]
    inputs: HashMap<PathBuf, PathBuf>,
}

impl Study {
    /// `out` is the study's folder, which is not touched yet.
    pub fn read(path: &Path, out: &Path, program: &Program) -> Result<Self, InputError> {
        let mut study = Self::of(Source::read(path)?, out, program)?;
        study.note_inputs([path.to_owned()]);
        Ok(study)
    }

    /// From TOML that a host has made. Its paths start from `folder`.
    pub fn generated(
        text: String,
        folder: PathBuf,
        out: &Path,
        program: &Program,
    ) -> Result<Self, InputError> {
        Self::of(Source { name: "study".into(), text, folder, ..Source::default() }, out, program)
    }

    fn of(source: Source, out: &Path, program: &Program) -> Result<Self, InputError> {
        let (study, read) = noting_reads(|| Self::planned(source, out, program));
        let mut study = study?;
        let watched = study.tasks().flat_map(|task| &task.watched).map(|file| file.path.clone());
        study.note_inputs(read.into_iter().chain(watched).collect::<HashSet<_>>());
        let first_runs =
            study.runs.chunk_by(|a, b| a.contender == b.contender).filter_map(|runs| runs[0].task());
        let secrets: Secrets = first_runs.flat_map(|task| (*task.secrets).clone()).collect();
        study.secrets.extend(secrets.into_iter().chain(Secrets::of_environment()));
        Ok(study)
    }

    fn note_inputs(&mut self, paths: impl IntoIterator<Item = PathBuf>) {
        self.inputs.extend(paths.into_iter().filter_map(|path| Some((path.canonicalize().ok()?, path))));
    }

    /// The input that is the same file as `path`, if any is.
    pub(crate) fn input_at(&self, path: &Path) -> Option<&PathBuf> {
        self.inputs.get(&path.canonicalize().ok()?)
    }

    fn planned(source: Source, out: &Path, program: &Program) -> Result<Self, InputError> {
        let file = checks::parse(&source)?;
        let (variants, controls): (Vec<Variant>, Vec<_>) =
            checks::variants(&file, &source)?.into_iter().unzip();
        let rivals = &variants[..controls.partition_point(Option::is_none)];
        let against = checks::against(&file, &source, rivals)?;
        let listed = cases::listed(&file, &source)?;
        checks::check_run_count(variants.iter(), listed.len(), &source)?;
        // Runs are the same whichever measure their contenders turn out to call for.
        let stated_measure = checks::measure(&file, &source)?;
        let rules = bounds::Rules::of(&file, &listed, stated_measure, &source)?;

        let contender = |(variant, control): (&Variant, _)| Contender {
            name: variant.name.clone(),
            ablated: variant.ablated.clone().unwrap_or_default(),
            has_a_swept_type: !variant.swept_types.is_empty(),
            is_for_the_score: matches!(variant.method, Method::Scores(_)),
            control,
            ..Contender::default()
        };
        let mut study = Self {
            name: Path::new(&source.name).file_name().unwrap_or_default().display().to_string(),
            source: source.clone(),
            root: std::path::absolute(out).unwrap_or_else(|_| out.to_owned()),
            program: program.clone(),
            cases: Vec::new(),
            listed: listed.clone(),
            contenders: variants.iter().zip(controls).map(contender).collect(),
            runs: Vec::new(),
            measure: stated_measure,
            is_measure_stated: file.measure.is_some(),
            target: given(&file.target).unwrap_or(Target::ShareOfBest(0.99)),
            tolerance: 0.0,
            against,
            counts_cpu_time: false,
            statistic: file.table.statistic,
            slurm: file.slurm.clone(),
            charge_cap_secs: 0.0,
            secrets: Secrets::default(),
            depended_on: variants
                .chunk_by(|a, b| Arc::ptr_eq(&a.depends_on, &b.depends_on))
                .flat_map(|same| same[0].depends_on.to_vec())
                .collect(),
            inputs: HashMap::new(),
        };
        let (threads, mut watcher) = (given(&file.threads).unwrap_or(1), Watcher::default());
        let (root, usual_config) = (study.root.clone(), Preset::DEFAULT.layers()?.build(None)?);
        for (index, one) in listed.iter().enumerate() {
            let (instance, name) = (&one.read()?, &one.name);
            let (fingerprint, own_ratio) = (fingerprint(instance), instance.renting_ratio());
            if index == 0
                && file.measure.is_none()
                && file.bounds.is_none()
                && own_ratio.is_some()
                && checks::are_for_the_score(rivals, instance)?
            {
                study.measure = Measure::Score;
            }
            let renting_ratio = match study.measure {
                Measure::Score => Some(own_ratio.ok_or_else(|| one.without_a_ratio())?),
                Measure::Hypervolume => None,
            };
            let (bounds, max_points) = rules.for_instance(index, name, instance, &fingerprint)?;
            let reference =
                given(&file.reference).map(|pattern| source.path(pattern.replace("{instance}", name)));
            let (truth, upper_bound) = match &reference {
                Some(folder) => ProvenOptimum::read(folder, &source.folder, instance, renting_ratio)?,
                None => (None, None),
            };
            let values = &cases::values_of(instance, &fingerprint);
            let file = cases::own_copy(name, values);
            let mut case = Case {
                name: name.clone(),
                fingerprint,
                file,
                bounds,
                renting_ratio,
                own_ratio,
                max_points,
                truth,
                upper_bound,
                reference,
            };

            let terms = Terms {
                case: &case,
                path: &one.file().map_or_else(|| root.join(&case.file), Path::to_owned),
                is_own_copy: one.file().is_none(),
                instance,
                values,
                threads,
                usual_max_points: Limits::new(&usual_config, instance).max_points,
                root: &root,
                program,
            };
            for (contender, variant) in variants.iter().enumerate() {
                let works = match &variant.method {
                    Method::Published(pattern) => published::fronts(pattern, variant, name)?,
                    Method::Scores(table) => published::scores(table, variant, &case)?,
                    Method::Record => published::record(variant, &case)?,
                    _ => study.tasks_of(index, contender, variant, &terms, &mut watcher)?,
                };
                for (seed, mut work) in works {
                    if let Work::Absent(cause) = &mut work {
                        *cause = without_paths(cause, &[&source.folder]);
                    }
                    study.runs.push(Run { case: index, contender, seed, work });
                }
            }
            let for_fronts = |run: &&Run| {
                run.contender < rivals.len() && !study.contenders[run.contender].is_for_the_score
            };
            let runs = study.runs.iter().rev().take_while(|run| run.case == index).filter(for_fronts);
            case.max_points = max_points.or(runs
                .filter_map(|run| Some(run.task()?.max_points))
                .min()
                .filter(|_| renting_ratio.is_none()));
            study.cases.push(case);
        }
        study.check_results_exist(&variants)?;
        // A cap that nobody has chosen, of a contender that costs nothing, says nothing of the study's.
        let usual = Charges::DEFAULT_CAP_SECS;
        let caps = study
            .tasks()
            .map(|task| task.charges)
            .filter(|own| own.may_charge || own.cap_secs.is_finite() && own.cap_secs != usual);
        let most = caps.map(|own| own.cap_secs).reduce(f64::max);
        study.charge_cap_secs = given(&file.max_charge_secs).or(most).unwrap_or(usual);
        study.tolerance = given(&file.tolerance).unwrap_or(study.usual_tolerance());
        study.counts_cpu_time =
            study.tasks().next().is_some() && study.tasks().all(|task| task.cpu_limit_secs.is_some());
        Ok(study)
    }

    /// The runs of a contender on case number `case`, where the contenders before it have theirs.
    fn tasks_of(
        &mut self,
        case: usize,
        contender: usize,
        variant: &Variant,
        terms: &Terms,
        watcher: &mut Watcher,
    ) -> Result<Works, InputError> {
        let (mut variant, mut is_deferred) = (variant.clone(), false);
        if let Some(control) =
            self.contenders[contender].control.as_ref().filter(|control| control.is_measured())
        {
            let originals = self.runs.iter().filter(|run| (run.case, run.contender) == (case, control.of));
            match reads::measured(originals.filter_map(Run::task), &control.key, &self.root) {
                Reads::Counted(reads, most) => {
                    let options = [
                        ("reads", control.has_measured_reads.then_some(reads)),
                        ("max_variables", most.filter(|_| control.has_measured_size)),
                    ];
                    let setting = |(key, value): (_, Option<i64>)| {
                        Some((format!("{}.{key}", control.key), value?.into()))
                    };
                    variant.settings.extend(options.into_iter().filter_map(setting));
                }
                Reads::Awaited => is_deferred = true,
                Reads::Uncounted => {}
            }
        }
        runs::tasks(&variant, terms, is_deferred, watcher, &mut self.contenders[contender])
    }

    /// Takes in what finished runs have shown, and says whether that can have changed anything. Only the new tasks are then due.
    pub(crate) fn plan_again(&mut self) -> Result<bool, InputError> {
        if !self.controls().any(|(_, control)| control.is_measured()) {
            return Ok(false);
        }
        let tried: HashSet<PathBuf> =
            self.tasks().filter(|task| !task.is_deferred).map(|task| task.key.clone()).collect();
        *self = self.planned_from(self.source.clone())?;
        self.tasks_mut().for_each(|task| task.is_deferred |= tried.contains(&task.key));
        Ok(true)
    }

    fn planned_from(&self, source: Source) -> Result<Self, InputError> {
        Ok(Self { inputs: self.inputs.clone(), ..Self::of(source, &self.root, &self.program)? })
    }

    /// A published result may be missing for some instances. One that is missing for all is a mistake.
    fn check_results_exist(&self, variants: &[Variant]) -> Result<(), InputError> {
        let is_present = |run: &&Run| !matches!(run.work, Work::Absent(_));
        let present: HashSet<usize> = self.runs.iter().filter(is_present).map(|run| run.contender).collect();
        let Some(Run { contender, work: Work::Absent(cause), .. }) =
            self.runs.iter().find(|run| !present.contains(&run.contender))
        else {
            return Ok(());
        };
        let Variant { method, place, .. } = &variants[*contender];
        Err(match method {
            Method::Scores(table) => table.without_scores(),
            Method::Record => place.error(
                format!("no record in {} is published for any of the instances", self.measure.name()),
                "remove this contender; `bittp suites` lists the records",
            ),
            _ => place.error(
                format!("{cause}, nor one for another instance"),
                "correct `front`; {instance} stands for the instance file's name without its ending",
            ),
        })
    }

    /// Two of the `field` that run different algorithms, if one of them has a budget in rounds.
    pub(crate) fn rival_rounds(&self, field: &[usize]) -> Option<[usize; 2]> {
        let counted = *field.iter().find(|&&one| self.contenders[one].has_rounds)?;
        let algorithm = |one: usize| self.contenders[one].algorithm.as_ref();
        let differs = |&&one: &&usize| algorithm(one).is_some() && algorithm(one) != algorithm(counted);
        Some([counted, *field.iter().find(differs)?])
    }

    /// The number of contenders that are not controls.
    pub(crate) fn rival_count(&self) -> usize {
        self.contenders.partition_point(|contender| contender.control.is_none())
    }

    /// Each with its number among the contenders.
    pub(crate) fn controls(&self) -> impl Iterator<Item = (usize, &Control)> {
        self.contenders.iter().enumerate().filter_map(|(index, one)| Some((index, one.control.as_ref()?)))
    }

    /// For each component that is taken away: the contender that has it, and its controls.
    pub(crate) fn ablations(&self) -> Vec<(usize, Vec<usize>)> {
        let controls = Vec::from_iter(self.controls());
        let components = controls.chunk_by(|(_, a), (_, b)| (a.of, &a.key) == (b.of, &b.key));
        components
            .map(|controls| (controls[0].1.of, controls.iter().map(|&(index, _)| index).collect()))
            .collect()
    }

    pub(crate) fn tasks(&self) -> impl Iterator<Item = &Task> {
        self.runs.iter().filter_map(Run::task)
    }

    pub(crate) fn tasks_mut(&mut self) -> impl Iterator<Item = &mut Task> {
        let works = self.runs.iter_mut().map(|run| &mut run.work);
        works.filter_map(|work| if let Work::Task(task) = work { Some(&mut **task) } else { None })
    }

    /// The most that one run takes.
    pub(crate) fn threads(&self) -> usize {
        self.tasks().map(|task| task.threads as usize).max().unwrap_or(1)
    }
}
