use std::sync::Mutex;

use bittp_runner::summary::counted;
use bittp_suites::{FetchError, Fetched, fetch};

use crate::failure::Failure;
use crate::progress::Meter;
use crate::results::Results;
use crate::watch::quit_on_signal;

#[derive(clap::Args)]
pub struct Fetch {
    /// Suites, such as gecco2019, sets of cities, such as berlin52, or instances, such as a280_n279_uncorr_01
    #[arg(value_name = "SUITE|NAME", required = true)]
    wanted: Vec<String>,
    /// Take TSPLIB's .tsp or .tsp.gz files from here alone. Several are tried in turn [default: TSPLIB's site and two mirrors]
    #[arg(long, value_name = "FOLDER|URL")]
    from: Vec<String>,
}

impl Fetch {
    pub fn run(self) -> Result<(), Failure> {
        quit_on_signal();
        let meter = Meter::new();
        let fetched =
            fetch(&self.wanted, &self.from, &Mutex::new(true), &mut |done, news| meter.list(done, news));
        drop(meter);
        match fetched {
            Ok(Fetched { cache, new, cached }) => {
                let sets = counted((new + cached) as u64, "set");
                writeln!(Results, "{sets} of cities in {}, {new} of them new", cache.display())
            }
            Err(FetchError::Input(error)) => Err(error.into()),
            Err(FetchError::Unavailable(causes)) => Err(Failure::Run(causes)),
        }
    }
}
