//! The one filter that serves tiles, lists, nearest, search and export.

use std::ops::RangeInclusive;

use geo::{Intersects, Rect, coord};

use super::{
    BadParam, Class, CodeSet, Collection, Crowding, Damage, Facility, Hazard, Kind, LargeVehicle,
    Obstacle, Params, Passage, Record, State, Status, Subject, Time, Usable, Vehicle,
};
use crate::japanese::area::{self, Area};
use crate::japanese::narrow;

const LONGEST_QUERY: usize = 256;

/// Conditions that must all hold. A condition on facilities is met by no road, and the reverse.
#[derive(Clone, Debug, Default)]
pub struct Filter {
    facilities: Option<FacilityTerms>,
    obstacles: Option<ObstacleTerms>,
    /// All of these, for a facility; any of them, for a zone.
    pub hazards: Option<CodeSet<Hazard>>,
    areas: Option<Vec<Area>>,
    period: Option<RangeInclusive<Option<Time>>>,
    pub bbox: Option<Rect>,
    /// Words to find. The text index tests these.
    pub q: Option<String>,
    /// Show the state by the reports dated up to then.
    pub at: Option<Time>,
}

#[derive(Clone, Debug, Default, PartialEq)]
struct FacilityTerms {
    view: Option<CodeSet<Kind>>,
    kinds: Option<CodeSet<Kind>>,
    status: Option<CodeSet<Status>>,
    usable: Option<CodeSet<Usable>>,
    crowding: Option<CodeSet<Crowding>>,
    large_vehicle: Option<CodeSet<LargeVehicle>>,
    min_capacity: Option<u32>,
    min_vacancy: Option<u32>,
    status_after: Option<Time>,
    /// Leave out the welfare shelters (福祉避難所), which are for designated people.
    open_to_anyone: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
struct ObstacleTerms {
    passage: Option<CodeSet<Passage>>,
    damage: Option<CodeSet<Damage>>,
    active: Option<bool>,
    blocks: Option<Vehicle>,
}

impl Filter {
    /// Takes the parameters that apply to any of `classes`.
    pub fn parse(params: &mut Params, classes: &[Class]) -> Result<Self, BadParam> {
        let mut filter = Self::default();
        if classes.contains(&Class::Facility) || classes.contains(&Class::HazardZone) {
            filter.hazards = params.take_list("hazard", CodeSet::parse)?;
        }
        if classes.contains(&Class::Facility) {
            filter.facilities = Some(FacilityTerms::parse(params)?)
                .filter(|terms| *terms != FacilityTerms::default());
        }
        if classes.iter().any(|class| class.is_obstacle()) {
            filter.obstacles = Some(ObstacleTerms::parse(params)?)
                .filter(|terms| *terms != ObstacleTerms::default());
        }
        filter.bbox = params.take("bbox", parse_bbox)?;
        filter.areas =
            params.take_list("area", |list| list.split(',').map(area::parse).collect())?;
        filter.q = params.take("q", parse_words)?;
        filter.period = params.take("datetime", parse_period)?;
        filter.at = params.take("at", parse_time)?;
        Ok(filter)
    }

    /// Passes the obstacles that are in force, now or by what was known `at` some time.
    pub fn in_force(at: Option<Time>) -> Self {
        let terms = ObstacleTerms { active: Some(true), ..ObstacleTerms::default() };
        Self { obstacles: Some(terms), at, ..Self::default() }
    }

    /// Narrows the filter to a view, such as the shelters among the facilities.
    pub fn within(mut self, collection: Collection) -> Self {
        if let Some(kinds) = collection.kinds() {
            self.facilities.get_or_insert_default().view = Some(kinds);
        }
        self
    }

    /// Leaves out facilities where not everyone may go, unless the filter asks for them.
    pub fn where_anyone_may_go(mut self) -> Self {
        let terms = self.facilities.get_or_insert_default();
        terms.usable.get_or_insert(CodeSet::all().without(Usable::No));
        terms.open_to_anyone = terms.kinds.is_none();
        self
    }

