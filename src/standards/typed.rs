//! Maps the items of a form to the properties of a typed record, and back.
//!
//! An item that the properties can give back exactly is not stored again. Any other is kept among
//! the `details`, and is shown for as long as the properties do not contradict it.

use geo::Geometry;
use serde_json::{Value as Json, json};

use super::{Shown, area_of_id, id_by_scheme};
use crate::import::standard::read_passage;
use crate::model::form::{Form, Item, Standard, Values, each_of, text_of};
use crate::model::{
    Clock, Code, CodeSet, Facts, Hazard, Kind, Passage, Precision, Property, Record, Status, Time,
    Type, Value,
};

/// IMI counts indoors and outdoors apart, and a property is their sum.
const SUMS: [(Property, &str, &str); 2] = [
    (Property::Evacuees, "opening.evacuees_indoors", "opening.evacuees_outdoors"),
    (Property::Households, "opening.households_indoors", "opening.households_outdoors"),
];

fn properties(item: &Item) -> impl Iterator<Item = Property> {
    item.role.split(',').filter_map(Property::named).filter(|property| !property.is_derived())
}

fn meaning(item: &Item, value: &Json) -> String {
    let text = text_of(value);
    let means = item.choice(&text).map(|it| if it.means.is_empty() { it.label } else { it.means });
    means.and_then(|means| means.split(',').next()).map_or(text, str::to_owned)
}

/// What one value says of the properties.
fn facts_of(item: &Item, value: &Json) -> Facts {
    let (mut facts, text) = (Facts::default(), meaning(item, value));
    for code in each_of(value).iter().map(|one| meaning(item, one)) {
        match (item.role, Kind::from_code(&code), Hazard::from_code(&code)) {
            ("kinds", Some(kind), _) => facts.set_kinds(facts.kinds().union(CodeSet::of(kind))),
            ("hazards", _, Some(hazard)) => facts.set(Property::mark_of(hazard), Value::Bool(true)),
            _ => {}
        }
    }
    for property in properties(item) {
        if let (Property::Passage, Ok((passage, limits))) = (property, read_passage(&text)) {
            facts.set(property, Value::code(passage));
            let figures = limits.figures();
            facts.extend(figures.into_iter().filter_map(|(it, n)| Some((it, Value::Measure(n?)))));
        } else if property.value_type() == Type::Clock {
            let clock = text.get(11..16).and_then(|clock| clock.parse::<Clock>().ok());
            facts.extend(clock.map(|clock| (property, Value::Clock(clock))));
        } else if let Some(value) = property.value_type().parse(&text).ok().filter(Value::is_known)
        {
            facts.set(property, value);
        }
    }
    facts
}

/// All that a record says of the properties.
pub fn facts(form: &Form, values: &Values) -> Facts {
    let mut facts = Facts::default();
    for (item, value) in form.items.iter().filter_map(|item| Some((item, values.get(item.path)?))) {
        facts.extend(facts_of(item, value).iter());
    }
    for (property, parts) in SUMS.map(|(property, a, b)| (property, [a, b])) {
        let parts = parts.iter().filter_map(|part| values.get(*part)?.as_u64());
        let sum = parts.reduce(|a, b| a + b).and_then(|n| Type::Count.parse_json(&n.into()).ok());
        facts.extend(sum.map(|sum| (property, sum)));
    }
    facts.extend(status_by_times(values).map(|status| (Property::Status, Value::code(status))));
    if form.chosen("hours.type", values) == ["0"] {
        facts.remove(Property::DailyFrom);
        facts.remove(Property::DailyTo);
    }
    facts
}

