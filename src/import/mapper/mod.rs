//! Makes a listing of each row of a table.

mod area;
mod dating;
mod export;
mod facility;
mod frame;
mod furniture;
mod identity;
mod kind;
mod outlier;
mod position;
mod road;
mod row;
mod zone;

use std::collections::BTreeSet;
use std::sync::Arc;

use geo::{Geometry, InteriorPoint};
use rayon::prelude::*;

use super::cells::{state, text};
use super::layout::{Body, Field, Layout};
use super::table::Row;
use super::{Error, Explanation, Finding, Hints, List, Origin, Purpose, vocabulary};
use crate::model::{Class, Hazard, Listing, Precision, Property, Value, geometry};
use area::Region;
use dating::Dating;
pub use identity::tell_apart;
use kind::Kinds;
use position::Locator;
use row::Cells;

/// What holds for every row of one table.
struct Mapper<'t> {
    layout: &'t Layout,
    purpose: Purpose,
    table: Option<Arc<str>>,
    titles: String,
    is_grid: bool,
    misshapen: Vec<(usize, &'static str)>,
    region: Region,
    locator: Locator,
    kinds: Kinds,
    lenders: Option<export::Lenders>,
    has_marks: bool,
    has_news_in_names: bool,
    hazard: Option<Hazard>,
    dating: Dating,
}

#[derive(Default)]
struct Mapped {
    listing: Option<(Arc<Listing>, Origin)>,
    findings: Vec<Finding>,
    is_kind_assumed: bool,
}

/// `table` names the body in a file that has several.
pub(super) fn map(
    mut body: Body,
    table: Option<&str>,
    purpose: Purpose,
    hints: &Hints,
) -> Result<List, Error> {
    let layout = Layout::of(&body, purpose, hints)?;
    let mapper = Mapper::new(&body, &layout, table, purpose, hints)?;
    let mut list = List { time: mapper.dating.stated, ..List::default() };
    credit(&mut list, &body, &layout);
    let rows: Vec<_> = std::mem::take(&mut body.rows)
        .into_par_iter()
        .enumerate()
        .map(|(index, row)| mapper.map(index, &row))
        .collect();
    let assumed = rows.iter().filter(|row| row.is_kind_assumed).count();
    for Mapped { listing, mut findings, .. } in rows {
        list.findings.append(&mut findings);
        if let Some((listing, origin)) = listing {
            list.content.listings.push(listing);
            list.origins.push(origin);
        }
    }
    if let Some(finding) = list.findings.first().filter(|_| list.is_empty()) {
        return Err(Error::NoUsableRow(finding.to_string()));
    }
    if list.is_empty() && purpose == Purpose::List {
        return Err(Error::NoRows);
    }
    list.tells_status = !layout.is_export
        && list.content.listings.iter().any(|listing| listing.facts.is_news_of_shelter());
    if matches!(layout.subject.class, Class::Facility | Class::Bridge) && !layout.is_export {
        outlier::report(&mut list);
    }
    list.notes.extend((assumed > 0).then(|| mapper.kinds.assumption(assumed)));
    if layout.subject.is_restored {
        list.notes.push("these are roads that were opened again, so those with no restriction of their own are open".into());
    }
    list.notes.extend(mapper.locator.notes.into_iter().chain(layout.doubts.iter().cloned()));
    list.explanations.push(Explanation {
        table: table.map(str::to_owned),
        format: body.format,
        header_row: body.header_row.filter(|&row| row > 0),
        columns: layout.explain(),
    });
    Ok(list)
}

fn credit(list: &mut List, body: &Body, layout: &Layout) {
    const MOST_CREDITS: usize = 20;
    let headers: Vec<_> = body.header.iter().map(String::as_str).collect();
    let (known, cautions) = vocabulary::credit(&headers).unzip();
    let in_column = layout.column(Field::Credit).map(|column| {
        let credits = body.rows.iter().flat_map(|row| row.cell(column).split(" / "));
        let distinct: BTreeSet<_> = credits.filter(|text| !text.is_empty()).collect();
        distinct.into_iter().take(MOST_CREDITS).collect::<Vec<_>>().join(" / ")
    });
    let stated = body.attribution.clone().or(in_column.filter(|text| !text.is_empty()));
    // An export names its sources, whose cautions still apply.
    let cautions = cautions.or_else(|| stated.as_deref().map(vocabulary::cautions_of));
    list.attribution = stated.or(known.map(str::to_owned));
    list.cautions = cautions.into_iter().flatten().map(str::to_owned).collect();
}

impl<'t> Mapper<'t> {
    fn new(
        body: &Body,
        layout: &'t Layout,
        table: Option<&str>,
        purpose: Purpose,
        hints: &Hints,
    ) -> Result<Self, Error> {
        let region = Region::of(body, layout, hints.municipality);
        let names = layout
            .column(Field::Is(Property::Name))
            .into_iter()
            .flat_map(|column| body.rows.iter().take(1000).map(move |row| row.cell(column)));
        let mut remarks = names.filter_map(state::news_in_name).filter(|_| !layout.keeps_ids);
        let has_news_in_names = !layout.tells_status()
            && match purpose {
                Purpose::Sheet => remarks.next().is_some(),
                // In a list, one 第1（開設予定） among many names is a remark, and （100名） a capacity.
                Purpose::List => {
                    remarks.filter(|(_, status, _)| status.is_some()).count() * 5
                        >= body.rows.len().min(1000)
                }
            };
        Ok(Self {
            layout,
            purpose,
            table: table.map(Arc::from),
            titles: body.titles.concat(),
            is_grid: body.header_row.is_some(),
            misshapen: body.misshapen.clone(),
            region,
            locator: Locator::new(body, layout, hints, region.example)?,
            kinds: Kinds::new(body, layout, hints.target),
            lenders: export::Lenders::of(&body.rows, layout),
            has_marks: facility::has_marks(layout),
            has_news_in_names,
            hazard: zone::usual_hazard(body, hints.target),
            dating: Dating::new(body, layout, purpose, hints.at),
        })
    }

