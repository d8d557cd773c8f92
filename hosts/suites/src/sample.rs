//! Choosing among instances: by patterns, and as a balanced sample of the benchmark.

use std::collections::HashMap;

use glob::Pattern;
use serde::Deserialize;
use sha2::{Digest, Sha256};

use crate::name::BenchmarkName;

/// A study's key `sample`.
#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as { count = 12, seed = 1, max_cities = 1000 }")]
pub struct Sample {
    count: usize,
    seed: Option<u64>,
    half: Option<Half>,
    min_cities: Option<usize>,
    max_cities: Option<usize>,
    max_items: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Half {
    Train,
    Test,
}

impl Sample {
    /// The places of the drawn ones among `names`, rising. The error is a cause and a fix.
    ///
    /// Each draw takes the instance whose cities, kind, items per city and capacity have together been drawn least. A hash breaks
    /// ties, so the sample is the same in every release, and holds any smaller one.
    pub fn draw(&self, names: &[&str]) -> Result<Vec<usize>, (String, &'static str)> {
        let (mut levels, mut candidates) = (HashMap::new(), Vec::new());
        for (place, &word) in names.iter().enumerate() {
            let Some((name, half)) =
                BenchmarkName::unchecked(word).and_then(|name| Some((name.clone(), name.half()?)))
            else {
                return Err((format!("`{word}` is no instance of the benchmark"), "draw from a `suite`"));
            };
            let cities = name.city_count();
            let is_allowed = self.half.is_none_or(|wanted| (wanted == Half::Test) == (half == "test"))
                && (self.min_cities.unwrap_or(0)..=self.max_cities.unwrap_or(usize::MAX)).contains(&cities)
                && self.max_items.is_none_or(|most| name.items <= most);
            if is_allowed {
                let each = format!("{} in a city", name.items / (cities - 1));
                let own = [name.cities, name.kind, each, name.category.to_string()].map(|level| {
                    let next = levels.len();
                    *levels.entry(level).or_insert(next)
                });
                let tie_break: [u8; 32] = Sha256::digest(format!("{} {word}", self.seed.unwrap_or(1))).into();
                candidates.push((tie_break, place, own));
            }
        }
        if !(1..=candidates.len()).contains(&self.count) {
            let cause = format!(
                "`count` is {}, and there are {} instances to draw from",
                self.count,
                candidates.len()
            );
            return Err((cause, "draw from 1 to that many, or widen the limits"));
        }
        candidates.sort_unstable();
        let (mut uses, mut drawn) = (vec![0; levels.len()], Vec::new());
        while drawn.len() < self.count {
            let (mut best, mut least) = (0, usize::MAX);
            for (index, &(.., [a, b, c, d])) in candidates.iter().enumerate() {
                let used = uses[a] + uses[b] + uses[c] + uses[d];
                if used < least {
                    (best, least) = (index, used);
                }
            }
            let (_, place, own) = candidates.remove(best);
            own.into_iter().for_each(|level| uses[level] += 1);
            drawn.push(place);
        }
        drawn.sort_unstable();
        Ok(drawn)
    }
}

/// Says which names the patterns of `only` leave. The error is the number of a pattern that matches none of `names`, a cause and a fix.
pub fn matcher(
    names: &[&str],
    only: &[&str],
) -> Result<impl Fn(&str) -> bool + use<>, (usize, String, &'static str)> {
    let pattern_of = |(index, given): (usize, &str)| {
        let pattern =
            Pattern::new(given).ok().filter(|pattern| names.iter().any(|name| pattern.matches(name)));
        let fix = "write it as in `a280_*`; `bittp suites SUITE` lists a suite's instances";
        pattern.ok_or_else(|| (index, format!("only: `{given}` matches none of the instances"), fix))
    };
    let patterns: Vec<Pattern> =
        only.iter().copied().enumerate().map(pattern_of).collect::<Result<_, _>>()?;
    Ok(move |name: &str| patterns.is_empty() || patterns.iter().any(|pattern| pattern.matches(name)))
}
