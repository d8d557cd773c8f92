//! Reading the nonlinear solver's answer.

use std::io::{Cursor, Read};

use bittp_core::problem::{Instance, Packing, Tour};
use zip::ZipArchive;

use super::{PICKS, VISITS, npy};

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// The tour and the packing of each state that has both. The packing may be too heavy.
pub(crate) fn read_states(file: &[u8], instance: &Instance) -> Result<Vec<(Tour, Packing)>, String> {
    let archive = &mut ZipArchive::new(Cursor::new(file))
        .map_err(|error| format!("it is no file of states: {error}"))?;
    let info = member(archive, "info.json")?
        .and_then(|text| serde_json::from_slice::<serde_json::Value>(&text).ok());
    // A count above the file's length cannot be true, and would only be slow to refute.
    let count = info
        .and_then(|info| info["num_states"].as_u64())
        .ok_or("it has no number of states")?
        .min(file.len() as u64) as usize;
    let orders = rows(archive, VISITS, count, instance.city_count() - 1)?;
    let picks = rows(archive, PICKS, count, instance.items().len())?;
    let read = |(order, picks): (Vec<f64>, Vec<f64>)| {
        let is_whole = order.iter().all(|&index| index >= 0.0 && index.fract() == 0.0);
        let cities: Vec<u32> =
            [0].into_iter().chain(order.iter().map(|&index| (index + 1.0) as u32)).collect();
        let tour =
            Tour::new(&cities).ok().filter(|_| is_whole).ok_or("a state's list is no order of the cities")?;
        Ok((tour, picks.iter().map(|&bit| bit > 0.5).collect()))
    };
    orders.into_iter().zip(picks).filter_map(|(order, picks)| order.zip(picks)).map(read).collect()
}

/// A decision's states are one array, or else a file each, of which some may be missing.
fn rows(
    archive: &mut Archive,
    node: usize,
    count: usize,
    width: usize,
) -> Result<Vec<Option<Vec<f64>>>, String> {
    let mut array = |name: String, shape: &[usize]| {
        let misfit = || format!("its {name} is not an array of f64 in the shape {shape:?}");
        member(archive, &name)?.map(|file| npy::read(&file, shape).ok_or_else(misfit)).transpose()
    };
    match array(format!("nodes/{node}/states.npy"), &[count, width])? {
        Some(cells) => Ok((0..count).map(|row| Some(cells[row * width..][..width].to_vec())).collect()),
        None => {
            (0..count).map(|row| array(format!("nodes/{node}/states/{row}/array.npy"), &[width])).collect()
        }
    }
}

fn member(archive: &mut Archive, name: &str) -> Result<Option<Vec<u8>>, String> {
    let Some(index) = archive.index_for_name(name) else { return Ok(None) };
    let mut bytes = Vec::new();
    let member = archive.by_index(index).map_err(std::io::Error::from);
    let read = member.and_then(|mut member| member.read_to_end(&mut bytes));
    read.map(|_| Some(bytes)).map_err(|error| format!("its {name} cannot be read: {error}"))
}
