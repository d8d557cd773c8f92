//! Settings from the environment and `dwave.conf` files, found and layered as Ocean does it.

use std::collections::HashMap;
use std::env;
use std::path::PathBuf;

use bittp_core::prelude::Refusal;
use configparser::ini::{Ini, IniDefault};
use regex_lite::{Captures, Regex};

/// Keys in lower case, with no empty values.
pub type Settings = HashMap<String, String>;

type Sections = Vec<(String, Settings)>;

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

const LOCAL_FILE: &str = "dwave.conf";
/// The settings that decide where the token goes, and who can read it on the way.
const ROUTE: [&str; 6] =
    ["endpoint", "leap_api_endpoint", "metadata_api_endpoint", "proxy", "permissive_ssl", "headers"];
/// The settings besides the token that say who the user is.
const CREDENTIALS: [&str; 3] = ["headers", "client_cert", "client_cert_key"];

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
    let (own, local) = match variable("DWAVE_CONFIG_FILE") {
        Some(path) => (read([expanded(&path)])?, Sections::new()),
        None => (read(usual_files())?, read(Some(PathBuf::from(LOCAL_FILE)).filter(|path| path.exists()))?),
    };
    let default_profile = |sections| section(sections, "defaults")?.get("profile").cloned();
    let named = profile.map(str::to_owned).or_else(|| variable("DWAVE_PROFILE"));
    let named = named.or_else(|| default_profile(&local)).or_else(|| default_profile(&own));
    let first = || own.iter().chain(&local).map(|section| section.0.clone()).find(|name| name != "defaults");
    let name = named.filter(|name| !name.is_empty()).or_else(first);
    if let Some(name) = name.as_deref().filter(|name| section(&own, name).or(section(&local, name)).is_none())
    {
        return Err(format!("no dwave.conf has a profile `{name}`"));
    }
    let name = name.as_deref().unwrap_or("defaults");

    // A profile wins over the defaults of any file.
    let has = |sections, key: &str| section(sections, name).is_some_and(|section| section.contains_key(key));
    let mut of_local = profile_of(&local, name);
    of_local.retain(|key, _| has(&local, key) || !has(&own, key));
    let trusted = under_environment(profile_of(&own, name));
    let mut settings =
        under_environment(profile_of(&own, name).into_iter().chain(of_local.clone()).collect());

    // The current folder may be a colleague's.
    let Some(key) = ROUTE.into_iter().find(|&key| settings.get(key) != trusted.get(key)) else {
        return Ok(settings);
    };
    if settings.get("token") != of_local.get("token") {
        return Err(format!(
            "the {LOCAL_FILE} in the current folder sets `{key}`, and your token is not from that file, so it is not sent; \
             if you trust the file, set DWAVE_CONFIG_FILE={LOCAL_FILE} and DWAVE_API_TOKEN"
        ));
    }
    settings.retain(|key, value| !CREDENTIALS.contains(&key.as_str()) || of_local.get(key) == Some(value));
    Ok(settings)
}

fn read(paths: impl IntoIterator<Item = PathBuf>) -> Result<Sections, String> {
    let mut sections = Sections::new();
    for path in paths {
        let text = bittp_files::read_text(&path).map_err(|error| error.to_string())?;
        parse(&text, &mut sections).map_err(|fault| format!("{}:{fault}", path.display()))?;
    }
    Ok(sections)
}

fn section<'a>(sections: &'a Sections, name: &str) -> Option<&'a Settings> {
    sections.iter().find(|section| section.0 == name).map(|section| &section.1)
}

/// Its values are filled in from these `sections` alone, so that the current folder's file cannot quote the user's token.
fn profile_of(sections: &Sections, name: &str) -> Settings {
    let layers = ["defaults", name].into_iter().filter_map(|name| section(sections, name));
    let raw: Settings = layers.flat_map(Settings::clone).collect();
    raw.iter().map(|(key, value)| (key.clone(), interpolated(value, &raw, MOST_NESTED_KEYS))).collect()
}

fn under_environment(mut settings: Settings) -> Settings {
    settings.retain(|_, value| !value.is_empty());
    let from_environment: Settings =
        ENVIRONMENT.iter().filter_map(|(key, name)| Some((key.to_string(), variable(name)?))).collect();
    // Either one says where to connect, so it overrules both in the files.
    if from_environment.contains_key("endpoint") || from_environment.contains_key("region") {
        settings.retain(|key, _| key != "endpoint" && key != "region");
    }
    settings.extend(from_environment);
    settings
}

/// With a leading `~`, `$NAME` and `${NAME}` filled in. An unknown name stays.
fn expanded(path: &str) -> PathBuf {
    let home = || env::home_dir()?.into_os_string().into_string().ok();
    shellexpand::full_with_context_no_errors(path, home, variable).into_owned().into()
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

/// The system's and the user's, those that exist.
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
    let files = folders.into_iter().map(|folder| folder.join("dwave").join("dwave.conf"));
    files.filter(|path| path.exists()).collect()
}

/// Merges one file into `sections`, by the rules of Python's `configparser`. The error begins with a line's number.
fn parse(text: &str, sections: &mut Sections) -> Result<(), String> {
    let mut rules = IniDefault::default();
    (rules.case_sensitive, rules.multiline, rules.enable_inline_comments) = (true, true, false);
    rules.default_section.clear();
    let misplaced = |key: &str| {
        let number = 1 + text.lines().position(|line| line.trim_start().starts_with(key)).unwrap_or(0);
        format!("{number} is not a `[profile]` or a `key = value` under one")
    };
    let read = Ini::new_from_defaults(rules).read(text.to_owned());
    for (name, entries) in read.map_err(|error| error.trim_start_matches("line ").to_owned())? {
        let place = sections.iter().position(|known| known.0 == name).unwrap_or(sections.len());
        sections.extend((place == sections.len()).then(|| (name.clone(), Settings::new())));
        for (key, value) in entries {
            let value = value.filter(|_| !name.is_empty()).ok_or_else(|| misplaced(&key))?;
            sections[place].1.insert(key.to_lowercase(), value);
        }
    }
    Ok(())
}
