//! A municipality's page, which needs no script.

use maud::{Markup, html};

use super::district::{District, Entry, SITES};
use super::{Edition, choices, hazard_names};
use crate::web::ask::HAZARDS;
use crate::web::card::{as_json, clock};
use crate::web::question::Question;
use crate::web::rules::Topic;

impl Edition<'_> {
    pub(super) fn lists(&self, district: &District, all: &[District]) -> Markup {
        let (page, name) = (&self.page, district.file());
        // A list may give a ward's facilities only the code of its city.
        let wider = all.iter().filter(|other| {
            other.area.zip(district.area).is_some_and(|(its, own)| its != own && its.covers(own))
        });
        let lists = district.lists.iter();
        let main = html! {
            div #orders { @for order in &district.orders { (page.order(order)) } }
            (self.hazard_choice())
            p { a href="#stay" { "↓ " (page.text("answer.stay")) } }
            @for (topic, entries) in lists {
                @if !entries.is_empty() || matches!(*topic, SITES | Topic::Stay) {
                    section.(topic.name()) id=[(*topic == Topic::Stay).then_some("stay")] {
                        (page.heading(*topic))
                        (self.remark(*topic, entries))
                        @if *topic == SITES { p { (page.text("copy.by_address")) } }
                        ul { @for entry in entries { (self.entry(*topic, entry)) } }
                    }
                }
            }
            @for other in wider {
                p { (page.text("copy.also")) ": " (self.district_link(&name, other, true)) }
            }
        };
        self.frame(&name, Some(&self.district_name(district, true)), &main)
    }

    fn remark(&self, topic: Topic, entries: &[Entry]) -> Markup {
        if topic != SITES {
            return self.page.remark(topic, entries.is_empty());
        }
        html! {
            @for hazard in choices() {
                @let has_none = !entries.iter().any(|entry| entry.listed_for.contains(&hazard));
                div hidden data-for=(hazard_names([hazard])) { (self.page.remark(Topic::Flee(hazard), has_none)) }
            }
        }
    }

    fn entry(&self, topic: Topic, entry: &Entry) -> Markup {
        let (page, Entry { record, facility, position, listed_for, exposed_to, rank }) =
            (&self.page, entry);
        let only_for = (listed_for.len() < choices().count())
            .then(|| hazard_names(listed_for.iter().copied()));
        // A site is not listed at all for a hazard that it is not designated for.
        let unfit = HAZARDS.into_iter().filter(|&hazard| listed_for.contains(&Some(hazard)));
        let unfit = unfit.filter_map(|hazard| Some((hazard, page.unfit(facility, hazard)?)));
        html! {
            li hidden[only_for.is_some()] data-for=[only_for] data-position=[position.map(as_json)]
                data-rank=[(*rank > 0).then_some(rank)] {
                h3 { (page.name(record)) }
                p {
                    @if let Some(address) = record.facts().whereabouts() { (page.published(address)) " " }
                    @if let Some(at) = position { a href=(page.map_app_link(*at)) { (page.text("map.label")) } }
                }
                (page.state_line(facility, topic.is_flight(), self.original.made_at))
                (page.warnings(record, &Question::default()))
                @for (hazard, words) in unfit {
                    p.warning hidden data-for=(hazard_names([Some(hazard)])) { (words) }
                }
                @if !exposed_to.is_empty() {
                    p.warning hidden data-for=(hazard_names(exposed_to.iter().copied())) { (page.text("card.in_zone")) }
                }
                @if let Some(at) = facility.status_at.filter(|_| topic.dates(facility)) {
                    p { (page.language.fill("card.reported", &[("time", &clock(at))])) }
                }
            }
        }
    }
}
