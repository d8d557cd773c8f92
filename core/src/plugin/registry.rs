//! The catalogue of every component that is linked into the program.

use std::fmt;

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;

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
    schema: fn() -> Value,
}

impl Registration {
    pub const fn new<T: JsonSchema>(kind: Kind, name: fn() -> &'static str) -> Self {
        Self { kind, name, schema: schema_of::<T> }
    }
}

inventory::collect!(Registration);

fn schema_of<T: JsonSchema>() -> Value {
    let settings =
        schemars::generate::SchemaSettings::default().with(|settings| settings.inline_subschemas = true);
    settings.into_generator().into_root_schema_for::<T>().to_value()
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
    /// The least and the largest number that it takes, or that each of a list of numbers may be. Only
    /// `catalogue_with_ranges` fills it in.
    #[doc(hidden)]
    pub range: Option<[Value; 2]>,
    /// The values that it takes, if they are few.
    pub choices: Vec<Value>,
    /// The options within it, if it is a table or a list of tables, and not a component.
    pub options: Vec<OptionInfo>,
    /// For a list, the type of its entries.
    #[serde(skip)]
    pub(crate) entry_type: Option<String>,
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
    let schema = (registration.schema)();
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
            range: None,
            choices: if type_name == "boolean" { vec![false.into(), true.into()] } else { choices(field) },
            options: options_of(field.get("items").unwrap_or(field)),
            entry_type: field.get("items").map(self::type_name),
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
