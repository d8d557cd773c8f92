use std::path::PathBuf;

use bittp_core::problem::Instance;
use bittp_files::{InputError, write_instance};
use bittp_suites::{Cities, Generator, KnapsackKind, Origin, benchmark_instance};

use crate::failure::Failure;
use crate::inputs::Inputs;
use crate::instance_arg::with_given_ratio;
use crate::out_file::OutFile;

#[derive(clap::Args)]
pub struct Generate {
    /// The number of cities, placed at random
    #[arg(long, value_name = "N", required_unless_present_any = ["tsplib", "benchmark"], conflicts_with = "tsplib")]
    cities: Option<usize>,
    /// Take the cities from a TSPLIB file instead
    #[arg(long, value_name = "FILE")]
    tsplib: Option<PathBuf>,
    /// Write this published instance, such as a280_n1395_uncorr-similar-weights_05, on the cities of --tsplib or of `bittp fetch`
    #[arg(long, value_name = "NAME", conflicts_with_all = ["cities", "items_per_city", "kind", "capacity_category", "seed"])]
    benchmark: Option<String>,
    /// The price of a unit of time [default: one at which a full knapsack breaks even; with --benchmark, the published one]
    #[arg(long, value_name = "R")]
    renting_ratio: Option<f64>,
    /// The number of items in each city but the first
    #[arg(long, value_name = "K", required_unless_present = "benchmark")]
    items_per_city: Option<usize>,
    /// How profits relate to weights
    #[arg(long, value_enum, default_value = "uncorr")]
    kind: Kind,
    /// The capacity, in elevenths of the total weight
    #[arg(long, value_name = "1..10", default_value_t = 5, value_parser = clap::value_parser!(u8).range(1..=10))]
    capacity_category: u8,
    /// The same seed gives the same instance
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// The file to write, or - for standard output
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
    pub fn run(self) -> Result<(), Failure> {
        let target = OutFile::new(&self.out, &Inputs::default().and(&self.tsplib))?;
        let instance = match (&self.benchmark, &self.tsplib) {
            (Some(name), Some(tsplib)) => benchmark_instance(name, tsplib)?,
            (Some(name), None) => {
                let fix = "write it as in a280_n1395_uncorr-similar-weights_05";
                let unknown = || Err(InputError::new(name, "that is no name of the benchmark", fix));
                Origin::named(name.trim_end_matches(".ttp")).unwrap_or_else(unknown)?.read()?
            }
            (None, _) => self.new_instance()?,
        };
        let instance = with_given_ratio(instance, self.renting_ratio)?;
        target.write(|file| write_instance(&instance, file))?;
        target.sum_up(format!("{} cities, {} items", instance.city_count(), instance.items().len()))
    }

    fn new_instance(&self) -> Result<Instance, InputError> {
        let (count, items_per_city) =
            (self.cities.unwrap_or_default(), self.items_per_city.unwrap_or_default());
        let (cities, flag) = match &self.tsplib {
            Some(path) => (Cities::from_tsplib(path)?, format!("--tsplib {}", path.display())),
            None => (Cities::random(count), format!("--cities {count}")),
        };
        let mut generator = Generator::new(cities, items_per_city);
        generator.capacity_category = self.capacity_category;
        generator.seed = self.seed;
        generator.kind = match self.kind {
            Kind::Uncorr => KnapsackKind::Uncorrelated,
            Kind::UncorrSimilarWeights => KnapsackKind::SimilarWeights,
            Kind::BoundedStronglyCorr => KnapsackKind::BoundedStronglyCorrelated,
        };
        // The two limit each other.
        generator.generate().map_err(|invalid| {
            InputError::invalid(format!("{flag} with --items-per-city {items_per_city}"), invalid)
        })
    }
}
