//! The catalogue of every component that is linked into the program.

use std::fmt;

use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, SchemaGenerator};
use serde::Serialize;
use serde_json::Value;

use super::ranges::range_of;

/// In the schema of an option that is a component: its kind.
pub(super) const KIND_KEY: &str = "x-kind";

/// Lists a component in the catalogue: `register!(Sampler, MySampler);`.
///
/// The type implements the named trait, `Default` and `JsonSchema`. Its name is the one given to `typetag`.
#[macro_export]
macro_rules! register {
    ($kind:ident, $component:ty) => {
        $crate::__inventory::submit! {
            $crate::plugin::Registration::new::<$component>($crate::plugin::Kind::$kind, || {
                <$component as $crate::plugin::$kind>::typetag_name(&<$component>::default())
            })
        }
    };
}

/// The trait that a component implements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// A [`Scalarizer`](super::Scalarizer).
    Scalarizer,
    /// A [`Sampler`](super::Sampler).
    Sampler,
    /// A [`Refiner`](super::Refiner).
    Refiner,
    /// A [`ParetoArchive`](super::ParetoArchive).
    #[serde(rename = "archive")]
    ParetoArchive,
    /// A [`QuboSolver`](super::QuboSolver).
    QuboSolver,
}

impl Kind {
    pub(crate) const ALL: [Self; 5] =
        [Self::Scalarizer, Self::Sampler, Self::Refiner, Self::ParetoArchive, Self::QuboSolver];

    /// The `type` of the component of this kind that does no work, and so takes another's place in an ablation.
    pub fn control(self) -> Option<&'static str> {
        match self {
            Self::Sampler | Self::Refiner => Some("none"),
            Self::QuboSolver => Some("random"),
            Self::Scalarizer | Self::ParetoArchive => None,
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// What [`register!`](crate::register) submits.
#[doc(hidden)]
pub struct Registration {
    kind: Kind,
    name: fn() -> &'static str,
    schema: fn(SchemaGenerator) -> Value,
}

impl Registration {
    pub const fn new<T: JsonSchema>(kind: Kind, name: fn() -> &'static str) -> Self {
        Self { kind, name, schema: schema_of::<T> }
    }

    fn schema(&self) -> Value {
        (self.schema)(
            SchemaSettings::default().with(|settings| settings.inline_subschemas = true).into_generator(),
        )
    }
}

inventory::collect!(Registration);

fn schema_of<T: JsonSchema>(generator: SchemaGenerator) -> Value {
    generator.into_root_schema_for::<T>().to_value()
}

pub(super) fn schema_named(kind: Kind, name: &str) -> Option<Value> {
    let mut entries = inventory::iter::<Registration>.into_iter();
    entries.find(|entry| entry.kind == kind && (entry.name)() == name).map(Registration::schema)
}

/// A component, as `bittp list` shows it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ComponentInfo {
    /// Its trait.
    pub kind: Kind,
    /// Its `type` in a config.
    pub name: &'static str,
    /// The first paragraph of its doc comment.
    pub summary: String,
    /// Its options.
    pub options: Vec<OptionInfo>,
}

/// One option of a component.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct OptionInfo {
    /// Its key in a config.
    pub name: String,
    /// Its type, or the choices it allows.
    #[serde(rename = "type")]
    pub type_name: String,
    /// Its default; null if it is unset by default.
    pub default: Value,
    /// The first paragraph of its doc comment.
    pub meaning: String,
    /// The least and the largest number that it takes, or that each of a list of numbers may be.
    pub range: Option<[Value; 2]>,
    /// The values that it takes, if they are few.
    pub choices: Vec<Value>,
    /// The options within it, if it is a table or a list of tables, and not a component.
    pub options: Vec<OptionInfo>,
}

/// Two components of one kind and name, which a config could not tell apart.
#[derive(Clone, Debug, thiserror::Error)]
#[error("two components of kind {kind} are named `{name}`; rename one")]
pub struct DuplicateName {
    kind: Kind,
    name: &'static str,
}

/// Every registered component, by kind and name.
pub fn catalogue() -> Result<Vec<ComponentInfo>, DuplicateName> {
    Ok(registrations()?.into_iter().map(describe).collect())
}

/// What [`catalogue`] would refuse, without the work of describing each component.
pub fn check_names() -> Result<(), DuplicateName> {
    registrations().map(drop)
}

fn registrations() -> Result<Vec<&'static Registration>, DuplicateName> {
    let key = |entry: &Registration| (entry.kind, (entry.name)());
    let mut entries: Vec<&Registration> = inventory::iter::<Registration>.into_iter().collect();
    entries.sort_by_key(|entry| key(entry));
    match entries.windows(2).find(|pair| key(pair[0]) == key(pair[1])) {
        Some(pair) => Err(DuplicateName { kind: pair[0].kind, name: (pair[0].name)() }),
        None => Ok(entries),
    }
}

fn describe(registration: &Registration) -> ComponentInfo {
    let schema = registration.schema();
    ComponentInfo {
        kind: registration.kind,
        name: (registration.name)(),
        summary: first_paragraph(&schema),
        options: options_of(&schema),
    }
}

fn options_of(schema: &Value) -> Vec<OptionInfo> {
    let option = |(name, field): (&String, &Value)| {
        let type_name = type_name(field);
        OptionInfo {
            name: name.clone(),
            default: field["default"].clone(),
            meaning: first_paragraph(field),
            range: range_of(field).map(|ends| ends.map(Value::clone)),
            choices: if type_name == "boolean" { vec![false.into(), true.into()] } else { choices(field) },
            options: options_of(field.get("items").unwrap_or(field)),
            type_name,
        }
    };
    schema["properties"].as_object().into_iter().flatten().map(option).collect()
}

fn choices(field: &Value) -> Vec<Value> {
    let listed = |key: &str| field[key].as_array().into_iter().flatten();
    listed("enum").chain(listed("oneOf").filter_map(|variant| variant.get("const"))).cloned().collect()
}

fn first_paragraph(schema: &Value) -> String {
    let text = schema["description"].as_str().unwrap_or_default();
    text.split("\n\n").next().unwrap_or_default().replace('\n', " ")
}

fn type_name(field: &Value) -> String {
    let choices: Vec<String> = choices(field).iter().map(Value::to_string).collect();
    if !choices.is_empty() {
        return choices.join(" or ");
    }
    // An optional field lists its type and then "null".
    field["type"].as_str().or(field["type"][0].as_str()).unwrap_or("object").replace("object", "table")
}
