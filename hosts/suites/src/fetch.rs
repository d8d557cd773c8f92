//! Getting the cities that instances need into the cache.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use bittp_files::InputError;
use reqwest::Url;

use crate::cache::Cache;
use crate::download::{Fault, MOST_BYTES, download};
use crate::name::BenchmarkName;
use crate::suite::Suite;

const PLAIN: &str = ".tsp";
const PACKED: &str = ".tsp.gz";
/// TSPLIB's home, and two mirrors, each at a commit that has all the benchmark's cities.
const PUBLISHED: [(&str, &[&str]); 3] = [
    ("https://comopt.ifi.uni-heidelberg.de/software/TSPLIB95/tsp", &[PACKED]),
    ("https://raw.githubusercontent.com/mastqe/tsplib/775541365dc3f7f3cd6faa8d0e206036d2c45e0e", &[PLAIN]),
    (
        "https://raw.githubusercontent.com/pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95/tsp",
        &[PLAIN],
    ),
];

pub struct Fetched {
    pub cache: PathBuf,
    /// The sets of cities that were got, and those that the cache already had.
    pub new: usize,
    pub cached: usize,
}

pub enum FetchError {
    Input(InputError),
    /// No source had some cities. The others are in the cache.
    Unavailable(String),
}

impl From<InputError> for FetchError {
    fn from(error: InputError) -> Self {
        Self::Input(error)
    }
}

/// Gets the cities of each suite, set of cities or instance in `wanted`, from the first of the folders or URLs `from` that has them, or if there
/// are none, from where they are published. `show` hears of each step, with the share that is done.
///
/// Another thread may clear `goes_on`. That waits until the cache has no temporary file, and none is made afterwards.
pub fn fetch(
    wanted: &[String],
    from: &[String],
    goes_on: &Mutex<bool>,
    show: &mut dyn FnMut(f64, &str),
) -> Result<Fetched, FetchError> {
    let (names, cache) = (one_for_each_set(wanted)?, Cache::open()?);
    let published =
        PUBLISHED.iter().filter(|_| from.is_empty()).map(|&(address, endings)| Source::new(address, endings));
    let given = from.iter().map(|word| Source::new(word, &[PLAIN, PACKED]));
    let mut sources: Vec<Source> = given.chain(published).collect::<Result<_, _>>()?;

    let (mut fetched, mut failures) =
        (Fetched { cache: cache.folder.clone(), new: 0, cached: 0 }, Vec::new());
    for (index, name) in names.iter().enumerate() {
        let done = (index + 1) as f64 / names.len() as f64;
        let news = if cache.holds(name) {
            fetched.cached += 1;
            "already in the cache".to_owned()
        } else {
            match first_copy(name, &mut sources, &cache, goes_on)? {
                Ok(news) => {
                    fetched.new += 1;
                    news
                }
                Err(causes) => {
                    let (doubt, causes) = (name.doubt_about_cities(), causes.join("\n    "));
                    failures.push(format!("no source has the cities {}{doubt}:\n    {causes}", name.cities));
                    "not found".to_owned()
                }
            }
        };
        show(done, &format!("{}: {news}", name.cities));
    }
    if failures.is_empty() {
        return Ok(fetched);
    }
    let is_remote = |source: &Source| matches!(source.place, Place::Remote(_));
    let or_wait = if sources.iter().any(is_remote) { "try again later, or " } else { "" };
    let fix = format!("{or_wait}name a folder or mirror that has TSPLIB's files with --from");
    Err(FetchError::Unavailable(format!("{}\n  fix: {fix}", failures.join("\n  "))))
}

/// An instance for each set of cities that is wanted.
fn one_for_each_set(wanted: &[String]) -> Result<Vec<BenchmarkName>, InputError> {
    let mut names: Vec<BenchmarkName> = Vec::new();
    for word in wanted {
        let instances = Suite::named(word)
            .map_or(vec![word], |suite| suite.rows.iter().map(|row| &row.instance).collect());
        for instance in instances {
            let unknown = || {
                let fix = Suite::named(word).err().unwrap_or_default()
                    + ", a set of cities such as berlin52, or a name such as a280_n279_uncorr_01";
                Err(InputError::new(word, "is neither a suite nor a part of the benchmark", fix))
            };
            let on_cities = || BenchmarkName::on_cities(instance.trim_end_matches(PLAIN)).map(Ok);
            let name = BenchmarkName::parse(instance.trim_end_matches(".ttp")).or_else(on_cities);
            let name = name.unwrap_or_else(unknown)?;
            if names.iter().rev().all(|earlier| earlier.cities != name.cities) {
                names.push(name);
            }
        }
    }
    Ok(names)
}

