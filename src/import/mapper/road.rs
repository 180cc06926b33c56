//! Restrictions, bridges, road damage and emergency roads.

use super::row::Cells;
use crate::import::cells::mark::{self, Mark};
use crate::import::cells::{Reading, passage, state};
use crate::import::layout::Field;
use crate::import::vocabulary;
use crate::model::{Class, Code, Damage, Passage, Property, Time, Value};

/// An end that names no year is within the year after its start, whose middle is this far off.
const HALF_A_YEAR_S: i64 = 180 * 86_400;

/// The route and its class, and a name for a row that has only a number.
pub fn read_route(cells: &mut Cells) {
    cells.copy(Property::RouteName);
    for property in [Property::RoadType, Property::Level] {
        if let Some((column, text)) = cells.all(Field::Is(property)).pop() {
            let list = cells.layout.columns[column].header.to_lowercase();
            cells.set_text(property, vocabulary::code(&list, &text).unwrap_or(&text));
        }
    }
    let name = cells
        .facts
        .get(Property::Name)
        .filter(|name| !vocabulary::is("serial_name", &name.to_string()));
    let is_route =
        |name: &Value| vocabulary::code("looks", &name.to_string()) == Some("route_name");
    if let Some(name) =
        name.clone().filter(is_route).filter(|_| !cells.layout.has(Field::Is(Property::RouteName)))
    {
        cells.set(Property::RouteName, name);
    }
    let stand_in = [Property::RouteName, Property::Name, Property::Level, Property::Place]
        .into_iter()
        .find_map(|property| cells.facts.get(property));
    cells.set(Property::Name, name.or(stand_in).unwrap_or(Value::Null));
}

/// `around` settles the year of a date that has none.
pub fn read_obstacle(cells: &mut Cells, around: Time) {
    cells.copy(Property::Cause);
    cells.copy(Property::Detour);
    cells.take(Property::EmergencyRoute, emergency_route, Value::Bool);
    cells.take(Property::Damage, state::labelled::<Damage>, Value::code);
    cells.take(Property::InspectionGrade, state::grade, Value::Count);
    read_passage(cells, around);
    for limit in [Property::MaxWeight, Property::MaxHeight, Property::MaxWidth, Property::MaxLength]
    {
        cells.take(limit, passage::limit, Value::Measure);
        if cells.facts.has(limit) {
            cells.facts.fill(Property::Passage, Value::code(Passage::Limited));
        }
    }
    cells.take(Property::StartsAt, |text| state::time(text, around), |(time, _)| Value::Time(time));
    let period_end = cells.text(Field::Is(Property::StartsAt)).and_then(|period| {
        let (_, last) = period.split_once(['～', '〜', '~'])?;
        let start = cells.facts.time(Property::StartsAt)?;
        state::time(last.trim(), start.plus_s(HALF_A_YEAR_S)).ok()?
    });
    cells.set(Property::EndsAt, period_end.map_or(Value::Null, end));
    cells.take(Property::EndsAt, |text| state::time(text, around), end);
    for hour in [Property::DailyFrom, Property::DailyTo] {
        cells.take(hour, |text| text.parse().map(Some), Value::Clock);
    }
    if cells.layout.subject.class == Class::RoadDamage {
        // Repaired places stay in the feed, and say so only in a remark or in their name.
        let remarks = [Property::Notes, Property::Name]
            .into_iter()
            .flat_map(|property| cells.all(Field::Is(property)));
        let repaired = remarks
            .into_iter()
            .find_map(|(_, text)| Passage::from_code(vocabulary::code("repaired", &text)?));
        cells.facts.fill(Property::Passage, repaired.map_or(Value::Null, Value::code));
    }
}

/// A restriction that ends on a day lasts through that day.
fn end((time, has_clock): (Time, bool)) -> Value {
    Value::Time(if has_clock { time } else { time.end_of_day() })
}

fn read_passage(cells: &mut Cells, around: Time) {
    let (stated, details) =
        (cells.all(Field::Is(Property::Passage)), cells.all(Field::PassageDetail));
    for (column, _) in &details {
        cells.at(*column).into_iter().for_each(|text| cells.note(text.into_owned()));
    }
    let Some((column, text)) = stated.first().or(details.first()) else {
        if cells.layout.subject.is_restored {
            cells.set(Property::Passage, Value::code(Passage::Open));
        }
        return;
    };
    if !stated.is_empty() && Passage::parse(text).is_err() {
        cells.note(text.to_string());
    }
    let whole: Vec<_> =
        stated.iter().take(1).chain(&details).map(|(_, text)| text.as_ref()).collect();
    let whole = whole.join("、");
    // The details of a lifted restriction tell what it was.
    let reading = passage::read(text).and_then(|alone| {
        if alone.0 == Passage::Open { Ok(alone) } else { passage::read(&whole).or(Ok(alone)) }
    });
    let (passage, limits) = match reading.or_else(|why| passage::read(&whole).or(Err(why))) {
        Ok(read) => read,
        Err(_) if stated.is_empty() => return,
        Err(why) => return cells.refuse(*column, &why),
    };
    cells.set(Property::Passage, Value::code(passage));
    for (property, figure) in limits.figures() {
        cells.set(property, figure.map_or(Value::Null, Value::Measure));
    }
    // Hours beside a date are those of its start and end, and hours beside a second rule are that rule's.
    let days = passage::days(&whole);
    let is_daily = !whole.contains(['月', '/']) || days.is_some();
    if let Some((from, to)) =
        passage::daily_hours(&whole).filter(|_| is_daily && !whole.contains(['可', '除']))
    {
        cells.set(Property::DailyFrom, Value::Clock(from));
        cells.set(Property::DailyTo, Value::Clock(to));
    }
    let day = |text: &str, around| state::time(text, around).ok().flatten();
    if let Some((first, last)) = days.and_then(|(first, last)| {
        day(&first, around)
            .and_then(|first| Some((first, day(&last, first.0.plus_s(HALF_A_YEAR_S))?)))
    }) {
        cells.set(Property::StartsAt, Value::Time(first.0));
        let Value::Time(last_second) = end(last) else { return };
        // The last night runs on into the next morning.
        let runs_on = cells.facts.clock(Property::DailyTo).filter(|_| whole.contains('翌'));
        cells.set(
            Property::EndsAt,
            Value::Time(runs_on.map_or(last_second, |morning| last_second.next_at(morning))),
        );
    }
}

fn emergency_route(text: &str) -> Reading<bool> {
    match (vocabulary::code("emergency_route", text), mark::bare(text)) {
        (Some(answer), _) => Ok(Some(answer == "yes")),
        (None, Some(mark @ (Mark::Yes | Mark::No))) => Ok(Some(mark == Mark::Yes)),
        (None, Some(_)) => Ok(None),
        (None, None) if text.contains("指定") => Ok(Some(true)),
        (None, None) => Err(format!(
            "{text:?} does not say whether this is an emergency route; write 一次 or 指定無し"
        )),
    }
}
