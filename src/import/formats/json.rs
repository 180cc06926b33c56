//! Finds the records in JSON and flattens them. Only one record at a time becomes a tree.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Deserializer, Map, Value};

use super::records::Records;
use super::{Error, geojson, topojson};
use crate::import::table::Table;

/// How far into a wrapper the records are looked for.
const MAX_DEPTH: u8 = 8;

/// An object whose members are not parsed yet.
#[derive(Deserialize)]
pub struct Object<'a>(#[serde(borrow)] BTreeMap<String, &'a RawValue>);

impl<'a> Object<'a> {
    fn of(value: &'a RawValue) -> Option<Self> {
        serde_json::from_str(value.get()).ok()
    }

    /// The member `key`, if it is there and is a `T`.
    pub fn get<T: Deserialize<'a>>(&self, key: &str) -> Option<T> {
        serde_json::from_str(self.0.get(key)?.get()).ok()
    }

    fn is(&self, kind: &str) -> bool {
        self.get::<&str>("type") == Some(kind)
    }
}

pub fn read(text: &str) -> Result<Table, Error> {
    // RFC 8142 puts a record separator before each feature.
    let texts = text.split('\x1e').flat_map(|text| Deserializer::from_str(text).into_iter());
    let values: Vec<&RawValue> =
        texts.collect::<Result<_, _>>().map_err(|error| Error::damaged("JSON", error))?;
    let [value] = values[..] else { return read_list(&values, None) };
    let Some(object) = Object::of(value) else {
        return read_list(&as_list(value).ok_or(Error::NoRecords)?, None);
    };
    if object.is("Topology") {
        topojson::read(value)
    } else if object.is("Feature") {
        geojson::read(&[value], Some(&object))
    } else if object.is("FeatureCollection") {
        let features: Option<Vec<_>> = object.get("features");
        let features = features.ok_or_else(|| Error::damaged("GeoJSON", "no list of features"))?;
        geojson::read(&features, Some(&object))
    } else {
        let (list, owner) = largest_list(value, MAX_DEPTH).ok_or(Error::NoRecords)?;
        read_list(&list, Object::of(owner).as_ref())
    }
}

/// The items of an array of objects. A null among them is no record.
fn as_list(value: &RawValue) -> Option<Vec<&RawValue>> {
    let items: Vec<Option<&RawValue>> = serde_json::from_str(value.get()).ok()?;
    let items: Vec<_> = items.into_iter().flatten().collect();
    items.iter().all(|item| item.get().starts_with('{')).then_some(items)
}

/// The longest list inside `wrapper`, and the object of which it is a member.
fn largest_list(wrapper: &RawValue, depth: u8) -> Option<(Vec<&RawValue>, &RawValue)> {
    let members = Object::of(wrapper)?.0.into_values();
    members
        .filter_map(|member| match as_list(member) {
            Some(list) => Some((list, wrapper)),
            None => largest_list(member, depth.checked_sub(1)?),
        })
        .max_by_key(|(list, _)| list.len())
}

fn read_list(items: &[&RawValue], owner: Option<&Object>) -> Result<Table, Error> {
    if items.first().and_then(|first| Object::of(first)).is_some_and(|first| first.is("Feature")) {
        return geojson::read(items, owner);
    }
    let mut records = Records::default();
    for (number, item) in (1..).zip(items) {
        let record = serde_json::from_str(item.get())
            .map_err(|error| Error::damaged("JSON", format!("record {number}: {error}")))?;
        flatten(&record, "", &mut records)?;
        records.push(None);
    }
    Ok(records.into_table("JSON"))
}

/// Sets a field for each member of `object`, with those of nested objects under `a.b.c`.
pub fn flatten(object: &Map<String, Value>, path: &str, into: &mut Records) -> Result<(), Error> {
    for (key, value) in object {
        let key = if path.is_empty() { key } else { &format!("{path}.{key}") };
        set(key, value, into)?;
    }
    Ok(())
}

pub fn set(key: &str, value: &Value, into: &mut Records) -> Result<(), Error> {
    match value {
        Value::Null => into.set(key, ""),
        Value::String(text) => into.set(key, text),
        Value::Object(object) => flatten(object, key, into),
        Value::Number(number) => {
            let text = number.to_string();
            into.set(key, text.strip_suffix(".0").unwrap_or(&text))
        }
        Value::Bool(_) | Value::Array(_) => into.set(key, &value.to_string()),
    }
}

#[cfg(test)]
mod tests {
    use crate::import::formats::testing::{assert_refused, lines, table};

    #[test]
    fn the_largest_list_in_a_wrapper_is_flattened() {
        let text = r#"{"links": [{"a": 1}], "result": {"items": [
        {"z": 3.0, "a": {"b": {"c": true}}}, {"z": null, "path": [1, 2]}]}}"#;
        assert_eq!(lines(&table(text)), ["z|a.b.c|path", "3|true", "||[1,2]"]);
    }

    #[test]
    fn an_empty_list_is_a_table_without_rows() {
        for text in ["[]", r#"{"items": []}"#, r#"{"type": "FeatureCollection", "features": []}"#] {
            assert!(table(text).rows.is_empty());
        }
    }

    #[test]
    fn other_json_is_refused() {
        assert_refused(r#"{"type": "Topology", "arcs": []}"#, "TopoJSON");
        assert_refused(r#"{"error": "busy"}"#, "list of records");
        assert_refused(r#"[{"a": 1}, {"a""#, "cut short");
        assert_refused("[".repeat(100_000), "cut short");
    }
}
