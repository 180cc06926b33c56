//! What is asked: who sets out, from where, and under which assumptions.

use std::str::FromStr;
use std::sync::Arc;

use geo::{Coord, coord};

use crate::catalog::Catalog;
use crate::model::{
    BadParam, CodeSet, Filter, Hazard, Id, Params, Precision, Record, Time, Vehicle, geometry,
    parse_time,
};

/// How fast someone walks.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Mobility {
    #[default]
    Usual,
    Limited,
}

impl Mobility {
    pub fn take(params: &mut Params) -> Result<Self, BadParam> {
        let mobility = params.take("mobility", |text| match text {
            "usual" => Ok(Self::Usual),
            "limited" => Ok(Self::Limited),
            _ => Err(format!("{text:?} is not one of usual, limited")),
        });
        mobility.map(Option::unwrap_or_default)
    }

    pub fn m_per_s(self) -> f64 {
        match self {
            Self::Usual => 1.0,
            Self::Limited => 0.5,
        }
    }
}

#[derive(Clone)]
pub struct Trip {
    pub from: Coord,
    pub vehicle: Vehicle,
    pub walking_m_per_s: f64,
    /// The hazards whose zones to keep out of.
    pub hazards: Option<CodeSet<Hazard>>,
    /// Obstacles to leave out, and facilities whose mark against large vehicles to leave out.
    pub cleared: Vec<Id>,
    /// Judge by the reports dated up to then, and by the restrictions in force then.
    pub at: Option<Time>,
}

impl Trip {
    pub fn new(from: Coord, vehicle: Vehicle) -> Self {
        let walking_m_per_s = Mobility::Usual.m_per_s();
        Self { from, vehicle, walking_m_per_s, hazards: None, cleared: Vec::new(), at: None }
    }

    /// Takes the parameters of a trip to one place.
    pub fn to_one(params: &mut Params, catalog: &Catalog) -> Result<Self, BadParam> {
        Ok(Self {
            hazards: params.take_list("hazard", CodeSet::parse)?,
            at: params.take("at", parse_time)?,
            ..Self::take(params, catalog)?
        })
    }

    /// Takes the parameters of a trip to each facility that passes `filter`. Whoever walks to a
    /// site for some hazard is fleeing that hazard.
    pub fn to_each(
        params: &mut Params,
        catalog: &Catalog,
        filter: &Filter,
    ) -> Result<Self, BadParam> {
        let trip = Self::take(params, catalog)?;
        let hazards = filter.hazards.filter(|_| trip.vehicle.is_on_foot());
        Ok(Self { hazards, at: filter.at, ..trip })
    }

    /// Takes the parameters of a walk from `from` to each facility that passes `filter`.
    pub fn on_foot(params: &mut Params, from: Coord, filter: &Filter) -> Result<Self, BadParam> {
        Ok(Self {
            walking_m_per_s: Mobility::take(params)?.m_per_s(),
            hazards: filter.hazards,
            at: filter.at,
            ..Self::new(from, preset("walk"))
        })
    }

    fn take(params: &mut Params, catalog: &Catalog) -> Result<Self, BadParam> {
        let from = Place::take(params, "from", catalog)?.position;
        let from = from.ok_or_else(|| BadParam::new("from", "that record has no position"))?;
        let vehicle = params.take("vehicle", Vehicle::from_str)?.unwrap_or_else(|| preset("car"));
        let known = |id: &str| {
            let record =
                catalog.get(id.trim()).ok_or_else(|| format!("no record has the id {id:?}"));
            record.map(|record| record.id().clone())
        };
        let vehicle = vehicle.overridden(params)?;
        let cleared = params.take_list("cleared", |list| list.split(',').map(known).collect())?;
        Ok(Self {
            walking_m_per_s: Mobility::take(params)?.m_per_s(),
            cleared: cleared.unwrap_or_default(),
            ..Self::new(from, vehicle)
        })
    }
}

fn preset(name: &str) -> Vehicle {
    name.parse().expect("the preset is in data/vehicles.tsv")
}

/// An end of a trip.
#[derive(Clone)]
pub struct Place {
    /// `None` for a record that is placed no more closely than its municipality.
    pub position: Option<Coord>,
    pub record: Option<Arc<Record>>,
}

impl Place {
    pub fn of(record: &Arc<Record>) -> Self {
        let shape = record.geometry();
        let shape = shape.filter(|_| record.state.precision != Some(Precision::Municipality));
        Self { position: shape.and_then(geometry::anchor), record: Some(record.clone()) }
    }

    /// Takes the parameter `name`, which is `LON,LAT` or the id of a record.
    pub fn take(
        params: &mut Params,
        name: &'static str,
        catalog: &Catalog,
    ) -> Result<Self, BadParam> {
        let place = params.take(name, |text| match catalog.get(text) {
            Some(record) => Ok(Self::of(record)),
            None => parse_position(text).map(|at| Self { position: Some(at), record: None }),
        })?;
        place.ok_or_else(|| BadParam::new(name, "missing; give LON,LAT or the id of a facility"))
    }

    /// The same place, by the reports dated up to `at`.
    pub fn rewound(self, at: Option<Time>) -> Self {
        let then = self
            .record
            .as_ref()
            .zip(at)
            .and_then(|(now, at)| Record::new(now.dossier.clone(), Some(at)));
        then.map_or(self, |then| Self::of(&Arc::new(then)))
    }

    /// Whether it is placed only by its address.
    pub(super) fn is_approximate(&self) -> bool {
        self.record.as_ref().is_some_and(|record| record.state.precision != Some(Precision::Exact))
    }
}

fn parse_position(text: &str) -> Result<Coord, String> {
    let number = |text: &str| text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    let position = text.split_once(',').and_then(|(lon, lat)| number(lon).zip(number(lat)));
    match position {
        None => Err(format!("{text:?} is neither LON,LAT nor the id of a record")),
        Some((x, y)) if x.abs() <= 180.0 && y.abs() <= 85.0 => Ok(coord! { x: x, y: y }),
        Some((x, y)) if y.abs() <= 180.0 && x.abs() <= 85.0 => {
            Err("latitude and longitude are swapped; the order is LON,LAT".to_owned())
        }
        Some(_) => Err(format!("{text:?} is not on the map; the order is LON,LAT, in degrees")),
    }
}
