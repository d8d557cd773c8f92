//! Keeping keys, tokens and passwords out of what is written.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use regex_lite::Regex;
use serde_json::Value;

/// What stands in a secret's place.
pub const WITHHELD: &str = "(withheld)";

const ENDINGS: [&str; 7] =
    ["token", "secret", "password", "passwd", "passphrase", "credential", "authorization"];
/// `key` and `auth` also end or begin harmless words, so they count only alone or after one of these.
const BEFORE_KEY: [&str; 9] = ["", "api", "access", "app", "auth", "licence", "license", "private", "secret"];

/// Each finds a `value`, which is a secret unless there is a `name` that says otherwise.
static IN_A_LINE: LazyLock<[Regex; 5]> = LazyLock::new(|| {
    [
        r#"(?<name>[\w-]+)=(?<value>"[^"]+"|'[^']+'|[^\s"'`&;=]+)"#,
        r#"(?:^|\s)(?<name>-[\w-]+) +(?<value>"[^"]+"|'[^']+'|[^\s"'`;-][^\s"'`;]*)"#,
        r"://(?<value>[^\s/@]+)@",
        r"\b[Bb]earer +(?<value>[\w.~+/=-]{8,})",
        // D-Wave's tokens.
        r"\b(?<value>[A-Za-z0-9]{2,5}-[0-9a-f]{40})\b",
    ]
    .map(|pattern| Regex::new(pattern).expect("it is valid"))
});
/// As in an HTTP header.
static HEADER: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r#"(?<name>[\w-]+)"?: *"?(?<value>[^"']+)"#).expect("it is valid"));
/// A long literal in source code or JSON, or a long word in a file of settings.
static ASSIGNMENT: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"(?m)(?<name>[\w-]+)["'\]]*(?:: *&?\w+)? *(?:[=:]|<-) *(?<value>["'][^\s"']{8,}["']|[\w+/=-]{16,}\r?$)"#)
        .expect("it is valid")
});

/// Whether an option, a flag or a variable is named like a key, a token, a secret or a password.
pub fn is_secret(name: &str) -> bool {
    let mut spaced = String::new();
    for letter in name.chars() {
        let begins_a_word = letter.is_uppercase() && spaced.ends_with(char::is_lowercase);
        spaced.extend(begins_a_word.then_some(' ').into_iter().chain([letter]));
    }
    spaced.to_lowercase().split(|letter: char| !letter.is_alphabetic()).any(|word| {
        let singular = word.strip_suffix('s').unwrap_or(word);
        ["auth", "pwd"].contains(&word)
            || ENDINGS.iter().any(|ending| singular.ends_with(ending))
            || singular.strip_suffix("key").is_some_and(|before| BEFORE_KEY.contains(&before))
    })
}

fn found_by<'a>(pattern: &Regex, text: &'a str) -> Vec<regex_lite::Match<'a>> {
    let named = pattern
        .captures_iter(text)
        .filter(|found| found.name("name").is_none_or(|name| is_secret(name.as_str())));
    named.filter_map(|found| found.name("value")).filter(|value| !is_placeholder(value.as_str())).collect()
}

fn is_placeholder(text: &str) -> bool {
    let text = text.trim_matches(['"', '\'']);
    text.is_empty()
        || text.starts_with(WITHHELD)
        || text.starts_with('$') && text[1..].chars().all(|sign| !sign.is_lowercase())
        || text.starts_with('{') && text.ends_with('}')
}

/// Calls `visit` on each string or number in a config, and says whether its place makes it a secret.
fn visit_leaves(value: &mut Value, is_within: bool, visit: &mut dyn FnMut(&mut Value, bool)) {
    match value {
        Value::Object(table) => {
            // Its `key` is a place in the config.
            let is_a_child = ["key", "kind", "name"].iter().all(|&key| table.contains_key(key));
            for (name, inner) in table {
                let is_a_count = inner.is_number() && name.ends_with('s');
                let is_named_so = is_secret(name) && !is_a_count && !(is_a_child && name == "key");
                visit_leaves(inner, is_within || is_named_so, visit);
            }
        }
        Value::Array(words) => {
            let mut follows_its_flag = false;
            for word in words {
                let flag = word.as_str().filter(|word| word.starts_with('-'));
                let (is_a_flag, takes_a_secret) =
                    (flag.is_some(), flag.is_some_and(|flag| !flag.contains(['=', ' ']) && is_secret(flag)));
                visit_leaves(word, is_within || follows_its_flag && !is_a_flag, visit);
                follows_its_flag = takes_a_secret;
            }
        }
        Value::String(text) if is_placeholder(text) => {}
        Value::String(_) | Value::Number(_) => visit(value, is_within),
        Value::Bool(_) | Value::Null => {}
    }
}

