//! A restriction, a bridge or damage to a road: when it is in force, and whom it stops.

use serde::{Deserialize, Serialize};

use super::{Class, Clock, Damage, Facts, Passage, Property, Time, Vehicle};

/// The figures on a sign. Weight is gross weight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Limits {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight_t: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub height_m: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub width_m: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length_m: Option<f64>,
}

impl Limits {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub fn figures(self) -> [(Property, Option<f64>); 4] {
        [
            (Property::MaxWeight, self.weight_t),
            (Property::MaxHeight, self.height_m),
            (Property::MaxWidth, self.width_m),
            (Property::MaxLength, self.length_m),
        ]
    }

    /// Whether `vehicle` is within the figures. A sign that says 8 t admits exactly 8 t.
    pub fn admit(&self, vehicle: &Vehicle) -> bool {
        self.exceeded_by(vehicle).is_none()
    }

    /// The first figure that `vehicle` exceeds.
    pub fn exceeded_by(&self, vehicle: &Vehicle) -> Option<Cause> {
        let over = |max: Option<f64>, own: f64| max.filter(|&max| own > max);
        (over(self.weight_t, vehicle.gross_t).map(Cause::MaxWeight))
            .or(over(self.height_m, vehicle.height_m).map(Cause::MaxHeight))
            .or(over(self.width_m, vehicle.width_m).map(Cause::MaxWidth))
            .or(over(self.length_m, vehicle.length_m).map(Cause::MaxLength))
    }
}

