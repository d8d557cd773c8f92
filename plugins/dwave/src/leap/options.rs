//! The options that every Leap component has.

/// Declares a component's struct with its defaults, and adds the common options and `session`. A macro, because serde cannot both
/// flatten a struct and refuse unknown keys.
macro_rules! leap_component {
    (
        $(#[$about:meta])*
        $visibility:vis struct $name:ident {
            $($(#[$field_about:meta])* $field:ident: $kind:ty = $default:expr,)*
        }
        max_charge_secs = $cap:expr, in_flight = $in_flight:expr
    ) => {
        $(#[$about])*
        #[derive(Clone, Debug, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
        #[serde(default, deny_unknown_fields)]
        $visibility struct $name {
            $($(#[$field_about])* $field: $kind,)*
            /// The cap on the charges of the whole run, which stops before a job that could pass it.
            #[schemars(range(min = 0.0, max = 1e9))]
            max_charge_secs: f64,
            /// How many jobs are in flight at once.
            #[schemars(range(min = 1, max = 100))]
            in_flight: usize,
            /// The solver to use. If unset, the one that dwave.conf names, or else the best that is online.
            solver_name: Option<String>,
            /// The profile in dwave.conf. If unset, the one that Ocean would take.
            profile: Option<String>,
            /// The folder that keeps job ids and answers. If unset, `runs/leap-journal` under the current folder.
            journal: Option<std::path::PathBuf>,
            /// All copies share it, once the component is prepared.
            #[serde(skip)]
            session: Option<std::sync::Arc<$crate::leap::Session>>,
        }

        impl Default for $name {
            fn default() -> Self {
                let (solver_name, profile, journal, session) = Default::default();
                Self { $($field: $default,)* max_charge_secs: $cap, in_flight: $in_flight, solver_name, profile, journal, session }
            }
        }

        impl $name {
            fn connect(&mut self, kind: Kind, plan: &Plan) -> Result<(), Refusal> {
                let (profile, journal) = (self.profile.as_deref(), self.journal.as_deref());
                let session = $crate::leap::Session::new(kind, profile, self.solver_name.clone(), journal, plan)?;
                self.session = Some(session.into());
                Ok(())
            }

            fn session(&self) -> Result<&$crate::leap::Session, &'static str> {
                self.session.as_deref().ok_or("`prepare` was not called")
            }
        }
    };
}

pub(crate) use leap_component;
