//! What a finished study was made with. Its controls and its defaults were those of its day, so today's plan may have others.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::{Contender, Control, NO_RESULT, Run, Source, Study, Work};
use crate::files::{RECORD_FILE, is_within, read_json, read_regular};

/// What the last report was made of.
#[derive(Default)]
struct Stored {
    /// Each control, after its own name and that of its contender.
    controls: Vec<(String, String, Control)>,
    /// By contender: the components that the study named, if not all.
    ablated: HashMap<String, Vec<String>>,
    /// Of the runs that had a result: by contender, instance and seed.
    keys: HashMap<(String, String, u32), PathBuf>,
}

impl Stored {
    fn of_record(root: &Path) -> Option<Self> {
        let plan: Study =
            serde_json::from_value(read_json::<Value>(&root.join(RECORD_FILE)).ok()?.get_mut("plan")?.take())
                .ok()?;
        let name = |contender: usize| Some(plan.contenders.get(contender)?.name.clone());
        let control =
            |one: &Contender| Some((one.name.clone(), name(one.control.as_ref()?.of)?, one.control.clone()?));
        let key = |run: &Run| {
            let key = Some(run.task()?.key.clone()).filter(|key| key != Path::new(NO_RESULT))?;
            Some(((name(run.contender)?, plan.cases.get(run.case)?.name.clone(), run.seed?), key))
        };
        Some(Self {
            controls: plan.contenders.iter().filter_map(control).collect(),
            ablated: plan.contenders.iter().map(|one| (one.name.clone(), one.ablated.clone())).collect(),
            keys: plan.runs.iter().filter_map(key).collect(),
        })
    }

    /// For a folder from before there was a record.
    fn of_report(root: &Path) -> Option<Self> {
        let rows = |name: &str| -> Vec<HashMap<String, String>> {
            let bytes = read_regular(&root.join(name)).unwrap_or_default();
            csv::Reader::from_reader(&bytes[..]).deserialize().flatten().collect()
        };
        // A name that a spreadsheet would take for a formula was written with a quote before it.
        let plain = |cell: &String| {
            cell.strip_prefix('\'')
                .filter(|rest| rest.trim_start().starts_with(['=', '+', '-', '@']))
                .unwrap_or(cell)
                .to_owned()
        };
        let key = |row: &HashMap<String, String>| {
            let folder = PathBuf::from(row.get("folder")?.replace('\\', "/"));
            let run =
                (plain(row.get("contender")?), plain(row.get("instance")?), row.get("seed")?.parse().ok()?);
            Some((run, folder.strip_prefix("runs").ok()?.with_extension("")))
        };
        let mut stored =
            Self { keys: rows("results.csv").iter().filter_map(key).collect(), ..Self::default() };
        let (answer, table) =
            (read_json::<Value>(&root.join("answer.json")).ok()?, rows("tables/contributions.csv"));
        for (index, row) in answer["contributions"].as_array()?.iter().enumerate() {
            let [name, of, component, kind] = ["control", "contender", "component", "kind"]
                .map(|key| row[key].as_str().unwrap_or_default().to_owned());
            let stand_in =
                table.get(index).and_then(|row| row.get("replaced_by").cloned()).unwrap_or_default();
            if stored.controls.iter().all(|(known, ..)| *known != name) {
                let control = Control { key: name.clone(), component, kind, stand_in, ..Control::default() };
                stored.controls.push((name, of, control));
            }
        }
        Some(stored)
    }
}

impl Study {
    /// Reads the study's file with [its earlier meaning](Source::has_earlier_meaning), if more of the stored runs are then its own.
    pub(crate) fn take_stored_meaning(&mut self) {
        let Some(stored) = Stored::of_record(&self.root).or_else(|| Stored::of_report(&self.root)) else {
            return;
        };
        let keys: HashSet<&PathBuf> = stored.keys.values().collect();
        let found = |study: &Self| study.tasks().filter(|task| keys.contains(&task.key)).count();
        if found(self) < keys.len()
            && let Ok(earlier) =
                self.planned_from(Source { has_earlier_meaning: true, ..self.source.clone() })
            && found(&earlier) > found(self)
        {
            *self = earlier;
        }
    }

