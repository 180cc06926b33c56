//! The roads that a source gives, as they are stored: lines that join wherever they share a
//! position, and the turns between them that are not allowed.

use std::sync::Arc;

use geo::{Coord, coord};
use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use super::Road;

const DECIMALS: u32 = 7;
const UNITS_PER_DEGREE: f64 = 1e7;
const WAYS_PER_SHEET: usize = 10_000;

/// Longitude and latitude in units of 10⁻⁷ degrees, about a centimetre, as in OpenStreetMap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Position(pub i32, pub i32);

impl Position {
    /// `None` where no map reaches.
    pub fn on_earth(at: Coord) -> Option<Self> {
        (at.x.abs() < 180.0 && at.y.abs() <= 85.0).then(|| at.into())
    }
}

impl From<Coord> for Position {
    #[expect(clippy::cast_possible_truncation, reason = "180 degrees fit, and the cast saturates")]
    fn from(at: Coord) -> Self {
        Self((at.x * UNITS_PER_DEGREE).round() as i32, (at.y * UNITS_PER_DEGREE).round() as i32)
    }
}

impl From<Position> for Coord {
    fn from(Position(lon, lat): Position) -> Self {
        coord! { x: f64::from(lon) / UNITS_PER_DEGREE, y: f64::from(lat) / UNITS_PER_DEGREE }
    }
}

/// A turn restriction.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Turn {
    /// The last position before the turn, every one within it, and the first after it.
    pub path: Vec<Position>,
    /// Whether this is the only way on, rather than a forbidden one.
    pub is_only: bool,
    pub binds_cars: bool,
}

/// Some of a source's roads. It stays in memory beside the network that is built from it, so it
/// is as compact there as in the store.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct RoadSheet {
    roads: Vec<Road>,
    /// For each way, its place in `roads`.
    ways: Vec<u16>,
    /// For each way, its line as an encoded polyline with seven decimals, and then a space.
    lines: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    turns: Vec<Turn>,
}

impl RoadSheet {
    pub fn way_count(&self) -> usize {
        self.ways.len()
    }

    pub fn ways(&self) -> impl Iterator<Item = (&Road, impl Iterator<Item = Position>)> {
        self.ways.iter().zip(self.lines.split(' ')).filter_map(|(&road, line)| {
            let line = polyline::decode_polyline(line, DECIMALS).ok()?;
            Some((self.roads.get(usize::from(road))?, line.0.into_iter().map(Position::from)))
        })
    }

    pub fn turns(&self) -> &[Turn] {
        &self.turns
    }
}

/// Gathers ways and turns into sheets.
#[derive(Default)]
pub struct RoadMap {
    full: Vec<Arc<RoadSheet>>,
    sheet: RoadSheet,
    roads: IndexSet<Road, foldhash::fast::RandomState>,
}

impl RoadMap {
    /// Adds a way, and says whether it had any length.
    pub fn add_way(&mut self, road: &Road, line: &[Position]) -> bool {
        let mut line = line.to_vec();
        line.dedup();
        let encoded = polyline::encode_coordinates(line.iter().map(|&at| at.into()), DECIMALS);
        let Some(encoded) = encoded.ok().filter(|_| line.len() >= 2) else { return false };
        if self.sheet.way_count() == WAYS_PER_SHEET {
            self.close_sheet();
        }
        let (index, _) = self.roads.insert_full(road.clone());
        self.sheet.ways.push(index.try_into().expect("a sheet has fewer than 65,536 ways"));
        self.sheet.lines.extend([&encoded, " "]);
        true
    }

    pub fn add_turn(&mut self, turn: Turn) {
        self.sheet.turns.push(turn);
    }

    fn close_sheet(&mut self) {
        let mut sheet = std::mem::take(&mut self.sheet);
        sheet.roads = self.roads.drain(..).collect();
        sheet.ways.shrink_to_fit();
        sheet.lines.shrink_to_fit();
        self.full.push(Arc::new(sheet));
    }

    pub fn into_sheets(mut self) -> Vec<Arc<RoadSheet>> {
        if self.sheet.way_count() > 0 {
            self.close_sheet();
        }
        self.full
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{RoadClass, Rules};

    #[test]
    fn the_stored_form_lasts() {
        let stored = r#"{"roads":[{"name":"県道","class":"primary","one_way":true,"limits":{"weight_t":14.0}}],"ways":[0],"lines":"_grltR_gwwgnAAB "}"#;
        let mut rules = Rules::of(RoadClass::named("primary").unwrap());
        (rules.one_way, rules.limits.weight_t) = (true, Some(14.0));
        let road = Road { name: Some("県道".into()), rules };
        let line = [Position(1_330_000_000, 330_000_000), Position(1_329_999_998, 330_000_001)];
        let mut map = RoadMap::default();
        map.add_way(&road, &line);
        assert_eq!(serde_json::to_string(&map.into_sheets()[0]).unwrap(), stored);

        let sheet: RoadSheet = serde_json::from_str(stored).unwrap();
        let ways: Vec<_> =
            sheet.ways().map(|(road, line)| (road, line.collect::<Vec<_>>())).collect();
        assert_eq!(ways, [(&road, line.to_vec())]);
    }
}
