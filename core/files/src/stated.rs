//! What a file says that a solution achieves.

use crate::prelude::*;

#[derive(Clone, Default)]
pub struct Stated {
    pub line: usize,
    pub time: Option<f64>,
    /// A time that stands beside the packing, and is the thief's unless the file has a score.
    pub likely_time: Option<f64>,
    pub profit: Option<u64>,
    pub scores: Vec<Score>,
    pub unclear: Vec<Unclear>,
}

/// A figure that may be the solution's, or something else such as the solver's running time.
#[derive(Clone)]
pub struct Unclear {
    pub name: String,
    pub text: String,
    pub value: Option<f64>,
    pub could_be: Figure,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Figure {
    Time,
    Profit,
    Score,
}

impl Unclear {
    /// A unit may follow its number.
    pub fn new(name: &str, text: &str, could_be: Figure) -> Option<Self> {
        let value = value_of(number_before_unit(&without_numpy(text)));
        has_a_digit(text).then(|| Self { name: excerpt(name), text: excerpt(text), value, could_be })
    }
}

pub fn number_before_unit(text: &str) -> &str {
    let number = text.trim_end_matches(|letter: char| letter.is_alphabetic() || letter.is_whitespace());
    if number.is_empty() { text } else { number }
}

/// A single-objective score, which is as precise as its digits.
#[derive(Clone)]
pub struct Score {
    pub text: String,
    value: f64,
    last_digit: f64,
}

impl Score {
    /// Whether it is the `exact` score when rounded. Other programs add up its terms, of size `scale`, in another order.
    pub fn rounds(&self, exact: f64, scale: f64) -> bool {
        (self.value - exact).abs() <= self.last_digit / 2.0 + 1e-11 * scale
    }
}

impl Stated {
    /// Text without a digit states none.
    pub fn add_score(&mut self, line: &Line, name: &str, text: &str, numbers: &mut Numbers) -> Result<()> {
        let text = without_numpy(text).replace('−', "-");
        if value_of(&text).is_none_or(f64::is_nan) {
            self.unclear.extend(Unclear::new(name, &text, Figure::Score));
            return Ok(());
        }
        let value = numbers.real(line, "the score", &text)?;
        let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
        let decimals = digits.split_once(['.', ',']).map_or(0, |(_, decimals)| decimals.len());
        let last_digit = 10_f64.powf(value_of(exponent).unwrap_or(0.0) - decimals as f64);
        self.scores.push(Score { text, value, last_digit });
        Ok(())
    }

    /// Solvers for the score save their own running time beside it, and a score that is right was made from the right travel time.
    pub fn settle_times(all: &mut [Self]) {
        let has_a_score = all.iter().any(|stated| !stated.scores.is_empty());
        let has_a_time = all.iter().any(|stated| stated.time.or(stated.likely_time).is_some());
        for stated in all {
            stated.time = stated.time.or(stated.likely_time.filter(|_| !has_a_score));
            stated.unclear.retain(|figure| figure.could_be != Figure::Time || !(has_a_score || has_a_time));
        }
    }

    /// With the `exact` ones in the place of those that it does not state.
    pub fn objectives(&self, exact: Objectives) -> Objectives {
        Objectives { time: self.time.unwrap_or(exact.time), profit: self.profit.unwrap_or(exact.profit) }
    }
}
