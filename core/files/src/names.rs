//! The names under which people save solutions and their figures: as columns, keys or labels.

/// The names that a column may have, in lower case and with underscores. The first comes before the others, and errors use it.
///
/// A name that stands alone is the user's choice, and must be spelt so. The empty name stands for a first column without one, where
/// a data frame has its rows' labels.
pub type Column = &'static [&'static str];

// Where labelled text or JSON has several of one list, the earliest counts.
pub const TOUR: Column =
    &["tour", "route", "city_order", "visit_order", "city_sequence", "cities", "path", "permutation"];
pub const PACKING: Column = &[
    "packing",
    "packing_plan",
    "picking_plan",
    "plan",
    "picked",
    "picked_items",
    "items_picked",
    "packed_items",
    "items_packed",
    "selected_items",
    "items_selected",
    "chosen_items",
    "collected_items",
    "stolen_items",
    "packing_list",
    "picking",
    "pp",
    "items",
    "knapsack",
];
pub const TIME: Column = &["travel_time", "tour_time", "time", "total_time", "duration"];
pub const PROFIT: Column = &["profit", "total_profit", "profits"];
pub const SCORE: Column = &["score", "objective", "objective_value", "total_score", "obj"];

/// `Final profit` is the profit, unless something else has that name.
const QUALIFIERS: [&str; 6] = ["", "tsp", "ttp", "final", "best", "optimal"];

/// What may follow the name of a time, and of anything else. A currency's sign is not part of a [`plain`] name.
const CLOCK_UNITS: &str = "s sec secs seconds ms min minutes h hours units timeunits tu au";
const OTHER_UNITS: &str = "eur euro euros usd dollars gbp chf pts points units au";
/// Words in the names of a solver's times.
const CLOCKS: &str = "cpu wall clock runtime running elapsed solv comput exec search stamp limit";

/// Its letters in lower case, so that `Picked items`, `picked_items` and `pickedItems` are one name.
pub fn plain(name: &str) -> String {
    name.chars()
        .filter(|&letter| letter.is_alphabetic() || letter == '%')
        .flat_map(char::to_lowercase)
        .collect()
}

/// The same for one name, whether its accents are letters of their own or not.
pub fn spelling(name: &str) -> String {
    deunicode::deunicode(name)
}

/// `word` is [`plain`], and may be empty.
pub fn is_a_unit(word: &str) -> bool {
    word.is_empty() || is_among(CLOCK_UNITS, word) || is_among(OTHER_UNITS, word)
}

/// `name` is [`plain`].
pub fn is_of_a_clock(name: &str) -> bool {
    CLOCKS.split(' ').any(|word| name.contains(word))
}

pub fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

fn spells(name: &str, qualifier: &str, known: &str) -> bool {
    let rest = [qualifier].into_iter().chain(known.split('_')).try_fold(name, str::strip_prefix);
    rest.filter(|_| !known.is_empty()).is_some_and(|unit| {
        let units = if TIME.contains(&known) { CLOCK_UNITS } else { OTHER_UNITS };
        unit.is_empty() || is_among(units, unit.trim_start_matches("in"))
    })
}

/// `name` is [`plain`].
pub fn is_one_of(name: &str, column: Column) -> bool {
    QUALIFIERS.iter().any(|qualifier| column.iter().any(|known| spells(name, qualifier, known)))
}

/// Values as they are written, each after its [`plain`] name.
pub struct Named<'a>(pub Vec<(String, &'a str)>);

impl<'a> Named<'a> {
    /// The entries with a name of `column`, the most fitting first.
    pub fn all(&self, column: Column) -> Vec<(&str, &'a str)> {
        let with = |qualifier: &str| -> Vec<_> {
            let of = |known| self.0.iter().filter(move |(name, _)| spells(name, qualifier, known));
            column.iter().copied().flat_map(of).map(|(name, text)| (name.as_str(), *text)).collect()
        };
        QUALIFIERS.into_iter().map(with).find(|found| !found.is_empty()).unwrap_or_default()
    }

    /// A name such as `items` may also stand for a count, so a list comes before a lone number.
    pub fn list(&self, column: Column) -> Option<(&str, &'a str)> {
        let rank = |(name, text): &&(String, &str)| {
            let mut names =
                QUALIFIERS.iter().flat_map(|qualifier| column.iter().map(move |known| (qualifier, known)));
            Some((is_lone_number(text), names.position(|(qualifier, known)| spells(name, qualifier, known))?))
        };
        let (name, text) = self.0.iter().filter(|field| rank(field).is_some()).min_by_key(rank)?;
        Some((name, text))
    }
}

/// A packing such as `00101` is none.
pub fn is_lone_number(text: &str) -> bool {
    let text = text.trim();
    text.parse::<u32>().is_ok() && (text.len() == 1 || text.contains(|digit| !"01".contains(digit)))
}