    /// The moment at which restrictions are judged to be in force.
    pub fn now(&self) -> Time {
        self.at.unwrap_or_else(Time::now)
    }

    /// Tests every condition but `bbox` and `q`.
    pub fn admits(&self, state: &State, now: Time) -> bool {
        let by_subject = match &state.subject {
            Subject::Facility(facility) => {
                self.obstacles.is_none()
                    && self
                        .hazards
                        .is_none_or(|hazards| facility.marks.designated.includes(hazards))
                    && self.facilities.as_ref().is_none_or(|terms| terms.admit(facility))
            }
            Subject::Obstacle(obstacle) => {
                self.facilities.is_none()
                    && self.hazards.is_none()
                    && self.obstacles.as_ref().is_none_or(|terms| terms.admit(obstacle, now))
            }
            Subject::Zone(hazard) => {
                self.facilities.is_none()
                    && self.obstacles.is_none()
                    && self
                        .hazards
                        .is_none_or(|hazards| hazard.is_some_and(|hazard| hazards.contains(hazard)))
            }
            Subject::Road => {
                self.facilities.is_none() && self.obstacles.is_none() && self.hazards.is_none()
            }
        };
        by_subject
            && self.areas.as_ref().is_none_or(|areas| {
                state.area.is_some_and(|own| areas.iter().any(|area| area.covers(own)))
            })
            && self.period.as_ref().is_none_or(|period| is_during(state, period))
    }

    /// Tests `bbox`. As OGC API requires, a record with no position passes.
    pub fn admits_shape(&self, record: &Record) -> bool {
        self.bbox.zip(record.geometry()).is_none_or(|(bbox, geometry)| geometry.intersects(&bbox))
    }
}

/// Whether a restriction's period, or else the latest report, falls in `period`. As OGC API
/// requires, a record with no time passes.
fn is_during(state: &State, period: &RangeInclusive<Option<Time>>) -> bool {
    let (start, end) = match &state.subject {
        Subject::Obstacle(obstacle) if obstacle.starts_at.or(obstacle.ends_at).is_some() => {
            (obstacle.starts_at, obstacle.ends_at)
        }
        _ => (state.reported_at, state.reported_at),
    };
    let in_order = |earlier: Option<Time>, later: Option<Time>| {
        earlier.zip(later).is_none_or(|(earlier, later)| earlier <= later)
    };
    in_order(start, *period.end()) && in_order(*period.start(), end)
}

impl FacilityTerms {
    fn parse(params: &mut Params) -> Result<Self, BadParam> {
        let people = |text: &str| {
            narrow(text)
                .parse::<u32>()
                .map_err(|_| format!("{text:?} is not a whole number of people"))
        };
        Ok(Self {
            kinds: params.take_list("kind", CodeSet::parse)?,
            status: params.take_list("status", CodeSet::parse)?,
            usable: params.take_list("usable", CodeSet::parse)?,
            crowding: params.take_list("crowding", CodeSet::parse)?,
            large_vehicle: params.take_list("large_vehicle", CodeSet::parse)?,
            min_capacity: params.take("min_capacity", people)?,
            min_vacancy: params.take("min_vacancy", people)?,
            status_after: params.take("status_after", parse_time)?,
            ..Self::default()
        })
    }

