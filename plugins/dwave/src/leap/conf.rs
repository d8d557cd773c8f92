//! Settings from the environment and `dwave.conf` files, found and layered as Ocean does it.

use std::collections::HashMap;
use std::env;
use std::path::PathBuf;

use bittp_core::prelude::Refusal;
use regex_lite::{Captures, Regex};

/// Keys in lower case, with no empty values.
pub type Settings = HashMap<String, String>;

const ENVIRONMENT: [(&str, &str); 8] = [
    ("token", "DWAVE_API_TOKEN"),
    ("endpoint", "DWAVE_API_ENDPOINT"),
    ("region", "DWAVE_API_REGION"),
    ("metadata_api_endpoint", "DWAVE_METADATA_API_ENDPOINT"),
    ("leap_api_endpoint", "DWAVE_LEAP_API_ENDPOINT"),
    ("solver", "DWAVE_API_SOLVER"),
    ("proxy", "DWAVE_API_PROXY"),
    ("headers", "DWAVE_API_HEADERS"),
];

/// As in Python's `configparser`.
const MOST_NESTED_KEYS: usize = 10;

pub fn faulty(cause: String) -> Refusal {
    Refusal::new("type", cause, "correct dwave.conf, or the DWAVE_ variables in the environment")
}

fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
}

/// The chosen profile, with the environment laid over it. Errors never quote a file, which may hold a token.
pub fn load(profile: Option<&str>) -> Result<Settings, String> {
    let mut sections: Vec<(String, Settings)> = Vec::new();
    let files = variable("DWAVE_CONFIG_FILE").map_or_else(usual_files, |path| vec![expanded(&path)]);
    for path in files {
        let text = bittp_core::files::read_text(&path).map_err(|error| error.to_string())?;
        parse(&text, &mut sections).map_err(|line| {
            format!("{}:{line} is not a `[profile]` or a `key = value` under one", path.display())
        })?;
    }
    let section =
        |name: &str| sections.iter().find(|section| section.0 == name).map(|section| section.1.clone());
    let mut settings = section("defaults").unwrap_or_default();
    let named = profile
        .map(str::to_owned)
        .or_else(|| variable("DWAVE_PROFILE"))
        .or_else(|| settings.get("profile").cloned());
    let first = || sections.iter().map(|section| section.0.clone()).find(|name| name != "defaults");
    if let Some(name) = named.filter(|name| !name.is_empty()).or_else(first) {
        settings.extend(section(&name).ok_or(format!("no dwave.conf has a profile `{name}`"))?);
    }
    let raw = settings.clone();
    settings.values_mut().for_each(|value| *value = interpolated(value, &raw, MOST_NESTED_KEYS));
    settings.retain(|_, value| !value.is_empty());

    let from_environment: Settings =
        ENVIRONMENT.iter().filter_map(|(key, name)| Some((key.to_string(), variable(name)?))).collect();
    // Either one says where to connect, so it overrules both in the files.
    if from_environment.contains_key("endpoint") || from_environment.contains_key("region") {
        settings.retain(|key, _| key != "endpoint" && key != "region");
    }
    settings.extend(from_environment);
    Ok(settings)
}

/// With a leading `~`, `$NAME` and `${NAME}` filled in. An unknown name stays.
fn expanded(path: &str) -> PathBuf {
    let names = Regex::new(r"\$(?:(\w+)|\{([^}]*)\})").expect("the pattern is valid");
    let value = |found: &Captures| {
        found.get(1).or(found.get(2)).and_then(|name| variable(name.as_str())).unwrap_or(found[0].to_owned())
    };
    let path = PathBuf::from(&*names.replace_all(path, value));
    match (path.strip_prefix("~"), env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => path,
    }
}

/// `%%` is `%`, and `%(key)s` another setting. Any other `%`, which Ocean refuses, stays.
fn interpolated(value: &str, settings: &Settings, depth: usize) -> String {
    let marks = Regex::new(r"%%|%\(([^)]+)\)s").expect("the pattern is valid");
    let meaning = |found: &Captures| match found.get(1).map(|key| settings.get(&key.as_str().to_lowercase()))
    {
        None => "%".to_owned(),
        Some(Some(other)) if depth > 0 => interpolated(other, settings, depth - 1),
        Some(_) => found[0].to_owned(),
    };
    marks.replace_all(value, meaning).into_owned()
}

/// The system's, the user's and the current folder's, those that exist.
fn usual_files() -> Vec<PathBuf> {
    let home = env::home_dir().unwrap_or_default();
    let folders: Vec<PathBuf> = if cfg!(windows) {
        let bases = ["PROGRAMDATA", "LOCALAPPDATA"].into_iter().filter_map(variable);
        bases.map(|base| PathBuf::from(base).join("dwavesystem")).collect()
    } else if cfg!(target_os = "macos") {
        vec!["/Library/Application Support".into(), home.join("Library/Application Support")]
    } else {
        let system = variable("XDG_CONFIG_DIRS").unwrap_or("/etc/xdg".into());
        env::split_paths(&system)
            .chain([variable("XDG_CONFIG_HOME").map_or(home.join(".config"), PathBuf::from)])
            .collect()
    };
    let files = folders
        .into_iter()
        .map(|folder| folder.join("dwave").join("dwave.conf"))
        .chain(["dwave.conf".into()]);
    files.filter(|path| path.exists()).collect()
}

/// Merges one file into `sections`, by the rules of Python's `configparser`. The error is a line number.
fn parse(text: &str, sections: &mut Vec<(String, Settings)>) -> Result<(), usize> {
    let (mut section, mut open_key): (Option<usize>, Option<(String, usize)>) = (None, None);
    for (line, number) in text.lines().zip(1usize..) {
        let (content, indent) = (line.trim(), line.len() - line.trim_start().len());
        if content.is_empty() || content.starts_with(['#', ';']) {
            continue;
        }
        if let Some(((key, _), section)) =
            open_key.as_ref().filter(|(_, key_indent)| indent > *key_indent).zip(section)
        {
            sections[section].1.entry(key.clone()).or_default().push_str(&format!("\n{content}"));
        } else if let Some((name, _)) = content.strip_prefix('[').and_then(|rest| rest.rsplit_once(']')) {
            if !sections.iter().any(|known| known.0 == name) {
                sections.push((name.to_owned(), Settings::new()));
            }
            (section, open_key) = (sections.iter().position(|known| known.0 == name), None);
        } else {
            let ((key, value), section) = content.split_once(['=', ':']).zip(section).ok_or(number)?;
            let key = key.trim().to_lowercase();
            sections[section].1.insert(key.clone(), value.trim().to_owned());
            open_key = Some((key, indent));
        }
    }
    Ok(())
}
