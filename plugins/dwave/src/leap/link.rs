//! From a component's options to its session.

use std::path::Path;
use std::sync::Arc;

use bittp_core::prelude::*;

use super::account::Account;
use super::session::Session;
use super::solvers::Kind;

/// Not inside a run's folder, because a repeated command gets a new one.
const DEFAULT_JOURNAL: &str = "runs/leap-journal";

/// The options that every Leap component has.
pub struct Access<'a> {
    pub profile: Option<&'a str>,
    pub solver_name: Option<&'a str>,
    pub journal: Option<&'a Path>,
}

impl Access<'_> {
    /// Reads the credentials. Nothing is sent yet.
    pub fn link(&self, kind: Kind, plan: &Plan) -> Result<Link, Refusal> {
        let account = Account::load(self.profile)?;
        let choice = self.solver_name.map(str::to_owned).or(account.solver.clone());
        let journal = self
            .journal
            .map_or(DEFAULT_JOURNAL.into(), |path| plan.config_folder.unwrap_or(Path::new("")).join(path));
        let session = Session::new(account, kind, choice, journal).map_err(|error| {
            Refusal::new("type", error.to_string(), "allow the program more threads and files")
        })?;
        Ok(Link(Some(Arc::new(session))))
    }
}

/// The session that all copies of a component share, once it is prepared.
#[derive(Clone, Default)]
pub struct Link(Option<Arc<Session>>);

impl Link {
    pub fn session(&self) -> Result<&Session, &'static str> {
        self.0.as_deref().ok_or("`prepare` was not called")
    }
}

impl std::fmt::Debug for Link {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Link")
    }
}
