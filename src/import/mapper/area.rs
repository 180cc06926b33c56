//! The municipality of a row: by its code, its id, its names, its address, or its table's.

use geo::Coord;

use super::row::Cells;
use crate::import::Origin;
use crate::import::layout::{Body, Field, Layout};
use crate::japanese::area::Area;
use crate::japanese::{fold, narrow};
use crate::model::{Property, PublicId};

const SAMPLED_ROWS: usize = 300;

/// Where a table as a whole is.
#[derive(Clone, Copy, Default)]
pub struct Region {
    /// The area that holds every row which does not say otherwise.
    pub within: Option<Area>,
    /// An area that holds some row.
    pub example: Option<Area>,
}

impl Region {
    pub fn of(body: &Body, layout: &Layout, told: Option<Area>) -> Self {
        let rows = body.rows.iter().step_by(body.rows.len() / SAMPLED_ROWS + 1);
        let areas: Vec<_> = rows
            .map(|row| {
                Self::default().locate(&mut Cells::new(layout, row, Origin::default()), None)
            })
            .collect();
        let known: Vec<_> = areas.iter().flatten().copied().collect();
        let shared = |widen: fn(Area) -> Area| {
            let first = widen(*known.first()?);
            (known.len() * 2 >= areas.len() && known.iter().all(|&area| widen(area) == first))
                .then_some(first)
        };
        let titled = || body.titles.iter().find_map(|title| in_title(title));
        let within = told.or(shared(Area::city)).or_else(titled).or(shared(Area::prefecture));
        Self { within, example: within.or(known.first().copied()) }
    }

    /// The municipality of the row that `cells` are, which is at `position`.
    pub fn locate(self, cells: &mut Cells, position: Option<Coord>) -> Option<Area> {
        let codes = coded(cells);
        let in_use =
            codes.iter().copied().find(|area| area.name().is_some() && !area.is_prefecture());
        let by_id = || {
            cells
                .all(Field::Is(Property::Id))
                .iter()
                .find_map(|(_, id)| PublicId::parse(id))
                .map(PublicId::municipality)
        };
        let may_hold = |area: &Area| position.is_none_or(|position| area.may_hold(position));
        let stated = in_use.or_else(by_id).or_else(|| {
            let prefecture = cells
                .text(Field::Prefecture)
                .and_then(|name| crate::japanese::area::parse(&name).ok());
            let within = prefecture
                .or(codes.iter().copied().find(|area| area.is_prefecture()))
                .or(self.within);
            // Old lists have the codes of towns that have since merged.
            let abolished = codes.iter().copied().find(|area| !area.is_prefecture());
            named(cells, within).or(abolished).or_else(|| addressed(cells, within).filter(may_hold))
        });
        stated.or(self.within.filter(may_hold)).filter(|area| !area.is_prefecture())
    }
}

fn coded(cells: &mut Cells) -> Vec<Area> {
    let mut areas = Vec::new();
    for (column, text) in cells.all(Field::Is(Property::MunicipalityCode)) {
        match code(&text) {
            Ok(area) => areas.push(area),
            Err(message) => cells.refuse(column, &message),
        }
    }
    areas
}

/// Reads five digits, or six with their check digit, of which a leading zero may be lost.
fn code(text: &str) -> Result<Area, String> {
    let narrowed = narrow(text);
    let digits = narrowed.strip_suffix(".0").unwrap_or(&narrowed);
    let area: Area = digits.parse()?;
    let padded = format!("0{digits}");
    match digits.len() {
        5 if area.name().is_none() && checks_out(&padded) => padded.parse(),
        6 if !checks_out(digits) => Err(format!(
            "{text} is not a municipality code, since its check digit is wrong; the row's names are used instead"
        )),
        _ => Ok(area),
    }
}

/// The rule of JIS X 0402 for the sixth digit.
fn checks_out(code: &str) -> bool {
    let digits: Vec<_> = code.chars().filter_map(|c| c.to_digit(10)).collect();
    let sum: u32 = digits.iter().zip([6, 5, 4, 3, 2]).map(|(digit, weight)| digit * weight).sum();
    digits.get(5) == Some(&((11 - sum % 11) % 10))
}

fn named(cells: &Cells, within: Option<Area>) -> Option<Area> {
    cells.all(Field::City).iter().find_map(|(_, name)| {
        let name = fold(name);
        let (areas, rest) = Area::split_address(&name, within.map(Area::prefecture));
        let only = |areas: Vec<Area>| {
            Some(areas).filter(|areas| areas.len() == 1)?.pop().filter(|area| !area.is_prefecture())
        };
        only(areas)
            .filter(|_| rest.len() < name.len())
            .or_else(|| only(Area::split_address(&name, within).0))
    })
}

/// With nothing else to go by, 中央区 or 栄町 at the start of an address may be in any city.
fn addressed(cells: &Cells, within: Option<Area>) -> Option<Area> {
    let address = cells.text(Field::Is(Property::Address))?;
    let area = Area::of_address(&address, within)?;
    let names = |area: Area| area.name().is_some_and(|name| address.contains(name));
    let is_city = area.city().name().is_some_and(|name| name.ends_with('市'));
    (within.is_some() || is_city || names(area.prefecture()) || address.contains('郡'))
        .then_some(area)
}

/// The area that a title or a file's name starts with: 大分市 避難所一覧, or `442011_shelters.csv`.
fn in_title(title: &str) -> Option<Area> {
    let title = title.rsplit('/').next().unwrap_or(title);
    let digits = title
        .split(|c: char| !c.is_ascii_digit())
        .next()
        .filter(|digits| matches!(digits.len(), 5 | 6));
    let by_code = digits.and_then(|digits| code(digits).ok()).filter(|area| area.name().is_some());
    by_code.or_else(|| Area::of_address(title.trim_start_matches(['【', '[', '「']), None))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_check_digit_tells_a_lost_zero_from_a_wrong_code() {
        let read = |text| code(text).map(|area| area.to_string()).ok();
        assert_eq!(read("221309").as_deref(), Some("22130"));
        assert_eq!(read("221390"), None);
        assert_eq!(read("11002").as_deref(), Some("01100"));
        assert_eq!(read("11234").as_deref(), Some("11234"));
    }
}
