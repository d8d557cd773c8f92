//! The tour files of TSP solvers that hold only numbers. Each tour is a solution with nothing picked.

use super::entry::{Entry, PendingTour, whole_numbers};
use crate::fields::entries;
use crate::prelude::*;

/// It counts the cities and the edges. No tour starts with one number twice, but that of a single city.
pub fn is_edge_list(first_line: &str) -> bool {
    let numbers: Vec<Option<u32>> = entries(first_line).take(3).map(|word| word.parse().ok()).collect();
    matches!(numbers[..], [Some(cities @ 2..), Some(edges)] if cities == edges)
}

/// linkern's form: a line `FROM TO LENGTH` per edge. The first edge gives the direction.
pub fn read_edge_list(text: &mut Text, instance: &Instance) -> Result<Vec<Entry>> {
    let (first_line, mut edges) = (text.next_line()?.map_or(1, |line| line.number), Vec::new());
    while let Some(line) = &text.next_line()? {
        let [from, to, _] = Separator::of(line.text).fields(line, "FROM TO LENGTH")?;
        let ends = whole_numbers(line, &format!("{from} {to}"))?;
        edges.push(
            <[u32; 2]>::try_from(ends).map_err(|_| line.error("an edge has no two ends", "give both"))?,
        );
    }
    let cities = round_trip(&edges).ok_or_else(|| {
        let fix = "list each leg of one tour, or fetch the file again if it was cut off";
        InputError::new(text.source_name(), "its edges do not form one round trip", fix)
    })?;
    Ok(vec![PendingTour::new(first_line, cities, instance).unloaded(instance)])
}

fn round_trip(edges: &[[u32; 2]]) -> Option<Vec<u32>> {
    let mut links: Vec<[u32; 2]> = edges.iter().flat_map(|&[a, b]| [[a, b], [b, a]]).collect();
    links.sort_unstable();
    let (&[first, second], mut cities) = (edges.first()?, Vec::new());
    let (mut previous, mut city) = (first, second);
    for _ in edges {
        cities.push(previous);
        let from_here = &links[links.partition_point(|link| link[0] < city)..];
        let [[_, one], [_, other]] = from_here[..from_here.partition_point(|link| link[0] == city)] else {
            return None;
        };
        (previous, city) = (city, if one == previous { other } else { one });
    }
    (previous == first && !cities[1..].contains(&first)).then_some(cities)
}

pub fn is_column(first_line: &str, instance: &Instance) -> bool {
    first_line.parse::<u32>().is_ok() && instance.city_count() > 1
}

/// A city a line; or Concorde's form, which counts the cities and then lists them over several lines.
pub fn read_column(text: &mut Text, instance: &Instance) -> Result<Vec<Entry>> {
    let (mut cities, mut first_line, mut lines) = (Vec::new(), None, 0);
    while let Some(line) = &text.next_line()? {
        first_line.get_or_insert(line.number);
        cities.extend(whole_numbers(line, line.text)?);
        lines += 1;
    }
    let could_be_a_column = lines == cities.len() && lines == instance.city_count();
    if cities.first().is_some_and(|&count| count as usize + 1 == cities.len()) && !could_be_a_column {
        cities.remove(0);
    }
    Ok(vec![PendingTour::new(first_line.unwrap_or(1), cities, instance).unloaded(instance)])
}
