//! One run as every host does it: presets, the run folder, saves on the way, and the summary. It prints nothing and installs no
//! signal handler. This crate serves bittp's own hosts alone, and its items may change.

#![doc(hidden)]

mod audit;
mod autosave;
mod earlier;
mod folder;
mod home;
mod lock;
mod output_kind;
mod page;
mod presets;
mod processes;
mod redaction;
mod runner;
mod settings;
mod solver_controls;
mod started;
pub mod summary;

// A plugin crate that nothing refers to would be dropped at link time.
use {
    bittp_archives as _, bittp_baselines as _, bittp_bridge as _, bittp_dwave as _, bittp_qubo as _,
    bittp_refiners as _, bittp_samplers as _, bittp_scalarizers as _,
};

pub use audit::{AuditedRun, audit_run};
pub use earlier::{BEST_FILE, CERTIFICATE_FILE};
pub use folder::{RunFolder, Saved, instance_name, new_folder};
pub use home::expand_home;
pub use lock::FolderLock;
pub use output_kind::OutputKind;
pub use page::{PlaceInStudy, page_in_study};
pub use presets::Preset;
pub use processes::{ProcessTree, describe_machine};
pub use redaction::{STUDY_FOLDER_VARIABLE, as_toml, redact};
pub use runner::{ALLOWANCE_VARIABLE, Finished, Observer, Runner, Status, free_forecast};
pub use settings::{Settings, source_of};
pub use solver_controls::{MOST_READS, SOLVER_CONTROLS, SolverControl};
pub use started::{Started, is_in_study};