    /// Puts the stored controls of each contender in the place of today's, if they are others. They cannot be run, so with
    /// `must_be_whole` they are taken only where they have every run.
    pub(crate) fn take_stored_controls(&mut self, must_be_whole: bool) {
        let rivals = self.rival_count();
        if rivals == self.contenders.len() {
            return;
        }
        let Some(stored) = Stored::of_record(&self.root).or_else(|| Stored::of_report(&self.root)) else {
            return;
        };
        let mut runs_of: Vec<Vec<Run>> = vec![Vec::new(); self.contenders.len()];
        std::mem::take(&mut self.runs).into_iter().for_each(|run| runs_of[run.contender].push(run));
        let mut all: Vec<(Contender, Vec<Run>)> =
            std::mem::take(&mut self.contenders).into_iter().zip(runs_of).collect();
        let todays = all.split_off(rivals);
        for rival in 0..rivals {
            let is_its =
                |(one, _): &&(Contender, _)| one.control.as_ref().is_some_and(|control| control.of == rival);
            let own: Vec<_> = todays.iter().filter(is_its).cloned().collect();
            let theirs = self.stored_controls(&stored, rival, &all[rival]);
            let (mut found, keys) = (keys_of(&theirs), keys_of(&own));
            let is_whole = !found.remove(Path::new(NO_RESULT));
            let is_as_asked =
                all[rival].0.ablated == stored.ablated.get(&all[rival].0.name).cloned().unwrap_or_default();
            let are_others = !found.is_subset(&keys) || theirs.len() != own.len();
            let takes_them = is_as_asked
                && !own.is_empty()
                && !found.is_empty()
                && are_others
                && (is_whole || !must_be_whole);
            all.extend(if takes_them { theirs } else { own });
        }
        for (index, (contender, runs)) in all.into_iter().enumerate() {
            self.contenders.push(contender);
            self.runs.extend(runs.into_iter().map(|run| Run { contender: index, ..run }));
        }
        self.runs.sort_by_key(|run| run.case);
    }

    /// A control's run counts only beside the very run of its contender that it was stored with.
    fn stored_controls(
        &self,
        stored: &Stored,
        index: usize,
        (rival, runs): &(Contender, Vec<Run>),
    ) -> Vec<(Contender, Vec<Run>)> {
        let run_of = |name: &str, run: &Run| {
            let (mut task, case, seed) = (run.task()?.clone(), &self.cases[run.case].name, run.seed?);
            let key_of = |name: &str| stored.keys.get(&(name.to_owned(), case.clone(), seed));
            let key = key_of(name).filter(|key| {
                is_within(key)
                    && key_of(&rival.name).is_some_and(|its| its.file_name() == task.key.file_name())
            });
            task.key = key.cloned().unwrap_or(NO_RESULT.into());
            task.command.clear();
            (task.title, task.is_deferred) = (format!("`{name}` on {case}, seed {seed}"), true);
            Some(Run { work: Work::Task(Box::new(task)), ..*run })
        };
        let contender = |(name, _, control): &(String, String, Control)| {
            let control = Some(Control {
                of: index,
                has_measured_reads: false,
                has_measured_size: false,
                ..control.clone()
            });
            (
                Contender { name: name.clone(), control, ..rival.clone() },
                runs.iter().filter_map(|run| run_of(name, run)).collect(),
            )
        };
        stored.controls.iter().filter(|(_, of, _)| *of == rival.name).map(contender).collect()
    }
}

fn keys_of(contenders: &[(Contender, Vec<Run>)]) -> HashSet<PathBuf> {
    let tasks = contenders.iter().flat_map(|(_, runs)| runs).filter_map(Run::task);
    tasks.map(|task| task.key.clone()).collect()
}
