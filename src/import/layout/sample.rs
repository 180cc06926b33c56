//! Some values of a column, and what they say it holds where its header does not.

use foldhash::HashSet;

use super::Field;
use super::header::{Grounds, Meaning, meanings};
use crate::import::cells::{coordinate, mark, text};
use crate::import::table::Row;
use crate::import::vocabulary;
use crate::model::{Code, Hazard, Kind, Property, PublicId};

const MOST_VALUES: usize = 200;

pub struct Sample<'t> {
    values: Vec<&'t str>,
    /// The percentage of the rows that have a value.
    coverage: usize,
}

impl<'t> Sample<'t> {
    /// The first values of `column` that are not blank.
    pub fn of(rows: &'t [Row], column: usize) -> Self {
        // A row that starts with # is a remark, unless all do, as colours and numbers may.
        let is_marked = |row: &Row| row.cell(0).starts_with('#');
        let has_remarks = !rows.iter().all(is_marked);
        let rows_read = rows.iter().enumerate().filter(|(_, row)| !(has_remarks && is_marked(row)));
        let cells = rows_read.map(|(index, row)| (index, row.cell(column)));
        let filled: Vec<_> =
            cells.filter(|(_, value)| !mark::is_blank(value)).take(MOST_VALUES).collect();
        let spanned = filled.get(MOST_VALUES - 1).map_or(rows.len(), |(last, _)| last + 1);
        Self {
            coverage: filled.len() * 100 / spanned.max(1),
            values: filled.into_iter().map(|(_, value)| value).collect(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// Whether at least `percent` of the values pass `test`.
    pub fn has(&self, percent: usize, test: impl Fn(&str) -> bool) -> bool {
        self.percent(test) >= percent
    }

    fn percent(&self, test: impl Fn(&str) -> bool) -> usize {
        self.values.iter().filter(|value| test(value)).count() * 100 / self.values.len().max(1)
    }

    /// The percentage of the values that differ.
    pub fn variety(&self) -> usize {
        self.values.iter().collect::<HashSet<_>>().len() * 100 / self.values.len().max(1)
    }

    /// Whether the values bear out a header that may mean other things too.
    pub fn bears_out(&self, field: Field) -> bool {
        let needed = match field {
            Field::Is(
                Property::Kind
                | Property::Hazard
                | Property::Status
                | Property::Passage
                | Property::Capacity
                | Property::Evacuees,
            )
            | Field::People => 30,
            _ => 50,
        };
        self.has(needed, |value| field.fits(value))
    }

    /// The percentage of the values that could only be `field`.
    fn likeness(&self, field: Field) -> usize {
        let is_angle_in = |value: &str, degrees: std::ops::Range<f64>| {
            coordinate::number(value)
                .is_some_and(|number| degrees.contains(&number) && number.to_string().len() > 6)
        };
        let looks = |value: &str, like: &str| {
            value.len() < 200 && vocabulary::codes("looks", value).any(|code| code == like)
        };
        self.percent(|value| match field {
            Field::Lat => is_angle_in(value, 20.0..46.0),
            Field::Lon => is_angle_in(value, 122.0..154.5),
            Field::Position => coordinate::pair(value).is_some_and(|at| {
                [at, (at.y, at.x).into()].into_iter().any(crate::model::geometry::is_in_japan)
            }),
            Field::Is(Property::Id) => PublicId::parse(value).is_some(),
            Field::Is(Property::Kind) => {
                let designation = value.split_once("に指定").map_or(value, |(kind, _)| kind);
                is_list_of(designation, |word| Kind::parse(word).is_ok())
            }
            Field::Is(Property::Hazard) => {
                is_list_of(value, |word| Hazard::parse(word).is_ok() || word == "土石流及び地滑り")
            }
            Field::Is(Property::Capacity) => {
                value.split_once([':', '：']).is_some_and(|(label, _)| {
                    meanings(label)
                        .first()
                        .is_some_and(|meaning| meaning.is_sure && meaning.fields == [field])
                })
            }
            Field::Is(Property::Name) => {
                looks(value, "name")
                    || (!text::kinds(value).is_empty() && Kind::parse(value).is_err())
            }
            Field::Is(property) => looks(value, property.name()),
            _ => false,
        })
    }
}

fn is_list_of(value: &str, is_member: impl Fn(&str) -> bool) -> bool {
    value
        .split(['、', ',', '，', '・', '/', '／', ';', ' ', '　'])
        .filter(|word| !word.is_empty())
        .all(is_member)
}

/// Gives the fields that no header names to the columns whose values look most like them.
pub fn guess(samples: &[Sample], candidates: &mut [Vec<Meaning>], has_shapes: bool) {
    let is = Field::Is;
    // The field, and the percentage of values that must look like it.
    let guesses = [
        (is(Property::Id), 90),
        (Field::Lat, 80),
        (Field::Lon, 80),
        (Field::Position, 80),
        (is(Property::Kind), 80),
        (is(Property::Capacity), 80),
        (is(Property::Level), 80),
        (is(Property::Hazard), 80),
        (is(Property::Name), 30),
        (is(Property::Address), 60),
        (is(Property::RouteName), 60),
    ];
    let is_named = |candidates: &[Vec<Meaning>], wanted: &[Field]| {
        let filled = candidates.iter().zip(samples).filter(|(_, sample)| !sample.is_empty());
        filled
            .flat_map(|(meanings, _)| meanings)
            .any(|meaning| meaning.fields.iter().any(|field| wanted.contains(field)))
    };
    for (field, needed) in guesses {
        let is_settled = match field {
            Field::Is(Property::Kind | Property::Id) => false,
            Field::Lat | Field::Lon => {
                has_shapes
                    || is_named(candidates, &[field, Field::Position, Field::X, Field::Shape])
            }
            Field::Position => {
                has_shapes || is_named(candidates, &[field, Field::Lat, Field::X, Field::Shape])
            }
            // A column of hazards may as well list those that threaten the place.
            Field::Is(Property::Hazard) => {
                is_named(candidates, &[field, is(Property::Flood), is(Property::Earthquake)])
            }
            _ => is_named(candidates, &[field]),
        };
        if is_settled {
            continue;
        }
        let is_free = |meanings: &[Meaning]| {
            meanings.iter().all(|meaning| match (field, &meaning.fields[..]) {
                _ if meaning.grounds == Grounds::Told => false,
                (Field::Is(Property::Kind | Property::Capacity), [Field::Is(Property::Notes)]) => {
                    true
                }
                (Field::Is(Property::Name), [Field::Is(Property::Address)]) => !meaning.is_sure,
                _ => false,
            })
        };
        // Remarks that only some rows have are remarks, whatever they look like.
        let is_sparse_remark =
            |column: usize| !candidates[column].is_empty() && samples[column].coverage < 70;
        let free = (0..samples.len())
            .filter(|&column| is_free(&candidates[column]) && !is_sparse_remark(column));
        let varied = free.filter(|&column| {
            field != is(Property::Name)
                || samples[column].variety() >= 30
                || samples[column].values.len() == MOST_VALUES && samples[column].variety() >= 5
        });
        let mut alike: Vec<_> = varied
            .map(|column| (samples[column].likeness(field), column))
            .filter(|&(likeness, _)| likeness >= needed)
            .collect();
        alike.sort_by_key(|&(likeness, column)| (100 - likeness, column));
        alike.truncate(if field == is(Property::Kind) { usize::MAX } else { 1 });
        for (_, column) in alike {
            candidates[column].insert(0, Meaning::likely(vec![field], Grounds::Values));
        }
    }
}

/// Where many rows lack an address and the column beside it is full of them, they have slid there.
pub fn guess_slid_addresses(samples: &[Sample], candidates: &mut [Vec<Meaning>]) {
    let address = Field::Is(Property::Address);
    let holds_address = |column: &usize| {
        candidates[*column].first().is_some_and(|meaning| meaning.fields == [address])
    };
    let Some(column) =
        (0..samples.len()).find(holds_address).filter(|&column| samples[column].coverage < 80)
    else {
        return;
    };
    for beside in [column.wrapping_sub(1), column + 1] {
        if samples.get(beside).is_some_and(|sample| sample.likeness(address) >= 80)
            && candidates[beside].is_empty()
        {
            candidates[beside]
                .push(Meaning { is_sure: true, ..Meaning::likely(vec![address], Grounds::Values) });
        }
    }
}
