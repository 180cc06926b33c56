//! The hazards, capacity and state of a facility.

use super::row::Cells;
use crate::import::cells::mark::{self, Mark};
use crate::import::cells::{count, state};
use crate::import::layout::{Field, Layout};
use crate::model::{Code, Crowding, Hazard, Kind, LargeVehicle, Property, Status, Usable, Value};

/// Whether any hazard column has a mark. Columns that are all empty were never filled in.
pub fn has_marks(layout: &Layout) -> bool {
    layout.filled().any(|(field, _)| field.is_hazard_mark())
}

pub fn read_marks(cells: &mut Cells) {
    let layout = cells.layout;
    let columns_of = |hazard| layout.columns_of(Field::Is(Property::mark_of(hazard)));
    let is_untouched = Hazard::ALL
        .iter()
        .flat_map(|&hazard| columns_of(hazard))
        .all(|column| cells.row.cell(column).is_empty());
    // In a list of both, the marks are the sites' business.
    let is_beside_the_point = is_untouched && !cells.facts.kinds().overlaps(Kind::SITES);
    if is_beside_the_point
        || cells.text(Field::NoHazard).is_some_and(|text| mark::read(&text) == Some(Mark::Yes))
    {
        return;
    }
    for &hazard in Hazard::ALL {
        // Of several columns for one hazard (two sizes of flood), each must say yes.
        let (mut says_yes, mut says_no, mut is_unknown) = (None, false, false);
        for column in columns_of(hazard) {
            match read_mark(cells, column, hazard) {
                Some(true) => says_yes = Some(column),
                Some(false) => says_no = true,
                None => is_unknown = true,
            }
        }
        if says_no || (says_yes.is_some() && !is_unknown) {
            cells.set(Property::mark_of(hazard), Value::Bool(!says_no));
        }
        if let Some(column) = says_yes.filter(|_| says_no) {
            cells.note_cell(column);
        }
    }
}

fn read_mark(cells: &mut Cells, column: usize, hazard: Hazard) -> Option<bool> {
    let text = cells.row.cell(column);
    let bare = mark::bare(text);
    let found = bare
        .or_else(|| mark::read(text))
        .or_else(|| (Hazard::parse(text) == Ok(hazard)).then_some(Mark::Yes));
    if found == Some(Mark::Conditional) || (found.is_some() && bare.is_none()) {
        cells.note_cell(column);
    }
    match found {
        Some(Mark::Yes) => Some(true),
        // Under hinan's own names, no is written false.
        Some(Mark::Blank) if cells.layout.keeps_ids => None,
        Some(Mark::No | Mark::Conditional | Mark::Blank) => Some(false),
        Some(Mark::Unknown) => None,
        None => {
            cells.refuse(column, &format!("{text:?} is not a mark; write ○ or ×"));
            None
        }
    }
}

/// A cell that lists the hazards says no to those that it leaves out.
pub fn read_hazard_list(cells: &mut Cells) {
    let listed = cells.read(Field::Is(Property::Hazard), |text| match mark::hazards(text) {
        None if mark::bare(text).is_none() => {
            Err(format!("{text:?} names no hazard, such as 洪水 or 地震"))
        }
        listed => Ok(listed.map(|listed| (listed, text.contains(['(', '（', '△'])))),
    });
    let Some((listed, has_conditions)) = listed else { return };
    for &hazard in Hazard::ALL {
        cells.facts.fill(Property::mark_of(hazard), Value::Bool(listed.contains(hazard)));
    }
    if let Some(column) =
        cells.layout.column(Field::Is(Property::Hazard)).filter(|_| has_conditions)
    {
        cells.note_cell(column);
    }
}

pub fn read_capacity(cells: &mut Cells) {
    let capacity = cells.read(Field::Is(Property::Capacity), count::capacity).unwrap_or_default();
    let outdoor =
        cells.read(Field::Is(Property::CapacityOutdoor), count::people).or(capacity.outdoor);
    for (property, people) in
        [(Property::Capacity, capacity.indoor), (Property::CapacityOutdoor, outdoor)]
    {
        cells.set(property, people.map_or(Value::Null, Value::Count));
    }
    if let Some(audience) = cells.text(Field::Audience).filter(|text| mark::bare(text).is_none()) {
        cells.note(format!("受入対象者: {audience}"));
    }
}

pub fn read_state(cells: &mut Cells) {
    cells.take(Property::Status, state::status, Value::code);
    cells.take(Property::Usable, state::labelled::<Usable>, Value::code);
    cells.take(Property::Crowding, state::labelled::<Crowding>, Value::code);
    cells.take(Property::LargeVehicle, state::labelled::<LargeVehicle>, Value::code);
    cells.take(Property::Households, count::people, Value::Count);
    let crowding_in = |cells: &Cells, property| {
        let text = cells.text(Field::Is(property)).filter(|text| !text.is_ascii())?;
        Crowding::parse(&text).ok().filter(|&crowding| crowding != Crowding::Unknown)
    };
    let instead_of_count = crowding_in(cells, Property::Evacuees);
    if instead_of_count.is_none() {
        cells.take(Property::Evacuees, count::people, Value::Count);
    }
    if let Some(crowding) = instead_of_count.or(crowding_in(cells, Property::Status)) {
        cells.facts.fill(Property::Crowding, Value::code(crowding));
    }
    // Opening hours, or what is open, say more than the status does.
    let wordy = cells
        .all(Field::Is(Property::Status))
        .into_iter()
        .find(|(_, text)| Status::parse(text).is_err() && state::status_in_words(text).is_some());
    if let Some((column, _)) = wordy {
        cells.note_cell(column);
    }
}

/// Takes the news out of a name such as 小垣集会（20名 電〇水×）.
pub fn read_news_in_name(cells: &mut Cells) {
    let written = cells.facts.text(Property::Name).unwrap_or_default().to_owned();
    let Some((name, status, people)) = state::news_in_name(&written) else { return };
    cells.set_text(Property::Name, name);
    cells.facts.fill(Property::Evacuees, people.map_or(Value::Null, Value::Count));
    cells.facts.fill(Property::Status, status.map_or(Value::Null, Value::code));
    cells.note(
        written
            .strip_prefix(name)
            .unwrap_or_default()
            .trim_matches(['（', '）', '(', ')', ' ', '　'])
            .to_owned(),
    );
}
