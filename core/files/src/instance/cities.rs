//! The rows `INDEX X Y`.

use bittp_core::problem::limits::check_place;

use super::header::{Header, Key};
use crate::prelude::*;

pub struct CityRows {
    places: Vec<Option<[f64; 2]>>,
    separator: Option<Separator>,
}

impl CityRows {
    pub fn new(header: &Header) -> Result<Self> {
        Ok(Self { places: vec![None; header.count(Key::CityCount)?], separator: None })
    }

    pub fn add(&mut self, line: &Line, numbers: &mut Numbers) -> Result<()> {
        let [number, x, y] =
            self.separator.get_or_insert_with(|| Separator::of(line.text)).fields(line, "INDEX X Y")?;
        let city = city_index(line, numbers.whole(line, "the city's number", number)?, self.places.len())?;
        let place = [numbers.real(line, "x", x)?, numbers.real(line, "y", y)?];
        line.allow(check_place(city, place))?;
        match self.places[city].replace(place) {
            Some(_) => {
                Err(line.error(format!("city {} is given twice", city + 1), "give each city its own number"))
            }
            None => Ok(()),
        }
    }

    pub fn finish(self, header: &Header) -> Result<Vec<[f64; 2]>> {
        let places: Vec<[f64; 2]> = self.places.into_iter().flatten().collect();
        header.check_count(Key::CityCount, places.len()).map(|()| places)
    }
}

pub fn city_index(line: &Line, number: u64, city_count: usize) -> Result<usize> {
    if (1..=city_count as u64).contains(&number) {
        return Ok(number as usize - 1);
    }
    let cause = format!("there is no city {number}: DIMENSION is {city_count}");
    Err(line.error(cause, format!("number the cities from 1 to {city_count}, or correct DIMENSION")))
}
