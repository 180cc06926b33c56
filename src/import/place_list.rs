//! Recognises and reads a list of towns, of municipalities or of their boundaries.

use std::sync::{Arc, LazyLock};

use compact_str::CompactString;
use geo::{Coord, Geometry};

use super::list::{ColumnUse, shortened};
use super::table::{Row, Table};
use super::{Error, Explanation, Hints, List, Origin, Purpose, Target, vocabulary};
use crate::japanese::area::Area;
use crate::japanese::{data_lines, fold, narrow};
use crate::model::{Boundary, Content, Town, geometry};

/// A title may stand above the header.
const MOST_TITLE_ROWS: usize = 5;

/// Each folded header, with what its column holds.
static HEADERS: LazyLock<Vec<(String, &str)>> = LazyLock::new(|| {
    let lines = data_lines(include_str!("../../data/vocabulary/place_headers.txt"));
    let entries = lines.filter_map(|line| line.split_once(' '));
    entries.flat_map(|(holds, all)| all.split(' ').map(move |one| (fold(one), holds))).collect()
});

/// The places in `table`, which is called `name` among others, if it is a list of them.
pub fn read(
    table: &Table,
    name: Option<&str>,
    purpose: Purpose,
    hints: &Hints,
) -> Result<Option<List>, Error> {
    let is_sure = hints.target == Some(Target::Places);
    if !is_sure && (hints.target.is_some() || !hints.map.is_empty() || purpose != Purpose::List) {
        return Ok(None);
    }
    let Some(places) = PlaceList::recognise(table, is_sure) else {
        return if is_sure { Err(Error::NoPlaces) } else { Ok(None) };
    };
    let (content, faults) = places.read();
    let findings = faults
        .into_iter()
        .map(|(row, fault)| Origin { table: name.map(Into::into), row }.finding(shortened(&fault)));
    let headers: Vec<_> = places.columns.iter().map(|(header, _)| *header).collect();
    let credit = vocabulary::credit(&headers).map(|(credit, _)| credit.to_owned());
    let has_only_names = !places.has("id") && !places.has_positions();
    let note = "it gives no positions, so it places nothing".to_owned();
    Ok(Some(List {
        content,
        findings: findings.collect(),
        notes: Vec::from_iter(has_only_names.then_some(note)),
        attribution: table.attribution.clone().or(credit),
        explanations: vec![Explanation {
            table: name.map(str::to_owned),
            format: table.format.clone(),
            header_row: None,
            columns: places.uses().collect(),
        }],
        ..List::default()
    }))
}

/// A table whose rows are places themselves, rather than things that are at places.
struct PlaceList<'t> {
    /// Each header, with what its column holds.
    columns: Vec<(&'t str, Option<&'static str>)>,
    rows: &'t [Row],
}

impl<'t> PlaceList<'t> {
    /// Many lists have a municipality, a town and a position. One of places has nothing else,
    /// unless the user `is_sure`.
    fn recognise(table: &'t Table, is_sure: bool) -> Option<Self> {
        let declared = table
            .header
            .iter()
            .map(|header| Self::new(header.iter().map(String::as_str), &table.rows));
        let titles = table.rows.iter().enumerate().take(MOST_TITLE_ROWS);
        let found = titles.map(|(at, row)| Self::new(row.cells.iter(), &table.rows[at + 1..]));
        declared
            .chain(found)
            .find(|list| list.names_places() && (is_sure || list.has_nothing_else()))
    }

    fn new(headers: impl Iterator<Item = &'t str>, rows: &'t [Row]) -> Self {
        let holds = |header: &str| {
            let header = fold(header);
            let known = HEADERS.iter().find(|(known, _)| *known == header).map(|(_, holds)| *holds);
            let extends = || HEADERS.iter().any(|(known, _)| header.starts_with(known));
            known.or_else(|| (header.is_empty() || extends()).then_some("other"))
        };
        Self { columns: headers.map(|header| (header, holds(header))).collect(), rows }
    }

    fn has(&self, what: &str) -> bool {
        self.columns.iter().any(|(_, holds)| *holds == Some(what))
    }

