//! A plugin in a shared library.

#![expect(unsafe_code, reason = "this is the shared-library boundary")]

mod callbacks;
mod library;
mod session;

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use bittp_core::abi::{Needs, Shelf};
use bittp_core::plugin::{Estimate, Kind};
use bittp_core::prelude::*;
use bittp_core::toolkit::Start;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::link::{Answer, Link, Request, config_folder};
use library::Loaded;
use session::{Seat, Session};

/// Loads a plugin from a shared library, and so runs that library's code.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Dynamic {
    /// The library's file. Its `lib` and its `.so`, `.dylib` or `.dll` may be left out.
    library: PathBuf,
    /// The component's name, if the library has several of this kind.
    component: Option<String>,
    /// The component's own options.
    options: serde_json::Map<String, serde_json::Value>,
    /// For a sampler: the start that bittp makes for it, and puts first among the subproblem's starts. If unset, none.
    start: Option<Start>,
    #[serde(skip)]
    needs: OnceLock<Needs>,
    #[serde(skip)]
    loaded: OnceLock<Loaded>,
    #[serde(skip)]
    seat: Option<Seat>,
    #[serde(skip)]
    shelf: Shelf,
}

crate::every_kind!(Dynamic, "dynamic");

impl Dynamic {
    fn session(&self, kind: Kind, plan: &Plan) -> Result<Session, Refusal> {
        if self.library.as_os_str().is_empty() {
            return Err(Refusal::new("library", "is missing", "give the path of the shared library"));
        }
        let path = config_folder(plan).join(&self.library);
        let loaded = library::find_component(&path, kind, self.component.as_deref())?;
        self.loaded.get_or_init(|| loaded);
        Ok(Session::new(loaded.component, self.options.clone(), plan.instance))
    }
}

impl Link for Dynamic {
    fn call(&mut self, request: Request, context: &mut Context) -> Result<Answer, PluginError> {
        self.seat.as_mut().ok_or("it was not prepared for an instance")?.call(request, &self.shelf, context)
    }

    fn shelf(&mut self) -> &mut Shelf {
        &mut self.shelf
    }

    fn check_as(&self, kind: Kind, plan: &Plan) -> Result<(), Refusal> {
        let needs = self.session(kind, plan)?.check(plan)?;
        self.needs.get_or_init(|| needs);
        Ok(())
    }

    fn prepare_as(&mut self, kind: Kind, plan: &Plan) -> Result<(), Refusal> {
        if plan.instance.is_some() {
            self.seat = Some(Seat::new(Arc::new(self.session(kind, plan)?.open(plan)?)));
        }
        Ok(())
    }

    fn poses_bands(&self) -> bool {
        self.needs.get().is_some_and(|needs| needs.uses_bands)
    }

    fn concurrent_calls(&self) -> Option<usize> {
        self.needs.get().map(|needs| needs.calls_in_flight).filter(|&calls| calls > 0)
    }

    fn remote_work(&self, posed: Option<(&Instance, &Subproblem)>, variables: usize) -> Option<Estimate> {
        let (Loaded { component, estimate }, instance) =
            (*self.loaded.get()?, posed.map(|(instance, _)| instance));
        Session::new(component, self.options.clone(), instance).estimate(estimate?, posed, variables)
    }

    fn start(&self) -> Option<Start> {
        self.start
    }

    fn name(&self) -> String {
        let file = self.library.file_name().unwrap_or_default().display();
        match &self.component {
            Some(component) => format!("{component} in {file}"),
            None => file.to_string(),
        }
    }
}
