use std::io::Write;
use std::path::PathBuf;

use bittp_core::generator::{Cities, Generator, KnapsackKind};

use crate::failure::Failure;
use crate::out_file;

#[derive(clap::Args)]
pub struct Generate {
    /// The number of cities, placed at random
    #[arg(long, value_name = "N", required_unless_present = "tsplib", conflicts_with = "tsplib")]
    cities: Option<usize>,
    /// Take the cities from a TSPLIB file instead
    #[arg(long, value_name = "FILE")]
    tsplib: Option<PathBuf>,
    /// The number of items in each city but the first
    #[arg(long, value_name = "K")]
    items_per_city: usize,
    /// How profits relate to weights
    #[arg(long, value_enum, default_value = "uncorr")]
    kind: Kind,
    /// The capacity, in elevenths of the total weight
    #[arg(long, value_name = "1..10", default_value_t = 5, value_parser = clap::value_parser!(u8).range(1..=10))]
    capacity_category: u8,
    /// The same seed gives the same instance
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// The file to write
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

/// Named as in the benchmark's file names.
#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    /// Weight and profit each from 1 to 1,000
    Uncorr,
    /// Weight from 1,000 to 1,010, profit from 1 to 1,000
    UncorrSimilarWeights,
    /// Weight from 1 to 1,000 and profit 100 more, in bundles of 1 to 4 copies
    BoundedStronglyCorr,
}

impl Generate {
    pub fn run(self, out: &mut impl Write) -> Result<(), Failure> {
        let cities = match &self.tsplib {
            Some(path) => Cities::from_tsplib(path)?,
            None => Cities::random(self.cities.unwrap_or_default()),
        };
        let mut generator = Generator::new(cities, self.items_per_city);
        generator.capacity_category = self.capacity_category;
        generator.seed = self.seed;
        generator.kind = match self.kind {
            Kind::Uncorr => KnapsackKind::Uncorrelated,
            Kind::UncorrSimilarWeights => KnapsackKind::SimilarWeights,
            Kind::BoundedStronglyCorr => KnapsackKind::BoundedStronglyCorrelated,
        };
        let instance = generator.generate().map_err(|invalid| invalid.in_source("generate"))?;
        out_file::write(&self.out, |file| instance.write(file))?;
        Ok(writeln!(
            out,
            "{}: {} cities, {} items",
            self.out.display(),
            instance.city_count(),
            instance.items().len()
        )?)
    }
}
