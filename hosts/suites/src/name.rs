//! The names of the benchmark's instances, such as `a280_n1395_uncorr-similar-weights_05`.

use std::fmt;
use std::sync::LazyLock;

use bittp_files::InputError;

use crate::KnapsackKind;

const CITIES: &str = include_str!("../tables/cities.csv");
/// A line has the renting ratios of ten instances that differ only in their capacity.
const RATIOS: &str = include_str!("../tables/benchmark.csv");
const EXAMPLE: &str = "a280_n1395_uncorr-similar-weights_05";

#[derive(Clone)]
pub struct BenchmarkName {
    /// TSPLIB's name for its cities.
    pub(crate) cities: String,
    pub(crate) items: usize,
    pub(crate) kind: String,
    pub(crate) category: u8,
}

impl BenchmarkName {
    /// None if `word` does not look like a name, and so is meant as something else. An error if it does, but names nothing.
    pub fn parse(word: &str) -> Option<Result<Self, InputError>> {
        let usual_case = usual_case(word);
        if usual_case != word {
            let misspelt = || {
                InputError::new(word, "is spelt otherwise in the benchmark", format!("write `{usual_case}`"))
            };
            return Self::parse(&usual_case).map(|name| name.and_then(|_| Err(misspelt())));
        }
        let name = Self::unchecked(word)?;
        let (Self { cities, items, kind, category }, fitting) =
            (&name, item_counts(city_count(&name.cities)?));
        let refuse = |cause: String, fix: String| Err(InputError::new(word, cause, fix));
        Some(if let Err(invalid) = kind.parse::<KnapsackKind>() {
            Err(InputError::invalid(word, invalid))
        } else if !fitting.contains(items) {
            refuse(format!("no instance on {cities} has {items} items"), format!("use one of {fitting:?}"))
        } else if !(1..=10).contains(category) {
            refuse(format!("{category} is no capacity category"), format!("use 01 to 10, as in {EXAMPLE}"))
        } else {
            Ok(name)
        })
    }

    /// The four parts of `word`, which may not fit together.
    pub(crate) fn unchecked(word: &str) -> Option<Self> {
        let [cities, items, kind, category] = word.split('_').collect::<Vec<_>>()[..] else { return None };
        let (items, category) = (items.strip_prefix('n')?.parse().ok()?, category.parse().ok()?);
        Some(Self { cities: cities.to_owned(), items, kind: kind.to_owned(), category })
    }

    /// The hash of their coordinates, if the cities are among the benchmark's.
    pub(crate) fn known_hash(&self) -> Option<&'static str> {
        known_cities().find(|[cities, ..]| *cities == self.cities).map(|[.., hash]| hash)
    }

    /// `train` or `test`, if the cities are among the benchmark's. Sets that have cities in common are in the same half.
    pub(crate) fn half(&self) -> Option<&'static str> {
        known_cities().find(|[cities, ..]| *cities == self.cities).map(|[_, half, _]| half)
    }

    pub(crate) fn city_count(&self) -> usize {
        city_count(&self.cities).unwrap_or_default()
    }

    /// The published one, if the cities are among the benchmark's.
    pub(crate) fn renting_ratio(&self) -> Option<f64> {
        let series = format!("{}_n{}_{},", self.cities, self.items, self.kind);
        let ratios = RATIOS.lines().find_map(|line| line.strip_prefix(&series))?;
        ratios.split(',').nth(usize::from(self.category).checked_sub(1)?)?.parse().ok()
    }

    /// An instance on the benchmark's set of cities of this name, in any letter case.
    pub(crate) fn on_cities(word: &str) -> Option<Self> {
        let [cities, ..] = known_cities().find(|[cities, ..]| cities.eq_ignore_ascii_case(word))?;
        Some(Self {
            cities: cities.to_owned(),
            items: city_count(cities)? - 1,
            kind: "uncorr".into(),
            category: 1,
        })
    }

    /// The end of a sentence about cities that were not found.
    pub(crate) fn doubt_about_cities(&self) -> &'static str {
        self.known_hash().map_or(", and the benchmark has none of that name", |_| "")
    }

    /// The smallest instance on the same cities.
    pub(crate) fn smallest_sibling(&self) -> Self {
        Self { items: city_count(&self.cities).map_or(self.items, |count| count - 1), ..self.clone() }
    }
}

/// The numbers of items that instances on so many cities have.
pub fn item_counts(cities: usize) -> [usize; 4] {
    [1, 3, 5, 10].map(|each| each * (cities - 1))
}

/// Each name of the benchmark, with its published renting ratio.
pub fn all_with_ratios() -> impl Iterator<Item = (String, f64)> {
    RATIOS.lines().skip(1).filter_map(|line| line.split_once(',')).flat_map(|(series, ratios)| {
        let parse = |ratio: &str| ratio.parse().expect("the table is part of the program");
        (1..)
            .zip(ratios.split(','))
            .map(move |(category, ratio)| (format!("{series}_{category:02}"), parse(ratio)))
    })
}

/// Each set's name, half and hash.
fn known_cities() -> impl Iterator<Item = [&'static str; 3]> {
    static KNOWN: LazyLock<Vec<[&str; 3]>> = LazyLock::new(|| {
        CITIES.lines().skip(1).filter_map(|line| Vec::from_iter(line.split(',')).try_into().ok()).collect()
    });
    KNOWN.iter().copied()
}

/// `word` in the letter case of the benchmark, if it starts with the name of one of its sets of cities.
pub fn usual_case(word: &str) -> String {
    let (given, rest) = word.split_once('_').unwrap_or_default();
    let known = known_cities().find(|[cities, ..]| cities.eq_ignore_ascii_case(given));
    known.map_or_else(|| word.to_owned(), |[cities, ..]| format!("{cities}_{}", rest.to_ascii_lowercase()))
}

/// TSPLIB's names are letters and then the number of cities.
fn city_count(cities: &str) -> Option<usize> {
    let digits = cities.trim_start_matches(|letter: char| letter.is_ascii_alphabetic());
    let is_sound = digits.len() < cities.len() && digits.bytes().all(|byte| byte.is_ascii_digit());
    digits.parse().ok().filter(|count| is_sound && (2..=1_000_000).contains(count))
}

impl fmt::Display for BenchmarkName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}_n{}_{}_{:02}", self.cities, self.items, self.kind, self.category)
    }
}
