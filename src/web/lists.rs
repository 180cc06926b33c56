//! An answer as lists: of cards for a screen, and of plain lines for paper or a poor link.

use maud::{Markup, html};

use super::Page;
use super::answer::{Answer, List, Place, Topic, Walk};
use super::card::{as_json, clock, title, tone};
use super::question::{HIGHEST_LIMIT, Question};
use crate::model::{Code, Property, Status};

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
                                (self.heading(list))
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

    fn heading(&self, list: &List) -> Markup {
        let language = self.page.language;
        let say = |key| Some(language.text(key).to_owned());
        let (remark, is_warning) = match list.topic {
            Topic::Flee(None) => (say("answer.flee_ask"), true),
            Topic::Flee(Some(hazard)) => {
                let is_far = !list.has_one_within_flight();
                let key = if is_far { "answer.flee_far" } else { "answer.flee_for" };
                let hazard = language.label("hazard", hazard.code());
                (Some(language.fill(key, &[("hazard", &hazard)])), is_far)
            }
            Topic::Stay if list.places.is_empty() => (say("answer.stay_none"), true),
            Topic::Stay => (say("answer.stay_open"), false),
            Topic::Designated => (say("answer.designated_note"), false),
            Topic::Kind(_) if list.places.is_empty() => (say("answer.nothing"), true),
            Topic::Kind(_) | Topic::Farther => (None, false),
        };
        let heading = match list.topic {
            Topic::Kind(kind) => language.label("kind", kind.code()),
            topic => language.label("answer", topic.name()),
        };
        html! {
            h2 { (heading) }
            @if let Some(remark) = remark {
                p.(if is_warning { "notice" } else { "quiet" }) { (remark) }
            }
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
        let state = page.state(&place.facility, topic.is_flight(), now);
        html! {
            li {
                a href=(page.facility_link(record)) { (page.name(record)) }
                p { (page.way(self.question, self.answer.from, place)) }
                p {
                    @for (index, (tone, word)) in state.iter().enumerate() {
                        @if index > 0 { " / " }
                        @if *tone == "plain" { (word) } @else { b { (word) } }
                    }
                }
                (self.remarks(topic, place))
            }
        }
    }

    fn remarks(&self, topic: Topic, place: &Place) -> Markup {
        let page = self.page;
        let is_status_shown = !topic.is_flight() || place.facility.status == Status::Open;
        html! {
            (page.warnings(&place.record, self.question))
            @if place.walk == Walk::Blocked { p.warning { (page.text("card.blocked")) } }
            @if place.is_exposed { p.warning { (page.text("card.in_zone")) } }
            @if let Some(at) = place.facility.status_at.filter(|_| is_status_shown) {
                p.quiet { (page.reported(at, self.answer.now)) }
            }
        }
    }
}
