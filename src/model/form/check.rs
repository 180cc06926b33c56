//! The one validator. Its messages name items and never quote values, which may be private.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use serde_json::{Map, Value as Json, json};

use super::{Form, Item, Values, each_of, instances, text_of};
use crate::japanese::{data_lines, date, narrow};
use crate::model::{Report, Time};

const MOST_REPEATS: usize = 500;

#[derive(Debug)]
pub struct Fault {
    /// The Japanese name of the item.
    pub item: String,
    pub flaw: Flaw,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flaw {
    /// The value is kept, although the standard would not have it.
    Irregular,
    Missing,
    /// The value cannot be used.
    Invalid,
}

impl Flaw {
    pub fn of(self, item: &str, message: impl Into<String>) -> Fault {
        Fault { item: item.to_owned(), flaw: self, message: message.into() }
    }
}

/// The characters of `text` that are outside the collections that IMI allows in a name.
pub fn outside_jis(text: &str) -> String {
    static ALLOWED: LazyLock<BTreeSet<char>> = LazyLock::new(|| {
        let listed = data_lines(include_str!("../../../data/standards/jis_characters.txt"));
        let katakana = '\u{30a0}'..='\u{30ff}';
        let other_widths = '\u{ff01}'..='\u{ff9f}';
        listed.flat_map(str::chars).chain(katakana).chain(other_widths).collect()
    });
    text.chars().filter(|c| *c > 'ÿ' && !ALLOWED.contains(c)).collect()
}

impl Form {
    /// Reads a record. A member may go by its item's name or key, and a nested item also by a
    /// path, as in the header of a table.
    pub fn read(&self, record: &Map<String, Json>) -> (Values, Vec<Fault>) {
        let mut read = (Values::new(), Vec::new());
        for (name, value) in record {
            self.put(None, "", name, value, &mut read);
        }
        read
    }

    /// The item that `name` leads to.
    pub fn resolve(&self, name: &str) -> Option<&Item> {
        let (mut item, _, mut rest) = self.step(None, name)?;
        while let Some(name) = rest {
            (item, _, rest) = self.step(Some(item), name)?;
        }
        Some(item)
    }

    /// The member of `group` that `name` starts with, its number, and the rest of the path.
    fn step<'n>(
        &self,
        group: Option<&Item>,
        name: &'n str,
    ) -> Option<(&Item, usize, Option<&'n str>)> {
        fn bare(name: &str) -> &str {
            name.rsplit(':').next().unwrap_or(name).trim()
        }
        let (head, rest) = name.split_once(['/', '.']).map_or((name, None), |(a, b)| (a, Some(b)));
        let (head, number) = match head.strip_suffix(']').and_then(|head| head.split_once('[')) {
            Some((head, number)) => (head, number.parse().ok().filter(|&n| n > 0)?),
            None => (head, 1),
        };
        let is_called = |item: &Item, name| item.names.split('|').any(|it| bare(it) == bare(name));
        let member = (self.members(group).find(|item| item.name == head || item.key() == head))
            .or_else(|| self.members(group).find(|item| is_called(item, head)));
        if member.is_some() || rest.is_some() {
            return Some((member?, number, rest));
        }
        // A nested item may go by its own name, where no other has that name.
        let start = group.map(|group| format!("{}.", group.path)).unwrap_or_default();
        let mut nested =
            self.items.iter().filter(|item| item.path.starts_with(&start) && is_called(item, head));
        if let Some(only) = nested.next().filter(|_| nested.next().is_none()) {
            let (key, rest) = only.path.strip_prefix(&start)?.split_once('.')?;
            return Some((self.item(&(start + key))?, number, Some(rest)));
        }
        // IMI's sample joins a group and its member with an underscore or a space.
        let (head, rest) = head.split_once(['_', ' '])?;
        let member = self.members(group).find(|item| item.kind == "group" && is_called(item, head));
        Some((member?, number, Some(rest)))
    }