/// APPLIC has no item for a shelter's status. Its times of opening and closing may be plans.
fn status_by_times(values: &Values) -> Option<Status> {
    let time = |key| values.get(key)?.as_str()?.parse::<Time>().ok();
    let then = time("reported_at").unwrap_or_else(Time::now);
    match (time("opened_at"), time("closed_at")) {
        (opened, Some(closed)) if closed <= then && opened <= Some(closed) => Some(Status::Closed),
        _ if values.get("can_open").is_some_and(|can| can == "不可") => Some(Status::NotOpened),
        (opened, _) => Some(if opened? <= then { Status::Open } else { Status::Preparing }),
    }
}

/// IMI's 表記, where a record has only the parts of its address.
pub fn write_out_address(values: &mut Values) {
    let parts = |keys: &[&str]| -> Vec<_> {
        keys.iter().filter_map(|key| values.get(&format!("address.{key}"))).map(text_of).collect()
    };
    let mut numbers = parts(&["chome"]);
    let lot = parts(&["block_prefix"]).concat() + &parts(&["block", "number"]).join("-");
    numbers.extend(Some(lot).filter(|lot| !lot.is_empty()));
    let text = parts(&["prefecture", "city", "ward", "town"]).concat() + &numbers.join("-");
    if !text.is_empty() {
        values.entry("address.text").or_insert(text.into());
    }
}

/// The value of `item` by the record's properties alone.
pub fn derive(form: &Form, item: &Item, record: &Record) -> Option<Json> {
    let (facts, area) = (record.facts(), record.state.area);
    let name = |name: String| Some(name.into()).filter(|name: &Json| name != "");
    let point = match (record.geometry(), record.state.precision) {
        (Some(Geometry::Point(point)), Some(Precision::Exact)) => Some(point.0),
        _ => None,
    };
    let degrees = |n: f64| if item.kind == "text" { json!(format!("{n:+.6}")) } else { json!(n) };
    let code_of = |means: &str| {
        let is_it = |it: &str| it.split(',').any(|one| one == means);
        item.choices.iter().find(|it| is_it(it.means) || it.label == means).map(|it| it.code)
    };
    let list = |codes: Vec<&str>| {
        (!codes.is_empty()).then(|| codes.into_iter().filter_map(code_of).collect())
    };
    match item.role {
        "" => None,
        // That a place is in use does not say that its building has been inspected.
        "usable" if form.standard == Standard::Imi => None,
        "passage" => passage_in_words(facts).map(Json::from),
        "id" if form.standard == Standard::Imi
            || area_of_id(record.id(), form.letter).is_some() =>
        {
            Some(record.id().as_str().into())
        }
        "id" => Some(id_by_scheme(form, area, record.id()).into()),
        "prefecture" => area?.prefecture().name().map(Json::from),
        "municipality" => name(area?.municipality_name()),
        "city" => name(area?.city().municipality_name()),
        "ward" => area.filter(|area| area.city() != *area)?.name().map(Json::from),
        "lat" => Some(degrees(point?.y)),
        "lon" => Some(degrees(point?.x)),
        "iso6709" => point.map(|at| format!("{:+010.6}{:+011.6}CRSWGS_84/", at.y, at.x).into()),
        "kinds" => list(facts.kinds().iter().map(Code::code).collect()),
        "hazards" => list(facts.marks().designated.iter().map(Code::code).collect()),
        _ => {
            let property = properties(item).next()?;
            match (facts.get(property).filter(Value::is_known)?, property.value_type()) {
                (value, _) if code_of(&value.to_string()).is_some() => {
                    code_of(&value.to_string()).map(Json::from)
                }
                _ if !item.is_open => None,
                (Value::Code(code), Type::Code(list)) => Some(list.label(code).into()),
                (Value::Clock(clock), _) => {
                    let day = record.state.reported_at.unwrap_or_else(Time::now).in_japan().date();
                    Some(format!("{day}T{clock}:00+09:00").into())
                }
                (value, _) => Some(json!(value)),
            }
        }
    }
}

