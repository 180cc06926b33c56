//! What kind of road a way is, and who may use it.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, LazyLock};

use serde::{Deserialize, Serialize};

use super::{Limits, Vehicle};
use crate::japanese::data_lines;

/// A road is narrow for a vehicle that has less than this to spare.
const ELBOW_ROOM_M: f64 = 0.5;

struct ClassRow {
    name: &'static str,
    speed_kmh: u8,
    is_walkable: bool,
    min_zoom: u8,
}

static CLASSES: LazyLock<Vec<ClassRow>> = LazyLock::new(|| {
    let row = |line: &'static str| {
        let mut cells = line.split('\t');
        Some(ClassRow {
            name: cells.next()?,
            speed_kmh: cells.next()?.parse().ok()?,
            is_walkable: cells.next()? == "yes",
            min_zoom: cells.next()?.parse().ok()?,
        })
    };
    data_lines(include_str!("../../data/road_classes.tsv")).filter_map(row).collect()
});

/// A value of OpenStreetMap's `highway` key. The greater roads come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "&str", try_from = "String")]
pub struct RoadClass(u8);

impl RoadClass {
    pub fn named(name: &str) -> Option<Self> {
        CLASSES.iter().zip(0..).find(|(row, _)| row.name == name).map(|(_, index)| Self(index))
    }

    fn row(self) -> &'static ClassRow {
        &CLASSES[usize::from(self.0)]
    }

    pub fn name(self) -> &'static str {
        self.row().name
    }

    pub fn min_zoom(self) -> u8 {
        self.row().min_zoom
    }

    pub fn is_motorway(self) -> bool {
        self.name().starts_with("motorway")
    }

    /// Whether it is of a class that is often built as two carriageways.
    pub fn is_main(self) -> bool {
        matches!(self.name(), "motorway" | "trunk" | "primary" | "secondary" | "tertiary")
    }
}

impl From<RoadClass> for &str {
    fn from(class: RoadClass) -> Self {
        class.name()
    }
}

impl TryFrom<String> for RoadClass {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        Self::named(&name).ok_or_else(|| format!("{name:?} is not a class of road"))
    }
}

/// Whether some kind of traffic may use a road, from the most welcome to the least.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(rename_all = "snake_case")]
pub enum Entry {
    #[default]
    Yes,
    /// To reach somewhere on it, but not as a way through.
    Local,
    No,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Structure {
    #[default]
    Ground,
    Bridge,
    Tunnel,
}

/// All that routing needs to know of a road. Few differ, so many ways share one.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rules {
    pub class: RoadClass,
    #[serde(default, skip_serializing_if = "is_default")]
    pub foot: Entry,
    #[serde(default, skip_serializing_if = "is_default")]
    pub cars: Entry,
    #[serde(default, skip_serializing_if = "is_default")]
    pub trucks: Entry,
    /// Emergency vehicles may enter, whatever holds for others.
    #[serde(default, skip_serializing_if = "is_default")]
    pub emergency: bool,
    /// Vehicles go only in the direction in which the line is drawn.
    #[serde(default, skip_serializing_if = "is_default")]
    pub one_way: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub limits: Limits,
    /// The narrowest that it may be. The widest is among the limits.
    #[serde(default, skip_serializing_if = "is_default")]
    pub least_width_m: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub max_speed_kmh: Option<u8>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub structure: Structure,
    /// It comes from a file of lines, whose ends may fall just short of what they join.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_loose: bool,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

// No reader lets a NaN into a figure.
impl Eq for Rules {}

impl Hash for Rules {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let Limits { weight_t, height_m, width_m, length_m } = self.limits;
        [weight_t, height_m, width_m, length_m].map(|max| max.map(f64::to_bits)).hash(state);
        (self.class, self.foot, self.cars, self.trucks, self.one_way, self.structure).hash(state);
    }
}

impl Rules {
    /// The rules of a road of which only the class is known.
    pub fn of(class: RoadClass) -> Self {
        let entry = |is_open| if is_open { Entry::Yes } else { Entry::No };
        Self {
            class,
            foot: entry(class.row().is_walkable),
            cars: entry(class.row().speed_kmh > 0),
            trucks: entry(class.row().speed_kmh > 0),
            emergency: false,
            one_way: false,
            limits: Limits::default(),
            least_width_m: None,
            max_speed_kmh: None,
            structure: Structure::Ground,
            is_loose: false,
        }
    }

    pub fn entry_for(&self, vehicle: &Vehicle) -> Entry {
        if vehicle.is_on_foot() {
            self.foot
        } else if !self.limits.admit(vehicle) {
            Entry::No
        } else if self.emergency && vehicle.emergency {
            Entry::Yes
        } else if vehicle.is_truck() {
            self.trucks
        } else {
            self.cars
        }
    }

    /// Whether ordinary vehicles of any kind may use it.
    pub fn is_drivable(&self) -> bool {
        self.cars.min(self.trucks) != Entry::No
    }

    pub fn is_narrow_for(&self, vehicle: &Vehicle) -> bool {
        !vehicle.is_on_foot()
            && self.least_width_m.is_some_and(|width| width < vehicle.width_m + ELBOW_ROOM_M)
    }

    /// The speed of a vehicle, which on a footway that is open to it is a crawl.
    pub fn speed_m_per_s(&self) -> f64 {
        const CRAWL_KMH: u8 = 5;
        let usual = self.class.row().speed_kmh;
        f64::from(self.max_speed_kmh.map_or(usual, |max| max.min(usual)).max(CRAWL_KMH)) / 3.6
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Road {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<Arc<str>>,
    #[serde(flatten)]
    pub rules: Rules,
}
