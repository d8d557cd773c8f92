//! A component of any kind, for code that treats all kinds alike.

use serde::Serialize;
use serde_json::{Map, Value};

use super::{check_ranges, explain};
use crate::plugin::{Child, Kind, ParetoArchive, Plan, QuboSolver, Refiner, Refusal, Sampler, Scalarizer};
use crate::problem::{Forms, Instance};

/// What a component says of itself, in the form that crosses to a library, a subprocess or a Python function. Each field is the
/// answer of the trait method of its name.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Claims {
    pub uses_bands: bool,
    pub score_ratio: Option<f64>,
    pub asks_for_proof: bool,
    pub keeps_tour: bool,
    pub calls_in_flight: Option<usize>,
    pub may_charge: bool,
    pub trades_time_for_profit: bool,
    pub fills_front: bool,
    pub takes: Forms,
}

#[derive(Clone, Debug)]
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

    /// Its table in a config, with every default written out.
    pub fn table(&self) -> Value {
        whichever!(self, serialize(serde_json::value::Serializer)).unwrap_or_default()
    }

    /// Those of its children are not among them, except that one of them may charge.
    pub fn claims(&self, instance: Option<&Instance>) -> Claims {
        let may_charge = whichever!(self, may_charge())
            || whichever!(self, children()).iter().any(|child| child.may_charge);
        let common = Claims { may_charge, ..Claims::default() };
        match self {
            Self::Scalarizer(scalarizer) => Claims {
                uses_bands: scalarizer.uses_bands(),
                score_ratio: instance.and_then(|instance| scalarizer.score_ratio(instance)),
                asks_for_proof: scalarizer.asks_for_proof(),
                ..common
            },
            Self::Sampler(sampler) => Claims {
                keeps_tour: sampler.keeps_tour(),
                takes: sampler.takes(),
                calls_in_flight: sampler.calls_in_flight(),
                ..common
            },
            Self::Refiner(refiner) => Claims {
                trades_time_for_profit: refiner.trades_time_for_profit(),
                fills_front: refiner.fills_front(),
                takes: refiner.takes(),
                ..common
            },
            Self::Archive(_) => common,
            Self::QuboSolver(solver) => Claims { calls_in_flight: solver.calls_in_flight(), ..common },
        }
    }

    pub fn check(&self, plan: &Plan) -> Result<(), Refusal> {
        check_ranges(self.kind(), &self.table())?;
        whichever!(self, check(plan))
    }

    pub fn check_and_prepare(&mut self, plan: &Plan) -> Result<(), Refusal> {
        self.check(plan)?;
        whichever!(self, prepare(plan))
    }
}
