//! Loading a library, and finding a component in it.

use std::error::Error;
use std::path::Path;

use bittp_core::abi::{Component, EstimateFunction, VERSION, read_text};
use bittp_core::plugin::{Kind, Refusal};
use libloading::{Library, library_filename};

/// A library that lists more has lost count.
const MOST_COMPONENTS: usize = 10_000;

/// A component in a library that is loaded.
#[derive(Clone, Copy, Debug)]
pub struct Loaded {
    pub component: &'static Component,
    /// A library need not have it.
    pub estimate: Option<EstimateFunction>,
}

pub fn find_component(path: &Path, kind: Kind, name: Option<&str>) -> Result<Loaded, Refusal> {
    let (all, estimate) = components(path)?;
    // SAFETY: by the header, a name is null or a C string.
    let name_of = |component: &Component| unsafe { read_text(component.name) };
    let of_kind: Vec<&Component> = all.into_iter().filter(|component| component.is(kind)).collect();
    let names =
        || of_kind.iter().map(|component| format!("`{}`", name_of(component))).collect::<Vec<_>>().join(", ");
    let (key, cause, fix) = match (name, &of_kind[..]) {
        (_, []) => {
            let fix = "name it under its own kind; in Rust, `register!` it once, under a name of its own";
            ("library", format!("no {kind}"), fix.into())
        }
        (None, &[component]) => return Ok(Loaded { component, estimate }),
        (None, _) => ("component", format!("more than one {kind}"), format!("choose one of {}", names())),
        (Some(name), _) => match of_kind.iter().find(|component| name_of(component) == name) {
            Some(component) => return Ok(Loaded { component, estimate }),
            None => ("component", format!("no {kind} `{name}`"), format!("use one of {}", names())),
        },
    };
    Err(Refusal::new(key, format!("{} has {cause}", path.display()), fix))
}

fn components(given: &Path) -> Result<(Vec<&'static Component>, Option<EstimateFunction>), Refusal> {
    let decorated = given.with_file_name(library_filename(given.file_name().unwrap_or_default()));
    let path = [given, &decorated].into_iter().find(|path| path.is_file()).ok_or_else(|| {
        let cause = format!("there is neither {} nor {}", given.display(), decorated.display());
        Refusal::new("library", cause, "build the library first; its path starts from the config's folder")
    })?;
    let refuse =
        |cause: String, fix: &str| Refusal::new("library", format!("{} {cause}", path.display()), fix);

    // SAFETY: loading runs the library's code, which is what a config that names it asks for.
    let library = unsafe { Library::new(path) }.map_err(|error| {
        let cause = error.source().unwrap_or(&error);
        refuse(format!("cannot be loaded: {cause}"), "build it as a shared library for this machine")
    })?;
    // Unloading would pull the code from under its threads and their destructors.
    let library: &'static Library = Box::leak(Box::new(library));
    let unexported =
        |_| refuse("is no bittp plugin".into(), "add `export!();` in Rust, or `BITTP_EXPORT` in C");

    // SAFETY: every version of the header gives this symbol this signature.
    let version =
        unsafe { library.get::<unsafe extern "C" fn() -> u32>("bittp_abi_version").map_err(unexported)?() };
    if !(1..=VERSION).contains(&version) {
        let cause = format!("has ABI version {version}, and this program speaks 1 to {VERSION}");
        return Err(refuse(cause, "upgrade bittp, or build the library against this one"));
    }
    // SAFETY: the version vouches for the signatures, and for components that live as long as the library.
    unsafe {
        let at = library
            .get::<unsafe extern "C" fn(usize) -> *const Component>("bittp_component_at")
            .map_err(unexported)?;
        let estimate = library.get::<EstimateFunction>("bittp_estimate").ok().map(|symbol| *symbol);
        Ok(((0..MOST_COMPONENTS).map_while(|index| at(index).as_ref()).collect(), estimate))
    }
}