    fn put(
        &self,
        group: Option<&Item>,
        start: &str,
        name: &str,
        value: &Json,
        read: &mut (Values, Vec<Fault>),
    ) {
        if name.starts_with('@') || is_blank(value) {
            return;
        }
        let Some((item, first, rest)) = self.step(group, name) else {
            return read.1.push(Flaw::Invalid.of(name, format!("not an item of {}", self.title)));
        };
        if item.kind == "count" && value == "-" {
            return;
        }
        let key = format!("{start}{}", item.key());
        if item.kind != "group" && rest.is_none() {
            match item.read(value) {
                Ok(value) => {
                    read.1.extend(item.irregularity(&value));
                    read.0.insert(key, value);
                }
                Err(why) => read.1.push(Flaw::Invalid.of(&item.title, why)),
            }
            return;
        }
        let given = if rest.is_some() { std::slice::from_ref(value) } else { each_of(value) };
        let most = if item.repeats { MOST_REPEATS } else { 1 };
        if first.saturating_add(given.len()) > most + 1 {
            return read.1.push(Flaw::Invalid.of(&item.title, format!("give at most {most}")));
        }
        for (number, instance) in (first..).zip(given) {
            let start = if item.repeats { format!("{key}[{number}].") } else { format!("{key}.") };
            match (rest, instance) {
                (Some(rest), _) => self.put(Some(item), &start, rest, instance, read),
                (None, Json::Object(members)) => {
                    for (name, value) in members {
                        self.put(Some(item), &start, name, value, read);
                    }
                }
                _ => read.1.push(Flaw::Invalid.of(&item.title, "a group; give the items in it")),
            }
        }
    }

    /// Takes out of `values` what a merge `patch` replaces: each item that it names, and the whole
    /// of a group that it gives as a list or as null.
    pub fn clear(&self, values: &mut Values, patch: &Map<String, Json>) {
        for (name, value) in patch {
            self.clear_in(None, "", name, value, values);
        }
    }

    fn clear_in(
        &self,
        group: Option<&Item>,
        start: &str,
        name: &str,
        new: &Json,
        values: &mut Values,
    ) {
        let Some((item, number, rest)) = self.step(group, name) else { return };
        let whole = format!("{start}{}", item.key());
        let is_list = item.kind == "group" && item.repeats;
        let one = if is_list { format!("{whole}[{number}]") } else { whole.clone() };
        let is_about_one = !is_list || name.ends_with(']');
        match (rest, new) {
            (Some(rest), _) => self.clear_in(Some(item), &format!("{one}."), rest, new, values),
            (None, Json::Object(members)) if item.kind == "group" && is_about_one => {
                for (name, value) in members {
                    self.clear_in(Some(item), &format!("{one}."), name, value, values);
                }
            }
            _ => values.retain(|key, _| {
                let rest = key.strip_prefix(if is_about_one { &one } else { &whole });
                !rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
            }),
        }
    }

    /// What is missing from a record, and what in it contradicts the rest.
    pub fn review(&self, values: &Values) -> Vec<Fault> {
        let mut faults = Vec::new();
        self.review_in(None, "", values, &mut faults);
        faults
    }

    fn review_in(&self, group: Option<&Item>, start: &str, values: &Values, all: &mut Vec<Fault>) {
        for item in self.members(group) {
            let key = format!("{start}{}", item.key());
            let starts = instances(values, &key);
            let is_given = values.contains_key(&key) || !starts.is_empty();
            let unmet = item.needs.filter(|(parent, codes)| {
                !self.chosen(parent, values).iter().any(|it| codes.split('|').any(|c| c == it))
            });
            match unmet.and_then(|(parent, codes)| Some((self.item(parent)?, codes))) {
                Some((parent, codes)) if is_given => {
                    let labels = codes.split('|').filter_map(|it| Some(parent.choice(it)?.label));
                    let labels = labels.collect::<Vec<_>>().join(" or ");
                    let why = format!("applies only where {} is {labels}", parent.name);
                    all.push(Flaw::Invalid.of(&item.title, why));
                }
                None if item.is_required && !is_given => {
                    all.push(Flaw::Missing.of(&item.title, "a mandatory item is missing"));
                }
                _ => {}
            }
            for start in starts {
                self.review_in(Some(item), &start, values, all);
            }
        }
    }
}

