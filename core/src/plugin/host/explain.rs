//! Turns serde's messages into a cause and a fix.

use crate::plugin::{Refusal, catalogue};

const REFERENCE: &str = "`bittp list` shows each component's options";

/// `a[0].b` as `a.0.b`.
pub fn dotted(key: &str) -> String {
    key.replace('[', ".").replace(']', "")
}

/// Of one of serde's messages. Its errors have no types.
pub fn is_an_unknown_key(message: &str) -> bool {
    message.starts_with("unknown field")
}

pub fn explain(path: &serde_path_to_error::Path, message: &str) -> Refusal {
    let key = dotted(&path.to_string());
    // toml adds the key on a second line.
    let message = message.lines().next().unwrap_or_default();
    // serde quotes the offending name first, then the valid ones.
    let mut quoted = message.split('`').skip(1).step_by(2);
    let name = quoted.next().unwrap_or_default();
    let choices: Vec<&str> = quoted.collect();

    if is_an_unknown_key(message) {
        let fix = if choices.is_empty() {
            "remove it: this component has no options".into()
        } else {
            suggest(name, &choices)
        };
        Refusal::new(&key, format!("unknown key `{name}`"), fix)
    } else if message.starts_with("unknown variant") {
        unknown_choice(&key, name, &choices)
    } else if message.starts_with("missing field") {
        Refusal::new(&key, format!("`{name}` is missing"), format!("add it; {REFERENCE}"))
    } else if let Some((found, expected)) = message.rsplit_once(", expected ") {
        Refusal::new(&key, found, format!("give {}", in_plain_words(expected)))
    } else {
        Refusal::new(&key, message, "correct the value")
    }
}

/// A component may exist, and yet not in this program or at this place.
fn unknown_choice(key: &str, name: &str, choices: &[&str]) -> Refusal {
    let components = catalogue().unwrap_or_default();
    let is_a_type = key.rsplit('.').next() == Some("type");
    let namesakes = components.iter().filter(|known| is_a_type && known.name == name);
    let kinds: Vec<String> = namesakes.map(|known| known.kind.to_string()).collect();
    if is_a_type && name == "python" {
        let fix =
            "run the `bittp` command that `pip install` gives, or start a script with `type = \"external\"`";
        Refusal::new(key, "`python` takes the Python package, and this program was built without it", fix)
    } else if kinds.is_empty() {
        Refusal::new(key, format!("unknown choice `{name}`"), suggest(name, choices))
    } else {
        let cause = format!("unknown choice `{name}` here: it is of the kind {}", kinds.join(" or "));
        Refusal::new(
            key,
            cause,
            format!("move it to where that kind belongs; otherwise, {}", suggest(name, choices)),
        )
    }
}

fn suggest(name: &str, choices: &[&str]) -> String {
    let listed = choices.iter().map(|choice| format!("`{choice}`")).collect::<Vec<_>>().join(", ");
    let scored = choices.iter().map(|choice| (strsim::jaro_winkler(name, choice), choice));
    match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((likeness, nearest)) if likeness > 0.8 => {
            format!("did you mean `{nearest}`? The choices are {listed}")
        }
        _ => format!("use one of {listed}"),
    }
}

fn in_plain_words(expected: &str) -> &str {
    match expected {
        "u8" | "u16" | "u32" | "u64" | "usize" => "a whole number, 0 or more",
        "f32" | "f64" => "a number",
        "a boolean" => "`true` or `false`",
        "a sequence" => "a list; for components, write each under a heading in double brackets",
        _ if expected.starts_with("dyn ") => "a table with a `type` key",
        _ => expected,
    }
}
