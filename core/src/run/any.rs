//! A component of any kind, for code that treats all kinds alike.

use serde::Deserialize;
use serde_json::{Map, Value};

use super::config::parse_value;
use super::explain::explain;
use crate::plugin::{Child, Kind, ParetoArchive, Plan, QuboSolver, Refiner, Refusal, Sampler, Scalarizer};

#[derive(Clone, Debug)]
#[doc(hidden)]
pub enum AnyComponent {
    Scalarizer(Box<dyn Scalarizer>),
    Sampler(Box<dyn Sampler>),
    Refiner(Box<dyn Refiner>),
    Archive(Box<dyn ParetoArchive>),
    QuboSolver(Box<dyn QuboSolver>),
}

/// Calls a method that all five traits have.
macro_rules! whichever {
    ($any:expr, $($call:tt)+) => {
        match $any {
            Self::Scalarizer(component) => component.$($call)+,
            Self::Sampler(component) => component.$($call)+,
            Self::Refiner(component) => component.$($call)+,
            Self::Archive(component) => component.$($call)+,
            Self::QuboSolver(component) => component.$($call)+,
        }
    };
}

impl AnyComponent {
    /// From its table in a config.
    pub fn from_toml(kind: Kind, table: &str) -> Result<Self, Refusal> {
        let unreadable = |cause: &str| Refusal::new("type", cause, "correct the value");
        let table = parse_value("", table, 1).map_err(|error| unreadable(error.cause()))?;
        let mut options = Map::deserialize(table).map_err(|error| unreadable(error.message()))?;
        let name = options.shift_remove("type").unwrap_or_default();
        Self::configured(kind, name.as_str().unwrap_or_default(), options)
    }

    pub fn configured(kind: Kind, name: &str, options: Map<String, Value>) -> Result<Self, Refusal> {
        use serde_path_to_error::deserialize;
        let table: Value = [("type".to_owned(), name.into())].into_iter().chain(options).collect();
        let built = match kind {
            Kind::Scalarizer => deserialize(table).map(Self::Scalarizer),
            Kind::Sampler => deserialize(table).map(Self::Sampler),
            Kind::Refiner => deserialize(table).map(Self::Refiner),
            Kind::ParetoArchive => deserialize(table).map(Self::Archive),
            Kind::QuboSolver => deserialize(table).map(Self::QuboSolver),
        };
        built.map_err(|error| explain(error.path(), &error.inner().to_string()))
    }

    pub fn kind(&self) -> Kind {
        match self {
            Self::Scalarizer(_) => Kind::Scalarizer,
            Self::Sampler(_) => Kind::Sampler,
            Self::Refiner(_) => Kind::Refiner,
            Self::Archive(_) => Kind::ParetoArchive,
            Self::QuboSolver(_) => Kind::QuboSolver,
        }
    }

    pub fn label(&self) -> String {
        whichever!(self, label())
    }

    pub fn as_child(&self) -> Child {
        whichever!(self, as_child(""))
    }

    pub fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        whichever!(self, check(plan))
    }

    pub fn check_and_prepare(&mut self, plan: &Plan) -> Result<(), Refusal> {
        self.check(plan)?;
        whichever!(self, prepare(plan))
    }
}
