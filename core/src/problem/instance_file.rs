//! The benchmark's `.ttp` format, and the cities of a TSPLIB file.

use std::collections::{HashMap, HashSet};
use std::io::{self, Write};
use std::path::Path;

use super::input::{Line, excerpt, lines};
use super::instance::check_size;
use super::{InputError, Instance, Item, Metric, Thief, read_text};

const CITY_SECTION: &str = "NODE_COORD_SECTION";
const ITEM_SECTION: &str = "ITEMS SECTION";

impl Instance {
    /// Reads a `.ttp` file.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        Self::parse(&path.display().to_string(), &read_text(path)?)
    }

    /// Parses the text of a `.ttp` file. Errors call it `source_name`.
    pub fn parse(source_name: &str, text: &str) -> Result<Self, InputError> {
        let file = Sections::split(source_name, text)?;
        if !file.has_item_section && !file.header.contains_key("NUMBER OF ITEMS") {
            let fix = "for a plain TSPLIB file, add items with `bittp generate --tsplib FILE`";
            return Err(InputError::new(source_name, "has no items section", fix));
        }
        let metric = file.metric()?;
        let points = file.cities()?;
        let items = file.items(points.len())?;
        let thief = Thief {
            capacity: file.whole("CAPACITY OF KNAPSACK")?,
            min_speed: file.real("MIN SPEED")?,
            max_speed: file.real("MAX SPEED")?,
        };
        let speed_line = file.required("MIN SPEED")?.0;
        thief.check().map_err(|invalid| speed_line.error(invalid.cause, invalid.fix))?;

        let mut instance =
            Instance::new(metric, points, items, thief).map_err(|invalid| invalid.in_source(source_name))?;
        instance.name = file.text("PROBLEM NAME").to_owned();
        instance.knapsack_kind = file.text("KNAPSACK DATA TYPE").to_owned();
        if !file.text("RENTING RATIO").is_empty() {
            let ratio = file.real("RENTING RATIO")?;
            if ratio < 0.0 {
                return Err(file
                    .required("RENTING RATIO")?
                    .0
                    .error("the renting ratio is negative", "use 0 or more"));
            }
            instance.renting_ratio = Some(ratio);
        }
        Ok(instance)
    }

    /// Writes the instance as a `.ttp` file.
    pub fn write(&self, mut out: impl Write) -> io::Result<()> {
        let thief = self.thief();
        writeln!(out, "PROBLEM NAME:\t{}", self.name)?;
        writeln!(out, "KNAPSACK DATA TYPE:\t{}", self.knapsack_kind)?;
        writeln!(out, "DIMENSION:\t{}", self.city_count())?;
        writeln!(out, "NUMBER OF ITEMS:\t{}", self.items().len())?;
        writeln!(out, "CAPACITY OF KNAPSACK:\t{}", thief.capacity)?;
        writeln!(out, "MIN SPEED:\t{}\nMAX SPEED:\t{}", thief.min_speed, thief.max_speed)?;
        if let Some(ratio) = self.renting_ratio {
            writeln!(out, "RENTING RATIO:\t{ratio}")?;
        }
        writeln!(out, "EDGE_WEIGHT_TYPE:\t{}", self.metric.tsplib_name())?;
        writeln!(out, "{CITY_SECTION}\t(INDEX, X, Y):")?;
        for (number, [x, y]) in (1..).zip(self.points.iter()) {
            writeln!(out, "{number}\t{x}\t{y}")?;
        }
        writeln!(out, "{ITEM_SECTION}\t(INDEX, PROFIT, WEIGHT, ASSIGNED NODE NUMBER):")?;
        for (number, item) in (1..).zip(self.items()) {
            writeln!(out, "{number}\t{}\t{}\t{}", item.profit, item.weight, item.city + 1)?;
        }
        Ok(())
    }
}

/// The name and coordinates in a TSPLIB file of cities in the plane.
pub(super) fn read_tsplib(path: &Path) -> Result<(String, Vec<[f64; 2]>), InputError> {
    let (source_name, text) = (path.display().to_string(), read_text(path)?);
    let file = Sections::split(&source_name, &text)?;
    file.metric()?;
    Ok((file.text("NAME").to_owned(), file.cities()?))
}

struct Sections<'a> {
    source_name: &'a str,
    header: HashMap<String, (Line<'a>, &'a str)>,
    city_lines: Vec<Line<'a>>,
    item_lines: Vec<Line<'a>>,
    has_item_section: bool,
}

