//! New instances in the manner of the benchmark of Polyakovskiy, Bonyadi, Wagner, Michalewicz and Neumann
//! (GECCO 2014).

mod benchmark;
mod goods;

use std::path::Path;

use rand::{RngExt, SeedableRng};

pub use benchmark::{benchmark_instance, has_published_cities};
pub use goods::KnapsackKind;
use goods::{assemble, bundle};

use bittp_core::problem::limits::{check_city_count, check_item_count};
use bittp_core::problem::{Geography, Instance, InvalidInstance, Metric};
use bittp_core::search::{Random, break_even_ratio};
use bittp_files::{InputError, read_tsplib};

/// Where the cities come from.
#[derive(Clone, Debug)]
pub struct Cities {
    name: String,
    count: usize,
    given: Option<Geography>,
}

impl Cities {
    /// `count` cities spread evenly over a square, with `CEIL_2D` distances.
    pub fn random(count: usize) -> Self {
        Self { name: format!("random{count}"), count, given: None }
    }

    /// The cities of a symmetric TSPLIB file. `EUC_2D` distances become `CEIL_2D`, as in the benchmark, and others stay.
    pub fn from_tsplib(path: &Path) -> Result<Self, InputError> {
        let (name, mut geography) = read_tsplib(path)?;
        if let (Metric::Euc2d, Some(points)) = (geography.metric, &geography.points) {
            geography = Geography::of_points(Metric::Ceil2d, points.to_vec())
                .map_err(|invalid| InputError::invalid(path.display(), invalid))?;
        }
        Ok(Self { name, count: geography.city_count, given: Some(geography) })
    }
}

/// The recipe for an instance.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Generator {
    /// The cities.
    pub cities: Cities,
    /// The number of items in each city but the first.
    pub items_per_city: usize,
    /// How profits relate to weights.
    pub kind: KnapsackKind,
    /// The capacity, in elevenths of the total weight: 1 to 10.
    pub capacity_category: u8,
    /// The same seed gives the same instance.
    pub seed: u64,
}

impl Generator {
    /// Uncorrelated items, capacity category 5, seed 1.
    pub fn new(cities: Cities, items_per_city: usize) -> Self {
        Self { cities, items_per_city, kind: KnapsackKind::Uncorrelated, capacity_category: 5, seed: 1 }
    }

    /// Makes the instance, with speeds from 0.1 to 1.
    pub fn generate(&self) -> Result<Instance, InvalidInstance> {
        self.generate_until(&|| false)
    }

    /// Once `stop` is true it hurries, and the instance gets no renting ratio.
    pub fn generate_until(&self, stop: &dyn Fn() -> bool) -> Result<Instance, InvalidInstance> {
        let city_count = self.cities.count;
        let item_count = city_count.saturating_sub(1).saturating_mul(self.items_per_city);
        check_city_count(city_count)?;
        check_item_count(item_count)?;
        if !(1..=10).contains(&self.capacity_category) {
            let cause = format!("the capacity category is {}", self.capacity_category);
            return Err(InvalidInstance::new(cause, "use 1 to 10"));
        }
        let mut rng = Random::seed_from_u64(self.seed);
        // The square grows with the count, so that rounding distances up matters equally at every size.
        let side = (100.0 * (city_count as f64).sqrt()) as u32;
        let mut scatter =
            || (0..city_count).map(|_| [(); 2].map(|()| f64::from(rng.random_range(0..=side)))).collect();
        let geography =
            self.cities.given.clone().map_or_else(|| Geography::of_points(Metric::Ceil2d, scatter()), Ok)?;

        let mut goods = Vec::with_capacity(item_count);
        while goods.len() < item_count {
            self.draw_goods(&mut rng, &mut goods);
        }
        goods.truncate(item_count);
        let instance = assemble(&self.cities.name, geography, goods, self.kind, self.capacity_category)?;
        let ratio = break_even_ratio(&instance, &mut rng, stop);
        instance.with_renting_ratio(ratio)
    }

    /// Appends at least one (profit, weight).
    fn draw_goods(&self, rng: &mut Random, goods: &mut Vec<(u64, u64)>) {
        let drawn: u64 = rng.random_range(1..=1000);
        match self.kind {
            KnapsackKind::Uncorrelated => goods.push((drawn, rng.random_range(1..=1000))),
            KnapsackKind::SimilarWeights => goods.push((drawn, rng.random_range(1000..=1010))),
            KnapsackKind::BoundedStronglyCorrelated => bundle(drawn, rng.random_range(1..=10), goods),
        }
    }
}
