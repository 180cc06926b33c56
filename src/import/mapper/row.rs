//! One row, seen through its table's layout, and the findings that reading it brings.

use std::borrow::Cow;

use serde_json::{Map, Value as Json};

use crate::import::cells::{Reading, mark, text};
use crate::import::layout::{Field, Layout};
use crate::import::table::Row;
use crate::import::{Finding, Origin, vocabulary};
use crate::model::{Details, Facts, Property, Value};

pub struct Cells<'t> {
    pub layout: &'t Layout,
    pub row: &'t Row,
    pub origin: Origin,
    pub findings: Vec<Finding>,
    pub facts: Facts,
    notes: Vec<String>,
    /// The columns whose text could not be read, and so is kept as it stands.
    unread: Vec<usize>,
}

impl<'t> Cells<'t> {
    pub fn new(layout: &'t Layout, row: &'t Row, origin: Origin) -> Self {
        Self {
            layout,
            row,
            origin,
            findings: Vec::new(),
            facts: Facts::default(),
            notes: Vec::new(),
            unread: Vec::new(),
        }
    }

    /// The text in `column`, unless it is blank.
    pub fn at(&self, column: usize) -> Option<Cow<'t, str>> {
        let cell = self.row.cell(column);
        let cell = if self.layout.is_csv { text::unguarded(cell) } else { cell };
        let is_name = || self.layout.column(Field::Is(Property::Name)) == Some(column);
        let words = if self.layout.has_markup && !is_name() {
            text::without_markup(cell)
        } else {
            cell.into()
        };
        let is_blank =
            if self.layout.is_export { words.is_empty() } else { mark::is_blank(&words) };
        (!is_blank).then_some(words)
    }

    /// Each column of `field` that is not blank, with its text.
    pub fn all(&self, field: Field) -> Vec<(usize, Cow<'t, str>)> {
        self.layout
            .columns_of(field)
            .filter_map(|column| Some((column, self.at(column)?)))
            .collect()
    }

    pub fn text(&self, field: Field) -> Option<Cow<'t, str>> {
        self.layout.columns_of(field).find_map(|column| self.at(column))
    }

    /// What `parse` makes of the field's cell. What it refuses becomes a finding.
    pub fn read<T>(&mut self, field: Field, parse: impl FnOnce(&str) -> Reading<T>) -> Option<T> {
        let (column, text) =
            self.layout.columns_of(field).find_map(|column| Some((column, self.at(column)?)))?;
        parse(&text).unwrap_or_else(|message| {
            self.refuse(column, &message);
            None
        })
    }

    /// Sets `property` to what `parse` makes of its cell.
    pub fn take<T>(
        &mut self,
        property: Property,
        parse: impl FnOnce(&str) -> Reading<T>,
        value: impl FnOnce(T) -> Value,
    ) {
        if let Some(read) = self.read(Field::Is(property), parse) {
            self.set(property, value(read));
        }
    }

    /// Sets `property` to the text of its cell.
    pub fn copy(&mut self, property: Property) {
        if let Some(text) = self.text(Field::Is(property)) {
            self.set_text(property, &text);
        }
    }

    pub fn set_text(&mut self, property: Property, text: &str) {
        self.set(property, Value::text(&text::on_one_line(text)));
    }

    /// Unknown is what a record is when nothing is said, so it is not stored.
    pub fn set(&mut self, property: Property, value: Value) {
        if !matches!(value, Value::Null | Value::Code("unknown")) {
            self.facts.set(property, value);
        }
    }

    pub fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Notes the text of `column` under its header.
    pub fn note_cell(&mut self, column: usize) {
        let header = &self.layout.columns[column].header;
        self.at(column).into_iter().for_each(|text| self.note(format!("{header}: {text}")));
    }

    pub fn find(&mut self, column: Option<usize>, message: String) {
        let column = column.map(|column| self.layout.columns[column].header.clone());
        self.findings.push(Finding { origin: self.origin.clone(), column, message });
    }

    /// Reports a cell that cannot be read, and keeps its text among the details.
    pub fn refuse(&mut self, column: usize, message: &str) {
        self.find(Some(column), crate::import::list::shortened(message));
        self.unread.push(column);
    }

    /// Gathers the notes into the facts, and gives all that has no property. With
    /// `notes_are_private`, remarks go with what needs a token.
    pub fn finish(&mut self, notes_are_private: bool) -> Details {
        let (mut public, mut private) = (Map::new(), Map::new());
        let mut remarks = Vec::new();
        for (field, column) in self.layout.filled() {
            let is_kept =
                matches!(field, Field::Is(Property::Notes) | Field::Detail | Field::Private)
                    || self.unread.contains(&column);
            let Some(text) = is_kept.then(|| self.at(column)).flatten() else { continue };
            let is_private = field == Field::Private
                || notes_are_private
                || (!self.layout.is_export && vocabulary::is("private_value", &text));
            if field == Field::Is(Property::Notes) && !is_private {
                let says_something = self.layout.is_export || mark::bare(&text).is_none();
                remarks.extend(says_something.then(|| text.into_owned()));
                continue;
            }
            let items = if is_private { &mut private } else { &mut public };
            let header = &self.layout.columns[column].header;
            let key = if items.contains_key(header) {
                format!("{header}_{}", column + 1)
            } else {
                header.clone()
            };
            items.insert(key, Json::from(text));
        }
        for remark in remarks {
            self.note(remark);
        }
        self.set(Property::Notes, Value::text(&self.notes.join("\n")));
        self.facts.shrink_to_fit();
        Details::new(&public, &private)
    }
}