/// The secrets of some configs.
#[derive(Clone, Default)]
pub struct Secrets(BTreeSet<String>);

impl Secrets {
    /// The secrets in this process's environment.
    pub fn of_environment() -> Self {
        let variables = std::env::vars_os()
            .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)));
        let secret =
            variables.filter(|(name, value)| is_secret(name) && !std::path::Path::new(value).is_absolute());
        secret.map(|(_, value)| value.trim().to_owned()).filter(|value| value.len() >= 8).collect()
    }

    /// Those among a config's options, and within its commands and addresses.
    pub fn of(config: &Value) -> Self {
        let mut found = BTreeSet::new();
        visit_leaves(&mut config.clone(), false, &mut |leaf, is_secret| match leaf.as_str() {
            Some(text) if is_secret => _ = found.insert(text.to_owned()),
            Some(text) => {
                let within = IN_A_LINE.iter().chain([&*HEADER]).flat_map(|pattern| found_by(pattern, text));
                found.extend(within.map(|value| value.as_str().trim_matches(['"', '\'']).to_owned()));
            }
            None => found.extend(is_secret.then(|| leaf.to_string())),
        });
        found.into_iter().collect()
    }

    /// The longest first, since one may hold another.
    pub fn values(&self) -> Vec<&str> {
        let mut values = Vec::from_iter(self.0.iter().map(String::as_str));
        values.sort_by_key(|value| std::cmp::Reverse(value.len()));
        values
    }

    /// A short word, as in `sort_key = "time"`, also stands in sentences that have nothing to do with the option.
    fn telling(&self) -> impl Iterator<Item = &str> {
        let is_a_word = |value: &str| value.chars().all(char::is_lowercase);
        self.values().into_iter().filter(move |value| value.len() >= if is_a_word(value) { 8 } else { 6 })
    }

    /// Whether a file seems to hold one of these, or one of its own.
    pub fn are_in(&self, text: &str) -> bool {
        let [.., in_a_url, bearer, token] = &*IN_A_LINE;
        self.telling().any(|value| text.contains(value))
            || [in_a_url, bearer, token, &ASSIGNMENT]
                .iter()
                .any(|pattern| !found_by(pattern, text).is_empty())
    }

    /// A message or a command without them.
    pub fn hidden_in(&self, text: &str) -> String {
        // Messages quote values as JSON, TOML and Python do.
        let forms = self.telling().flat_map(|value| [value.to_owned(), value.escape_default().to_string()]);
        let mut text = forms.fold(text.to_owned(), |text, form| text.replace(&form, WITHHELD));
        for pattern in &*IN_A_LINE {
            let places: Vec<_> = found_by(pattern, &text).iter().map(|value| value.range()).collect();
            places.into_iter().rev().for_each(|place| text.replace_range(place, WITHHELD));
        }
        text
    }

    /// Takes them out of a config. Its other strings pass through `also`.
    pub fn hide_in_config(&self, config: &mut Value, also: &dyn Fn(&str) -> String) {
        visit_leaves(config, false, &mut |leaf, is_secret| match leaf.as_str() {
            _ if is_secret => *leaf = WITHHELD.into(),
            Some(text) => *leaf = also(&self.hidden_in(text)).into(),
            None => {}
        });
    }
}

impl Extend<String> for Secrets {
    fn extend<T: IntoIterator<Item = String>>(&mut self, values: T) {
        self.0.extend(values.into_iter().filter(|value| !value.is_empty()));
    }
}

impl FromIterator<String> for Secrets {
    fn from_iter<T: IntoIterator<Item = String>>(values: T) -> Self {
        let mut secrets = Self::default();
        secrets.extend(values);
        secrets
    }
}

impl IntoIterator for Secrets {
    type Item = String;
    type IntoIter = std::collections::btree_set::IntoIter<String>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}
