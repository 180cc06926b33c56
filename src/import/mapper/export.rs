//! Reads back what hinan exported, exactly and with no inference.

use std::sync::Arc;

use foldhash::HashSet;

use super::row::Cells;
use crate::import::cells::mark::{self, Mark};
use crate::import::layout::{Field, Layout};
use crate::import::table::Row;
use crate::model::{Precision, Property, Type, Value};

pub fn read(cells: &mut Cells) {
    let status_at = cells.layout.column_named(Property::StatusAt.name());
    let status_at = status_at.and_then(|column| cells.row.cell(column).parse().ok());
    cells.set(Property::StatusAt, status_at.map_or(Value::Null, Value::Time));
    let stated = cells
        .layout
        .subject
        .class
        .properties()
        .iter()
        .filter(|property| !property.is_derived() && **property != Property::Notes);
    for &property in stated {
        let field =
            Field::Is(if property == Property::Place { Property::Address } else { property });
        let parse = |text: &str| match (property.value_type(), mark::bare(text)) {
            // Spreadsheets and GDAL rewrite true and false.
            (Type::Bool, Some(mark @ (Mark::Yes | Mark::No))) => {
                Ok(Some(Value::Bool(mark == Mark::Yes)))
            }
            (value_type, _) => value_type.parse(text).map(Some),
        };
        if let Some(value) =
            cells.read(field, parse).filter(|value| *value != Value::code(Precision::Exact))
        {
            cells.set(property, value);
        }
    }
}

/// The ids in an export, by which a shelter's borrowed marks are known to come back by themselves.
pub struct Lenders {
    column: usize,
    ids: HashSet<Arc<str>>,
}

impl Lenders {
    pub fn of(rows: &[Row], layout: &Layout) -> Option<Self> {
        let column = layout.column_named(Property::HazardsFrom.name())?;
        let id = layout.column(Field::Is(Property::Id))?;
        Some(Self { column, ids: rows.iter().map(|row| row.cell(id).into()).collect() })
    }

    /// Takes away the marks that the row has from a site of the same file.
    pub fn take_back(&self, cells: &mut Cells) {
        if self.ids.contains(cells.row.cell(self.column)) {
            cells.facts.remove_marks();
        }
    }
}