    /// An unknown value is `None`, which is less than any minimum.
    fn admit(&self, facility: &Facility) -> bool {
        let kinds = if self.open_to_anyone {
            facility.kinds.without(Kind::WelfareShelter)
        } else {
            facility.kinds
        };
        self.status.is_none_or(|wanted| wanted.contains(facility.status))
            && self.view.is_none_or(|view| view.overlaps(kinds))
            && self.kinds.map_or(!kinds.is_empty(), |wanted| wanted.overlaps(kinds))
            && self.usable.is_none_or(|wanted| wanted.contains(facility.usable))
            && self.crowding.is_none_or(|wanted| wanted.contains(facility.crowding))
            && self.large_vehicle.is_none_or(|wanted| wanted.contains(facility.large_vehicle))
            && facility.capacity >= self.min_capacity
            && facility.vacancy >= self.min_vacancy
            && facility.status_at >= self.status_after
    }
}

impl ObstacleTerms {
    fn parse(params: &mut Params) -> Result<Self, BadParam> {
        Ok(Self {
            passage: params.take_list("passage", CodeSet::parse)?,
            damage: params.take_list("damage", CodeSet::parse)?,
            active: params.take("active", |text| {
                text.parse().map_err(|_| format!("{text:?} is not one of true, false"))
            })?,
            blocks: Vehicle::take(params, "blocks")?,
        })
    }

    fn admit(&self, obstacle: &Obstacle, now: Time) -> bool {
        self.passage.is_none_or(|wanted| wanted.contains(obstacle.passage))
            && self.damage.is_none_or(|wanted| wanted.contains(obstacle.damage))
            && self.active.is_none_or(|wanted| wanted == obstacle.is_active(now))
            && self.blocks.is_none_or(|vehicle| obstacle.blocks(&vehicle, now))
    }
}

pub fn parse_words(text: &str) -> Result<String, String> {
    if text.chars().count() > LONGEST_QUERY {
        return Err(format!("longer than the limit of {LONGEST_QUERY} characters"));
    }
    Ok(text.to_owned())
}

/// In a query string, the `+` of an offset that was not escaped arrives as a space.
pub fn parse_time(text: &str) -> Result<Time, String> {
    match text.rsplit_once(' ') {
        Some((time, offset)) if time.contains('T') => format!("{time}+{offset}").parse(),
        _ => text.parse(),
    }
}

/// An instant, or two joined by `/`, of which one may be `..`. A date alone means all that day.
fn parse_period(text: &str) -> Result<RangeInclusive<Option<Time>>, String> {
    let (from, to) =
        text.split_once('/').filter(|(_, to)| !to.contains('/')).unwrap_or((text, text));
    let end = |text: &str| (!matches!(text, "" | "..")).then(|| parse_time(text)).transpose();
    let (start, end) =
        (end(from)?, end(to)?.map(|time| if to.contains(':') { time } else { time.end_of_day() }));
    match (start, end) {
        (None, None) => Err("give a time, or an interval with at least one end".to_owned()),
        (Some(start), Some(end)) if end < start => {
            Err("the interval ends before it starts".to_owned())
        }
        _ => Ok(start..=end),
    }
}

fn parse_bbox(text: &str) -> Result<Rect, String> {
    let numbers: Option<Vec<f64>> = text
        .split(',')
        .map(|number| number.trim().parse().ok().filter(|number: &f64| number.is_finite()))
        .collect();
    let Some(&[west, south, east, north] | &[west, south, _, east, north, _]) = numbers.as_deref()
    else {
        return Err(format!("{text:?} is not four numbers: west,south,east,north"));
    };
    if south.abs() > 90.0 || north.abs() > 90.0 {
        let swapped = west.abs() <= 90.0 && east.abs() <= 90.0;
        let why =
            if swapped { "latitude and longitude are swapped" } else { "a latitude is beyond 90" };
        return Err(format!("{why}; the order is west,south,east,north"));
    }
    if south > north {
        return Err("south is above north; the order is west,south,east,north".to_owned());
    }
    // A box across the antimeridian has two halves, and Japan can be in the one or the other.
    let (west, east) = match (west <= east, east > 0.0) {
        (true, _) => (west, east),
        (false, false) => (west, 180.0),
        (false, true) => {
            return Err("west is beyond east; the order is west,south,east,north".to_owned());
        }
    };
    Ok(Rect::new(coord! { x: west, y: south }, coord! { x: east, y: north }))
}