    fn has_positions(&self) -> bool {
        self.has("latitude") && self.has("longitude")
            || self.rows.iter().any(|row| row.shape.is_some())
    }

    fn names_places(&self) -> bool {
        (self.has("code") || self.has("area")) && (self.has("town") || self.has_positions())
    }

    fn has_nothing_else(&self) -> bool {
        self.columns.iter().all(|(_, holds)| holds.is_some())
    }

    fn uses(&self) -> impl Iterator<Item = ColumnUse> {
        let known = self.columns.iter().filter_map(|&(header, holds)| Some((header, holds?)));
        known.filter(|(_, holds)| *holds != "other").map(|(header, holds)| ColumnUse {
            header: header.to_owned(),
            read_as: holds.to_owned(),
            because: None,
        })
    }

    /// The places, and the number of each row that is wrong with what is wrong with it.
    fn read(&self) -> (Content, Vec<(usize, String)>) {
        let (mut content, mut faults) = (Content::default(), Vec::new());
        for row in self.rows {
            let is_blank = row.shape.is_none() && row.cells.iter().all(|c| c.trim().is_empty());
            if !is_blank
                && self.cells(row, "abolished").next().is_none()
                && let Err(fault) = self.read_row(row, &mut content)
            {
                faults.push((row.number, fault));
            }
        }
        (content, faults)
    }

    fn read_row(&self, row: &Row, content: &mut Content) -> Result<(), String> {
        let area = self.area(row)?;
        let name: CompactString = self.cells(row, "town").chain(self.cells(row, "chome")).collect();
        let koaza: CompactString = self.cells(row, "koaza").collect();
        let shape = row.shape.clone().transpose()?;
        let at = match shape.as_deref() {
            Some(outline @ (Geometry::Polygon(_) | Geometry::MultiPolygon(_)))
                if !self.has("town") =>
            {
                geometry::check(outline)?;
                let geometry = shape.map(|shape| *shape);
                content.boundaries.push(Arc::new(Boundary { area, geometry }));
                return Ok(());
            }
            Some(shape) => geo::InteriorPoint::interior_point(shape).map(|point| point.0),
            None => self.position(row)?,
        };
        if let Some(at) = at.filter(|&at| !area.may_hold(at)) {
            let prefecture = area.prefecture().full_name();
            return Err(format!("longitude {}, latitude {} is not in {prefecture}", at.x, at.y));
        }
        let id = self.cells(row, "id").find_map(|id| id.parse().ok());
        let name = if name.is_empty() && self.has("town") { Town::UNNAMED.into() } else { name };
        content.towns.push(Arc::new(Town { area, id, name, koaza, at: at.map(Into::into) }));
        Ok(())
    }

