//! Header keys that are not ours. Some make the file another problem, which must not be solved as if it were this one.

use super::header::after_title;
use crate::fields::entries;
use crate::prelude::*;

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

/// A key that is made of these words says where the instance comes from, or what is known of it, and changes nothing.
const HARMLESS: &str = "best known bks opt optimal optimum upper lower bound score objective value solution tour length \
    hypervolume hv random seed generator generated created on by author date year format version instance id comment note \
    title description source reference";
/// Nor does one that starts with these.
const HARMLESS_STARTS: [&str; 7] =
    ["COMMENT", "BEST KNOWN", "OPTIMAL", "OPTIMUM", "CAPACITY CATEGORY", "ITEMS PER CITY", "ITEM FACTOR"];

fn is_harmless(key: &str) -> bool {
    let mut words = key.split(|letter: char| !letter.is_alphabetic()).filter(|word| !word.is_empty());
    words.all(|word| HARMLESS.split(' ').any(|known| known.eq_ignore_ascii_case(word)))
        || HARMLESS_STARTS.iter().any(|start| after_title(start, key).is_some())
}

/// Also as the first of a list, or with a unit.
fn starts_with_a_number(value: &str) -> bool {
    let is_around = |letter: char| letter.is_alphabetic() || "%])}".contains(letter);
    let first =
        entries(value.trim_start_matches(|letter: char| letter.is_whitespace() || "[({".contains(letter)))
            .next();
    first.is_some_and(|word| value_of(word.trim_end_matches(is_around)).is_some())
}

/// Whether the line is an entry of the header, given that its key is none of ours. `is_at_top` says that no section has begun.
pub fn take(line: &Line, is_at_top: bool) -> Result<bool> {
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

    let is_key = |key: &str| is_at_top || !has_a_digit(key);
    // Without a mark after it, only capitals tell a key from a title.
    let unmarked = || {
        text.rsplit_once(char::is_whitespace)
            .filter(|(key, _)| is_at_top && !key.contains(char::is_lowercase))
    };
    let Some((key, value)) = text.split_once([':', '=']).or_else(unmarked).filter(|(key, _)| is_key(key))
    else {
        return Ok(false);
    };
    if starts_with_a_number(value) && !is_harmless(key) {
        let key = excerpt(key.trim());
        let cause = format!("the key `{key}` is unknown, and may belong to another variant of the problem");
        let fix = "put `#` before the line if it changes nothing, or else use a solver for that problem";
        return Err(line.error(cause, fix));
    }
    Ok(true)
}
