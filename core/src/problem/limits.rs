//! The limits on an instance. A reader applies them as it goes, so that it can name the line and stop early.

use super::InvalidInstance;

const MOST_CITIES: usize = 1_000_000;
/// Their distances take 800 MB.
const MOST_CITIES_IN_A_MATRIX: usize = 10_000;
/// Keeps the length of any tour exact as an `f64`.
const LARGEST_COORDINATE: f64 = 1e9;
/// Sums up to here are exact as `f64`.
pub const LARGEST_SUM: u64 = 1 << 53;
pub const LARGEST_RENTING_RATIO: f64 = 1e15;
const MOST_ITEMS: usize = 10_000_000;

pub fn check_city_count(cities: usize) -> Result<(), InvalidInstance> {
    if !(1..=MOST_CITIES).contains(&cities) {
        return Err(InvalidInstance::new(
            format!("there are {cities} cities"),
            format!("use 1 to {MOST_CITIES} cities"),
        ));
    }
    Ok(())
}

pub fn check_matrix_side(cities: usize) -> Result<(), InvalidInstance> {
    if cities > MOST_CITIES_IN_A_MATRIX {
        let fix = format!("use at most {MOST_CITIES_IN_A_MATRIX} cities in a matrix, or give coordinates");
        return Err(InvalidInstance::new(format!("there are {cities} cities"), fix));
    }
    check_city_count(cities)
}

pub fn check_place(city: usize, point: [f64; 2]) -> Result<(), InvalidInstance> {
    if !point.iter().all(|x| x.abs() <= LARGEST_COORDINATE) {
        let cause = format!("city {} has a coordinate outside ±1e9", city + 1);
        return Err(InvalidInstance::new(cause, "scale the coordinates down"));
    }
    Ok(())
}

pub fn check_item_count(items: usize) -> Result<(), InvalidInstance> {
    if items > MOST_ITEMS {
        return Err(InvalidInstance::new(
            format!("there are {items} items"),
            format!("use at most {MOST_ITEMS} items"),
        ));
    }
    Ok(())
}

pub fn sums_too_large() -> InvalidInstance {
    InvalidInstance::new("the profits or weights add up to more than 2^53", "scale them down")
}
