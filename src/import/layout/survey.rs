//! Weighs what each column may mean, and gives each field to its likeliest columns.

use super::header::{self, Grounds, Meaning};
use super::sample::{self, Sample};
use super::{Body, Field};
use crate::import::vocabulary::header_key;
use crate::import::{Error, Hints};
use crate::model::{Class, Property};

/// The columns of a table with all that each may mean, before the table's subject decides.
pub struct Survey<'t> {
    pub body: &'t Body,
    pub samples: Vec<Sample<'t>>,
    candidates: Vec<Vec<Meaning>>,
}

impl<'t> Survey<'t> {
    pub fn new(body: &'t Body, hints: &Hints) -> Result<Self, Error> {
        let samples: Vec<_> =
            (0..body.header.len()).map(|column| Sample::of(&body.rows, column)).collect();
        let candidates = body.header.iter().zip(&samples).map(|(header, sample)| {
            let is_borne_out = |meaning: &Meaning| {
                let is_mark = meaning.fields[0].is_hazard_mark();
                meaning.is_sure
                    || body.rows.is_empty()
                    || (is_mark && sample.is_empty())
                    || sample.bears_out(meaning.fields[0])
            };
            header::meanings(header).into_iter().filter(is_borne_out).collect()
        });
        let mut survey = Self { body, candidates: candidates.collect(), samples };
        survey.obey(hints)?;
        let has_shapes = survey.has_shapes();
        sample::guess(&survey.samples, &mut survey.candidates, has_shapes);
        sample::guess_slid_addresses(&survey.samples, &mut survey.candidates);
        Ok(survey)
    }

    /// `--map` takes a header, or a column's number where there is no such header.
    fn obey(&mut self, hints: &Hints) -> Result<(), Error> {
        let header = &self.body.header;
        let mut told = Vec::new();
        for mapping in &hints.map {
            let column = (header.iter().position(|text| *text == mapping.header))
                .or_else(|| {
                    header.iter().position(|text| header_key(text) == header_key(&mapping.header))
                })
                .or_else(|| {
                    mapping
                        .header
                        .parse::<usize>()
                        .ok()?
                        .checked_sub(1)
                        .filter(|&column| column < header.len())
                })
                .ok_or_else(|| Error::NoSuchColumn {
                    header: mapping.header.clone(),
                    columns: self.column_names(),
                })?;
            told.push((column, mapping.field));
        }
        let is_rival = |field: &Field| {
            !matches!(field, Field::Unused) && told.iter().any(|(_, told)| told == field)
        };
        for (column, meanings) in self.candidates.iter_mut().enumerate() {
            meanings.retain(|meaning| !meaning.fields.iter().any(is_rival));
            let fields: Vec<_> =
                told.iter().filter(|(at, _)| *at == column).map(|&(_, field)| field).collect();
            if !fields.is_empty() {
                *meanings =
                    vec![Meaning { is_sure: true, ..Meaning::likely(fields, Grounds::Told) }];
            }
        }
        Ok(())
    }

    pub fn has_shapes(&self) -> bool {
        self.body.rows.iter().any(|row| row.shape.is_some())
    }

    /// The values of the likeliest column that has any and may hold `field`.
    pub fn sample_of(&self, field: Field) -> Option<&Sample<'t>> {
        let columns =
            self.candidates.iter().zip(&self.samples).filter(|(_, sample)| !sample.is_empty());
        let ranked = columns.filter_map(|(meanings, sample)| {
            let meaning = meanings.iter().find(|meaning| meaning.fields.contains(&field))?;
            Some(((meaning.grounds, meaning.rank), sample))
        });
        ranked.min_by_key(|(rank, _)| *rank).map(|(_, sample)| sample)
    }

    pub fn filled_headers(&self) -> Vec<&str> {
        let columns = self.body.header.iter().zip(&self.samples);
        columns
            .filter(|(_, sample)| !sample.is_empty())
            .map(|(header, _)| header.as_str())
            .collect()
    }

    /// Whether the headers are hinan's own property names.
    pub fn has_own_headers(&self) -> bool {
        let header = &self.body.header;
        let own = header.iter().filter(|text| Property::named(text).is_some()).count();
        let beside = header
            .iter()
            .filter(|text| {
                ["lon", "lat", "geometry", "description", "attribution", "fid"]
                    .contains(&text.as_str())
            })
            .count();
        own >= 3 && (own + beside) * 10 >= header.len() * 8
    }

    fn column_names(&self) -> String {
        const MOST_SHOWN: usize = 12;
        let header = &self.body.header;
        let names = header
            .iter()
            .enumerate()
            .take(MOST_SHOWN)
            .map(|(column, text)| column_name(text, column).chars().take(30).collect());
        names
            .chain((header.len() > MOST_SHOWN).then(|| "…".to_owned()))
            .collect::<Vec<String>>()
            .join(", ")
    }

    pub fn no_names(&self) -> Error {
        Error::NoNames { columns: self.column_names() }
    }

    /// Gives each field to its likeliest columns.
    pub fn assign(&self, class: Class) -> Vec<(Field, usize, Grounds)> {
        let mut bids = Vec::new();
        for (column, meanings) in self.candidates.iter().enumerate() {
            let suited = meanings.iter().filter(|meaning| meaning.fields[0].suits(class));
            bids.extend(suited.enumerate().map(|(choice, meaning)| (choice, column, meaning)));
        }
        bids.sort_by_key(|&(choice, column, meaning)| {
            (choice, self.samples[column].is_empty(), meaning.grounds, meaning.rank, column)
        });
        let mut slots: Vec<(Field, usize, Grounds)> = Vec::new();
        for (_, column, meaning) in bids {
            let field = meaning.fields[0];
            let may_share = field.adds_up() || (field.takes_several() && meaning.is_sure);
            let is_barred = |&(other, at, _): &(Field, usize, Grounds)| {
                at == column || (other == field && !may_share)
            };
            if !slots.iter().any(is_barred) && !self.is_another_names_reading(field, column) {
                slots.extend(meaning.fields.iter().map(|&field| (field, column, meaning.grounds)));
            }
        }
        slots
    }

    /// A ふりがな that repeats while the names differ is the reading of the city's name.
    fn is_another_names_reading(&self, field: Field, column: usize) -> bool {
        let names = || self.sample_of(Field::Is(Property::Name));
        let readings = &self.samples[column];
        field == Field::Is(Property::NameKana)
            && !readings.is_empty()
            && names().is_some_and(|names| readings.variety() * 2 < names.variety())
    }
}

pub fn column_name(header: &str, column: usize) -> String {
    if header.is_empty() { format!("column {}", column + 1) } else { header.to_owned() }
}
