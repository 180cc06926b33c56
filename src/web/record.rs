//! One record: a page to share, and the summary that a tap on the map shows.

use std::sync::Arc;

use crate::standards::{sheet, write};
use maud::{Markup, PreEscaped, html};

use super::ask::HAZARDS;
use super::card::{clock, position, title, tone};
use super::page::Dress;
use super::question::Question;
use super::sketch::{Pin, Sketch};
use super::{Error, Page, qr_code};
use crate::model::{BadParam, Code, Facility, Obstacle, Property, Record, Time, Value};

const FACILITY_FACTS: [Property; 5] = [
    Property::Address,
    Property::Capacity,
    Property::Evacuees,
    Property::Usable,
    Property::LargeVehicle,
];
const ROAD_FACTS: [Property; 14] = [
    Property::Level,
    Property::RouteName,
    Property::Place,
    Property::Cause,
    Property::Detour,
    Property::MaxWeight,
    Property::MaxHeight,
    Property::MaxWidth,
    Property::MaxLength,
    Property::StartsAt,
    Property::EndsAt,
    Property::DailyFrom,
    Property::DailyTo,
    Property::ReportedAt,
];

pub fn summary(page: &Page) -> Result<Markup, Error> {
    let record = page.record()?;
    Ok(html! {
        .stack {
            strong { a href=(page.facility_link(record)) { (page.name(record)) } }
            (page.about(record, &page.question()?))
        }
    })
}

pub fn page(page: &Page) -> Result<Markup, Error> {
    let (record, question) = (page.record()?, page.question()?);
    let is_site = record.facility().is_some_and(|it| it.is_site() && !it.is_shelter());
    let tone = record
        .facility()
        .map_or("unsure", |it| if is_site { "site" } else { tone(it, Time::now()) });
    let pins = position(record).map(|position| Pin { label: "★".to_owned(), tone, position });
    let address = format!("{}/{}", page.site.url, page.facility_link(record));
    let main = html! {
        main #main .column.stack {
            h2 { (page.name(record)) }
            (page.about(record, &question))
            @if let Some(facility) = record.facility() {
                dl.facts { (page.marks(facility)) (page.facts(record, &FACILITY_FACTS)) }
            }
            (Sketch { page, size: (400.0, 280.0).into(), here: None, pins: Vec::from_iter(pins), hazard: question.hazard }.draw())
            @if let Some(at) = position(record) {
                p.row {
                    a.button href=(page.map_app_link(at)) { (page.text("card.app")) }
                    a.button href=(page.link("./", &question.asked_from(at).query())) { (page.text("facility.around")) }
                }
            }
            (linked_data(record, &address))
            .scan { (qr_code(&address, page.text("facility.share"))) p { a href=(address) { (address) } } }
        }
    };
    Ok(page.frame(&format!("{} | {}", title(record), page.text("site.name")), Dress::Still, &main))
}

impl Page<'_> {
    pub(super) fn record(&self) -> Result<&Arc<Record>, Error> {
        let id = self.param("id")?.ok_or_else(|| BadParam::new("id", "give the id of a record"))?;
        self.catalog.get(&id).ok_or(Error::NoSuchRecord(id))
    }

    fn about(&self, record: &Record, question: &Question) -> Markup {
        let now = Time::now();
        html! {
            @if let Some(facility) = record.facility() {
                @let kinds = facility.kinds.iter().map(|kind| self.language.label("kind", kind.code()));
                p.quiet { (kinds.collect::<Vec<_>>().join(" / ")) }
                (self.tags(facility, facility.is_site() && !facility.is_shelter(), now))
                @if let Some(at) = facility.status_at { p.quiet { (self.reported(at, now)) } }
            } @else {
                @if let Some(obstacle) = record.obstacle() { (self.obstacle_tags(obstacle, now)) }
                dl.facts { (self.facts(record, &ROAD_FACTS)) }
            }
            (self.warnings(record, question))
        }
    }

    pub(super) fn obstacle_tags(&self, obstacle: &Obstacle, now: Time) -> Markup {
        let is_active = obstacle.is_active(now);
        let said = [("passage", obstacle.passage.code()), ("damage", obstacle.damage.code())];
        let known: Vec<_> = said.into_iter().filter(|(_, code)| *code != "unknown").collect();
        html! {
            p.tags {
                @for (list, code) in &known {
                    span.tag.(if is_active { "wary" } else { "unsure" }) { (self.language.label(list, code)) } " "
                }
                @if known.is_empty() {
                    span.tag.unsure { (self.text("passage.unknown")) }
                } @else if !is_active {
                    span.tag.plain { (self.text("fact.inactive")) }
                }
            }
        }
    }

    /// A hazard of which nothing is known is in neither list.
    fn marks(&self, facility: &Facility) -> Markup {
        html! {
            @for (key, mark) in [("fact.designated", true), ("fact.not_designated", false)] {
                @let marked = HAZARDS.into_iter().filter(|&hazard| facility.marks.get(hazard) == Some(mark));
                @let names: Vec<_> = marked.map(|hazard| self.language.label("hazard", hazard.code())).collect();
                @if !names.is_empty() { dt { (self.text(key)) } dd { (names.join(" / ")) } }
            }
        }
    }

    fn facts(&self, record: &Record, properties: &[Property]) -> Markup {
        let known = properties.iter().filter_map(|&property| {
            let value = match record.get(property, Time::now()) {
                Value::Null => return None,
                Value::Code(code) => html! { (self.language.label(property.name(), code)) },
                Value::Time(time) => html! { (clock(time)) },
                Value::Text(text) => self.published(&text),
                other => html! { (other) },
            };
            Some((self.language.label("fact", property.name()), value))
        });
        html! { @for (name, value) in known { dt { (name) } dd { (value) } } }
    }
}

/// A facility's schema.org data, and the link to its report sheet.
fn linked_data(record: &Record, url: &str) -> Markup {
    let id: String = form_urlencoded::byte_serialize(record.id().as_bytes()).collect();
    html! {
        @if let Some(place) = write::schema_org(record, url) {
            script type="application/ld+json" { (PreEscaped(place.to_string().replace('<', "\\u003c"))) }
            p { a lang="ja" href={ "api/collections/facilities/items/" (id) "?f=sheet" } { (sheet::TITLE) } }
        }
    }
}
