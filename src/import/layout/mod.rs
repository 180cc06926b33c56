//! Finds what each column of a table holds, by its header and by its values.

mod field;
mod grid;
mod header;
mod sample;
mod shift;
mod subject;
mod survey;

pub use field::Field;
pub use grid::{Body, bodies, is_header, lone_text};
pub use subject::{Subject, hazard_in_titles, kind_in_title};

use super::Target;
use super::cells::text;
use super::list::ColumnUse;
use super::{Error, Hints, Purpose, vocabulary};
use crate::japanese::date;
use crate::model::{Class, Code, Hazard, Property};
use header::Grounds;
use survey::{Survey, column_name};

#[expect(clippy::struct_excessive_bools, reason = "each is a separate fact about the table")]
pub struct Layout {
    pub subject: Subject,
    pub columns: Vec<Column>,
    /// The column of each field, the likeliest first where there are several.
    slots: Vec<(Field, usize)>,
    /// hinan wrote the table, so its cells are exact and nothing is to be inferred.
    pub is_export: bool,
    /// Its headers are hinan's property names, so its ids are meant as hinan's ids.
    pub keeps_ids: bool,
    /// It was made for a web map, so its cells may hold HTML.
    pub has_markup: bool,
    /// Its text may be guarded against being run as a formula.
    pub is_csv: bool,
    /// What to tell of columns that look as if they mattered, but were not understood.
    pub doubts: Vec<String>,
}

pub struct Column {
    pub header: String,
    pub is_empty: bool,
    grounds: Option<Grounds>,
}

impl Layout {
    pub(super) fn of(body: &Body, purpose: Purpose, hints: &Hints) -> Result<Self, Error> {
        if body.rows.is_empty() && (purpose == Purpose::List || body.header.is_empty()) {
            return Err(Error::NoRows);
        }
        let survey = Survey::new(body, hints)?;
        let subject = match (purpose, hints.target.and_then(Target::class)) {
            (Purpose::Sheet, _) => Subject::of(Class::Facility),
            (_, Some(class)) => Subject { class, is_restored: subject::is_restored(body) },
            (_, None) => subject::recognise(&survey)?,
        };
        let assigned = survey.assign(subject.class);
        let columns = body.header.iter().enumerate().map(|(column, header)| Column {
            header: column_name(header, column),
            is_empty: survey.samples[column].is_empty(),
            grounds: assigned
                .iter()
                .find(|(_, at, _)| *at == column)
                .map(|&(_, _, grounds)| grounds),
        });
        let has_header = |name: &str| body.header.iter().any(|header| header == name);
        let keeps_ids = survey.has_own_headers() && has_header("id");
        let is_export = keeps_ids && has_header("source");
        let mut layout = Self {
            subject,
            columns: columns.collect(),
            slots: assigned.into_iter().map(|(field, column, _)| (field, column)).collect(),
            is_export,
            keeps_ids,
            is_csv: body.format.starts_with("CSV"),
            doubts: Vec::new(),
            has_markup: !is_export
                && (body.format.starts_with("KML")
                    || ["_iconUrl", "_color", "_markerType"].into_iter().any(has_header)),
        };
        layout.settle_ambiguous(purpose);
        layout.keep_the_rest(&survey, purpose);
        let is_identified = layout.has(Field::Is(Property::Name))
            || (purpose == Purpose::Sheet && layout.has(Field::Is(Property::Id)));
        if subject.class == Class::Facility && !is_identified {
            return Err(survey.no_names());
        }
        Ok(layout)
    }

