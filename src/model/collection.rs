//! The classes of record, and the collections in which they are served.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{CodeSet, Kind, Property, Record};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Class {
    Facility,
    Restriction,
    Bridge,
    RoadDamage,
    /// A stretch of designated emergency transport road (緊急輸送道路).
    EmergencyRoad,
    HazardZone,
}

impl Class {
    pub const ALL: [Self; 6] = [
        Self::Facility,
        Self::Restriction,
        Self::Bridge,
        Self::RoadDamage,
        Self::EmergencyRoad,
        Self::HazardZone,
    ];

    pub fn is_obstacle(self) -> bool {
        matches!(self, Self::Restriction | Self::Bridge | Self::RoadDamage)
    }

    /// Every property of the class, in the order in which formats write them.
    pub fn properties(self) -> &'static [Property] {
        #[allow(clippy::enum_glob_use, reason = "these lists are nothing but properties")]
        use Property::*;
        match self {
            Self::Facility => &[
                Id,
                Name,
                NameKana,
                NameEn,
                Address,
                MunicipalityCode,
                Kind,
                OtherKinds,
                Flood,
                Landslide,
                StormSurge,
                Earthquake,
                Tsunami,
                Fire,
                InlandFlood,
                Volcano,
                HazardsFrom,
                Capacity,
                CapacityOutdoor,
                Status,
                Usable,
                Evacuees,
                Households,
                Vacancy,
                Crowding,
                LargeVehicle,
                Precision,
                ReportedAt,
                StatusAt,
                Notes,
                Source,
            ],
            Self::Restriction | Self::Bridge | Self::RoadDamage => &[
                Id,
                Name,
                NameKana,
                RouteName,
                RoadType,
                Place,
                MunicipalityCode,
                Cause,
                Detour,
                EmergencyRoute,
                Passage,
                MaxWeight,
                MaxHeight,
                MaxWidth,
                MaxLength,
                StartsAt,
                EndsAt,
                DailyFrom,
                DailyTo,
                Active,
                Damage,
                InspectionGrade,
                Precision,
                ReportedAt,
                Notes,
                Source,
            ],
            Self::EmergencyRoad => {
                &[Id, Name, RouteName, RoadType, Level, Place, MunicipalityCode, Notes, Source]
            }
            Self::HazardZone => &[Id, Name, Hazard, Level, Place, MunicipalityCode, Notes, Source],
        }
    }

    /// The property of the class that is called `name`.
    pub fn property(self, name: &str) -> Result<Property, String> {
        Property::among(name, &[self])
    }

    /// The collection that holds every record of the class.
    pub fn collection(self) -> Collection {
        match self {
            Self::Facility => Collection::Facilities,
            Self::Restriction => Collection::Restrictions,
            Self::Bridge => Collection::Bridges,
            Self::RoadDamage => Collection::RoadDamage,
            Self::EmergencyRoad => Collection::EmergencyRoads,
            Self::HazardZone => Collection::HazardZones,
        }
    }
}

/// A class, or a view of some kinds of facility.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Collection {
    Facilities,
    Shelters,
    Sites,
    Restrictions,
    Bridges,
    RoadDamage,
    EmergencyRoads,
    HazardZones,
}

impl Collection {
    pub const ALL: [Self; 8] = [
        Self::Facilities,
        Self::Shelters,
        Self::Sites,
        Self::Restrictions,
        Self::Bridges,
        Self::RoadDamage,
        Self::EmergencyRoads,
        Self::HazardZones,
    ];

    fn describe(self) -> (&'static str, &'static str, Class) {
        match self {
            Self::Facilities => ("facilities", "避難施設", Class::Facility),
            Self::Shelters => ("shelters", "避難所", Class::Facility),
            Self::Sites => ("sites", "避難場所", Class::Facility),
            Self::Restrictions => ("restrictions", "通行規制", Class::Restriction),
            Self::Bridges => ("bridges", "橋梁", Class::Bridge),
            Self::RoadDamage => ("road_damage", "道路被害", Class::RoadDamage),
            Self::EmergencyRoads => ("emergency_roads", "緊急輸送道路", Class::EmergencyRoad),
            Self::HazardZones => ("hazard_zones", "危険区域", Class::HazardZone),
        }
    }

    pub fn name(self) -> &'static str {
        self.describe().0
    }

    pub fn title(self) -> &'static str {
        self.describe().1
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Facilities => "Evacuation sites, shelters, water points and other facilities",
            Self::Shelters => "Where one stays after a disaster",
            Self::Sites => "Where one flees at once, designated hazard by hazard",
            Self::Restrictions => "Closures and limits on roads",
            Self::Bridges => "Bridges, with their limits, inspection grades and damage",
            Self::RoadDamage => "Damage to roads",
            Self::EmergencyRoads => "Designated emergency transport roads",
            Self::HazardZones => "Areas at risk from a hazard, or struck by one",
        }
    }

    pub fn class(self) -> Class {
        self.describe().2
    }

    /// The kinds that a view holds.
    pub fn kinds(self) -> Option<CodeSet<Kind>> {
        match self {
            Self::Shelters => Some(Kind::SHELTERS),
            Self::Sites => Some(Kind::SITES),
            _ => None,
        }
    }

    pub fn holds(self, record: &Record) -> bool {
        let kinds = self.kinds().zip(record.facility());
        record.class() == self.class()
            && kinds.is_none_or(|(kinds, facility)| kinds.overlaps(facility.kinds))
    }

    /// The kind of a facility that is put in a view and names none.
    pub fn usual_kind(self) -> Option<Kind> {
        self.kinds()?.iter().next()
    }
}

impl FromStr for Collection {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let found = Self::ALL
            .into_iter()
            .find(|collection| collection.name() == text || collection.title() == text);
        found.ok_or_else(|| {
            let typed = Self::ALL.map(Self::name).join(", ");
            if super::form::Form::named(text).is_some() {
                format!("{text:?} cannot be used here, or not beside others; these can: {typed}")
            } else {
                format!("{text:?} is not one of {typed}")
            }
        })
    }
}

impl fmt::Display for Collection {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}
