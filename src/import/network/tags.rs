//! What OpenStreetMap's tags say of a road, and of a barrier across one.

use std::borrow::Cow;

use super::measure;
use crate::model::{Entry, Limits, Road, RoadClass, Rules, Structure};

/// The keys that say who may enter, from the one that holds first. `access` comes after these.
const FOOT: [&str; 1] = ["foot"];
const CARS: [&str; 3] = ["motorcar", "motor_vehicle", "vehicle"];
const TRUCKS: [&str; 4] = ["hgv", "motorcar", "motor_vehicle", "vehicle"];
/// A track or an alley of no stated width is taken to be as little as this.
const LANE_M: f64 = 2.5;

#[derive(Default)]
pub struct Tags<'a>(Vec<(Cow<'a, str>, Cow<'a, str>)>);

impl<'a, K: Into<Cow<'a, str>>, V: Into<Cow<'a, str>>> FromIterator<(K, V)> for Tags<'a> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(tags: I) -> Self {
        Self(tags.into_iter().map(|(key, value)| (key.into(), value.into())).collect())
    }
}

/// A value that should be a figure and is not, with its key.
pub type Unreadable = (&'static str, String);

impl<'a> Tags<'a> {
    pub fn push(&mut self, key: Cow<'a, str>, value: Cow<'a, str>) {
        self.0.push((key, value));
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        let found = self.0.iter().find(|(own, _)| own == key);
        found.map(|(_, value)| value.trim()).filter(|value| !value.is_empty())
    }

    fn is_set(&self, key: &str) -> bool {
        self.get(key).is_some_and(|value| !matches!(value, "no" | "false" | "0"))
    }

    /// Whether traffic runs against the order of the way's nodes.
    pub fn is_reversed(&self) -> bool {
        matches!(self.get("oneway"), Some("-1" | "reverse"))
    }

    /// The road that a way of `class` is, once it is turned to run the way that its traffic does.
    pub fn road(&self, class: RoadClass, unreadable: &mut Vec<Unreadable>) -> Road {
        let mut rules = Rules::of(class);
        if self.is_set("motorroad") {
            rules.foot = Entry::No;
        }
        self.admit(&mut rules, unreadable);
        if self.is_set("impassable") || self.get("smoothness") == Some("impassable") {
            (rules.cars, rules.trucks) = (Entry::No, Entry::No);
        }
        rules.one_way = match self.get("oneway") {
            Some("reversible" | "alternating") => false,
            Some(_) => self.is_set("oneway"),
            None => {
                class.name() == "motorway"
                    || matches!(self.get("junction"), Some("roundabout" | "circular"))
            }
        };
        let is_lane = class.name() == "track" || self.get("service") == Some("alley");
        let widths =
            self.figures(&["width", "est_width", "yh:WIDTH"], measure::width_range_m, unreadable);
        let (least_m, most_m) = widths.first().copied().unzip();
        rules.least_width_m = least_m.or(is_lane.then_some(LANE_M));
        rules.limits.width_m = lesser(rules.limits.width_m, most_m.flatten());
        rules.max_speed_kmh = self.get("maxspeed").and_then(measure::speed_kmh).map(whole_kmh);
        rules.structure = match (self.is_set("bridge"), self.is_set("tunnel")) {
            (true, _) => Structure::Bridge,
            (_, true) => Structure::Tunnel,
            _ => Structure::Ground,
        };
        let name =
            ["name", "name:ja", "nat_name", "bridge:name"].iter().find_map(|key| self.get(key));
        Road { name: name.map(Into::into), rules }
    }

    /// What a node does to the roads through it, if anything.
    pub fn barrier(&self, unreadable: &mut Vec<Unreadable>) -> Option<Barrier> {
        let kind = self.get("barrier");
        let limits = self.limits(unreadable);
        let stops_wheels = match kind {
            None => {
                return (!limits.is_empty()).then_some(Barrier { limits, ..Barrier::default() });
            }
            Some(
                "gate" | "lift_gate" | "swing_gate" | "sliding_gate" | "toll_booth" | "entrance"
                | "border_control" | "cattle_grid" | "height_restrictor" | "sally_port" | "arch"
                | "no",
            ) => false,
            Some("kerb") => self.get("kerb") == Some("raised"),
            Some("bollard") => limits.width_m.is_none(),
            Some(_) => true,
        };
        let is_wall = self.is_set("locked")
            || matches!(kind, Some("wall" | "fence" | "retaining_wall" | "hedge"));
        let usual = |is_stopped| if is_stopped || is_wall { Entry::No } else { Entry::Yes };
        let barrier = Barrier {
            foot: self.entry(&FOOT, usual(false)),
            cars: self.entry(&CARS, usual(stops_wheels)),
            trucks: self.entry(&TRUCKS, usual(stops_wheels)),
            emergency: self.admits_emergency(),
            limits,
        };
        Some(barrier).filter(|barrier| *barrier != Barrier::default())
    }

    fn admit(&self, rules: &mut Rules, unreadable: &mut Vec<Unreadable>) {
        rules.foot = self.entry(&FOOT, rules.foot);
        rules.cars = self.entry(&CARS, rules.cars);
        rules.trucks = self.entry(&TRUCKS, rules.trucks);
        rules.emergency = self.admits_emergency();
        rules.limits = self.limits(unreadable);
    }

    /// A key for one kind of traffic may open a way to it, but `access` only closes.
    fn entry(&self, keys: &[&str], usual: Entry) -> Entry {
        let entry = |key: &str| match self.get(key)?.split(';').next()?.trim() {
            "yes" | "designated" | "permissive" | "official" | "public" => Some(Entry::Yes),
            "destination" | "delivery" | "customers" | "discouraged" | "use_sidepath" => {
                Some(Entry::Local)
            }
            "no" | "private" | "permit" | "agricultural" | "forestry" | "military"
            | "emergency" => Some(Entry::No),
            _ => None,
        };
        keys.iter()
            .find_map(|key| entry(key))
            .unwrap_or(usual.max(entry("access").unwrap_or(usual)))
    }

    fn admits_emergency(&self) -> bool {
        matches!(self.get("emergency"), Some("yes" | "designated"))
            || ["access", "motor_vehicle"].iter().any(|key| self.get(key) == Some("emergency"))
    }

    fn limits(&self, unreadable: &mut Vec<Unreadable>) -> Limits {
        let mut least = |keys: &[_], read: fn(&str) -> Option<f64>| {
            self.figures(keys, read, unreadable).into_iter().reduce(f64::min)
        };
        Limits {
            weight_t: least(
                &["maxweight", "maxweight:hgv", "maxweightrating", "maxweightrating:hgv"],
                measure::weight_t,
            ),
            height_m: least(&["maxheight", "maxheight:physical"], measure::length_m),
            width_m: least(&["maxwidth", "maxwidth:physical"], measure::length_m),
            length_m: least(&["maxlength", "maxlength:hgv"], measure::length_m),
        }
    }

    fn figures<T>(
        &self,
        keys: &[&'static str],
        read: fn(&str) -> Option<T>,
        unreadable: &mut Vec<Unreadable>,
    ) -> Vec<T> {
        let says_no_figure = |text| {
            matches!(
                text,
                "none" | "no" | "default" | "below_default" | "unsigned" | "no_sign" | "0"
            )
        };
        let figures = keys.iter().filter_map(|&key| {
            let text = self.get(key).filter(|&text| !says_no_figure(text))?;
            let figure = read(text);
            unreadable.extend(figure.is_none().then(|| (key, text.to_owned())));
            figure
        });
        figures.collect()
    }
}

/// A bollard, a gate or a low beam.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Barrier {
    foot: Entry,
    cars: Entry,
    trucks: Entry,
    emergency: bool,
    limits: Limits,
}

impl Barrier {
    /// The rules of a road where this stands across it.
    pub fn across(&self, road: Rules) -> Rules {
        Rules {
            foot: road.foot.max(self.foot),
            cars: road.cars.max(self.cars),
            trucks: road.trucks.max(self.trucks),
            emergency: (self.emergency || self.trucks != Entry::No)
                && (road.emergency || (self.emergency && road.is_drivable())),
            limits: Limits {
                weight_t: lesser(road.limits.weight_t, self.limits.weight_t),
                height_m: lesser(road.limits.height_m, self.limits.height_m),
                width_m: lesser(road.limits.width_m, self.limits.width_m),
                length_m: lesser(road.limits.length_m, self.limits.length_m),
            },
            ..road
        }
    }
}

fn lesser(a: Option<f64>, b: Option<f64>) -> Option<f64> {
    a.into_iter().chain(b).reduce(f64::min)
}

#[expect(clippy::cast_possible_truncation, clippy::cast_sign_loss, reason = "the cast saturates")]
fn whole_kmh(speed_kmh: f64) -> u8 {
    speed_kmh.round() as u8
}
