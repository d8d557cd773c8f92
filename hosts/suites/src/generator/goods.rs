//! From a list of profits and weights to an instance, as the benchmark does it.

use bittp_core::problem::{Geography, Instance, InvalidInstance, Item, Thief};

/// How profits relate to weights.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum KnapsackKind {
    /// Weight and profit each from 1 to 1,000.
    Uncorrelated,
    /// Weight from 1,000 to 1,010, profit from 1 to 1,000.
    SimilarWeights,
    /// Weight from 1 to 1,000 and profit 100 more, in 1 to 10 copies bundled by powers of two.
    BoundedStronglyCorrelated,
}

impl std::str::FromStr for KnapsackKind {
    type Err = InvalidInstance;

    /// As in the benchmark's file names.
    fn from_str(name: &str) -> Result<Self, InvalidInstance> {
        match name {
            "uncorr" => Ok(Self::Uncorrelated),
            "uncorr-similar-weights" => Ok(Self::SimilarWeights),
            "bounded-strongly-corr" => Ok(Self::BoundedStronglyCorrelated),
            _ => Err(InvalidInstance::new(
                format!("`{name}` is no kind of items"),
                "use uncorr, uncorr-similar-weights or bounded-strongly-corr",
            )),
        }
    }
}

/// Appends `copies` of a strongly correlated item, as items of 1, 2, 4 … copies and the rest.
pub(super) fn bundle(weight: u64, mut copies: u64, goods: &mut Vec<(u64, u64)>) {
    let mut size = 1;
    while copies > 0 {
        size = size.min(copies);
        goods.push((size * (weight + 100), size * weight));
        (copies, size) = (copies - size, size * 2);
    }
}

/// Deals each (profit, weight) to the next city but the first.
pub(super) fn assemble(
    name: &str,
    geography: Geography,
    goods: Vec<(u64, u64)>,
    kind: KnapsackKind,
    capacity_category: u8,
) -> Result<Instance, InvalidInstance> {
    let item =
        |(index, (profit, weight))| Item { profit, weight, city: 1 + index % (geography.city_count - 1) };
    let items: Vec<Item> = goods.into_iter().enumerate().map(item).collect();
    let capacity = items.iter().map(|item| item.weight).sum::<u64>() * u64::from(capacity_category) / 11;
    let mut instance = Instance::on(geography, items, Thief { capacity, min_speed: 0.1, max_speed: 1.0 })?;
    instance.knapsack_kind = match kind {
        KnapsackKind::Uncorrelated => "uncorrelated",
        KnapsackKind::SimilarWeights => "uncorrelated, similar weights",
        KnapsackKind::BoundedStronglyCorrelated => "bounded strongly corr",
    }
    .to_owned();
    Ok(instance.with_name(format!("{name}-TTP")))
}