/// Where the cities came from, in words, or what was wrong with each source.
fn first_copy(
    name: &BenchmarkName,
    sources: &mut [Source],
    cache: &Cache,
    goes_on: &Mutex<bool>,
) -> Result<Result<String, Vec<String>>, InputError> {
    let mut causes = Vec::new();
    for source in sources {
        for ending in source.endings {
            let (shown, bytes) = source.get(&format!("{}{ending}", name.cities));
            let goes_on = goes_on.lock().unwrap_or_else(PoisonError::into_inner);
            if !*goes_on {
                let cause = "was not fetched, since that was interrupted";
                return Err(InputError::new(name, cause, "fetch it again"));
            }
            match bytes {
                Ok(bytes) => {
                    if let Err(cause) = cache.add(name, &bytes)? {
                        causes.push(format!("{shown} is not the right file: {cause}"));
                        continue;
                    }
                    if name.known_hash().is_none() {
                        log::warn!(
                            "{}: we know no hash of cities outside the benchmark, so only their name and number were checked",
                            name.cities
                        );
                    }
                    return Ok(Ok(format!("{:.1} kB from {shown}", bytes.len() as f64 / 1e3)));
                }
                Err(Fault::Other(cause)) => causes.push(format!("{shown}: {cause}")),
                Err(Fault::Unreachable(cause)) => {
                    causes.push(format!("{shown}: {cause}"));
                    source.unreachable = Some(cause);
                    break;
                }
            }
        }
    }
    causes.dedup();
    Ok(Err(causes))
}

struct Source {
    place: Place,
    endings: &'static [&'static str],
    /// Why it did not answer, which spares the wait for each later file.
    unreachable: Option<String>,
}

/// A folder, or one file.
enum Place {
    Local(PathBuf),
    Remote(Url),
}

impl Source {
    fn new(word: &str, endings: &'static [&'static str]) -> Result<Self, InputError> {
        let url = Url::parse(word).ok();
        let local = url.as_ref().filter(|url| url.scheme() == "file").and_then(|url| url.to_file_path().ok());
        let place = match (url, local.unwrap_or_else(|| word.into())) {
            (Some(url), _) if ["http", "https"].contains(&url.scheme()) => Place::Remote(url),
            (_, path) if path.exists() => Place::Local(path),
            (url, _) => {
                let shown =
                    url.filter(Url::has_host).as_ref().map_or_else(|| word.to_owned(), without_secrets);
                let fix = "name a folder or an http(s) address that has TSPLIB's .tsp or .tsp.gz files";
                return Err(InputError::new(format!("--from {shown}"), "is neither a folder nor a URL", fix));
            }
        };
        Ok(Self { place, endings, unreachable: None })
    }

    /// The file's place as it may be shown, and its bytes.
    fn get(&self, file: &str) -> (String, Result<Vec<u8>, Fault>) {
        match &self.place {
            Place::Local(given) => {
                let path = if given.is_dir() { given.join(file) } else { given.clone() };
                (path.display().to_string(), read(&path).map_err(|error| Fault::Other(error.to_string())))
            }
            Place::Remote(given) => {
                let mut url = given.clone();
                if ![PLAIN, PACKED].iter().any(|ending| given.path().ends_with(ending)) {
                    url.set_path(&format!("{}/{file}", given.path().trim_end_matches('/')));
                }
                let known = self.unreachable.clone().map(|cause| Err(Fault::Unreachable(cause)));
                (without_secrets(&url), known.unwrap_or_else(|| download(&url)))
            }
        }
    }
}

fn read(path: &Path) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(MOST_BYTES as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// A password or a query may be a token.
fn without_secrets(url: &Url) -> String {
    let port = url.port().map(|port| format!(":{port}")).unwrap_or_default();
    format!("{}://{}{port}{}", url.scheme(), url.host_str().unwrap_or_default(), url.path())
}
