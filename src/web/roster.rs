//! The lists that staff work from: shelters, and what stands in the way on the roads.

use std::cmp::Reverse;

use maud::{Markup, html};

use super::card::{as_json, position, title};
use super::rules::is_fresh;
use super::{Error, Page};
use crate::model::{
    BadParam, Class, Code, Collection, Crowding, Facility, Filter, Params, Property, Record,
    Status, Time,
};

/// Enough for a city, and little enough for a phone to keep.
const MOST_ROWS: usize = 300;
/// Shelters report morning and evening, so one that is silent for longer has missed a report.
const QUIET_AFTER_S: i64 = 12 * 3600;

/// The ways to narrow the list of shelters.
pub const VIEWS: [&str; 4] = ["all", "open", "full", "quiet"];

fn is_in_view(view: &str, facility: &Facility, now: Time) -> bool {
    let is_open = facility.status == Status::Open;
    match view {
        "open" => is_open,
        "full" => is_open && facility.crowding == Crowding::Full,
        "quiet" => {
            is_open && facility.status_at.is_none_or(|at| now.seconds_since(at) > QUIET_AFTER_S)
        }
        _ => true,
    }
}

pub fn shelters(page: &Page) -> Result<Markup, Error> {
    let (selection, now) = (page.catalog.select(Collection::Shelters, &filter(page)?), Time::now());
    let all: Vec<_> =
        selection.all().into_iter().filter_map(|it| Some((it, it.facility()?))).collect();
    let within = |view| all.iter().filter(move |(_, facility)| is_in_view(view, facility, now));
    let view = page.param("view")?.unwrap_or_default();
    let mut shown: Vec<_> = within(view.as_str()).collect();
    shown.sort_by_key(|(_, facility)| (facility.status != Status::Open, !is_fresh(facility, now)));
    let counts = VIEWS.map(|view| within(view).count());
    let rows = shown.iter().map(|(record, facility)| {
        let evacuees = record.facts().count(Property::Evacuees);
        let views: Vec<_> = VIEWS.into_iter().filter(|view| is_in_view(view, facility, now)).collect();
        let state = html! {
            (page.tags(facility, false, now))
            p.quiet {
                @if views.contains(&"quiet") { span.tag.wary { (page.text("view.quiet")) } " " }
                @if let Some(n) = evacuees { strong { (page.language.fill("staff.people", &[("n", &n)])) } " " }
                @if let Some(at) = facility.status_at { (page.reported(at, now)) }
            }
        };
        row(page, record, &views.join(" "), &state)
    });
    Ok(html! { div data-counts=(format!("{counts:?}")) { (list(page, rows)) } })
}

/// Those in force come first, and the latest first among them.
pub fn obstacles(page: &Page) -> Result<Markup, Error> {
    let (filter, now) = (filter(page)?, Time::now());
    let selections = [Collection::Restrictions, Collection::Bridges, Collection::RoadDamage]
        .map(|collection| page.catalog.select(collection, &filter));
    let records = selections.iter().flat_map(|selection| selection.all());
    let mut shown: Vec<_> = records.filter_map(|it| Some((it, it.obstacle()?))).collect();
    shown.sort_by_key(|(record, obstacle)| {
        Reverse((obstacle.is_active(now), record.state.reported_at))
    });
    let rows = shown.iter().map(|(record, obstacle)| {
        let state = html! {
            (page.obstacle_tags(obstacle, now))
            @if let Some(at) = record.state.reported_at { p.quiet { (page.reported(at, now)) } }
        };
        row(page, record, "all", &state)
    });
    Ok(list(page, rows))
}

fn filter(page: &Page) -> Result<Filter, BadParam> {
    let terms = page.params.encode(|name| matches!(name, "q" | "area"));
    Filter::parse(&mut Params::parse(&terms), &[Class::Facility])
}

fn list(page: &Page, rows: impl ExactSizeIterator<Item = Markup>) -> Markup {
    let count = rows.len();
    html! {
        (page.stale_notice())
        @if count == 0 { p.notice { (page.text("staff.nothing")) } }
        @if count > MOST_ROWS {
            p.notice { (page.language.fill("staff.many", &[("n", &count), ("shown", &MOST_ROWS)])) }
        }
        ul.roster { @for row in rows.take(MOST_ROWS) { (row) } }
    }
}

fn row(page: &Page, record: &Record, views: &str, state: &Markup) -> Markup {
    html! {
        li data-views=(views) {
            button id={ "row-" (record.id()) } type="button" data-id=(record.id()) data-name=(title(record))
                data-collection=(record.class().collection()) data-position=[position(record).map(as_json)]
                data-passage=[record.obstacle().map(|obstacle| obstacle.passage.code())] {
                span { (page.name(record)) }
            }
            @if let Some(place) = record.facts().whereabouts() { p.quiet { (page.published(place)) } }
            (state)
        }
    }
}