impl<'a> Sections<'a> {
    fn split(source_name: &'a str, text: &'a str) -> Result<Self, InputError> {
        let (header, city_lines, item_lines) = Default::default();
        let mut file = Self { source_name, header, city_lines, item_lines, has_item_section: false };
        let mut has_city_section = false;
        for line in lines(source_name, text).filter(|line| line.text != "EOF") {
            let opens = |title: &str| {
                line.text.get(..title.len()).is_some_and(|start| start.eq_ignore_ascii_case(title))
            };
            if opens(CITY_SECTION) {
                has_city_section = true;
            } else if opens(ITEM_SECTION) {
                file.has_item_section = true;
            } else if file.has_item_section {
                file.item_lines.push(line);
            } else if has_city_section {
                file.city_lines.push(line);
            } else if let Some((key, value)) = line.text.split_once(':') {
                let key = key.trim().to_ascii_uppercase();
                if key != "COMMENT" && file.header.insert(key.clone(), (line, value.trim())).is_some() {
                    return Err(
                        line.error(format!("`{}` is given twice", excerpt(&key)), "remove one of them")
                    );
                }
            }
        }
        if !has_city_section {
            let fix = "give a .ttp or TSPLIB file that lists its cities' coordinates";
            return Err(InputError::new(source_name, format!("has no {CITY_SECTION}"), fix));
        }
        Ok(file)
    }

    fn text(&self, key: &str) -> &'a str {
        self.header.get(key).map_or("", |(_, value)| value)
    }

    fn required(&self, key: &str) -> Result<(Line<'a>, &'a str), InputError> {
        self.header.get(key).copied().ok_or_else(|| {
            InputError::new(
                self.source_name,
                format!("the header has no `{key}`"),
                format!("add a line `{key}: …`"),
            )
        })
    }

    fn whole(&self, key: &str) -> Result<u64, InputError> {
        self.required(key).and_then(|(line, value)| line.whole(key, value))
    }

    fn real(&self, key: &str) -> Result<f64, InputError> {
        self.required(key).and_then(|(line, value)| line.real(key, value))
    }

    fn metric(&self) -> Result<Metric, InputError> {
        let (line, name) = self.required("EDGE_WEIGHT_TYPE")?;
        Metric::named(name).ok_or_else(|| {
            line.error(format!("distances `{}` are not supported", excerpt(name)), "use CEIL_2D or EUC_2D")
        })
    }

    fn check_count(&self, key: &str, found: usize) -> Result<(), InputError> {
        let stated = self.whole(key)?;
        if stated == found as u64 {
            return Ok(());
        }
        let cause = format!("{key} is {stated} but the file lists {found}");
        Err(self
            .required(key)?
            .0
            .error(cause, "correct the count, or fetch the file again if it was cut off"))
    }

    fn cities(&self) -> Result<Vec<[f64; 2]>, InputError> {
        self.check_count("DIMENSION", self.city_lines.len())?;
        check_size(self.city_lines.len(), self.item_lines.len())
            .map_err(|invalid| invalid.in_source(self.source_name))?;
        let mut points = vec![None; self.city_lines.len()];
        for line in &self.city_lines {
            let [number, x, y] = line.fields("INDEX X Y")?;
            let city = city_index(line, number, points.len())?;
            if points[city].replace([line.real("x", x)?, line.real("y", y)?]).is_some() {
                return Err(
                    line.error(format!("city {} is given twice", city + 1), "give each city its own number")
                );
            }
        }
        Ok(points.into_iter().flatten().collect())
    }

    fn items(&self, city_count: usize) -> Result<Vec<Item>, InputError> {
        self.check_count("NUMBER OF ITEMS", self.item_lines.len())?;
        let mut numbers = HashSet::with_capacity(self.item_lines.len());
        let item = |line: &Line| {
            let [number, profit, weight, city] = line.fields("INDEX PROFIT WEIGHT CITY")?;
            if !numbers.insert(line.whole("the item's number", number)?) {
                return Err(
                    line.error(format!("item {number} is given twice"), "give each item its own number")
                );
            }
            Ok(Item {
                profit: line.whole("the profit", profit)?,
                weight: line.whole("the weight", weight)?,
                city: city_index(line, city, city_count)?,
            })
        };
        self.item_lines.iter().map(item).collect()
    }
}

fn city_index(line: &Line, word: &str, city_count: usize) -> Result<usize, InputError> {
    match line.whole("the city's number", word)? {
        number if (1..=city_count as u64).contains(&number) => Ok(number as usize - 1),
        number => Err(line.error(
            format!("there is no city {number}"),
            format!("number the cities from 1 to {city_count}"),
        )),
    }
}
