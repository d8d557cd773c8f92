//! Where each instance's bounds come from.

use std::collections::BTreeMap;
use std::path::Path;

use bittp_core::problem::Instance;
use bittp_core::quality::Bounds;
use bittp_files::{Column, InputError, read_table};
use bittp_report::Measure;
use bittp_suites::{Row, own_box};
use serde::{Deserialize, Serialize};

use super::cases::{Listed, suite_of};
use super::columns::INSTANCE;
use super::file::{self, BoundsEntry, StudyFile};
use super::source::{Place, Source};

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum BoundsRule {
    Fixed(Bounds),
    Published(Bounds),
    /// The instance's own box, in which a single run is measured too.
    Instance(Bounds),
    NonDominated,
    AllPoints,
}

impl BoundsRule {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Fixed(_) => "fixed by the study",
            Self::Published(_) => "from the suite",
            Self::Instance(_) => "of the instance itself",
            Self::NonDominated => "from the merged non-dominated set",
            Self::AllPoints => "from all points",
        }
    }

    /// For a reader who has not seen the study's file.
    pub fn describe_box(self) -> &'static str {
        match self {
            Self::Fixed(_) => "fixed by the study",
            Self::Published(_) => "the published one of its suite",
            Self::Instance(_) => "the instance's own, which no result bears on",
            Self::NonDominated => {
                "that of the merged non-dominated set of all runs, as in the GECCO 2019 competition"
            }
            Self::AllPoints => "that of all points of all runs",
        }
    }

    /// None if they depend on the results.
    pub fn fixed(self) -> Option<Bounds> {
        if let Self::Fixed(bounds) | Self::Published(bounds) | Self::Instance(bounds) = self {
            Some(bounds)
        } else {
            None
        }
    }
}

/// With the cap on points that goes with it, if any does.
type Rule = (BoundsRule, Option<usize>);

/// What a study says of bounds and caps.
pub struct Rules<'a> {
    stated: Vec<Rule>,
    /// Whether a suite's come before those, for an instance that has any.
    prefers_published: bool,
    /// Whether each instance has its own.
    are_own: bool,
    /// Where the study demands them for every instance.
    demand: Option<Place<'a>>,
    cap: Option<usize>,
}

impl<'a> Rules<'a> {
    pub fn of(
        file: &StudyFile,
        listed: &[Listed],
        measure: Measure,
        source: &'a Source,
    ) -> Result<Self, InputError> {
        let given = file.bounds.as_ref().map(|entry| (entry.get_ref(), source.at(entry.span())));
        let is = |entry: &BoundsEntry, rule: &str| matches!(entry, BoundsEntry::Named(name) if name == rule && !source.path(name).is_file());
        let demand = given.filter(|(entry, _)| is(entry, "published")).map(|(_, place)| place);
        let are_own = given.is_some_and(|(entry, _)| is(entry, "instance"));
        let stated = match given.filter(|_| demand.is_none() && !are_own) {
            Some((entry, place)) => resolve(entry, listed, place)?,
            None => vec![(BoundsRule::NonDominated, None); listed.len()],
        };
        let needs_them = suite_of(file, source)?.is_some_and(|suite| suite.has_records)
            || file.contenders.iter().any(|entry| entry.get_ref().record);
        let prefers_published =
            (demand.is_some() || given.is_none() && needs_them) && measure == Measure::Hypervolume;
        Ok(Self { stated, are_own, prefers_published, demand, cap: file::given(&file.max_points) })
    }

    /// The rule and the cap on points of instance number `index`.
    pub fn for_instance(
        &self,
        index: usize,
        name: &str,
        instance: &Instance,
        fingerprint: &str,
    ) -> Result<Rule, InputError> {
        let row = Row::for_the_front(fingerprint).filter(|_| self.prefers_published);
        let published = row.and_then(|row| Some((BoundsRule::Published(row.bounds()?), row.max_points)));
        let (rule, own_cap) = match (published, self.demand) {
            (Some(published), _) => published,
            (None, Some(place)) => {
                let cause = format!("bounds: no suite has any for `{name}`");
                return Err(place.error(cause, "use another rule, or leave the instance out"));
            }
            (None, None) if self.are_own => (BoundsRule::Instance(own_box(instance)), None),
            (None, None) => self.stated[index],
        };
        Ok((rule, self.cap.or(own_cap)))
    }
}

/// For each of `instances`: its rule, and its cap on points if a CSV file gives one.
fn resolve(entry: &BoundsEntry, instances: &[Listed], place: Place) -> Result<Vec<Rule>, InputError> {
    let for_all = |rule| Ok(vec![(rule, None); instances.len()]);
    let listed = match entry {
        BoundsEntry::Named(name) if name == "non-dominated" => return for_all(BoundsRule::NonDominated),
        BoundsEntry::Named(name) if name == "all-points" => return for_all(BoundsRule::AllPoints),
        BoundsEntry::Common(bounds) => return for_all(BoundsRule::Fixed(*bounds)),
        BoundsEntry::ByInstance(table) => {
            table.iter().map(|(name, &bounds)| (name.clone(), (bounds, None))).collect()
        }
        BoundsEntry::Named(path) if place.source.path(path).is_file() => read_csv(&place.source.path(path))?,
        BoundsEntry::Named(other) => {
            let fix = "use \"non-dominated\", \"all-points\", \"published\", \"instance\", or the path of a CSV file";
            return Err(place.error(format!("bounds: `{other}` is neither a rule nor a file"), fix));
        }
    };
    let look_up = |Listed { name, .. }: &Listed| {
        let found = listed.get(name).map(|&(bounds, cap)| (BoundsRule::Fixed(bounds), cap));
        found.ok_or_else(|| {
            place.error(format!("bounds: there are none for `{name}`"), "add them, or leave the instance out")
        })
    };
    instances.iter().map(look_up).collect()
}

fn read_csv(path: &Path) -> Result<BTreeMap<String, (Bounds, Option<usize>)>, InputError> {
    const NEEDED: [Column; 4] = [INSTANCE, &["time_min"], &["time_max"], &["profit_max"]];
    let ([instance, limits @ ..], mut rows) = (NEEDED, BTreeMap::new());
    read_table(path, &NEEDED, |row| {
        let [time_min, time_max, profit_max] = limits.map(|column| row.number(column));
        let bounds = Bounds::try_from([time_min?, time_max?, profit_max?])
            .map_err(|invalid| row.error(invalid.to_string(), "correct the row"))?;
        let (cap, name) = (row.count(&["max_points"])?, row.text(instance).unwrap_or_default());
        if cap == Some(0) {
            return Err(row.error("max_points is 0", "use 1 or more, or leave it empty"));
        }
        match rows.insert(name.to_owned(), (bounds, cap.map(|cap| cap as usize))) {
            Some(_) => Err(row.error(format!("`{name}` is given twice"), "remove one of the rows")),
            None => Ok(()),
        }
    })?;
    Ok(rows)
}
