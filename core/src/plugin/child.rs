//! What a component says about those that it holds.

use serde::{Deserialize, Serialize};

use super::Kind;

/// A component that another holds among its options. The run record gives it a row, `bittp check` checks it, and an
/// ablation takes it away.
///
/// Make one with `as_child`, as in `self.inner.as_child("inner")`, and call it through
/// [`Context::call_child`](super::Context::call_child) with the same key.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Child {
    /// Where its table lies among the parent's options, such as `solver` or `members.0`.
    pub key: String,
    /// Its trait.
    pub kind: Kind,
    /// Its `type`.
    pub name: String,
    /// What errors and the run record call it.
    pub label: String,
    /// What an ablation calls it.
    pub short_name: String,
    /// How an ablation takes it away.
    pub removal: Removal,
    /// The components that it holds in turn.
    pub children: Vec<Child>,
    /// Whether it lies inside a loaded plugin. Its name is then that plugin's own, whatever built-in has the same.
    pub is_private: bool,
    /// For a QUBO solver: its [`reads`](super::QuboSolver::reads).
    pub reads: Option<u64>,
    /// Whether it, or one that it holds, says that its calls may cost money.
    #[doc(hidden)]
    pub may_charge: bool,
    /// The least cap on charges that it, or one that it holds, asks for.
    #[doc(hidden)]
    pub charge_cap_secs: Option<f64>,
}

/// How an ablation takes a [`Child`] away.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Removal {
    /// The [control](Kind::control) of its kind takes its place, and takes
    /// over the options `start`, `reads` and `max_variables`, where the child has them. A kind without a control stays.
    Control,
    /// This key of the parent's options is deleted, such as the list entry `steps.2`.
    Delete(String),
    /// For a parent that can hold no other type in the child's place: the parent becomes `table`, a component that does the same
    /// with any child, and the control goes under its `key`.
    Recast {
        /// The parent's stand-in, with its `type`.
        table: serde_json::Value,
        /// The place of the child in it.
        key: String,
    },
    /// It cannot be taken away, as inside a library that has no control to put in its place.
    Never,
}

impl Child {
    /// Sets [`Self::removal`].
    pub fn with_removal(mut self, removal: Removal) -> Self {
        self.removal = removal;
        self
    }
}

/// The refiner that a scalarizer needs for filling the front. It runs after those of the config.
#[derive(Clone, Debug)]
pub struct Filling {
    /// Its `type`.
    pub refiner: &'static str,
    /// The scalarizer's options, each with its value, under which it does without. An ablation sets them.
    pub options_without: Vec<(String, serde_json::Value)>,
}
