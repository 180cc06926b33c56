//! The one filter that serves tiles, lists, nearest, search and export.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use geo::{Contains, Geometry, Intersects, Rect, coord};

use super::cql::Condition;
use super::{
    BadParam, Class, CodeSet, Collection, Crowding, Damage, Facility, Hazard, Kind, LargeVehicle,
    Obstacle, Params, Passage, Property, Record, State, Status, Subject, Time, Traits, Usable,
    Vehicle, geometry,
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
    /// The exact shape of a box that was given in another reference system.
    pub outline: Option<Geometry>,
    /// What CQL2 asks for.
    pub condition: Option<Condition<Property>>,
    /// What is asked of a standard's items.
    pub test: Option<RecordTest>,
    /// Words to find. The text index tests these.
    pub q: Option<String>,
    /// Show the state by the reports dated up to then.
    pub at: Option<Time>,
}

/// A condition whose meaning the model does not know.
#[derive(Clone)]
pub struct RecordTest(pub Arc<dyn Fn(&Record) -> bool + Send + Sync>);

impl fmt::Debug for RecordTest {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("RecordTest")
    }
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
        let filter = Self::parse_but_bbox(params, classes)?;
        Ok(Self { bbox: params.take("bbox", parse_bbox)?, ..filter })
    }

    pub fn parse_but_bbox(params: &mut Params, classes: &[Class]) -> Result<Self, BadParam> {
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

    /// Sets of traits, of each of which a record must have one to pass.
    pub fn needs(&self) -> Vec<Traits> {
        let mut needs: Vec<_> = self.facilities.iter().flat_map(FacilityTerms::needs).collect();
        needs.extend(self.hazards.iter().flat_map(|hazards| hazards.iter().map(Traits::one)));
        if let Some(areas) = &self.areas {
            needs.push(areas.iter().copied().map(Traits::prefecture).collect());
            if !areas.iter().any(|area| area.is_prefecture()) {
                needs.push(areas.iter().copied().map(Traits::city).collect());
            }
        }
        needs
    }

    /// The moment at which restrictions are judged to be in force.
    pub fn now(&self) -> Time {
        self.at.unwrap_or_else(Time::now)
    }

    /// Tests the conditions that need only what is packed beside the tree.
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
        by_subject && self.admits_area(state.area) && self.admits_period(|| period_of(state))
    }

    pub fn admits_area(&self, own: Option<Area>) -> bool {
        (self.areas.as_ref())
            .is_none_or(|areas| own.is_some_and(|own| areas.iter().any(|area| area.covers(own))))
    }

    /// Tests a start and an end. As OGC API requires, a record with no time passes.
    pub fn admits_period(&self, own: impl FnOnce() -> (Option<Time>, Option<Time>)) -> bool {
        let in_order = |earlier: Option<Time>, later: Option<Time>| {
            earlier.zip(later).is_none_or(|(earlier, later)| earlier <= later)
        };
        self.period.as_ref().is_none_or(|period| {
            let (start, end) = own();
            in_order(start, *period.end()) && in_order(*period.start(), end)
        })
    }

    /// As OGC API requires, a record with no position passes `bbox`.
    pub fn admits_shape(&self, own: Option<&Geometry>) -> bool {
        self.bbox.zip(own).is_none_or(|(bbox, shape)| {
            shape.intersects(&bbox)
                && self.outline.as_ref().is_none_or(|outline| shape.intersects(outline))
        })
    }

    /// Tests the conditions that need the record itself, and fetches it only if there are some
    /// that its `bounds` do not settle.
    pub fn admits_record<'r>(
        &self,
        record: impl Fn() -> &'r Record,
        bounds: impl Fn() -> Option<Rect>,
        now: Time,
    ) -> bool {
        let is_inside =
            |bbox: Rect| self.outline.is_none() && bounds().is_some_and(|own| bbox.contains(&own));
        (self.bbox.is_none_or(is_inside) || self.admits_shape(record().geometry()))
            && self.condition.as_ref().is_none_or(|condition| {
                let get = |property| record().get(property, now).into();
                condition.test(&get, record().geometry()) == Some(true)
            })
            && self.test.as_ref().is_none_or(|RecordTest(test)| test(record()))
    }

    /// A box that every record that passes and has a position must touch.
    pub fn reach(&self) -> Option<Rect> {
        self.bbox.or_else(|| self.condition.as_ref()?.reach())
    }
}

/// A restriction's period, or else the time of the latest report.
fn period_of(state: &State) -> (Option<Time>, Option<Time>) {
    match &state.subject {
        Subject::Obstacle(obstacle) if obstacle.starts_at.or(obstacle.ends_at).is_some() => {
            (obstacle.starts_at, obstacle.ends_at)
        }
        _ => (state.reported_at, state.reported_at),
    }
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

    fn needs(&self) -> impl Iterator<Item = Traits> {
        let needs = [
            self.view.map(Traits::each),
            self.kinds.map(Traits::each),
            self.status.map(Traits::each),
            self.usable.map(Traits::each),
            self.crowding.map(Traits::each),
            self.large_vehicle.map(Traits::each),
            self.min_capacity.map(Traits::room_for),
            self.min_vacancy.map(|_| Traits::KNOWN_VACANCY),
            self.status_after.map(|_| Traits::DATED_STATUS),
        ];
        needs.into_iter().flatten()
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
    let [west, south, east, north] = geometry::corners(text)?;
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
