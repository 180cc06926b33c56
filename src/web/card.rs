//! What is said of one facility, wherever it is shown.

use geo::{Bearing, Coord, Haversine, Point};
use maud::{Markup, html};

use super::Page;
use super::answer::{Place, Walk};
use super::language::Language;
use super::question::Question;
use super::rules::is_fresh;
use crate::model::{
    Code, Crowding, Facility, Hazard, Kind, Precision, Property, Record, Status, Time, Usable,
    geometry,
};

/// Beyond this no one walks, and a walking time would only mislead.
pub const LONGEST_WALK_M: f64 = 10_000.0;

pub fn position(record: &Record) -> Option<Coord> {
    geometry::anchor(record.geometry()?)
}

/// A position as scripts read it from an attribute.
pub fn as_json(at: Coord) -> String {
    format!("[{:.6},{:.6}]", at.x, at.y)
}

/// A time on the clocks of Japan: `1/9 18:00`.
pub fn clock(time: Time) -> String {
    time.in_japan().strftime("%-m/%-d %H:%M").to_string()
}

pub fn distance(metres: f64) -> String {
    if metres < 995.0 {
        format!("{} m", (metres / 10.0).round() * 10.0)
    } else {
        format!("{:.1} km", metres / 1000.0)
    }
}

/// The class that colours a shelter's state.
pub fn tone(facility: &Facility, now: Time) -> &'static str {
    match facility.crowding {
        _ if facility.usable == Usable::No => "bad",
        _ if facility.status != Status::Open || !is_fresh(facility, now) => "unsure",
        Crowding::Full => "bad",
        Crowding::Crowded => "wary",
        Crowding::Available | Crowding::Unknown => "good",
    }
}

/// What to call a record: a road may have only its route's name, or none.
pub fn title(record: &Record) -> &str {
    let names = [Property::Name, Property::RouteName, Property::Place];
    names.into_iter().find_map(|name| record.facts().text(name)).unwrap_or(record.id())
}

