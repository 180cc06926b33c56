//! When what a row says was true: by `--at`, its own cell, a header, a title or the file's name.

use super::row::Cells;
use crate::import::Purpose;
use crate::import::cells::state;
use crate::import::layout::{Body, Field, Layout};
use crate::japanese::date;
use crate::model::{Class, Property, Report, Time, Value};

pub struct Dating {
    purpose: Purpose,
    told: Option<Time>,
    now: Time,
    /// The time that a header or a title gives.
    pub stated: Option<Time>,
    /// What a date with no year is near to.
    pub around: Time,
}

impl Dating {
    pub fn new(body: &Body, layout: &Layout, purpose: Purpose, told: Option<Time>) -> Self {
        let live = [Property::Evacuees, Property::Status]
            .into_iter()
            .flat_map(|property| layout.columns_of(Field::Is(property)));
        let texts: Vec<_> =
            live.map(|column| &layout.columns[column].header).chain(&body.titles).collect();
        let found = texts.iter().filter_map(|text| date::find(text));
        let dated =
            found.min_by_key(|found| !found.has_clock).map(|found| Time::from(found.timestamp));
        let now = Time::now();
        let around = dated.or_else(|| month_in(&body.titles)).unwrap_or(now);
        // 1月9日 18時現在 is exact to the hour, where a file's name often gives just the day.
        let yearless = texts
            .iter()
            .filter(|text| date::find(text).is_none())
            .find_map(|text| state::time_in_title(text, around));
        Self { purpose, told, now, stated: yearless.or(dated), around }
    }

    /// A row whose time cannot be believed gets a null one, so that it is not taken for news of now.
    pub fn read(&self, cells: &mut Cells) {
        let clock = cells.text(Field::TimeOfDay);
        let findings = cells.findings.len();
        let own = self.told.or_else(|| {
            cells.read(Field::Is(Property::ReportedAt), |text| {
                let day = text.trim_end_matches("00:00:00").trim_end_matches(['T', ' ']);
                let whole = clock.map_or(text.into(), |clock| format!("{day} {clock}"));
                let time = state::time(&whole, self.around)?;
                time.map(|(time, _)| Report::check_time(time, self.now)).transpose()
            })
        });
        let is_news = self.purpose == Purpose::Sheet || cells.facts.is_news_of_shelter();
        let is_snapshot = is_news || cells.layout.subject.class == Class::Restriction;
        // A list may be named for the day from which it holds. A sheet from the future is refused.
        let has_come = |&time: &Time| self.purpose == Purpose::Sheet || time <= self.now;
        let of_table =
            self.stated.filter(has_come).filter(|_| is_snapshot && !cells.layout.is_export);
        if is_news && cells.findings.len() > findings {
            cells.facts.set(Property::ReportedAt, Value::Null);
        } else if let Some(time) = own.or(of_table) {
            cells.set(Property::ReportedAt, Value::Time(time));
        }
    }
}

/// The month that a name such as `sections_202403.geojson` gives.
fn month_in(titles: &[String]) -> Option<Time> {
    let mut numbers = titles.iter().flat_map(|title| title.split(|c: char| !c.is_ascii_digit()));
    let month = numbers.find(|digits| digits.len() == 6 && digits.starts_with("20"))?;
    format!("{month}15").parse().ok()
}