/// What it is about an obstacle that matters to a vehicle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cause {
    Passage(Passage),
    Damage(Damage),
    Grade(u32),
    MaxWeight(f64),
    MaxHeight(f64),
    MaxWidth(f64),
    MaxLength(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effect {
    Stops(Cause),
    Caution(Cause),
}

impl Effect {
    pub fn cause(self) -> Cause {
        let (Self::Stops(cause) | Self::Caution(cause)) = self;
        cause
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Obstacle {
    pub passage: Passage,
    pub limits: Limits,
    pub damage: Damage,
    pub grade: Option<u32>,
    pub starts_at: Option<Time>,
    pub ends_at: Option<Time>,
    daily: Option<(Clock, Clock)>,
    /// A bridge is listed because it exists, not because something is wrong with it.
    is_inventory: bool,
}

impl Obstacle {
    pub fn new(class: Class, facts: &Facts) -> Self {
        let limits = Limits {
            weight_t: facts.measure(Property::MaxWeight),
            height_m: facts.measure(Property::MaxHeight),
            width_m: facts.measure(Property::MaxWidth),
            length_m: facts.measure(Property::MaxLength),
        };
        Self {
            passage: facts.code(Property::Passage).unwrap_or(Passage::Unknown),
            limits,
            damage: facts.code(Property::Damage).unwrap_or(Damage::Unknown),
            grade: facts.count(Property::InspectionGrade),
            starts_at: facts.time(Property::StartsAt),
            ends_at: facts.time(Property::EndsAt),
            daily: facts.clock(Property::DailyFrom).zip(facts.clock(Property::DailyTo)),
            is_inventory: class == Class::Bridge,
        }
    }

    /// Whether it is in force at `now`. One that has been lifted is not, and nor is a bridge
    /// with nothing against it.
    pub fn is_active(&self, now: Time) -> bool {
        self.hinders()
            && self.starts_at.is_none_or(|start| start <= now)
            && self.ends_at.is_none_or(|end| now < end)
            && self.daily.is_none_or(|(from, to)| now.is_within_hours(from, to))
    }

    fn hinders(&self) -> bool {
        let stands_anyway = self.damage == Damage::Collapsed || !self.limits.is_empty();
        let is_worn = self.wear().is_some();
        match self.passage {
            Passage::Open => stands_anyway || (self.is_inventory && is_worn),
            Passage::Unknown => stands_anyway || is_worn || !self.is_inventory,
            _ => true,
        }
    }

    /// Whether it is in force at `now` and stops `vehicle`.
    pub fn blocks(&self, vehicle: &Vehicle, now: Time) -> bool {
        self.is_active(now) && self.what_stops(vehicle).is_some()
    }

    /// What it does to `vehicle` while it is in force.
    pub fn effect_on(&self, vehicle: &Vehicle) -> Option<Effect> {
        let stops = self.what_stops(vehicle).map(Effect::Stops);
        stops.or_else(|| self.what_warns().map(Effect::Caution))
    }

    fn what_stops(&self, vehicle: &Vehicle) -> Option<Cause> {
        let by_passage = match self.passage {
            Passage::Closed => true,
            Passage::PedestriansOnly => !vehicle.is_on_foot(),
            Passage::EmergencyOnly => !vehicle.emergency,
            Passage::NoLargeVehicles => vehicle.is_large(),
            Passage::Limited => self.limits.is_empty() && vehicle.is_truck(),
            Passage::Open | Passage::OneLane | Passage::Unknown => false,
        };
        let is_unsound = self.damage == Damage::Major || self.grade == Some(4);
        if self.damage == Damage::Collapsed {
            Some(Cause::Damage(Damage::Collapsed))
        } else if by_passage {
            Some(Cause::Passage(self.passage))
        } else if is_unsound && self.passage == Passage::Unknown && !vehicle.is_on_foot() {
            self.wear()
        } else {
            self.limits.exceeded_by(vehicle)
        }
    }

    /// Why those whom it does not stop should take care.
    fn what_warns(&self) -> Option<Cause> {
        let passage = Some(Cause::Passage(self.passage));
        match self.passage {
            Passage::OneLane => passage,
            Passage::Limited if self.limits.is_empty() => passage,
            Passage::Unknown if self.limits.is_empty() && !self.is_inventory => {
                self.wear().or(passage)
            }
            _ => self.wear(),
        }
    }

    /// The worse of its damage and its inspection grade, if either is bad enough to mention.
    fn wear(&self) -> Option<Cause> {
        match (self.damage, self.grade) {
            (Damage::Major, _) | (Damage::Minor, None | Some(..4)) => {
                Some(Cause::Damage(self.damage))
            }
            (_, Some(grade)) if grade >= 3 => Some(Cause::Grade(grade)),
            _ => None,
        }
    }

    /// The next time after `now` at which it may come into force or go out of it.
    pub fn next_change(&self, now: Time) -> Option<Time> {
        let daily =
            self.daily.into_iter().flat_map(|(from, to)| [now.next_at(from), now.next_at(to)]);
        daily.chain(self.starts_at).chain(self.ends_at).filter(|&time| time > now).min()
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn obstacles_stop_whom_the_rules_say() {
        let all = "walk car truck_2t truck_4t truck_10t";
        let vehicles = "car truck_2t truck_4t truck_10t";
        for (properties, stopped) in [
            (json!({"passage": "closed"}), all),
            (json!({"damage": "collapsed"}), all),
            (json!({"passage": "emergency_only"}), all),
            (json!({"passage": "pedestrians_only"}), vehicles),
            (json!({"damage": "major"}), vehicles),
            (json!({"inspection_grade": 4}), vehicles),
            (json!({"passage": "no_large_vehicles"}), "truck_4t truck_10t"),
            (json!({"passage": "limited"}), "truck_2t truck_4t truck_10t"),
            (json!({"passage": "limited", "max_weight_t": 8}), "truck_10t"),
            (
                json!({"passage": "limited", "max_weight_t": 3.9, "inspection_grade": 4}),
                "truck_2t truck_4t truck_10t",
            ),
            (json!({"max_height_m": 3.3}), "truck_4t truck_10t"),
            (json!({"passage": "one_lane", "damage": "major"}), ""),
            (json!({"passage": "open", "inspection_grade": 4}), ""),
            (json!({"damage": "minor", "inspection_grade": 3}), ""),
            (json!({"passage": "closed", "ends_at": "2020-01-01T00:00:00+09:00"}), ""),
            (json!({}), ""),
        ] {
            let facts = Facts::from_json(Class::Bridge, properties.as_object().unwrap()).unwrap();
            let bridge = Obstacle::new(Class::Bridge, &facts);
            let blocked =
                Vehicle::presets().filter(|(vehicle, _)| bridge.blocks(vehicle, Time::now()));
            assert_eq!(
                blocked.map(|(vehicle, _)| vehicle.preset).collect::<Vec<_>>().join(" "),
                stopped,
                "{properties}"
            );
        }
    }

    #[test]
    fn obstacles_warn_whom_the_rules_say() {
        let all = "walk car truck_2t truck_4t truck_10t";
        for (class, properties, warned) in [
            (Class::Restriction, json!({"passage": "one_lane"}), all),
            (Class::Restriction, json!({}), all),
            (Class::Restriction, json!({"passage": "limited"}), "walk car"),
            (Class::Restriction, json!({"passage": "limited", "max_weight_t": 8}), ""),
            (Class::Restriction, json!({"passage": "pedestrians_only"}), ""),
            (Class::RoadDamage, json!({"damage": "minor"}), all),
            (Class::Bridge, json!({"inspection_grade": 3}), all),
            (Class::Bridge, json!({"inspection_grade": 4}), "walk"),
            (Class::Bridge, json!({"damage": "major"}), "walk"),
            (Class::Bridge, json!({"damage": "major", "passage": "open"}), all),
            (Class::Bridge, json!({"inspection_grade": 2}), ""),
            (Class::Bridge, json!({}), ""),
        ] {
            let facts = Facts::from_json(class, properties.as_object().unwrap()).unwrap();
            let obstacle = Obstacle::new(class, &facts);
            let is_warned =
                |vehicle: &Vehicle| matches!(obstacle.effect_on(vehicle), Some(Effect::Caution(_)));
            let presets = Vehicle::presets().map(|(vehicle, _)| vehicle).filter(is_warned);
            let names: Vec<_> = presets.map(|vehicle| vehicle.preset).collect();
            assert_eq!(names.join(" "), warned, "{properties}");
        }
    }
}
