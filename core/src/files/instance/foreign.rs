//! Header keys that are not ours. Some make the file another problem, which must not be solved as if it were this one.

use super::header::after_title;
use crate::files::InputError;
use crate::files::fields::uncommented;
use crate::files::input_error::excerpt;
use crate::files::numbers::value_of;
use crate::files::text::Line;

struct Variant {
    name: &'static str,
    keys: &'static [&'static str],
    /// The value at which it is the ordinary problem.
    neutral: f64,
}

const VARIANTS: [Variant; 3] = [
    Variant {
        name: "the thief orienteering problem, in which a deadline limits the cities visited",
        keys: &["MAX TIME", "MAXIMUM TIME", "MAX TRAVEL TIME", "TIME LIMIT", "TMAX", "DEADLINE"],
        neutral: f64::INFINITY,
    },
    Variant {
        name: "the variant with a dropping rate, in which items lose value on the way",
        keys: &["DROPPING RATE", "DROPPING RATIO", "DROP RATE"],
        neutral: 1.0,
    },
    Variant {
        name: "the variant with several thieves",
        keys: &["NUMBER OF THIEVES", "NUM THIEVES", "THIEVES"],
        neutral: 1.0,
    },
];

/// Whether the line is an entry of the header, given that its key is none of ours. `is_at_top` says that no section has begun.
pub fn take(line: &Line, is_at_top: bool) -> Result<bool, InputError> {
    let text = uncommented(line.text);
    for Variant { name, keys, neutral } in VARIANTS {
        let entry = |key: &&'static str| {
            let rest = after_title(key, text)?;
            Some((*key, rest.strip_prefix([':', '=']).or(value_of(rest).map(|_| rest))?.trim()))
        };
        match keys.iter().find_map(entry) {
            Some((_, value)) if value.is_empty() || value_of(value) == Some(neutral) => return Ok(true),
            Some((key, _)) => {
                let fix = "use a solver for that problem, or remove the line to solve the ordinary one on these cities";
                return Err(line.error(format!("`{key}` belongs to {name}"), fix));
            }
            None => {}
        }
    }

    let is_key = |key: &str| is_at_top || !key.contains(|letter: char| letter.is_ascii_digit());
    // Without a mark after it, only capitals tell a key from a title.
    let unmarked = || {
        text.rsplit_once(char::is_whitespace)
            .filter(|(key, _)| is_at_top && !key.contains(char::is_lowercase))
    };
    let Some((key, value)) = text.split_once([':', '=']).or_else(unmarked).filter(|(key, _)| is_key(key))
    else {
        return Ok(false);
    };
    if value.split_whitespace().next().and_then(value_of).is_some() && after_title("COMMENT", key).is_none() {
        log::warn!(
            "{}:{}: the unknown key `{}` is ignored; if it changes the problem, the results are not for this file",
            line.source_name,
            line.number,
            excerpt(key.trim())
        );
    }
    Ok(true)
}
