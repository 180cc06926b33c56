//! The properties of a further collection's features: its items, and the few that any feature has.

use serde_json::{Value as Json, json};

use super::entry::Entry;
use super::orders::ORDERS;
use crate::model::form::{Form, Item, Values, text_of};
use crate::model::{Code, Precision, Property, Type, Value};

#[derive(Clone, Copy, Debug)]
pub enum Column {
    /// One that hinan works out, under the name that it has on a typed feature.
    Derived(Property),
    Item(&'static Item),
}

impl Column {
    fn each(form: &'static Form) -> impl Iterator<Item = Self> {
        let is_derived = |property: &Property| match property {
            Property::Active => form.name == ORDERS,
            Property::Name => form.item("name").is_none(),
            _ => true,
        };
        let items = form.items.iter().filter(|item| item.role != "municipality_code");
        let derived = Form::DERIVED.into_iter().filter(is_derived);
        derived.map(Self::Derived).chain(items.map(Self::Item))
    }

    /// What a feature has. A group that repeats is one list, and any other stands as its items.
    pub fn of_feature(form: &'static Form) -> Vec<Self> {
        let columns = Self::each(form).filter(|column| {
            column.item().is_none_or(|item| {
                (item.kind != "group" || item.repeats) && form.list_around(item).is_none()
            })
        });
        columns.collect()
    }

    /// What a filter can name: each single value that every reader of `form` is given.
    pub fn queryable(form: &'static Form) -> Vec<Self> {
        let is_single = |item: &Item| item.kind != "group" && !item.repeats;
        let columns = Self::each(form).filter(|column| {
            column.item().is_none_or(|item| is_single(item) && form.may_test(item))
        });
        columns.collect()
    }

    /// Those of the [queryable](Self::queryable) ones that a record has once.
    pub fn scalar(form: &'static Form) -> Vec<Self> {
        let mut columns = Self::queryable(form);
        columns.retain(|column| column.item().is_none_or(|item| form.list_around(item).is_none()));
        columns
    }

    /// What a tile carries: what names and identifies a record, and its place in words.
    pub fn drawn(form: &'static Form) -> Vec<Self> {
        let is_drawn = |item: &Item| item.is("key") || item.is("heading") || item.role == "place";
        let mut columns = Self::scalar(form);
        columns.retain(|column| column.name() == "name" || column.item().is_none_or(is_drawn));
        columns
    }

    /// The one of `columns` that is called `name`.
    pub fn among(name: &str, columns: &[Self]) -> Result<Self, String> {
        columns.iter().copied().find(|column| column.name() == name).ok_or_else(|| {
            let names: Vec<_> = columns.iter().map(|column| column.name()).collect();
            format!("{name:?} is not one of {}", names.join(", "))
        })
    }

    /// The columns that `names` joins by commas, each once, after the id.
    pub fn parse_list(names: &str, columns: &[Self]) -> Result<Vec<Self>, String> {
        let names = names.split(',').map(str::trim).filter(|&name| name != "geometry");
        let names: indexmap::IndexSet<_> = ["id"].into_iter().chain(names).collect();
        names.into_iter().map(|name| Self::among(name, columns)).collect()
    }

    pub fn item(self) -> Option<&'static Item> {
        if let Self::Item(item) = self { Some(item) } else { None }
    }

    /// Whether it is ignored in a feature that is sent.
    pub fn is_read_only(self) -> bool {
        matches!(self, Self::Derived(Property::Id | Property::Name | Property::Active))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Derived(property) => property.name(),
            Self::Item(item) => item.path,
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Derived(Property::Active) => "発令中",
            Self::Derived(property) => property.title(),
            Self::Item(item) => &item.title,
        }
    }

    pub fn value_type(self) -> Type {
        match self {
            // A record may be a prefecture's.
            Self::Derived(Property::MunicipalityCode) => Type::Text,
            Self::Derived(property) => property.value_type(),
            Self::Item(item) => match item.kind {
                "count" => Type::Count,
                "amount" | "decimal" => Type::Measure,
                "time" | "date" => Type::Time,
                _ => Type::Text,
            },
        }
    }

    /// The value that is tested and drawn, in which a code is its label. An item of a group that
    /// repeats is read from the instance with this `number`.
    pub fn value(self, entry: &Entry, number: usize) -> Value {
        let filing = &entry.filing;
        let value = match self {
            Self::Item(item) => {
                let kept = entry.tested().get(&entry.form.key_of(item, number));
                kept.and_then(|kept| match self.value_type() {
                    Type::Count => Some(Value::Count(kept.as_u64()?.try_into().ok()?)),
                    Type::Measure => kept.as_f64().map(Value::Measure),
                    Type::Time => kept.as_str()?.parse().ok().map(Value::Time),
                    _ => Some(Value::text(item.label(&text_of(kept)))),
                })
            }
            Self::Derived(Property::Id) => Some(Value::text(&filing.id)),
            Self::Derived(Property::Name) => {
                entry.form.heading().map(|item| Self::Item(item).value(entry, 1))
            }
            Self::Derived(Property::MunicipalityCode) => filing.area.as_deref().map(Value::text),
            Self::Derived(Property::Precision) => {
                filing.precision.as_deref().and_then(Precision::from_code).map(Value::code)
            }
            Self::Derived(Property::Active) => entry.is_active.map(Value::Bool),
            Self::Derived(_) => None,
        };
        value.unwrap_or(Value::Null)
    }

    /// The value in GeoJSON, which for an item is as it was given among the `visible` ones.
    pub fn json(self, entry: &Entry, visible: &Values) -> Json {
        match self {
            Self::Derived(_) => json!(self.value(entry, 1)),
            Self::Item(item) if item.kind == "group" => entry.form.list(item, visible).into(),
            // GDAL types a column by its first rows, so a decimal always has its point.
            Self::Item(item) if item.kind == "decimal" => {
                json!(visible.get(item.path).and_then(Json::as_f64))
            }
            Self::Item(item) => json!(visible.get(item.path)),
        }
    }
}
