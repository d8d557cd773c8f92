//! A child as a loaded plugin names it: in JSON from a library, or in the config of a subprocess or a function.

use serde::{Deserialize, Serialize};

use crate::plugin::{Child, Kind, Removal};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table with a `key`, a `kind` and a `name`")]
pub struct DeclaredChild {
    key: String,
    kind: Kind,
    name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    label: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    removal: Option<Removal>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    children: Vec<DeclaredChild>,
}

impl DeclaredChild {
    /// `has` says whether the library has a component of this kind and name.
    pub(super) fn of(child: Child, has: &impl Fn(Kind, &str) -> bool) -> Self {
        let Child { key, kind, name, label, removal, children, .. } = child;
        // A library can only hold its own components, and the control may not be among them.
        let has_control = kind.control().is_some_and(|control| has(kind, control));
        let removal = (has_control || matches!(removal, Removal::Delete(_))).then_some(removal);
        let children = children.into_iter().map(|inner| Self::of(inner, has)).collect();
        Self { key, kind, name, label: Some(label), removal, children }
    }

    /// The child of the component that stands for the plugin, among whose `options` the plugin's own lie.
    pub fn among_options(&self) -> Child {
        let mut child = self.child();
        child.key = Self::key_among_options(&child.key);
        if let Removal::Delete(key) = &mut child.removal {
            *key = Self::key_among_options(key);
        }
        child
    }

    pub fn key_among_options(key: &str) -> String {
        format!("options.{key}")
    }

    fn child(&self) -> Child {
        let Self { key, kind, name, label, removal, children } = self.clone();
        Child {
            key,
            kind,
            label: label.unwrap_or_else(|| name.clone()),
            short_name: name.clone(),
            name,
            removal: removal.unwrap_or(Removal::Never),
            children: children.iter().map(Self::child).collect(),
            is_private: true,
            reads: None,
            may_charge: false,
            charge_cap_secs: None,
        }
    }
}
