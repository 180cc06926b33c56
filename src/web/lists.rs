//! An answer as lists: of cards for a screen, and of plain lines for paper or a poor link.

use maud::{Markup, html};

use super::Page;
use super::answer::{Answer, Place, Walk};
use super::card::{as_json, clock, title, tone};
use super::question::{HIGHEST_LIMIT, Question};
use super::rules::Topic;
use crate::model::{Code, Property};

pub struct Lists<'l> {
    pub page: &'l Page<'l>,
    pub question: &'l Question,
    pub answer: &'l Answer,
}

impl Lists<'_> {
    pub fn cards(&self) -> Markup {
        let limit = self.question.limit();
        let may_have_more = limit < HIGHEST_LIMIT
            && self.answer.lists.iter().any(|list| list.places.len() == limit);
        html! {
            .tabs.jumps {
                button #to-stay type="button" data-jump=".stay" { "↓ " (self.page.text("answer.stay")) }
                button #to-map type="button" data-jump="#map-panel" { "↓ " (self.page.text("map.label")) }
            }
            (self.sections(Self::card))
            @if may_have_more {
                button #more type="button" data-limit=(HIGHEST_LIMIT) { (self.page.text("answer.more")) }
            }
        }
    }

    pub fn lines(&self) -> Markup {
        self.sections(Self::line)
    }

    fn sections(&self, item: fn(&Self, Topic, usize, &Place) -> Markup) -> Markup {
        let (language, answer) = (self.page.language, self.answer);
        let zones: indexmap::IndexSet<_> = answer
            .zones
            .iter()
            .map(|zone| {
                [zone.name(), zone.facts().text(Property::Level).unwrap_or_default()].join(" ")
            })
            .collect();
        let as_of = self.page.site.stale_since.unwrap_or(answer.now);
        let lists: Vec<_> = answer.numbered_lists().collect();
        let columns = lists.chunk_by(|_, (_, next)| next.topic != Topic::Stay);
        html! {
            (self.page.orders(answer.from))
            @for zone in zones {
                p.notice { strong { (language.fill("answer.in_zone", &[("zone", &zone.trim())])) } }
            }
            .lists data-position=(as_json(answer.from)) {
                @for column in columns {
                    div {
                        @for &(first, list) in column {
                            section.(list.topic.name()) tabindex="-1" {
                                (self.page.heading(list.topic))
                                (self.page.remark(list.topic, list.is_wanting()))
                                @if !list.places.is_empty() {
                                    ol start=(first) {
                                        @for (number, place) in (first..).zip(&list.places) {
                                            (item(self, list.topic, number, place))
                                        }
                                    }
                                }
                            }
                        }
                    }
                }
            }
            p.quiet { (language.fill("answer.as_of", &[("time", &clock(as_of))])) }
        }
    }

    /// The class of a place's number, which is the same in the list and on the map.
    pub fn tone(&self, topic: Topic, place: &Place) -> &'static str {
        if topic.is_flight() { "site" } else { tone(&place.facility, self.answer.now) }
    }

    fn card(&self, topic: Topic, number: usize, place: &Place) -> Markup {
        let (page, record, now) = (self.page, &place.record, self.answer.now);
        // Ids let the keyboard keep its place when the lists are drawn again.
        let id = |control| format!("{}-{control}-{}", topic.name(), record.id());
        html! {
            li.place data-id=(record.id()) data-name=(title(record)) data-position=(as_json(place.position)) {
                h3 {
                    span.number.(self.tone(topic, place)) { (number) }
                    a id=(id("name")) href=(page.facility_link(record)) { (page.name(record)) }
                }
                p { (page.way(self.question, self.answer.from, place)) }
                (page.tags(&place.facility, topic.is_flight(), now))
                (self.remarks(topic, place))
                p.row {
                    @if page.has_roads() {
                        button id=(id("route")) type="button" data-route=(record.id()) { (page.text("card.route")) }
                    }
                    a.button id=(id("app")) href=(page.map_app_link(place.position)) { (page.text("card.app")) }
                }
            }
        }
    }

    fn line(&self, topic: Topic, _: usize, place: &Place) -> Markup {
        let (page, record, now) = (self.page, &place.record, self.answer.now);
        html! {
            li {
                a href=(page.facility_link(record)) { (page.name(record)) }
                p { (page.way(self.question, self.answer.from, place)) }
                (page.state_line(&place.facility, topic.is_flight(), now))
                (self.remarks(topic, place))
            }
        }
    }

    fn remarks(&self, topic: Topic, place: &Place) -> Markup {
        let page = self.page;
        html! {
            (page.warnings(&place.record, self.question))
            @if place.walk == Walk::Blocked { p.warning { (page.text("card.blocked")) } }
            @if place.is_exposed { p.warning { (page.text("card.in_zone")) } }
            @if let Some(at) = place.facility.status_at.filter(|_| topic.dates(&place.facility)) {
                p.quiet { (page.reported(at, self.answer.now)) }
            }
        }
    }
}

impl Page<'_> {
    pub(super) fn heading(&self, topic: Topic) -> Markup {
        let heading = match topic {
            Topic::Kind(kind) => self.language.label("kind", kind.code()),
            topic => self.language.label("answer", topic.name()),
        };
        html! { h2 { (heading) } }
    }

    /// What is said under the heading of a list, which may be wanting of places.
    pub(super) fn remark(&self, topic: Topic, is_wanting: bool) -> Markup {
        let (key, class) = match (topic, is_wanting) {
            (Topic::Flee(None), _) => ("answer.flee_ask", "notice"),
            (Topic::Flee(_), true) => ("answer.flee_far", "notice"),
            (Topic::Flee(_), false) => ("answer.flee_for", "quiet"),
            (Topic::Stay, true) => ("answer.stay_none", "notice"),
            (Topic::Stay, false) => ("answer.stay_open", "quiet"),
            (Topic::Designated, _) => ("answer.designated_note", "quiet"),
            (Topic::Kind(_), true) => ("answer.nothing", "notice"),
            (Topic::Kind(_) | Topic::Farther, _) => return html! {},
        };
        let hazard = match topic {
            Topic::Flee(Some(hazard)) => self.language.label("hazard", hazard.code()),
            _ => String::new(),
        };
        html! { p.(class) { (self.language.fill(key, &[("hazard", &hazard)])) } }
    }
}
