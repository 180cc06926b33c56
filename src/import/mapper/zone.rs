//! Hazard zones, whose files often say no more than their name does.

use geo::Geometry;

use super::row::Cells;
use crate::import::layout::{Body, Field, hazard_in_titles};
use crate::import::{Target, vocabulary};
use crate::model::geometry::{self, Part};
use crate::model::{Code, Hazard, Property, Value};

/// The hazard of the zones that name none of their own.
pub fn usual_hazard(body: &Body, target: Option<Target>) -> Option<Hazard> {
    match target {
        Some(Target::Zones(hazard)) => Some(hazard),
        _ => hazard_in_titles(&body.titles).or_else(|| hazard_in_titles(&body.header)),
    }
}

pub fn read(cells: &mut Cells, usual: Option<Hazard>) {
    let own = cells
        .text(Field::Is(Property::Hazard))
        .and_then(|text| Hazard::mentioned_in(&text).first().copied());
    cells.copy(Property::Level);
    if let Some(hazard) = own.or(usual) {
        cells.set(Property::Hazard, Value::code(hazard));
        let name =
            [hazard.label(), cells.facts.text(Property::Level).unwrap_or_default()].join(" ");
        cells.facts.fill(Property::Name, Value::text(name.trim()));
    }
}

/// Why a feature of a survey map is no zone: GSI draws the outline of what was surveyed with no
/// fill, and what clouds hid in grey or white.
pub fn why_not_a_zone(cells: &Cells, shape: Option<&Geometry>) -> Option<&'static str> {
    let style = |key: &str| {
        let column = cells.layout.column_named(key)?;
        Some(vocabulary::plain(cells.row.cell(column)))
    };
    let is_grey = |colour: String| {
        colour.len() == 7
            && colour.get(1..3) == colour.get(3..5)
            && colour.get(3..5) == colour.get(5..)
    };
    if shape.is_some_and(|shape| {
        !geometry::parts(shape).iter().any(|part| matches!(part, Part::Polygon(_)))
    }) {
        Some("it is not an area")
    } else if style("_fillOpacity").is_some_and(|opacity| opacity.parse() == Ok(0.0)) {
        Some("it is drawn with no fill, as the outline of a survey is")
    } else {
        style("_fillColor")
            .is_some_and(is_grey)
            .then_some("it is drawn in grey, as what a survey could not see is")
    }
}
