//! Numbers with a decimal point or a decimal comma.

use std::borrow::Cow;

use bittp_core::problem::limits::LARGEST_SUM;

use crate::prelude::*;

/// The numbers of one file. In `1,500` the mark could be decimal or set off thousands. It is taken as decimal, and
/// [`Numbers::settle`] then says whether the file's other numbers bear that out.
#[derive(Default)]
pub struct Numbers {
    comma: Mark,
    point: Mark,
}

#[derive(Default)]
struct Mark {
    /// Whether it stood where it could only be decimal.
    is_decimal: bool,
    /// The first place where it could be either.
    doubt: Option<InputError>,
}

impl Numbers {
    pub fn real(&mut self, line: &Line, what: &str, word: &str) -> Result<f64> {
        let word = &*without_numpy(word);
        let value = value_of(word).filter(|value| value.is_finite()).ok_or_else(|| {
            let cause = format!("{what} is `{}`, not a finite number", excerpt(word));
            line.error(cause, "write a number such as 1200.5, with no mark between thousands")
        })?;
        if let Some((before, after)) = word.split_once([',', '.']) {
            let mark = if word.contains(',') { &mut self.comma } else { &mut self.point };
            let digits = before.trim_start_matches(['-', '+']);
            let could_group = (1..=3).contains(&digits.len())
                && !digits.starts_with('0')
                && after.len() == 3
                && after.bytes().all(|byte| byte.is_ascii_digit());
            mark.is_decimal |= !could_group;
            if could_group && mark.doubt.is_none() {
                let cause = format!("{what} is `{word}`, which could be {before}.{after} or {before}{after}");
                let fix = "write the file's numbers with decimal points, and no mark between thousands";
                mark.doubt = Some(line.error(cause, fix));
            }
        }
        Ok(value)
    }

    pub fn non_negative(&mut self, line: &Line, what: &str, word: &str) -> Result<f64> {
        match self.real(line, what, word)? {
            value if value < 0.0 => {
                Err(line.error(format!("{what} is `{}`, which is negative", excerpt(word)), "use 0 or more"))
            }
            // Minus zero would sort and print as a number of its own.
            value => Ok(value.abs()),
        }
    }

    /// A whole number, which may be written as `12.0` or `1.2e1`.
    pub fn whole(&mut self, line: &Line, what: &str, word: &str) -> Result<u64> {
        if let Ok(value) = word.parse() {
            return Ok(value);
        }
        exactly_whole(self.non_negative(line, what, word)?).ok_or_else(|| {
            let fix = "write a whole number from 0 to 2^53, with no mark between thousands";
            line.error(format!("{what} is `{}`", excerpt(word)), fix)
        })
    }

    /// A point is decimal unless the file shows that it has decimal commas, and a comma only if it does.
    pub fn settle(self) -> Result<()> {
        let has_decimal_commas = self.comma.is_decimal && !self.point.is_decimal;
        if has_decimal_commas { self.point.doubt } else { self.comma.doubt }.map_or(Ok(()), Err)
    }
}

/// With either mark as the decimal one.
pub fn value_of(word: &str) -> Option<f64> {
    word.parse().or_else(|_| word.replacen(',', ".", 1).parse()).ok()
}

/// NumPy prints 3 as `np.int64(3)`, true as `np.True_`, and a list as `array([1, 2], dtype=int8)`.
pub fn without_numpy(text: &str) -> Cow<'_, str> {
    if !text.contains("np.") && !text.contains("array(") {
        return text.into();
    }
    let marked = text
        .replace("np.True_", "1")
        .replace("np.False_", "0")
        .replace("np.array(", "array(")
        .replace("array(", "np.(");
    let unwrapped = |piece: &str| {
        let (inside, after) = piece.split_once('(')?.1.split_once(')')?;
        Some(format!("{}{after}", inside.split(", dtype").next()?))
    };
    let mut pieces = marked.split("np.");
    let first = pieces.next().map(str::to_owned);
    first.into_iter().chain(pieces.map(|piece| unwrapped(piece).unwrap_or(format!("np.{piece}")))).collect()
}

pub fn exactly_whole(value: f64) -> Option<u64> {
    (value.fract() == 0.0 && (0.0..LARGEST_SUM as f64).contains(&value)).then_some(value as u64)
}
