//! A study's instances: files, names in the benchmark, and the rows of a suite.

use std::path::{Path, PathBuf};

use bittp_core::problem::Instance;
use bittp_files::InputError;
use bittp_runner::instance_name;
use bittp_suites::{Origin, Suite, matcher};
use serde_json::json;

use super::file::StudyFile;
use super::source::Source;
use crate::files::{digest, is_a_device, lone_slug};

/// An instance as the study names it.
#[derive(Clone)]
pub struct Listed {
    pub name: String,
    origin: Origin,
    /// The study's, in place of the instance's own.
    renting_ratio: Option<f64>,
    keeps_own_ratio: bool,
}

impl Listed {
    pub fn read(&self) -> Result<Instance, InputError> {
        let instance = self.origin.read()?;
        let ratio = self.renting_ratio.or(instance.renting_ratio().filter(|_| self.keeps_own_ratio));
        instance
            .with_renting_ratio(ratio)
            .map_err(|invalid| InputError::invalid(format!("renting_ratios of {}", self.name), invalid))
    }

    /// The user's file, if runs can read the instance from there.
    pub fn file(&self) -> Option<&Path> {
        match &self.origin {
            Origin::File(path) if self.renting_ratio.is_none() => Some(path),
            _ => None,
        }
    }

    pub fn without_a_ratio(&self) -> InputError {
        let fix = match self.origin {
            Origin::File(_) => "add a RENTING RATIO line".to_owned(),
            Origin::Benchmark(_) => {
                format!("give it in the study, as in `renting_ratios = {{ {} = 1.0 }}`", self.name)
            }
        };
        InputError::new(&self.origin, "has no renting ratio, which a score needs", fix)
    }
}

/// All that decides a run's result on an instance.
pub fn values_of(instance: &Instance, fingerprint: &str) -> String {
    json!([fingerprint, instance.renting_ratio()]).to_string()
}

/// Where the study keeps its own copy, within its folder. A cluster's nodes see that folder, but perhaps not the cache.
pub fn own_copy(name: &str, values: &str) -> PathBuf {
    let is_plain = name.chars().all(|letter| letter.is_ascii_alphanumeric() || "_-.".contains(letter));
    let name = if is_plain && !is_a_device(name) { name.to_owned() } else { lone_slug(name) };
    Path::new("instances").join(digest(values)).join(format!("{name}.ttp"))
}

pub fn suite_of(file: &StudyFile, source: &Source) -> Result<Option<&'static Suite>, InputError> {
    let named = |name: &toml::Spanned<String>| {
        Suite::named(name.get_ref())
            .map_err(|fix| source.error(name, format!("there is no suite `{name}`"), fix))
    };
    file.suite.as_ref().map(named).transpose()
}

pub fn listed(file: &StudyFile, source: &Source) -> Result<Vec<Listed>, InputError> {
    let of_origin = |origin: Origin| {
        let name = if let Origin::File(path) = &origin { instance_name(path) } else { origin.to_string() };
        let has_a_record =
            |suite: &Suite| suite.has_records && suite.rows.iter().any(|row| row.instance == name);
        let keeps_own_ratio = !source.has_earlier_meaning
            || matches!(origin, Origin::File(_))
            || Suite::all().iter().any(has_a_record);
        let renting_ratio = file.renting_ratios.get(&name).map(|ratio| *ratio.get_ref());
        Listed { renting_ratio, keeps_own_ratio, name, origin }
    };
    let rows = suite_of(file, source)?.into_iter().flat_map(|suite| &*suite.rows);
    let mut found: Vec<Listed> = rows
        .filter_map(|row| Origin::named(&row.instance))
        .map(|origin| origin.map(of_origin))
        .collect::<Result<_, _>>()?;
    for pattern in &file.instances {
        let (place, word) = (source.at(pattern.span()), pattern.get_ref());
        let origins = match Origin::named(word).filter(|_| !source.folder.join(word).is_file()) {
            Some(origin) => vec![origin?],
            None => place.files(word)?.into_iter().map(Origin::File).collect(),
        };
        for one in origins.into_iter().map(of_origin) {
            match found.iter().find(|other| other.name == one.name) {
                Some(other) if other.origin.to_string() == one.origin.to_string() => {}
                Some(other) => {
                    let cause = format!("{} and {} have the same name", other.origin, one.origin);
                    return Err(place.error(cause, "rename one"));
                }
                None => found.push(one),
            }
        }
    }
    if let Some((name, ratio)) =
        file.renting_ratios.iter().find(|(name, _)| found.iter().all(|one| one.name != **name))
    {
        return Err(source.error(
            ratio,
            format!("renting_ratios: the study has no instance `{name}`"),
            "correct its name",
        ));
    }
    let mut picked = picked(found, file, source)?;
    if let Some(sample) = &file.sample {
        let drawn = sample.get_ref().draw(&Vec::from_iter(picked.iter().map(|one| one.name.as_str())));
        let drawn = drawn.map_err(|(cause, fix)| source.error(sample, format!("sample: {cause}"), fix))?;
        picked = drawn.into_iter().map(|place| picked[place].clone()).collect();
    }
    Ok(picked)
}

/// The instances that the key `only` leaves.
fn picked(mut all: Vec<Listed>, file: &StudyFile, source: &Source) -> Result<Vec<Listed>, InputError> {
    let names = Vec::from_iter(all.iter().map(|one| one.name.as_str()));
    let is_kept =
        matcher(&names, &Vec::from_iter(file.only.iter().map(|pattern| pattern.get_ref().as_str())))
            .map_err(|(index, cause, fix)| source.error(&file.only[index], cause, fix))?;
    all.retain(|one| is_kept(&one.name));
    Ok(all)
}
