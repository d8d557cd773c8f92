//! The GECCO 2019 competition's formats: solutions in `.x` files, objectives in `.f` files.

use std::io::{self, Write};
use std::path::Path;

use super::input::{Line, excerpt, lines};
use super::{InputError, Instance, InvalidSolution, Objectives, Packing, Solution, Tour, read_text};

/// Writes a line `time profit` per point, with the digits that read back to the same time.
pub fn write_objectives(mut out: impl Write, points: impl IntoIterator<Item = Objectives>) -> io::Result<()> {
    points.into_iter().try_for_each(|point| writeln!(out, "{} {}", point.time, point.profit))
}

/// Writes each solution's tour (cities from 1), its packing as 0s and 1s, and an empty line.
pub fn write_solutions<'a>(
    mut out: impl Write,
    solutions: impl IntoIterator<Item = &'a Solution>,
) -> io::Result<()> {
    let (mut text, mut digits) = (Vec::new(), itoa::Buffer::new());
    for Solution { tour, packing } in solutions {
        text.clear();
        for city in tour.cities() {
            text.extend_from_slice(digits.format(city + 1).as_bytes());
            text.push(b' ');
        }
        text.pop();
        text.push(b'\n');
        let start = text.len();
        text.extend(b"0 ".repeat(packing.item_count()));
        packing.picked().for_each(|item| text[start + 2 * item] = b'1');
        text.pop_if(|last| *last == b' ');
        text.extend_from_slice(b"\n\n");
        out.write_all(&text)?;
    }
    Ok(())
}

/// About how many bytes [`write_solutions`] needs for one solution.
pub(crate) fn solution_text_bytes(instance: &Instance) -> usize {
    let cities = instance.city_count();
    cities * (cities.ilog10() as usize + 2) + 2 * instance.items().len() + 2
}

/// Reads a `.f` file.
pub fn read_objectives(path: &Path) -> Result<Vec<Objectives>, InputError> {
    let (source_name, text) = (path.display().to_string(), read_text(path)?);
    let point = |line: Line| {
        let [time, profit] = line.fields("TIME PROFIT")?;
        let point =
            Objectives { time: line.real("the time", time)?, profit: line.whole("the profit", profit)? };
        if point.time < 0.0 {
            return Err(line.error("the time is negative", "write `TIME PROFIT`, both 0 or more"));
        }
        Ok(point)
    };
    let points: Vec<Objectives> = lines(&source_name, &text).map(point).collect::<Result<_, _>>()?;
    if points.is_empty() {
        return Err(InputError::new(source_name, "holds no points", "write a line `TIME PROFIT` for each"));
    }
    Ok(points)
}

/// Reads a `.x` file, with cities numbered from 0 or from 1.
///
/// Text that cannot be read fails the whole file. Otherwise each entry is a solution's line number, and the
/// solution or the reason why its tour is not one.
#[expect(clippy::type_complexity, reason = "an alias would hide the two levels of failure")]
pub fn read_solutions(
    path: &Path,
    instance: &Instance,
) -> Result<Vec<(usize, Result<Solution, InvalidSolution>)>, InputError> {
    let (source_name, text) = (path.display().to_string(), read_text(path)?);
    let mut rows = lines(&source_name, &text);
    let mut solutions = Vec::new();
    while let Some(tour_line) = rows.next() {
        let tour = parse_tour(&tour_line, instance)?;
        let packing = if instance.items().is_empty() {
            Packing::empty(0)
        } else {
            let missing = || tour_line.error("this tour has no packing", "add a line of 0s and 1s after it");
            parse_packing(&rows.next().ok_or_else(missing)?)?
        };
        solutions.push((tour_line.number, tour.map(|tour| Solution { tour, packing })));
    }
    if solutions.is_empty() {
        return Err(InputError::new(
            &source_name,
            "holds no solutions",
            "write a tour line and a packing line for each",
        ));
    }
    Ok(solutions)
}

fn parse_tour(line: &Line, instance: &Instance) -> Result<Result<Tour, InvalidSolution>, InputError> {
    let city = |word: &str| {
        let not_a_city = |_| {
            line.error(
                format!("`{}` is not a city", excerpt(word)),
                "write city numbers, with spaces between",
            )
        };
        word.parse::<u32>().map_err(not_a_city)
    };
    let mut cities: Vec<u32> = line.text.split_whitespace().map(city).collect::<Result<_, _>>()?;
    if cities.len() != instance.city_count() {
        return Ok(Err(InvalidSolution::TourLength { found: cities.len(), expected: instance.city_count() }));
    }
    if !cities.contains(&0) {
        cities.iter_mut().for_each(|city| *city -= 1);
    }
    Ok(Tour::new(&cities))
}

fn parse_packing(line: &Line) -> Result<Packing, InputError> {
    let flag =
        |word| match word {
            "0" => Ok(false),
            "1" => Ok(true),
            _ => Err(line
                .error(format!("`{}` stands in a packing", excerpt(word)), "write a 0 or a 1 for each item")),
        };
    line.text.split_whitespace().map(flag).collect()
}
