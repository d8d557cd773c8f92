//! The benchmark's own instances, made again from their names.

use std::path::Path;

use bittp_core::problem::{Geography, Instance, InvalidInstance, Metric};
use bittp_files::{InputError, read_tsplib};
use sha2::{Digest, Sha256};

use super::goods::{KnapsackKind, assemble, bundle};
use crate::name::{BenchmarkName, item_counts};

/// The published instance `name`, such as `a280_n1395_uncorr-similar-weights_05`, on the cities of a TSPLIB file.
///
/// It has the published renting ratio if those are the published cities.
pub fn benchmark_instance(name: &str, tsplib: &Path) -> Result<Instance, InputError> {
    let (file_name, geography) = read_tsplib(tsplib)?;
    let source = format!("{name} on {}", tsplib.display());
    rebuild(name.trim_end_matches(".ttp"), &file_name, &geography)
        .map_err(|invalid| InputError::invalid(&source, invalid))
}

fn rebuild(name: &str, file_name: &str, geography: &Geography) -> Result<Instance, InvalidInstance> {
    let fix = "write it as in a280_n1395_uncorr-similar-weights_05";
    let name = BenchmarkName::unchecked(name)
        .filter(|name| (1..=10).contains(&name.category))
        .ok_or_else(|| InvalidInstance::new("that is no name of the benchmark", fix))?;
    let BenchmarkName { cities: ref base, items, ref kind, category } = name;

    let (count, theirs) = (geography.city_count, file_name.split(['.', '-']).next().unwrap_or_default());
    // Sets of one size differ only by name, as kroA100 and kroB100 do.
    let is_another = cities_in(theirs) == Some(count) && !theirs.eq_ignore_ascii_case(base);
    let fitting = item_counts(count);
    if cities_in(base) != Some(count) || is_another {
        return Err(InvalidInstance::new(
            format!("the file has the {count} cities of `{file_name}`"),
            format!("give TSPLIB's {base}.tsp"),
        ));
    } else if !fitting.contains(&items) {
        return Err(InvalidInstance::new(
            format!("{items} items do not fit {count} cities"),
            format!("use one of {fitting:?}"),
        ));
    }
    let points = geography
        .points
        .as_ref()
        .ok_or_else(|| InvalidInstance::new("the file has no coordinates", "give one that has"))?;
    let kind = kind.parse()?;
    let geography = Geography::of_points(Metric::Ceil2d, points.to_vec())?;
    let instance = assemble(base, geography, goods(kind, items), kind, category)?;
    let ratio = name.renting_ratio().filter(|_| has_published_cities(&name, &instance));
    instance.with_renting_ratio(ratio)
}

/// The hash is of the values, so a file's layout, comments and way of writing numbers do not matter.
pub fn has_published_cities(name: &BenchmarkName, instance: &Instance) -> bool {
    let mut hash = Sha256::new();
    // Adding 0 makes −0 the same as 0.
    for value in instance.coordinates().unwrap_or_default().as_flattened() {
        hash.update((value + 0.0).to_le_bytes());
    }
    let hash: String = hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect();
    name.known_hash() == Some(&hash)
}

/// TSPLIB's names end in their number of cities.
fn cities_in(name: &str) -> Option<usize> {
    name.trim_start_matches(char::is_alphabetic).parse().ok()
}

/// Every instance of a kind begins the same list, drawn with POSIX `lrand48` from the state 0.
fn goods(kind: KnapsackKind, count: usize) -> Vec<(u64, u64)> {
    let (mut state, mut goods) = (0_u64, Vec::with_capacity(count));
    let mut draw = || {
        state = state.wrapping_mul(0x5_DEEC_E66D).wrapping_add(11) % (1 << 48);
        state >> 17
    };
    while goods.len() < count {
        let (size, second) = (draw() % 1000 + 1, draw());
        match kind {
            KnapsackKind::Uncorrelated => goods.push((second % 1000 + 1, size)),
            KnapsackKind::SimilarWeights => goods.push((size, 1000 + second % 10)),
            KnapsackKind::BoundedStronglyCorrelated => bundle(size, second % 10 + 1, &mut goods),
        }
    }
    goods.truncate(count);
    goods
}
