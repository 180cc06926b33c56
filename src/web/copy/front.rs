//! The pages that lead to a municipality, and what the script needs to answer by position.

use maud::{Markup, html};
use serde_json::json;

use super::district::District;
use super::{Edition, FRONT, choices, hazard_names};
use crate::japanese::area::Area;
use crate::web::card::LONGEST_WALK_M;
use crate::web::question::Question;
use crate::web::rules::{FARTHEST_M, FLIGHT_M, FRESH_FOR_S, NEARBY_M, Topic};

pub const GUIDE: &str = "districts.json";
/// With no more municipalities than this, the front page lists them instead of prefectures.
const FEW: usize = 60;

/// The lists of an answer, for every choice of hazard.
fn topics() -> impl Iterator<Item = Topic> {
    choices().map(Topic::Flee).chain([Topic::Stay, Topic::Designated, Topic::Farther])
}

/// Tells the script which pages are worth fetching: the name and box of each, and a bit for each
/// of the [`topics`] that it has entries for.
pub fn guide(districts: &[District]) -> String {
    let rows = districts.iter().filter_map(|district| {
        let (low, high) = (district.bounds?.min(), district.bounds?.max());
        let [west, south] = [low.x, low.y].map(|degrees| (degrees * 1e3).floor() / 1e3);
        let [east, north] = [high.x, high.y].map(|degrees| (degrees * 1e3).ceil() / 1e3);
        let bits = topics().zip(0..).map(|(topic, bit)| u32::from(district.holds(topic)) << bit);
        Some(json!([district.file(), west, south, east, north, bits.sum::<u32>()]))
    });
    rows.collect::<serde_json::Value>().to_string()
}

fn prefecture(district: &District) -> Option<Area> {
    district.area.map(Area::prefecture)
}

fn prefecture_file(prefecture: Area) -> String {
    format!("in-{prefecture}")
}

impl Edition<'_> {
    pub(super) fn front(&self, districts: &[District]) -> Markup {
        let (page, made_at) = (&self.page, self.original.made_at);
        let main = html! {
            (self.hazard_choice())
            h2 { (page.text("ask.place")) }
            button #locate type="button" hidden { (page.text("ask.locate")) }
            p #status .notice role="status" {}
            div #answer tabindex="-1" data-guide=(self.link(FRONT, &format!("pages/{GUIDE}")))
                data-pages=(self.link(FRONT, &format!("pages/{}/", page.language.code())))
                data-old-from=(made_at.plus_s(FRESH_FOR_S)) data-limit=(Question::default().limit())
                data-longest-walk=(LONGEST_WALK_M) {}
            @for (bit, topic) in topics().enumerate() { (self.template(bit, topic)) }
            h3 { (page.text("copy.choose")) }
            ul.links {
                @for group in districts.chunk_by(|a, b| prefecture(a) == prefecture(b)) {
                    @if let Some(area) = prefecture(&group[0]).filter(|_| districts.len() > FEW) {
                        li { a href=(self.page_link(FRONT, &prefecture_file(area))) { (page.published(&area.full_name())) } }
                    } @else {
                        @for district in group { li { (self.district_link(FRONT, district, true)) } }
                    }
                }
            }
            details {
                summary { (page.text("copy.data")) }
                ul {
                    @for path in self.original.downloads { li { a href=(self.link(FRONT, path)) { (path) } } }
                }
            }
        };
        self.frame(FRONT, None, &main)
    }

    /// One list of an answer: its words, and the distances at which its entries lie.
    fn template(&self, bit: usize, topic: Topic) -> Markup {
        let (source, beyond_m, within_m) = match topic {
            Topic::Stay => (topic, None, NEARBY_M),
            Topic::Farther => (Topic::Stay, Some(NEARBY_M), FARTHEST_M),
            _ => (topic, None, FARTHEST_M),
        };
        let hazard =
            if let Topic::Flee(hazard) = topic { Some(hazard_names([hazard])) } else { None };
        html! {
            template data-bit=(bit) data-hazard=[hazard] data-source=(source.name())
                data-beyond=[beyond_m] data-within=(within_m) data-ranked[topic == Topic::Stay]
                data-enough=(if topic.is_flight() { FLIGHT_M } else { within_m })
                data-fallback[matches!(topic, Topic::Designated | Topic::Farther)] {
                section.(topic.name()) {
                    (self.page.heading(topic))
                    div data-if="found" { (self.page.remark(topic, false)) }
                    div data-if="wanting" { (self.page.remark(topic, true)) }
                    ul {}
                }
            }
        }
    }

    /// The name and the page of each prefecture, if the front page leads to them.
    pub(super) fn prefectures(&self, districts: &[District]) -> Vec<(String, Markup)> {
        let groups = districts.chunk_by(|a, b| prefecture(a) == prefecture(b));
        let pages = groups.filter(|_| districts.len() > FEW).filter_map(|group| {
            let area = prefecture(&group[0])?;
            let name = prefecture_file(area);
            let main = html! {
                h2 { (self.page.text("copy.choose")) }
                ul.links { @for district in group { li { (self.district_link(&name, district, false)) } } }
            };
            let page = self.frame(&name, Some(&area.full_name()), &main);
            Some((name, page))
        });
        pages.collect()
    }

    pub(super) fn district_name(&self, district: &District, with_prefecture: bool) -> String {
        match district.area {
            None => self.page.text("copy.other").to_owned(),
            Some(area) if area.name().is_none() => format!("{} ({area})", area.full_name()),
            Some(area) if with_prefecture || area.is_prefecture() => area.full_name(),
            Some(area) => area.municipality_name(),
        }
    }

    pub(super) fn district_link(&self, from: &str, to: &District, with_prefecture: bool) -> Markup {
        html! {
            a href=(self.page_link(from, &to.file())) lang=[to.area.map(|_| "ja")] {
                (self.district_name(to, with_prefecture))
            }
        }
    }
}