    fn map(&self, index: usize, row: &Row) -> Mapped {
        let class = self.layout.subject.class;
        let mut cells =
            Cells::new(self.layout, row, Origin { table: self.table.clone(), row: row.number });
        let (mut shape, fault) = self.locator.locate(row);
        if !self.layout.is_export {
            let is_example = self.is_grid && furniture::is_example(index, &cells);
            if is_example || (shape.is_none() && furniture::is_furniture(&cells, self.is_grid)) {
                return Mapped::default();
            }
            if let Some(why) = self.why_left_out(&cells, shape.as_ref()) {
                let column = self
                    .layout
                    .column(Field::Is(Property::Name))
                    .filter(|_| class == Class::Facility);
                cells.find(column, format!("the row is left out: {why}"));
                return Mapped { findings: cells.findings, ..Mapped::default() };
            }
        }
        if let Ok(at) = self.misshapen.binary_search_by_key(&row.number, |&(number, _)| number) {
            cells.find(None, self.misshapen[at].1.to_owned());
        }
        if let Some(fault) = fault.filter(|_| self.purpose == Purpose::List || shape.is_some()) {
            position::report(&mut cells, fault, shape.is_some());
        }
        let mut is_kind_assumed = false;
        if self.layout.is_export {
            export::read(&mut cells);
            self.lenders.iter().for_each(|lenders| lenders.take_back(&mut cells));
        } else {
            if class == Class::Facility {
                shape = shape.and_then(|shape| shape.interior_point()).map(Geometry::from);
            }
            is_kind_assumed = self.read(&mut cells, shape.as_ref());
        }
        self.dating.read(&mut cells);
        let details = cells.finish(self.purpose == Purpose::Sheet);
        let (id, local_id) = identity::stated(&cells);
        let id = id
            .unwrap_or_else(|| identity::derive(class, &cells.facts, shape.as_ref(), &self.titles));
        let listing = Listing { local_id, details, ..Listing::new(id, class, shape, cells.facts) };
        Mapped {
            listing: Some((Arc::new(listing), cells.origin)),
            findings: cells.findings,
            is_kind_assumed,
        }
    }

    fn why_left_out(&self, cells: &Cells, shape: Option<&Geometry>) -> Option<&'static str> {
        let has = |property| cells.text(Field::Is(property)).is_some();
        match self.layout.subject.class {
            Class::HazardZone => zone::why_not_a_zone(cells, shape),
            Class::Facility
                if has(Property::Name) || (self.purpose == Purpose::Sheet && has(Property::Id)) =>
            {
                None
            }
            Class::Facility => Some("it has no name"),
            _ => None,
        }
    }

    /// Reads the row's properties, and returns whether its kind was assumed.
    fn read(&self, cells: &mut Cells, shape: Option<&Geometry>) -> bool {
        let class = self.layout.subject.class;
        cells.copy(Property::Name);
        cells.copy(Property::NameEn);
        cells.take(
            Property::NameKana,
            |kana| Ok(Some(text::reading(kana))),
            |kana| Value::text(&kana),
        );
        cells.take(Property::Precision, state::labelled::<Precision>, Value::code);
        read_whereabouts(cells);
        let area = self.region.locate(cells, shape.and_then(geometry::anchor));
        cells.set(Property::MunicipalityCode, area.map_or(Value::Null, Value::Area));
        match class {
            Class::Facility => return self.read_facility(cells),
            Class::HazardZone => zone::read(cells, self.hazard),
            _ => road::read_route(cells),
        }
        if class.is_obstacle() {
            road::read_obstacle(cells, self.dating.around);
        }
        false
    }

    fn read_facility(&self, cells: &mut Cells) -> bool {
        facility::read_state(cells);
        if self.has_news_in_names {
            facility::read_news_in_name(cells);
        }
        let is_kind_assumed = match self.purpose {
            Purpose::List => self.kinds.read(cells),
            Purpose::Sheet => {
                self.kinds.read_stated(cells);
                false
            }
        };
        if self.has_marks {
            facility::read_marks(cells);
        }
        facility::read_hazard_list(cells);
        if !cells.facts.has(Property::Tsunami) && self.kinds.is_for_tsunami(cells) {
            cells.set(Property::Tsunami, Value::Bool(true));
        }
        facility::read_capacity(cells);
        is_kind_assumed
    }
}

/// The address of a facility, or the place of anything else, whole or from its parts.
fn read_whereabouts(cells: &mut Cells) {
    let from_parts = || {
        cells.text(Field::Street)?;
        let parts = [Field::Prefecture, Field::City, Field::Street, Field::Lot]
            .map(|field| cells.text(field).unwrap_or_default());
        Some(parts.concat().into())
    };
    let Some(start) = cells.text(Field::Is(Property::Address)).or_else(from_parts) else { return };
    let property = if cells.layout.subject.class == Class::Facility {
        Property::Address
    } else {
        Property::Place
    };
    match cells.text(Field::PlaceEnd).filter(|end| *end != start) {
        Some(end) => cells.set_text(property, &format!("{start}～{end}")),
        None => cells.set_text(property, &start),
    }
}
