//! A plugin in a shared library.

#![expect(unsafe_code, reason = "this is the shared-library boundary")]

mod callbacks;
mod declared;
mod library;
mod session;

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use bittp_core::abi::{DeclaredChild, SolutionIds};
use bittp_core::plugin::host::Claims;
use bittp_core::plugin::{Child, Estimate, Kind, Removal};
use bittp_core::prelude::*;
use bittp_core::toolkit::Start;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::{Map, Value, json};

use crate::link::{Answer, Described, Link, Request, config_folder};
use declared::{Declared, drop_nulls};
use library::Loaded;
use session::{ComponentCopy, Session};

/// Loads a plugin from a shared library, and so runs that library's code.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Dynamic {
    /// The library's file. Its `lib` and its `.so`, `.dylib` or `.dll` may be left out.
    library: PathBuf,
    /// The component's name, if the library has several of this kind.
    component: Option<String>,
    /// The component's own options.
    #[schemars(with = "Map<String, Value>")]
    options: Options,
    /// For a sampler: the start that bittp makes for it, and puts first among the subproblem's starts. If unset, none.
    start: Option<Start>,
    #[serde(skip)]
    checked: OnceLock<Checked>,
    /// What it has declared for the run that it is prepared for.
    #[serde(skip)]
    opened: Option<Arc<Declared>>,
    #[serde(skip)]
    loaded: OnceLock<Loaded>,
    #[serde(skip)]
    copy: Option<ComponentCopy>,
    #[serde(skip)]
    ids: SolutionIds,
}

/// The library always gets those that were given. A config that is written out shows those that it has declared, if any.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(transparent)]
struct Options {
    given: Map<String, Value>,
    #[serde(skip)]
    declared: OnceLock<Map<String, Value>>,
}

impl Serialize for Options {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.declared.get().unwrap_or(&self.given).serialize(serializer)
    }
}

/// The first check that passed, with its plan less what that borrows.
#[derive(Clone, Debug)]
struct Checked {
    declared: Arc<Declared>,
    plan: Plan<'static>,
    config_folder: Option<PathBuf>,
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
        Ok(Session::new(loaded.component, self.options.given.clone(), plan.instance))
    }

    fn declared(&self) -> Option<&Declared> {
        self.opened.as_deref().or(self.checked.get().map(|checked| &*checked.declared))
    }

    /// The stand-in that a library names is one of its own components.
    fn stand_in(&self, table: &Value) -> Value {
        let mut options = table.as_object().cloned().unwrap_or_default();
        let component = options.remove("type");
        let mut table = json!({
            "type": "dynamic", "library": self.library.to_string_lossy(), "component": component, "options": options, "start": self.start,
        });
        table.as_object_mut().into_iter().for_each(drop_nulls);
        table
    }
}

impl Link for Dynamic {
    fn call(&mut self, request: Request, context: &mut Context) -> Result<Answer, PluginError> {
        self.copy.as_mut().ok_or("it was not prepared for an instance")?.call(request, &self.ids, context)
    }

    fn check_as(&self, kind: Kind, plan: &Plan) -> Result<(), Refusal> {
        let declared = Arc::new(self.session(kind, plan)?.check(plan)?);
        if let Some(options) = &declared.options {
            self.options.declared.get_or_init(|| options.clone());
        }
        self.checked.get_or_init(|| Checked {
            declared,
            plan: plan.unborrowed(),
            config_folder: plan.config_folder.map(PathBuf::from),
        });
        Ok(())
    }

    fn prepare_as(&mut self, kind: Kind, plan: &Plan) -> Result<(), Refusal> {
        if plan.instance.is_none() {
            return Ok(());
        }
        let mut session = self.session(kind, plan)?;
        // Only a check with the instance can say all.
        let checked = session.check(plan)?;
        let Claims { uses_bands, calls_in_flight, may_charge, takes, .. } = checked.claims;
        let mut declared = session.open(plan)?.unwrap_or(checked);
        let whole = Subproblem::weighted(1.0, 1.0);
        let posed = plan.instance.filter(|_| kind == Kind::Sampler).map(|instance| (instance, &whole));
        let is_priced =
            matches!(kind, Kind::Sampler | Kind::QuboSolver) && self.remote_work(posed, 4).is_some();
        let may_charge = may_charge || is_priced;
        declared.claims = Claims { uses_bands, calls_in_flight, may_charge, takes, ..declared.claims };
        if let Some(options) = declared.options.take() {
            self.options.declared = options.into();
        }
        (self.opened, self.copy) = (Some(declared.into()), Some(ComponentCopy::new(session.into())));
        Ok(())
    }

    fn claims(&self, instance: Option<&Instance>) -> Claims {
        // It may have been checked with another instance, or with none. If it refuses this one, there will be no run.
        let ask_anew = |checked: &Checked| {
            let plan = Plan { instance, config_folder: checked.config_folder.as_deref(), ..checked.plan };
            self.session(Kind::Scalarizer, &plan).ok()?.check(&plan).ok()?.claims.score_ratio
        };
        let mut claims = self.declared().map(|declared| declared.claims).unwrap_or_default();
        if instance.is_some() && self.opened.is_none() {
            claims.score_ratio = self.checked.get().and_then(ask_anew);
        }
        claims
    }

    /// A library is slow to say that it sends nothing.
    fn may_be_priced(&self) -> bool {
        self.claims(None).may_charge
    }

    fn name(&self) -> String {
        let file = self.library.file_name().unwrap_or_default().display();
        match &self.component {
            Some(component) => format!("{component} in {file}"),
            None => file.to_string(),
        }
    }
}

impl Described for Dynamic {
    fn ids(&mut self) -> &mut SolutionIds {
        &mut self.ids
    }

    fn options(&self) -> &Map<String, Value> {
        self.options.declared.get().unwrap_or(&self.options.given)
    }

    fn declared_children(&self) -> Vec<Child> {
        let declared = self.declared().into_iter().flat_map(|declared| &declared.children);
        let mut children: Vec<Child> = declared.map(DeclaredChild::among_options).collect();
        for child in &mut children {
            if let Removal::Recast { table, key } = &mut child.removal {
                (*table, *key) = (self.stand_in(table), DeclaredChild::key_among_options(key));
            }
        }
        children
    }

    fn remote_work(&self, posed: Option<(&Instance, &Subproblem)>, variables: usize) -> Option<Estimate> {
        let (Loaded { component, estimate }, instance) =
            (*self.loaded.get()?, posed.map(|(instance, _)| instance));
        Session::new(component, self.options.given.clone(), instance).estimate(estimate?, posed, variables)
    }

    fn start(&self) -> Option<Start> {
        self.start
    }
}