    /// Settles the columns whose meaning depends on the others.
    fn settle_ambiguous(&mut self, purpose: Purpose) {
        if let Some(column) = self.column(Field::People) {
            let has = |property| self.has(Field::Is(property));
            let is_head_count = purpose == Purpose::Sheet
                || has(Property::Capacity)
                || has(Property::Status)
                || has(Property::Households)
                || date::find(&self.columns[column].header).is_some()
                || self.columns.iter().any(|column| column.header == "時点");
            let meant =
                Field::Is(if is_head_count { Property::Evacuees } else { Property::Capacity });
            self.slots.retain(|&(field, _)| field != Field::People);
            if !self.has(meant) {
                self.slots.push((meant, column));
            }
        }
        // In a plain list, a date says when the row was edited, and is no report.
        let is_dated = purpose == Purpose::Sheet
            || self.tells_status()
            || self.keeps_ids
            || matches!(self.subject.class, Class::Restriction | Class::RoadDamage)
            || self.has(Field::Is(Property::Damage));
        if !is_dated {
            self.slots.retain(|(field, _)| {
                !matches!(field, Field::Is(Property::ReportedAt) | Field::TimeOfDay)
            });
        }
    }

    /// What reporters write beside a status may name anyone, so all of that is private.
    fn keep_the_rest(&mut self, survey: &Survey, purpose: Purpose) {
        for (at, column) in self.columns.iter_mut().enumerate() {
            if self.slots.iter().all(|&(_, taken)| taken != at) {
                let is_private = purpose == Purpose::Sheet
                    || vocabulary::is("private_header", &column.header)
                    || survey.samples[at].has(30, text::is_personal);
                self.slots.push((if is_private { Field::Private } else { Field::Detail }, at));
                column.grounds = None;
                let hazard = Hazard::mentioned_in(&column.header)
                    .pop()
                    .filter(|_| self.subject.class == Class::Facility);
                if let Some(hazard) =
                    hazard.filter(|_| survey.samples[at].bears_out(Field::Is(Property::Flood)))
                {
                    self.doubts.push(format!("the marks under {0} were not read as a designation; if they are one, give --map {1}={0}", column.header, hazard.code()));
                }
            }
        }
    }

    pub fn columns_of(&self, field: Field) -> impl Iterator<Item = usize> {
        self.slots.iter().filter(move |(held, _)| *held == field).map(|&(_, column)| column)
    }

    pub fn column(&self, field: Field) -> Option<usize> {
        self.columns_of(field).next()
    }

    /// The column with exactly this header, if it has any values.
    pub fn column_named(&self, header: &str) -> Option<usize> {
        self.columns.iter().position(|column| column.header == header && !column.is_empty)
    }

    pub fn has(&self, field: Field) -> bool {
        self.column(field).is_some()
    }

    /// Whether a person said which column holds `field`.
    pub fn was_told(&self, field: Field) -> bool {
        self.column(field).is_some_and(|column| self.columns[column].grounds == Some(Grounds::Told))
    }

    /// The fields that have a column with values.
    pub fn filled(&self) -> impl Iterator<Item = (Field, usize)> {
        self.slots.iter().copied().filter(|&(_, column)| !self.columns[column].is_empty)
    }

    pub fn tells_status(&self) -> bool {
        use Property::{Crowding, Evacuees, Households, Status, Usable};
        self.filled().any(|(field, _)| {
            matches!(field, Field::Is(Status | Evacuees | Households | Crowding | Usable))
        })
    }

    pub fn explain(&self) -> Vec<ColumnUse> {
        let describe = |(at, column): (usize, &Column)| {
            let fields =
                self.slots.iter().filter(|&&(_, taken)| taken == at).map(
                    |(field, _)| match field {
                        Field::Is(Property::Address) if self.subject.class != Class::Facility => {
                            Property::Place.name().to_owned()
                        }
                        Field::KindMark(_) => format!("a mark for {field}"),
                        Field::Detail | Field::Private if column.is_empty => "empty".to_owned(),
                        Field::Private => "details (private)".to_owned(),
                        field => field.to_string(),
                    },
                );
            let because = column.grounds.and_then(|grounds| match grounds {
                Grounds::Told => Some("--map says so"),
                Grounds::Header | Grounds::Stem => None,
                Grounds::Resemblance => Some("its header and values resemble that"),
                Grounds::Misspelling => Some("its header looks misspelt"),
                Grounds::Values => Some("its values look like that"),
            });
            ColumnUse {
                header: column.header.clone(),
                read_as: fields.collect::<Vec<_>>().join(", "),
                because,
            }
        };
        self.columns.iter().enumerate().map(describe).collect()
    }
}
