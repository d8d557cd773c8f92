//! Handing each line of a file to the header or to its section.

use bittp_core::problem::{Geography, Metric};

use super::cities::CityRows;
use super::foreign;
use super::header::{Header, Key, after_title};
use super::items::ItemRows;
use super::matrix::Matrix;
use crate::prelude::*;

pub const CITY_SECTION: &str = "NODE_COORD_SECTION";
pub const MATRIX_SECTION: &str = "EDGE_WEIGHT_SECTION";
pub const DISPLAY_SECTION: &str = "DISPLAY_DATA_SECTION";
pub const ITEM_SECTION: &str = "ITEMS SECTION";

#[derive(Clone, Copy, PartialEq)]
enum Section {
    /// Above the first section, where any text may stand.
    Top,
    Cities,
    Matrix,
    Items,
    Display,
    /// It has no bearing on the problem.
    Skipped,
    End,
}

const TITLES: [(Section, &str); 6] = [
    (Section::Cities, CITY_SECTION),
    (Section::Matrix, MATRIX_SECTION),
    (Section::Items, ITEM_SECTION),
    (Section::Display, DISPLAY_SECTION),
    (Section::Skipped, "TOUR_SECTION"),
    (Section::End, "EOF"),
];

#[derive(Default)]
pub struct Sections {
    pub header: Header,
    pub numbers: Numbers,
    pub items: Option<ItemRows>,
    cities: Option<CityRows>,
    matrix: Option<Matrix>,
    /// No result depends on it, so it has its own decimal mark, and a fault in it only costs the map.
    display: Option<Result<(CityRows, Numbers)>>,
}

impl Sections {
    pub fn read(text: &mut Text) -> Result<Self> {
        let (mut file, mut section) = (Self::default(), Section::Top);
        file.header.source_name = text.source_name().to_owned();
        while let Some(line) = &text.next_line()? {
            if line.text.starts_with(char::is_alphabetic) {
                if let Some(opened) = file.open_section(line)? {
                    section = opened;
                    continue;
                } else if file.header.take(line)? || foreign::take(line, section == Section::Top)? {
                    continue;
                }
            }
            match (section, &mut file.cities, &mut file.matrix, &mut file.items) {
                (Section::Cities, Some(cities), ..) => cities.add(line, &mut file.numbers)?,
                (Section::Matrix, _, Some(matrix), _) => matrix.add(line, &mut file.numbers)?,
                (Section::Items, .., Some(items)) => items.add(line, &mut file.numbers)?,
                (Section::Display, ..) => {
                    if let Some(Ok((places, numbers))) = &mut file.display
                        && let Err(error) = places.add(line, numbers)
                    {
                        file.display = Some(Err(error));
                    }
                }
                (Section::End, ..) if line.text.split_whitespace().next().and_then(value_of).is_some() => {
                    return Err(line.error("this row comes after `EOF`", "remove the one or the other"));
                }
                _ => {}
            }
        }
        Ok(file)
    }

    fn open_section(&mut self, line: &Line) -> Result<Option<Section>> {
        let titled = |&(section, title): &(Section, &'static str)| {
            Some((section, title, after_title(title, line.text)?))
        };
        let Some((section, title, legend)) = TITLES.iter().find_map(titled) else {
            // Fixed edges, depots or demands would make it another problem.
            return match line.text.split([':', ' ', '\t']).next().filter(|word| word.ends_with("_SECTION")) {
                Some(title) => {
                    Err(line.error(format!("`{}` is not supported", excerpt(title)), "remove the section"))
                }
                None => Ok(None),
            };
        };
        let is_repeated = match section {
            Section::Cities => self.cities.replace(CityRows::new(&self.header)?).is_some(),
            Section::Matrix => self.matrix.replace(Matrix::new(line, &self.header)?).is_some(),
            Section::Items => self.items.replace(ItemRows::new(line, legend, &self.header)?).is_some(),
            Section::Display => {
                self.display = Some(CityRows::new(&self.header).map(|places| (places, Numbers::default())));
                false
            }
            _ => false,
        };
        if is_repeated {
            return Err(line.error(format!("`{title}` is given twice"), "keep one instance to a file"));
        }
        Ok(Some(section))
    }

    /// Beside a matrix, TSPLIB's coordinates are only for display.
    pub fn geography(&mut self) -> Result<Geography> {
        if let Some(matrix) = self.matrix.take() {
            let geography = matrix.finish(&self.header)?;
            let listed = self.display.take().or_else(|| Some(Ok((self.cities.take()?, Numbers::default()))));
            let places = listed.map(|listed| {
                let (places, numbers) = listed?;
                numbers.settle().and_then(|()| places.finish(&self.header))
            });
            return match places {
                Some(Ok(places)) => self.header.get(Key::CityCount)?.allow(geography.with_display(places)),
                Some(Err(error)) => {
                    log::warn!("the places beside the matrix are left out, so there will be no map: {error}");
                    Ok(geography)
                }
                None => Ok(geography),
            };
        }
        let (count_line, metric) = (self.header.get(Key::CityCount)?, self.header.metric()?);
        match self.cities.take().filter(|_| metric != Metric::Explicit) {
            Some(cities) => count_line.allow(Geography::of_points(metric, cities.finish(&self.header)?)),
            None => {
                let title = if metric == Metric::Explicit { MATRIX_SECTION } else { CITY_SECTION };
                let fix = "add the section, or fetch the file again if it was cut off";
                Err(InputError::new(count_line.source_name, format!("has no {title}"), fix))
            }
        }
    }
}
