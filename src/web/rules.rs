//! Which facilities belong in which list, and what counts against them. Every page that tells a
//! resident where to go uses these rules, live or in a static copy.

use std::sync::Arc;

use geo::{Coord, Intersects, Rect};

use super::question::Question;
use crate::catalog::{Catalog, Selection};
use crate::model::{
    BadParam, Code, Collection, Crowding, DAY_S, Facility, Filter, Hazard, Kind, Record, Status,
    Subject, Time,
};

/// Feeds often stop without closing anything, so an older status is unconfirmed.
pub const FRESH_FOR_S: i64 = DAY_S;
/// A shelter that closed longer ago than this may open for the next disaster.
const LATELY_S: i64 = 3 * DAY_S;
/// Half an hour on foot. Someone in danger should not set out for a site beyond it.
pub const FLIGHT_M: f64 = 1_800.0;
pub const NEARBY_M: f64 = 10_000.0;
pub const FARTHEST_M: f64 = 50_000.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Topic {
    /// Sites for the hazard. With no hazard there are none, as no site is safe from all.
    Flee(Option<Hazard>),
    /// Shelters nearby that are reported open.
    Stay,
    /// Shelters that are not reported open, for someone who has no good open one nearby.
    Designated,
    /// Open shelters that are not nearby, for someone who has none that is.
    Farther,
    Kind(Kind),
}

impl Topic {
    pub fn name(self) -> &'static str {
        match self {
            Self::Flee(_) => "flee",
            Self::Stay => "stay",
            Self::Designated => "designated",
            Self::Farther => "farther",
            Self::Kind(_) => "kind",
        }
    }

    pub fn is_flight(self) -> bool {
        matches!(self, Self::Flee(_))
            || matches!(self, Self::Kind(kind) if Kind::SITES.contains(kind))
    }

    /// What a facility must pass to be in the list, unless the list is empty whatever there is.
    pub fn filter(self, question: &Question) -> Result<Option<Filter>, BadParam> {
        let (view, terms) = match self {
            Self::Flee(None) => return Ok(None),
            Self::Flee(Some(hazard)) => (Collection::Sites, format!("hazard={}", hazard.code())),
            Self::Stay | Self::Farther => (Collection::Shelters, "status=open".to_owned()),
            Self::Designated => {
                (Collection::Shelters, "status=unknown,preparing,not_opened,closed".to_owned())
            }
            Self::Kind(kind) => {
                let hazard = question.hazard.filter(|_| self.is_flight()).map_or("", Code::code);
                (Collection::Facilities, format!("kind={}&hazard={hazard}", kind.code()))
            }
        };
        Ok(Some(question.filter(&terms)?.within(view)))
    }

    /// Whether a facility that passes the filter stays in the list.
    pub fn keeps(self, facility: &Facility, now: Time) -> bool {
        let closed_lately = facility.status == Status::Closed
            && facility.status_at.is_none_or(|at| now.seconds_since(at) < LATELY_S);
        self != Self::Designated || !closed_lately
    }

    /// Whether the list says when the status of `facility` was reported.
    pub fn dates(self, facility: &Facility) -> bool {
        !self.is_flight() || facility.status == Status::Open
    }
}

/// The time before which a status is unconfirmed.
pub fn stale_before(now: Time) -> Time {
    now.plus_s(-FRESH_FOR_S)
}

pub fn is_fresh(facility: &Facility, now: Time) -> bool {
    facility.status_at.is_some_and(|at| at >= stale_before(now))
}

/// What counts against an open shelter: 0 for nothing. Being full outweighs an old report, and
/// that outweighs lying in a zone of the hazard.
pub fn drawbacks(facility: &Facility, is_exposed: bool, now: Time) -> u8 {
    4 * u8::from(facility.crowding == Crowding::Full)
        + 2 * u8::from(!is_fresh(facility, now))
        + u8::from(is_exposed)
}

pub struct Zones(Selection);

impl Zones {
    pub fn of(catalog: &Catalog) -> Self {
        Self(catalog.select(Collection::HazardZones, &Filter::default()))
    }

    /// The zones of `hazard` that hold `at`.
    pub fn holding(&self, at: Coord, hazard: Option<Hazard>) -> impl Iterator<Item = &Arc<Record>> {
        let around = self.0.touching(Rect::new(at, at)).filter(move |zone| {
            hazard.is_some()
                && zone.state.subject == Subject::Zone(hazard)
                && zone.record.geometry().is_some_and(|shape| shape.intersects(&at))
        });
        around.map(|zone| zone.record)
    }

    /// Whether a facility `at` some place is in a zone of `hazard`, and is not designated as safe
    /// from it.
    pub fn expose(&self, facility: &Facility, at: Coord, hazard: Option<Hazard>) -> bool {
        hazard.and_then(|hazard| facility.marks.get(hazard)) != Some(true)
            && self.holding(at, hazard).next().is_some()
    }
}
