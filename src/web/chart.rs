//! The history of a shelter: its head counts as a chart, and its reports as a table.

use maud::{Markup, html};

use super::card::clock;
use super::{Error, Page};
use crate::model::{Code, Property, Report, Status, Time};

const LEFT: i64 = 44;
const WIDTH: i64 = 266;
const BOTTOM: i64 = 116;
const HEIGHT: i64 = 100;
const MOST_ROWS: usize = 20;

pub fn history(page: &Page) -> Result<Markup, Error> {
    let record = page.record()?;
    let reports = &record.dossier.reports;
    let counts: Vec<_> =
        reports.iter().filter_map(|it| Some((it.reported_at, head_count(it)?))).collect();
    let capacity = record.facility().and_then(|facility| facility.capacity);
    Ok(html! {
        h3 { (page.text("staff.history")) }
        (chart(page, &counts, capacity))
        @if reports.is_empty() { p.quiet { (page.text("staff.no_reports")) } } @else {
            table {
                thead { tr {
                    @for key in ["fact.reported_at", "fact.status", "fact.evacuees"] { th { (page.text(key)) } }
                } }
                tbody {
                    @for report in reports.iter().rev().take(MOST_ROWS) {
                        @let status = report.facts.code::<Status>(Property::Status);
                        tr {
                            td { (clock(report.reported_at)) }
                            td { @if let Some(status) = status { (page.language.label("status", status.code())) } }
                            td { @if let Some(people) = report.facts.count(Property::Evacuees) { (people) } }
                        }
                    }
                }
            }
        }
    })
}

/// Closing a shelter empties it.
fn head_count(report: &Report) -> Option<u32> {
    let is_closed = report.facts.code(Property::Status) == Some(Status::Closed);
    if is_closed { Some(0) } else { report.facts.count(Property::Evacuees) }
}

/// Steps, since a count holds until the next.
fn chart(page: &Page, counts: &[(Time, u32)], capacity: Option<u32>) -> Markup {
    let (Some(&(start, _)), Some(&(end, _))) = (counts.first(), counts.last()) else {
        return html! {};
    };
    let top = counts.iter().map(|&(_, people)| people).chain(capacity).fold(1, u32::max);
    let x = |at: Time| LEFT + WIDTH * at.seconds_since(start) / end.seconds_since(start).max(1);
    let y = |people: u32| BOTTOM - HEIGHT * i64::from(people) / i64::from(top);
    let steps: Vec<_> =
        counts.iter().map(|&(at, people)| format!("H{}V{}", x(at), y(people))).collect();
    html! {
        svg.chart viewBox="0 0 320 140" role="img" aria-label=(page.text("staff.chart")) {
            path.axis d={ "M" (LEFT) " " (BOTTOM - HEIGHT) "V" (BOTTOM) "h" (WIDTH) } {}
            @if let Some(n) = capacity {
                path.limit d={ "M" (LEFT) " " (y(n)) "h" (WIDTH) } {}
                text x=(LEFT + 4) y=(y(n) - 4) { (page.language.fill("card.capacity", &[("n", &n)])) }
            }
            path.steps d={ "M" (LEFT) " " (BOTTOM) (steps.concat()) } {}
            @for &(at, people) in counts { circle cx=(x(at)) cy=(y(people)) r="3" {} }
            @for people in [0, top] { text.end x=(LEFT - 6) y=(y(people) + 4) { (people) } }
            text x=(LEFT) y=(BOTTOM + 18) { (clock(start)) }
            @if end > start { text.end x=(LEFT + WIDTH) y=(BOTTOM + 18) { (clock(end)) } }
        }
    }
}
