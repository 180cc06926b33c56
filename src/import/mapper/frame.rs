//! Works out what a table's coordinates are measured in, and which of the two comes first.

use geo::Coord;

use crate::import::Error;
use crate::import::cells::coordinate::unpack;
use crate::import::crs::{Crs, Transform};
use crate::japanese::area::Area;
use crate::model::geometry::is_in_japan;

/// How to turn one source of coordinates into longitude and latitude.
pub struct Frame {
    transform: Option<Transform>,
    is_angular: bool,
    is_swapped: bool,
    /// What was taken for granted to get here.
    pub assumption: Option<String>,
}

/// What is known of some coordinates besides their values.
pub struct Clues<'c> {
    /// From `--crs`, the file or a header.
    pub crs: Option<&'c Crs>,
    pub area: Option<Area>,
    /// Whether the first is northing if nothing else tells, as X is in a Japanese survey.
    pub is_north_first: bool,
    /// Whether a person said which column is which.
    pub is_order_told: bool,
}

fn swap(at: Coord) -> Coord {
    Coord { x: at.y, y: at.x }
}

/// `at` in degrees, if it is a position in Japan in any angular unit that offices use.
fn in_degrees(at: Coord) -> Option<Coord> {
    let packed = || Some(Coord { x: unpack(at.x)?, y: unpack(at.y)? });
    let units = [Some(at), packed(), Some(at / 3600.0), Some(at / 3_600_000.0)];
    units.into_iter().flatten().find(|&at| is_in_japan(at))
}

impl Frame {
    pub fn of(sample: &[Coord], clues: &Clues) -> Result<Self, Error> {
        let count = |test: &dyn Fn(Coord) -> bool| sample.iter().filter(|&&at| test(at)).count();
        let (straight, swapped) =
            (count(&|at| in_degrees(at).is_some()), count(&|at| in_degrees(swap(at)).is_some()));
        let beyond_degrees = count(&|at| at.x.abs().max(at.y.abs()) > 360.0);
        let projected = clues.crs.filter(|crs| !crs.is_geographic());
        let is_angular = if projected.is_some() {
            beyond_degrees * 2 < sample.len()
        } else {
            (straight + swapped) * 2 >= beyond_degrees
        };
        if is_angular {
            let datum = clues.crs.filter(|crs| crs.is_geographic());
            let transform = datum.map(Crs::to_degrees).transpose().map_err(Error::Crs)?;
            return Ok(Self {
                transform,
                is_angular,
                is_swapped: swapped > straight,
                assumption: None,
            });
        }
        let first = sample.first().copied().unwrap_or_default();
        let needs_crs = |reason: String| Error::NeedsCrs {
            example: format!("{}, {}", first.x, first.y),
            reason,
        };
        // Nothing else in Japan is millions of metres east.
        let is_mercator = count(&|at| at.x.max(at.y) > 1.3e7) * 2 > sample.len();
        let systems: Vec<Crs> = match (projected, clues.area) {
            (Some(crs), _) => vec![crs.clone()],
            _ if is_mercator => "EPSG:3857".parse().into_iter().collect(),
            (None, Some(area)) => {
                area.plane_zones().iter().filter_map(|&zone| Crs::plane_zone(zone)).collect()
            }
            (None, None) => return Err(needs_crs("nothing says where they are".into())),
        };
        let orders = [clues.is_north_first, !clues.is_north_first];
        for is_swapped in orders.into_iter().take(if clues.is_order_told { 1 } else { 2 }) {
            let mut fitting = Vec::new();
            for crs in &systems {
                let assumption = projected.is_none().then(|| format!("the positions have no reference system, and were read as {crs}; if that is wrong, give --crs"));
                let frame = Self {
                    transform: Some(crs.to_degrees().map_err(Error::Crs)?),
                    is_angular,
                    is_swapped,
                    assumption,
                };
                let is_plausible =
                    |at: Coord| clues.area.map_or(is_in_japan(at), |area| area.may_hold(at));
                if count(&|at| frame.apply(at).is_some_and(is_plausible)) * 3 >= sample.len() * 2 {
                    fitting.push(frame);
                }
            }
            if fitting.len() > 1 {
                return Err(needs_crs("fit more than one plane rectangular zone there".into()));
            }
            if let Some(frame) = fitting.pop() {
                return Ok(frame);
            }
        }
        let place = clues.area.map_or("Japan".into(), |area| area.prefecture().full_name());
        let systems: Vec<_> = systems.iter().map(Crs::to_string).collect();
        Err(needs_crs(format!("do not fall in {place} as {}", systems.join(" or "))))
    }

    pub fn is_swapped(&self) -> bool {
        self.is_swapped
    }

    pub fn is_angular(&self) -> bool {
        self.is_angular
    }

    /// `raw` with its east first.
    pub fn east_first(&self, raw: Coord) -> Coord {
        if self.is_swapped { swap(raw) } else { raw }
    }

    /// Longitude and latitude. Degrees that are not in Japan are left for the caller to judge.
    pub fn apply(&self, raw: Coord) -> Option<Coord> {
        let mut at = self.east_first(raw);
        if self.is_angular && at.x > 360.0 {
            at = in_degrees(at).unwrap_or(at);
        }
        let Some(moved) = self.transform.as_ref().map(|transform| transform.apply(at)) else {
            return Some(at);
        };
        // A conversion is good to a centimetre at best.
        moved.map(|moved| {
            if moved == at {
                at
            } else {
                Coord { x: (moved.x * 1e7).round() / 1e7, y: (moved.y * 1e7).round() / 1e7 }
            }
        })
    }
}
