//! The options that every Leap component has.

/// Declares a component's struct with its defaults, and adds the common options and `link`. A macro, because serde cannot both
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
            #[serde(skip)]
            link: $crate::leap::Link,
        }

        impl Default for $name {
            fn default() -> Self {
                let (solver_name, profile, journal, link) = Default::default();
                Self { $($field: $default,)* max_charge_secs: $cap, in_flight: $in_flight, solver_name, profile, journal, link }
            }
        }

        impl $name {
            fn access(&self) -> $crate::leap::Access<'_> {
                $crate::leap::Access {
                    profile: self.profile.as_deref(),
                    solver_name: self.solver_name.as_deref(),
                    journal: self.journal.as_deref(),
                }
            }
        }
    };
}

pub(crate) use leap_component;
