//! A verdict, and the reasons for it.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};

use crate::model::{Cause, Code, LargeVehicle, Passage, Property, Record};

/// In the order in which a planner needs to see them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Blocked,
    Caution,
    Reachable,
    NoRoad,
}

impl Verdict {
    pub const ALL: [Self; 4] = [Self::Blocked, Self::Caution, Self::Reachable, Self::NoRoad];

    pub fn code(self) -> &'static str {
        ["blocked", "caution", "reachable", "no_road"][self as usize]
    }
}

impl FromStr for Verdict {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|verdict| verdict.code() == text);
        found.ok_or_else(|| {
            format!("{text:?} is not one of {}", Self::ALL.map(Self::code).join(", "))
        })
    }
}

#[derive(Clone, Default)]
pub struct Answer {
    /// From door to door. For one that is blocked, this is by the way that clearing would open.
    pub distance_m: Option<f64>,
    pub duration_s: Option<f64>,
    /// In the order in which they are met.
    pub blockers: Vec<Notice>,
    pub cautions: Vec<Notice>,
}

impl Answer {
    pub fn verdict(&self) -> Verdict {
        match (&self.blockers[..], self.distance_m, &self.cautions[..]) {
            ([_, ..], ..) => Verdict::Blocked,
            ([], None, _) => Verdict::NoRoad,
            ([], Some(_), [_, ..]) => Verdict::Caution,
            ([], Some(_), []) => Verdict::Reachable,
        }
    }
}

/// Something in the way, or to take care over. A figure is in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reason {
    Obstacle(Cause),
    /// An obstacle may be on the way: it is placed only by its address, or it brushes the road.
    MayBeOnTheWay(Cause),
    /// An obstacle is this far from a place to which no way is known.
    Nearby(Cause, f64),
    LargeVehicle(LargeVehicle),
    NarrowRoad(f64),
    LocalRoad(f64),
    HazardZone(f64),
    FirstStretch(f64),
    LastStretch(f64),
    ApproximateEnd,
    NoNetwork,
    NoPosition,
    StartOffNetwork,
    EndOffNetwork,
    NotJoined,
}

impl Reason {
    /// Its code, its figure, and what it is in Japanese.
    fn describe(self) -> (&'static str, Option<f64>, String) {
        let plain = |code, label: &str| (code, None, label.to_owned());
        let metres = |code, label: &str, length_m: f64| {
            (code, Some(length_m.ceil()), format!("{label} {}m", length_m.ceil()))
        };
        match self {
            Self::Obstacle(cause) => describe(cause),
            Self::MayBeOnTheWay(cause) => {
                plain("approximate_obstacle", &format!("経路付近に{}", describe(cause).2))
            }
            Self::Nearby(cause, m) => {
                metres("nearby_obstacle", &format!("{}まで", describe(cause).2), m)
            }
            Self::LargeVehicle(mark) => {
                plain("large_vehicle", &format!("大型車両の進入{}", mark.label()))
            }
            Self::NarrowRoad(m) => metres("narrow_road", "幅の狭い道", m),
            Self::LocalRoad(m) => metres("local_road", "通り抜け禁止の道", m),
            Self::HazardZone(m) => metres("hazard_zone", "危険区域の中", m),
            Self::FirstStretch(m) => metres("first_stretch", "出発地から道路まで", m),
            Self::LastStretch(m) => metres("last_stretch", "道路から目的地まで", m),
            Self::ApproximateEnd => plain("approximate_end", "目的地の位置は概略"),
            Self::NoNetwork => plain("no_network", "道路データがありません"),
            Self::NoPosition => plain("no_position", "目的地の位置が不明"),
            Self::StartOffNetwork => plain("start_off_network", "出発地が道路データの範囲外"),
            Self::EndOffNetwork => plain("end_off_network", "目的地が道路データの範囲外"),
            Self::NotJoined => plain("not_joined", "通れる道が道路データにありません"),
        }
    }
}

fn describe(cause: Cause) -> (&'static str, Option<f64>, String) {
    let limit = |property: Property, label, max: f64, unit| {
        (property.name(), Some(max), format!("{label}制限 {max}{unit}"))
    };
    match cause {
        Cause::Passage(Passage::Unknown) => ("unknown", None, "通行状況不明".to_owned()),
        Cause::Passage(passage) => (passage.code(), None, passage.label().to_owned()),
        Cause::Damage(damage) => (damage.code(), None, format!("被害：{}", damage.label())),
        Cause::Grade(grade) => (
            Property::InspectionGrade.name(),
            Some(grade.into()),
            format!("点検の判定区分 {grade}"),
        ),
        Cause::MaxWeight(max) => limit(Property::MaxWeight, "重量", max, "t"),
        Cause::MaxHeight(max) => limit(Property::MaxHeight, "高さ", max, "m"),
        Cause::MaxWidth(max) => limit(Property::MaxWidth, "幅", max, "m"),
        Cause::MaxLength(max) => limit(Property::MaxLength, "長さ", max, "m"),
    }
}

/// A reason, and the record that gives it, if one does.
#[derive(Clone)]
pub struct Notice {
    pub record: Option<Arc<Record>>,
    pub(super) reason: Reason,
}

impl Notice {
    pub(super) fn of(record: &Arc<Record>, reason: Reason) -> Self {
        Self { record: Some(record.clone()), reason }
    }

    /// Few restrictions have a name, so their road or their place stands in.
    fn name(&self) -> Option<&str> {
        let facts = self.record.as_ref()?.facts();
        [Property::Name, Property::RouteName, Property::Place]
            .into_iter()
            .find_map(|key| facts.text(key))
    }
}

impl From<Reason> for Notice {
    fn from(reason: Reason) -> Self {
        Self { record: None, reason }
    }
}

impl Serialize for Notice {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (code, figure, label) = self.reason.describe();
        let mut notice = serializer.serialize_struct("Notice", 5)?;
        notice.serialize_field("id", &self.record.as_ref().map(|record| record.id()))?;
        notice.serialize_field("reason", code)?;
        notice.serialize_field("value", &figure)?;
        notice.serialize_field("name", &self.name())?;
        notice.serialize_field("label", &label)?;
        notice.end()
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let label = self.reason.describe().2;
        match self.name() {
            Some(name) => write!(f, "{name}（{label}）"),
            None => f.write_str(&label),
        }
    }
}
