//! The folder of TSPLIB files. A file enters it only whole and checked, by a rename, so any number of programs can share it.

use std::io::Write;
use std::path::{Path, PathBuf};

use bittp_core::problem::Instance;
use bittp_files::{InputError, Temporary, read_text_as_it_is};

use crate::generator::{benchmark_instance, has_published_cities};
use crate::name::BenchmarkName;
use crate::suite::Suite;

pub struct Cache {
    pub folder: PathBuf,
}

impl Cache {
    pub fn open() -> Result<Self, InputError> {
        let own = std::env::var_os("BITTP_CACHE").filter(|folder| !folder.is_empty()).map(PathBuf::from);
        let folder = own.or_else(|| Some(dirs::cache_dir()?.join("bittp")));
        let cause = "is not set, and this user has no cache folder";
        Ok(Self {
            folder: folder.ok_or_else(|| InputError::new("BITTP_CACHE", cause, "set it to a folder"))?,
        })
    }

    fn path(&self, name: &BenchmarkName) -> PathBuf {
        self.folder.join("cities").join(format!("{}.tsp", name.cities))
    }

    pub fn instance(&self, name: &BenchmarkName) -> Result<Instance, InputError> {
        let (path, text) = (self.path(name), name.to_string());
        let fix = || {
            let suite = Suite::all().iter().find(|suite| suite.rows.iter().any(|row| row.instance == text));
            let whole_suite =
                suite.map(|suite| format!(", or `bittp fetch {}` for its whole suite", suite.name));
            format!("run `bittp fetch {name}`{}", whole_suite.unwrap_or_default())
        };
        if !path.exists() {
            let cause = format!(
                "is no file, and the cities {} are not in {}{}",
                name.cities,
                self.folder.display(),
                name.doubt_about_cities()
            );
            return Err(InputError::new(name, cause, fix()));
        }
        built_on(name, &path)
            .map_err(|cause| InputError::new(path.display(), format!("is damaged: {cause}"), fix()))
    }

    pub fn holds(&self, name: &BenchmarkName) -> bool {
        self.instance(&name.smallest_sibling()).is_ok()
    }

    /// Takes `bytes`, plain or packed with gzip, if they are the cities of `name`. Otherwise it returns what is wrong with them.
    pub fn add(&self, name: &BenchmarkName, bytes: &[u8]) -> Result<Result<(), String>, InputError> {
        let (path, fix) = (self.path(name), "make room, or set BITTP_CACHE to another folder");
        let unwritable = |error| InputError::new(path.display(), format!("cannot be written: {error}"), fix);
        let staged = |bytes: &[u8]| {
            let folder = path.parent().unwrap_or(&self.folder);
            std::fs::create_dir_all(folder)?;
            // Its permissions are then the usual ones, so that a group can share the cache.
            let create = |path: &Path| std::fs::File::create_new(path);
            let make = || tempfile::Builder::new().prefix(".fetching-").make_in(folder, create);
            let (mut file, listed) = Temporary::list(make, |file| file.path())?;
            file.write_all(bytes)?;
            file.as_file().sync_all().map(|()| (file, listed))
        };
        let received = staged(bytes).map_err(unwritable)?;
        let text = built_on(&name.smallest_sibling(), received.0.path())
            .and_then(|_| read_text_as_it_is(received.0.path()).map_err(|error| error.cause().to_owned()));
        let Ok(plain) = &text else { return Ok(text.map(drop)) };
        let kept = staged(plain.as_bytes()).and_then(|(plain, _listed)| Ok(plain.persist(&path)?));
        kept.map(|_| Ok(())).map_err(unwritable)
    }
}

fn built_on(name: &BenchmarkName, tsplib: &Path) -> Result<Instance, String> {
    let instance = benchmark_instance(&name.to_string(), tsplib).map_err(|error| error.cause().to_owned())?;
    if name.known_hash().is_some() && !has_published_cities(name, &instance) {
        return Err(format!("its coordinates are not those of TSPLIB's {}", name.cities));
    }
    Ok(instance)
}