fn is_blank(value: &Json) -> bool {
    value.is_null()
        || value.as_str().is_some_and(|text| text.trim().is_empty())
        || value.as_array().is_some_and(Vec::is_empty)
}

impl Item {
    /// The value in the form in which it is kept. A cell holds a list or an item set as JSON.
    pub fn read(&self, value: &Json) -> Result<Json, String> {
        let embedded = value.as_str().filter(|_| self.repeats || self.kind == "set");
        let embedded = embedded.and_then(|text| serde_json::from_str::<Json>(text).ok());
        let value = embedded.as_ref().filter(|it| it.is_array() || it.is_object()).unwrap_or(value);
        match value {
            Json::String(text) if self.repeats && !self.choices.is_empty() => {
                let parts =
                    text.split([';', ',']).flat_map(|part| match self.choice(part.trim()) {
                        Some(_) => vec![part],
                        None => part.split('、').collect(),
                    });
                parts.map(|part| self.read_one(&part.trim().into())).collect()
            }
            _ if self.repeats => each_of(value).iter().map(|one| self.read_one(one)).collect(),
            _ => self.read_one(value),
        }
    }

    fn read_one(&self, value: &Json) -> Result<Json, String> {
        let text = text_of(value);
        let digits = narrow(&text).trim().replace(',', "");
        let whole = digits.strip_suffix(".0").unwrap_or(&digits);
        let (read, wanted) = match self.kind {
            "set" => (Some(value.clone()), ""),
            "count" => (whole.parse::<u32>().ok().map(Json::from), "a whole number from 0"),
            "amount" => (whole.parse::<i64>().ok().map(Json::from), "a whole number"),
            "decimal" => {
                let number = digits.parse::<serde_json::Number>().ok().map(Json::Number);
                let signed = || digits.parse().ok().filter(|n: &f64| n.is_finite()).map(Json::from);
                (number.or_else(signed), "a number")
            }
            "time" | "date" => (self.read_time(value), "a past time, as 2024-01-09T18:00:00+09:00"),
            _ if self.is_open || self.choice(&text).is_some() => {
                (Some(text.into()).filter(|_| !value.is_object() && !value.is_array()), "text")
            }
            _ => {
                let choices = self.choices.iter().map(|it| {
                    if it.code == it.label { it.code.into() } else { [it.code, it.label].join(" ") }
                });
                return Err(format!("not one of {}", choices.collect::<Vec<_>>().join(", ")));
            }
        };
        let wanted =
            if self.role == "reported_at" { wanted.into() } else { wanted.replace("past ", "") };
        read.ok_or_else(|| format!("not {wanted}"))
    }

    /// Also reads APPLIC's parts of a time: 日付 (年, 月, 日), 時, 分 and 秒.
    fn read_time(&self, value: &Json) -> Option<Json> {
        let text = value.as_str().map(str::to_owned).or_else(|| {
            let day = value.get("日付").unwrap_or(value);
            let part = |of: &Json, name| of.get(name).map(text_of);
            let clock = ["時", "分", "秒"].map(|name| part(value, name).unwrap_or("0".into()));
            let ([hour, minute, second], year) = (clock, part(day, "年")?);
            let (month, day) = (part(day, "月")?, part(day, "日")?);
            Some(format!("{year}-{month}-{day} {hour}:{minute:0>2}:{second:0>2}"))
        })?;
        let time: Time = text.parse().ok()?;
        if self.role == "reported_at" {
            Report::check_time(time, Time::now()).ok()?;
        }
        let is_day = self.kind == "date" && !date::find(&text)?.has_clock;
        Some(if is_day { time.in_japan().date().to_string().into() } else { json!(time) })
    }

    fn irregularity(&self, value: &Json) -> Option<Fault> {
        let text = text_of(value);
        let strange = if self.is("jis") { outside_jis(&text) } else { String::new() };
        let why = match self.length {
            Some(most) if text.chars().count() > most => format!("longer than {most} characters"),
            _ if strange.is_empty() => return None,
            _ => format!("{strange} is outside IMI's character collections"),
        };
        Some(Flaw::Irregular.of(&self.title, why))
    }
}
