use std::path::PathBuf;

use bittp_bridge::host::{OWN_PYTHON, PYTHON_MODULE};
use bittp_files::InputError;
use bittp_study::Program;
use serde_json::json;

use crate::failure::Failure;
use crate::results::Results;
use crate::source::core_dependency;

#[derive(clap::Args)]
pub struct NewPlugin {
    /// The trait to implement
    #[arg(long, value_enum)]
    kind: Kind,
    /// Rust gives a shared library, and Python a subprocess
    #[arg(long, value_enum)]
    lang: Language,
    /// For Rust: take bittp-core from this git repository [default: where this program was built from]
    #[arg(long, value_name = "URL")]
    git: Option<String>,
    /// A new or empty folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    Scalarizer,
    Sampler,
    Refiner,
    Archive,
    QuboSolver,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Language {
    Rust,
    Python,
}

macro_rules! template {
    ($($part:literal),+) => {
        include_str!(concat!("../../templates/", $($part),+))
    };
}

/// The name of a kind's constructor in `Suite`, and its plugins in Rust and in Python.
macro_rules! sources {
    ($kind:literal) => {
        ($kind, template!("rust/", $kind, ".rs"), template!("python/", $kind, ".py"))
    };
}

/// A list of refiners replaces the default's.
const REFINER_HEADING: &str = "[[refiners]]\ntype = \"repack\"\n\n[[refiners]]";
const QUBO_HEADING: &str = "[sampler]\ntype = \"qubo\"\nmax_variables = 36\nwindows = 10\n\n[sampler.solver]";

impl NewPlugin {
    pub fn run(self, program: &Program) -> Result<(), Failure> {
        // The heading is the config up to the plugin's own keys.
        let ((suite, rust, python), heading, options) = match self.kind {
            Kind::Scalarizer => (sources!("scalarizer"), "[scalarizer]", "per_round = 8"),
            Kind::Sampler => (sources!("sampler"), "[sampler]", "tries = 200"),
            Kind::Refiner => (sources!("refiner"), REFINER_HEADING, "tries = 20"),
            Kind::Archive => (sources!("archive"), "[archive]", "least_gain = 0.002"),
            Kind::QuboSolver => (sources!("qubo_solver"), QUBO_HEADING, "restarts = 4"),
        };
        let (name, interpreter) = (self.crate_name(), if cfg!(windows) { "python" } else { "python3" });
        let (keys, mut files, steps) = match self.lang {
            Language::Rust => {
                let dependency = core_dependency(self.git.as_deref());
                let manifest =
                    template!("rust/manifest.toml").replace("NAME", &name).replace("\"SOURCE\"", &dependency);
                let files = vec![
                    ("Cargo.toml", manifest),
                    ("src/lib.rs", format!("{rust}\n{}", template!("rust/test.rs").replace("KIND", suite))),
                    (".gitignore", "/target\n/runs\n".into()),
                ];
                let library = format!("target/release/{}", name.replace('-', "_"));
                let steps = format!(
                    "  cargo build --release    # with bittp-core = {dependency}\n  cargo test --release"
                );
                (format!("type = \"dynamic\"\nlibrary = \"{library}\""), files, steps)
            }
            Language::Python => {
                let command = json!(program.command).to_string();
                let mut files = vec![
                    ("plugin.py", python.to_owned()),
                    ("test_plugin.py", template!("python/test.py").replace("[\"PROGRAM\"]", &command)),
                    (".gitignore", "__pycache__\n/runs\n".into()),
                ];
                // The copy serves an editor and the plugin's own tests. It would hide the package from them.
                if OWN_PYTHON.get().is_none() {
                    files.push(("bittp.py", PYTHON_MODULE.to_owned()));
                }
                let mut keys = format!("type = \"external\"\ncommand = [\"{interpreter}\", \"plugin.py\"]");
                if matches!(self.kind, Kind::Sampler) {
                    keys += "\nstart = \"plain\"    # or \"random\", or \"tuned\"";
                }
                (keys, files, format!("  {interpreter} -m unittest"))
            }
        };
        let rest =
            if matches!(self.kind, Kind::Refiner) { "\n[[refiners]]\ntype = \"fill-front\"\n" } else { "" };
        let config = format!(
            "# What is left out comes from the default preset.\n\n{heading}\n{keys}\noptions = {{ {options} }}\n{rest}"
        );
        files.push(("config.toml", config));
        self.write(&files)?;

        let names: Vec<&str> = files.iter().map(|(name, _)| *name).collect();
        writeln!(
            Results,
            "{}: {}\nIn that folder:\n{steps}\n  bittp generate --cities 100 --items-per-city 3 --out try.ttp\n  \
             bittp solve try.ttp --config config.toml",
            self.folder.display(),
            names.join(", ")
        )
    }

    /// The ending keeps it apart from keywords and from its own dependencies.
    fn crate_name(&self) -> String {
        let folder = std::path::absolute(&self.folder).unwrap_or_default();
        let given = folder.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let mut words: Vec<&str> = given.split(|letter: char| !letter.is_ascii_alphanumeric()).collect();
        words.retain(|word| !["", "plugin"].contains(word));
        if !words.first().is_some_and(|word| word.starts_with(char::is_alphabetic)) {
            words.insert(0, "my");
        }
        words.join("-") + "-plugin"
    }

    fn write(&self, files: &[(&str, String)]) -> Result<(), InputError> {
        let is_ours =
            |entry: std::io::Result<std::fs::DirEntry>| entry.is_ok_and(|entry| entry.file_name() != ".git");
        if std::fs::read_dir(&self.folder).is_ok_and(|mut entries| entries.any(is_ours)) {
            return Err(InputError::new(self.folder.display(), "is not empty", "name a new folder"));
        }
        files.iter().try_for_each(|(name, content)| {
            let path = self.folder.join(name);
            let written = std::fs::create_dir_all(path.parent().unwrap_or(&self.folder))
                .and_then(|()| std::fs::write(&path, content));
            written.map_err(|error| {
                InputError::new(path.display(), format!("cannot be written: {error}"), "name another folder")
            })
        })
    }
}