    /// The cells that hold `what` and are not empty.
    fn cells(&self, row: &'t Row, what: &'static str) -> impl Iterator<Item = &'t str> {
        let columns = self.columns.iter().enumerate().filter(move |(_, c)| c.1 == Some(what));
        columns.map(|(column, _)| row.cell(column)).filter(|cell| !cell.is_empty())
    }

    /// The names outrank the code where they can be read, since a code that has lost its leading
    /// zero may be another's.
    fn area(&self, row: &'t Row) -> Result<Area, String> {
        // Whatever the order of the columns, the prefecture comes first and a ward last.
        let mut parts: Vec<_> = self.cells(row, "area").collect();
        parts.sort_by_key(|part| (!part.ends_with(['都', '道', '府', '県']), part.ends_with('区')));
        let written = parts.concat();
        let named = match Area::split_address(&fold(&written), None) {
            (areas, "") if areas.len() == 1 => Ok(areas[0]),
            (areas, _) => Err(areas),
        };
        let coded = self.cells(row, "code").find_map(|code| {
            let area = |code: &str| code.parse::<Area>().ok();
            let in_use = |code: &str| area(code).filter(|area| area.name().is_some());
            in_use(code).or_else(|| in_use(&format!("0{code}"))).or_else(|| area(code))
        });
        match (named, coded) {
            (Ok(named), Some(coded)) if named.covers(coded) => Ok(coded),
            (Ok(area), _) | (_, Some(area)) => Ok(area),
            // A ward that has been abolished is still in its city.
            (Err(areas), None) => match areas[..] {
                [city] if !city.is_prefecture() => Ok(city),
                _ => Err(format!("\"{written}\" is not one municipality; give its code")),
            },
        }
    }

    fn position(&self, row: &'t Row) -> Result<Option<Coord>, String> {
        let degrees = |what| {
            let parse = |cell| narrow(cell).parse().map_err(|_| format!("{cell} is not a {what}"));
            self.cells(row, what).next().map(parse).transpose()
        };
        Ok(degrees("longitude")?.zip(degrees("latitude")?).map(|(x, y)| Coord { x, y }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table(lines: &[&str]) -> Table {
        let row = |(number, line): (usize, &&str)| Row {
            number,
            cells: line.split(',').collect(),
            shape: None,
        };
        Table { rows: (1..).zip(lines).map(row).collect(), ..Table::default() }
    }

    fn towns(lines: &[&str]) -> Vec<String> {
        let (content, faults) = PlaceList::recognise(&table(lines), false).unwrap().read();
        assert_eq!(faults, []);
        let describe = |town: &Arc<Town>| {
            format!("{} {:?} {}/{} {:?}", town.area, town.id, town.name, town.koaza, town.at)
        };
        content.towns.iter().map(describe).collect()
    }

    #[test]
    fn reads_the_layouts_of_geolonia_and_of_the_registry() {
        let geolonia = [
            "都道府県コード,都道府県名,都道府県名カナ,市区町村コード,市区町村名,大字町丁目名,大字町丁目名ローマ字,小字・通称名,緯度,経度",
            "17,石川県,イシカワケン,17463,鳳珠郡能登町,字宇出津,USHITSU,ト,37.3,137.1",
        ];
        assert_eq!(towns(&geolonia), ["17463 None 字宇出津/ト Some((137.1, 37.3))"]);
        let names = [
            "lg_code,machiaza_id,machiaza_type,pref,county,city,ward,oaza_cho,oaza_cho_kana,chome,chome_number,koaza,ablt_date",
            "011011,0001001,2,北海道,,札幌市,中央区,旭ケ丘,アサヒガオカ,一丁目,1,,",
            "011011,0002000,1,北海道,,札幌市,中央区,旧町,キュウマチ,,,,2020-01-01",
        ];
        assert_eq!(towns(&names), ["01101 Some(1001) 旭ケ丘一丁目/ None"]);
        let reversed = ["lng,lat,town,ward,city,pref", "141.3,43,旭ケ丘,中央区,札幌市,北海道"];
        assert_eq!(towns(&reversed), ["01101 None 旭ケ丘/ Some((141.3, 43.0))"]);
        let positions = ["lg_code,machiaza_id,rep_lon,rep_lat,rep_srid", "11011,1001,141.3,43,"];
        assert_eq!(towns(&positions), ["01101 Some(1001) / Some((141.3, 43.0))"]);
    }

    #[test]
    fn a_list_of_things_at_places_is_not_a_list_of_places() {
        let shelters =
            table(&["市区町村名,町字名,名称,緯度,経度", "輪島市,河井町,河井小学校,37.4,136.9"]);
        assert!(PlaceList::recognise(&shelters, false).is_none());
        assert!(PlaceList::recognise(&shelters, true).is_some());
    }

    #[test]
    fn a_wrong_row_is_named_and_the_rest_are_read() {
        let table = table(&[
            "pref,city,town,lat,lng",
            "石川県,輪島市,河井町,37.4,136.9",
            "石川県,輪鳥市,河井町,37.4,136.9",
            "石川県,輪島市,堀町,136.9,37.4",
            "石川県,輪島市,鳳至町,北,136.9",
        ]);
        let (content, faults) = PlaceList::recognise(&table, false).unwrap().read();
        assert_eq!(content.towns.len(), 1);
        assert_eq!(faults.iter().map(|(row, _)| *row).collect::<Vec<_>>(), [3, 4, 5]);
    }
}