impl Page<'_> {
    /// Publishers write in Japanese, and a screen reader must be told so.
    pub(super) fn published(&self, text: &str) -> Markup {
        html! { @if self.language.tag() == "ja" { (text) } @else { span lang="ja" { (text) } } }
    }

    /// The name as it is on the sign, and then as this reader can say it.
    pub(super) fn name(&self, record: &Record) -> Markup {
        let spoken = match self.language {
            Language::Japanese => None,
            Language::EasyJapanese => record.facts().text(Property::NameKana),
            _ => record.facts().text(Property::NameEn),
        };
        html! {
            (self.published(title(record)))
            @if let Some(spoken) = spoken { " " small { (spoken) } }
        }
    }

    pub(super) fn facility_link(&self, record: &Record) -> String {
        let id: String = form_urlencoded::byte_serialize(record.id().as_bytes()).collect();
        self.link("facility", &format!("id={id}"))
    }

    /// Opens the device's own map at `at`. It says nothing of where the resident is.
    pub(super) fn map_app_link(&self, at: Coord) -> String {
        let (lon, lat) = (format!("{:.6}", at.x), format!("{:.6}", at.y));
        if self.user_agent.contains("Mac OS X") {
            format!("https://maps.apple.com/?daddr={lat},{lon}&dirflg=w")
        } else if self.user_agent.contains("Android") {
            format!("geo:{lat},{lon}?q={lat},{lon}")
        } else {
            format!("https://maps.gsi.go.jp/#17/{lat}/{lon}")
        }
    }

    /// Direction, straight-line distance and walking time.
    pub(super) fn way(&self, question: &Question, from: Coord, place: &Place) -> String {
        let bearing = Haversine.bearing(Point(from), Point(place.position));
        let direction = self.language.label("direction", (bearing / 45.0).round() % 8.0);
        let key = match place.walk {
            Walk::ByRoad { .. } => "card.road",
            Walk::Unknown if place.distance_m <= LONGEST_WALK_M => "card.way",
            Walk::Unknown | Walk::Blocked => "card.far",
        };
        let minutes = question.walking_minutes(place.walk_m());
        let distance = distance(place.distance_m);
        let blanks: [(_, &dyn std::fmt::Display); 3] =
            [("direction", &direction), ("distance", &distance), ("minutes", &minutes)];
        self.language.fill(key, &blanks)
    }

    /// The state of a facility in a few words, each with its tone. Someone who is `fleeing` goes
    /// to a site whether or not it is staffed, so they are not told that it is unconfirmed.
    fn state(&self, facility: &Facility, fleeing: bool, now: Time) -> Vec<(&'static str, String)> {
        let language = self.language;
        let status = language.label("status", facility.status.code());
        let is_current = is_fresh(facility, now);
        let mut words = Vec::new();
        match facility.status {
            _ if facility.usable == Usable::No => {
                words.push(("bad", language.label("usable", "no")));
            }
            Status::Open if is_current => {
                words.push(("good", status));
                let crowding = language.label("crowding", facility.crowding.code());
                match facility.crowding {
                    Crowding::Unknown if !facility.is_shelter() => {}
                    Crowding::Unknown => words.push(("unsure", crowding)),
                    Crowding::Available => words.push(("roomy", crowding)),
                    Crowding::Crowded | Crowding::Full => {
                        words.push((tone(facility, now), crowding));
                    }
                }
                let room = facility.vacancy.filter(|&people| people > 0);
                words.extend(room.map(|n| ("plain", language.fill("card.vacancy", &[("n", &n)]))));
            }
            _ if fleeing => {}
            Status::Unknown => words.push(("unsure", self.text("card.unconfirmed").to_owned())),
            _ if is_current => words.push(("unsure", status)),
            _ => {
                words.push(("unsure", self.text("card.unconfirmed").to_owned()));
                words.push(("plain", language.fill("card.last_word", &[("status", &status)])));
            }
        }
        let tells_room =
            facility.vacancy > Some(0) && facility.status == Status::Open && is_current;
        let capacity = facility.capacity.filter(|&people| people > 0 && !tells_room);
        words.extend(capacity.map(|n| ("plain", language.fill("card.capacity", &[("n", &n)]))));
        words
    }

    pub(super) fn tags(&self, facility: &Facility, fleeing: bool, now: Time) -> Markup {
        let words = self.state(facility, fleeing, now);
        html! {
            @if !words.is_empty() {
                p.tags { @for (tone, word) in words { span.tag.(tone) { (word) } " " } }
            }
        }
    }

    /// The same words as [`tags`](Self::tags), for a page with few styles.
    pub(super) fn state_line(&self, facility: &Facility, fleeing: bool, now: Time) -> Markup {
        let words = self.state(facility, fleeing, now);
        html! {
            @if !words.is_empty() {
                p {
                    @for (index, (tone, word)) in words.iter().enumerate() {
                        @if index > 0 { " / " }
                        @if *tone == "plain" { (word) } @else { b { (word) } }
                    }
                }
            }
        }
    }

    /// When something was reported. The age is apart, as it is untrue of a page that is kept.
    pub(super) fn reported(&self, at: Time, now: Time) -> Markup {
        html! {
            (self.language.fill("card.reported", &[("time", &clock(at))]))
            span.age { " (" (self.age(at, now)) ")" }
        }
    }

    pub(super) fn age(&self, at: Time, now: Time) -> String {
        let (key, n) = match now.seconds_since(at) / 60 {
            ..1 => ("age.now", 0),
            minutes @ 1..60 => ("age.minutes", minutes),
            minutes @ 60..2880 => ("age.hours", minutes / 60),
            minutes => ("age.days", minutes / 1440),
        };
        self.language.fill(key, &[("n", &n)])
    }

    /// The warning for a facility that is known not to be designated for `hazard`.
    pub(super) fn unfit(&self, facility: &Facility, hazard: Hazard) -> Option<String> {
        (facility.marks.get(hazard) == Some(false)).then(|| {
            let hazard = self.language.label("hazard", hazard.code());
            self.language.fill("card.not_for", &[("hazard", &hazard)])
        })
    }

    /// What someone must know before they set out.
    pub(super) fn warnings(&self, record: &Record, question: &Question) -> Markup {
        let facility = record.facility();
        let unfit = question.hazard.zip(facility).and_then(|(hazard, it)| self.unfit(it, hazard));
        let is_for_some = facility.is_some_and(|facility| {
            facility.kinds.contains(Kind::WelfareShelter) && !facility.kinds.contains(Kind::Shelter)
        });
        html! {
            @if let Some(notes) = record.facts().text(Property::Notes) { p.note { (self.published(notes)) } }
            @if let Some(words) = unfit { p.warning { (words) } }
            @if is_for_some { p.warning { (self.text("card.welfare")) } }
            @if record.state.precision > Some(Precision::Block) { p.quiet { (self.text("card.rough")) } }
        }
    }
}
