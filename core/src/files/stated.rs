//! What a file says that a solution achieves.

use super::input_error::excerpt;
use super::numbers::{Numbers, value_of};
use super::text::Line;
use crate::files::InputError;
use crate::problem::Objectives;

#[derive(Clone, Default)]
pub struct Stated {
    pub line: usize,
    pub time: Option<f64>,
    /// A time that could also be how long the solver ran.
    pub doubtful_time: Option<f64>,
    /// Whether the packing stands in the same row or object.
    pub has_packing: bool,
    pub profit: Option<u64>,
    pub scores: Vec<Score>,
}

/// A single-objective score, which is as precise as its digits.
#[derive(Clone)]
pub struct Score {
    pub text: String,
    value: f64,
    last_digit: f64,
}

impl Score {
    /// None if `text` is no number. A warning says so, unless it marks a missing value.
    pub fn read(line: &Line, text: &str, numbers: &mut Numbers) -> Result<Option<Self>, InputError> {
        let text = text.replace('−', "-");
        if value_of(&text).is_none_or(f64::is_nan) {
            if !["", "-", "–", "na", "n/a", "nan", "none"].contains(&text.to_lowercase().as_str()) {
                log::warn!(
                    "{}: the score `{}` is no number, so it is not checked",
                    line.source_name,
                    excerpt(&text)
                );
            }
            return Ok(None);
        }
        let value = numbers.real(line, "the score", &text)?;
        let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
        let decimals = digits.split_once(['.', ',']).map_or(0, |(_, decimals)| decimals.len());
        let last_digit = 10_f64.powf(value_of(exponent).unwrap_or(0.0) - decimals as f64);
        Ok(Some(Self { text, value, last_digit }))
    }

    /// Whether it is the `exact` score when rounded. Other programs add up its terms, of size `scale`, in another order.
    pub fn rounds(&self, exact: f64, scale: f64) -> bool {
        (self.value - exact).abs() <= self.last_digit / 2.0 + 1e-11 * scale
    }
}

impl Stated {
    /// Solvers for the score save their own running time beside it. Without a score, a time by the packing is the thief's.
    pub fn settle_times(all: &mut [Self]) {
        if all.iter().all(|stated| stated.scores.is_empty()) {
            for stated in all.iter_mut().filter(|stated| stated.has_packing) {
                stated.time = stated.time.or(stated.doubtful_time.take());
            }
        }
    }

    /// With the `exact` ones in the place of those that it does not state.
    pub fn objectives(&self, exact: Objectives) -> Objectives {
        Objectives { time: self.time.unwrap_or(exact.time), profit: self.profit.unwrap_or(exact.profit) }
    }
}
