//! The names under which people save the parts of a solution: as columns, keys or labels.

use crate::files::table::Column;

// Where a file has several of one list, the earliest counts.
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
pub const TIME: Column = &["travel_time", "tour_time", "time", "total_time"];
pub const PROFIT: Column = &["profit", "total_profit"];
pub const SCORE: Column = &["score", "objective", "objective_value", "total_score", "obj"];

/// `Final profit` is the profit, unless something else has that name.
const QUALIFIERS: [&str; 6] = ["", "tsp", "ttp", "final", "best", "optimal"];

/// Its letters in lower case, so that `Picked items`, `picked_items` and `pickedItems` are one name.
pub fn plain(name: &str) -> String {
    name.chars().filter(|letter| letter.is_alphabetic()).flat_map(char::to_lowercase).collect()
}

fn spells(name: &str, qualifier: &str, known: &str) -> bool {
    name.strip_prefix(qualifier)
        .is_some_and(|rest| rest.bytes().eq(known.bytes().filter(|&byte| byte != b'_')))
}

/// `name` is [`plain`].
pub fn is_one_of(name: &str, column: Column) -> bool {
    QUALIFIERS.iter().any(|qualifier| column.iter().any(|known| spells(name, qualifier, known)))
}

/// Values as they are written, each after its [`plain`] name.
pub struct Named<'a>(pub Vec<(String, &'a str)>);

impl<'a> Named<'a> {
    /// Those of `column`, the most fitting first.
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
