//! The records of a further collection as features, for GIS tools.

use std::io::{self, Write};

use serde_json::{Map, Value as Json, json};

use super::column::Column;
use super::entry::Entry;
use crate::export::{Credit, Projection, flatgeobuf};
use crate::model::form::{Form, text_of};
use crate::model::{BadParam, Params, Type, Value};

/// Which properties to give, and in which reference system.
pub struct View {
    form: &'static Form,
    columns: Vec<Column>,
    pub projection: Projection,
}

impl View {
    pub fn whole(form: &'static Form) -> Self {
        Self { form, columns: Column::of_feature(form), projection: Projection::default() }
    }

    /// Takes `properties` and `crs`.
    pub fn take(params: &mut Params, form: &'static Form) -> Result<Self, BadParam> {
        let all = Column::of_feature(form);
        let picked = params.take_list("properties", |names| Column::parse_list(names, &all))?;
        let projection = params.take("crs", str::parse)?.unwrap_or_default();
        Ok(Self { form, columns: picked.unwrap_or(all), projection })
    }

    /// Every property is written, known or not, since GDAL takes its columns from the first page.
    pub fn feature(&self, entry: &Entry) -> Json {
        let visible = entry.shown().values;
        let columns = self.columns.iter().filter(|column| {
            entry.with_private || column.item().is_none_or(|item| !item.is("private"))
        });
        let properties: Map<_, _> = columns
            .map(|column| (column.name().to_owned(), column.json(entry, &visible)))
            .collect();
        let shape = entry.shape();
        let shape = shape.as_ref().and_then(|shape| self.projection.project_in_order(shape));
        let geometry = shape.as_deref().map(geojson::Geometry::from);
        json!({"type": "Feature", "id": entry.filing.id, "geometry": geometry, "properties": properties})
    }

    /// Its `record_type` comes first, so that `import` never takes it for an ordinary list.
    pub fn collection(&self, entries: &[Entry], matched: usize, credit: &Credit) -> Json {
        let mut document = json!({
            "type": "FeatureCollection",
            "record_type": self.form.title,
            "numberMatched": matched,
            "numberReturned": entries.len(),
        });
        if let Some(attribution) = &credit.attribution {
            document["attribution"] = json!(attribution);
        }
        document["features"] = entries.iter().map(|entry| self.feature(entry)).collect();
        document
    }

    /// The public properties as FlatGeobuf, in which a list is JSON text.
    pub fn write_flatgeobuf(
        &self,
        entries: &[Entry],
        credit: &Credit,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let mut columns = self.columns.clone();
        columns.retain(|column| column.item().is_none_or(|item| !item.is("private")));
        let is_list = |column: Column| column.item().is_some_and(|item| item.repeats);
        let shapes: Vec<_> = entries.iter().map(Entry::shape).collect();
        let declared = columns.iter().map(|&column| {
            let kind = if is_list(column) { Type::Text } else { column.value_type() };
            (column.name(), column.title(), kind)
        });
        let value = |row: usize, column: usize| {
            let (entry, column) = (&entries[row], columns[column]);
            match column.json(entry, entry.tested()) {
                Json::Null => Value::Null,
                given if is_list(column) || column.value_type() == Type::Text => {
                    Value::text(&text_of(&given))
                }
                _ => column.value(entry, 1),
            }
        };
        let table = flatgeobuf::Table {
            name: self.form.name,
            title: self.form.title,
            attribution: credit.attribution.as_deref(),
            projection: &self.projection,
            columns: declared.collect(),
            shapes: shapes.iter().map(Option::as_ref).collect(),
            value: &value,
        };
        table.write(out)
    }
}