/// Who may pass, in words that read back the same.
fn passage_in_words(facts: &Facts) -> Option<String> {
    let passage = facts.code(Property::Passage).filter(|&it: &Passage| it != Passage::Unknown)?;
    let limits = [
        (Property::MaxWeight, "重量", "t"),
        (Property::MaxHeight, "高さ", "m"),
        (Property::MaxWidth, "幅", "m"),
        (Property::MaxLength, "長さ", "m"),
    ];
    let limits = limits.into_iter().filter(|_| passage == Passage::Limited);
    let limits =
        limits.filter_map(|(it, what, unit)| Some(format!("、{what}{}{unit}", facts.measure(it)?)));
    Some([passage.label().to_owned()].into_iter().chain(limits).collect())
}

/// The record under the items of `form`.
pub fn show(form: &Form, record: &Record, with_private: bool) -> Shown {
    let (prefix, now) = (form.prefix(), record.facts());
    let kept = record.details(with_private).into_iter().filter(|(_, value)| !value.is_null());
    let kept = kept.filter_map(|(key, value)| Some((key.strip_prefix(&prefix)?.to_owned(), value)));
    let mut values: Values = kept.filter(|(key, _)| form.item(key).is_some()).collect();
    for item in form.items.iter().filter(|item| !item.role.is_empty()) {
        let holds = values.get(item.path).is_some_and(|kept| {
            let is_replaced = |(property, said): (Property, Value)| {
                property != Property::Kind && now.get(property).is_some_and(|now| now != said)
            };
            !facts_of(item, kept).iter().any(is_replaced)
        });
        if !holds {
            values.shift_remove(item.path);
            values.extend(derive(form, item, record).map(|value| (item.path.to_owned(), value)));
        }
    }
    bring_up_to_date(form, record, &mut values);
    Shown { id: record.id().to_string(), area: record.state.area, values }
}

/// Whether the record may [show] a disaster or a time. Most of a national list has neither, and
/// this is far quicker to tell.
pub fn may_have_news(form: &Form, record: &Record) -> bool {
    let times = [Property::StartsAt, Property::EndsAt, Property::DailyFrom, Property::DailyTo];
    record.state.reported_at.is_some()
        || times.into_iter().any(|time| record.facts().has(time))
        || record.details(false).keys().any(|key| key.starts_with(form.standard.name()))
}

/// Tells in the form's own way what has changed of properties that no one item stands for.
fn bring_up_to_date(form: &Form, record: &Record, values: &mut Values) {
    let (said, now) = (facts(form, values), record.facts());
    let changed = |property| now.get(property).filter(|it| said.get(property).as_ref() != Some(it));
    for (property, indoors, outdoors) in SUMS.into_iter().filter(|it| form.item(it.1).is_some()) {
        if let Some(Value::Count(all)) = changed(property) {
            values.shift_remove(outdoors);
            values.insert(indoors.to_owned(), all.into());
        }
    }
    if let (Some(words), "restrictions") =
        (changed(Property::Passage).and(passage_in_words(now)), form.name)
    {
        let before = values.get("cause").map(|cause| text_of(cause) + "→").unwrap_or_default();
        values.insert("cause".to_owned(), (before + &words).into());
    }
    if let (Some(Value::Code(code)), "shelters") = (changed(Property::Status), form.name) {
        let told = record.dossier.reports.iter().rev().filter(|it| it.facts.has(Property::Status));
        let run = told.take_while(|it| it.facts.get(Property::Status) == Some(Value::Code(code)));
        let since = run.last().map(|report| report.reported_at).or(record.state.reported_at);
        let key = match Status::from_code(code) {
            Some(Status::Open) => {
                values.shift_remove("closed_at");
                values.insert("can_open".to_owned(), "可".into());
                "opened_at"
            }
            Some(Status::Closed) => "closed_at",
            _ => return values.retain(|key, _| key != "opened_at" && key != "closed_at"),
        };
        values.extend(since.map(|since| (key.to_owned(), json!(since))));
    }
}
