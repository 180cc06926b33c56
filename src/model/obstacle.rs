//! A restriction, a bridge or damage to a road: when it is in force, and whom it stops.

use super::{Class, Clock, Damage, Facts, Passage, Property, Time, Vehicle};

/// The figures on a sign. Weight is gross weight.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Limits {
    pub weight_t: Option<f64>,
    pub height_m: Option<f64>,
    pub width_m: Option<f64>,
    pub length_m: Option<f64>,
}

impl Limits {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Whether `vehicle` is within the figures. A sign that says 8 t admits exactly 8 t.
    pub fn admit(&self, vehicle: &Vehicle) -> bool {
        self.weight_t.is_none_or(|max| vehicle.gross_t <= max)
            && self.height_m.is_none_or(|max| vehicle.height_m <= max)
            && self.width_m.is_none_or(|max| vehicle.width_m <= max)
            && self.length_m.is_none_or(|max| vehicle.length_m <= max)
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
        let is_worn = matches!(self.damage, Damage::Minor | Damage::Major) || self.grade >= Some(3);
        match self.passage {
            Passage::Open => stands_anyway || (self.is_inventory && is_worn),
            Passage::Unknown => stands_anyway || is_worn || !self.is_inventory,
            _ => true,
        }
    }

    /// Whether it is in force at `now` and stops `vehicle`.
    pub fn blocks(&self, vehicle: &Vehicle, now: Time) -> bool {
        self.is_active(now) && self.stops(vehicle)
    }

    /// Whether it stops `vehicle` while it is in force.
    fn stops(&self, vehicle: &Vehicle) -> bool {
        let by_passage = match self.passage {
            Passage::Closed => true,
            Passage::PedestriansOnly => !vehicle.is_on_foot(),
            Passage::EmergencyOnly => !vehicle.emergency,
            Passage::NoLargeVehicles => vehicle.is_large(),
            Passage::Limited => self.limits.is_empty() && vehicle.is_truck(),
            Passage::Unknown => self.is_unsound() && !vehicle.is_on_foot(),
            Passage::Open | Passage::OneLane => false,
        };
        by_passage || self.damage == Damage::Collapsed || !self.limits.admit(vehicle)
    }

    fn is_unsound(&self) -> bool {
        self.damage == Damage::Major || self.grade == Some(4)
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
}
