//! The record types of the three standards, as `data/standards/` declares them.
//!
//! A record's [`Values`] are flat. Each stands under its item's English key, with the keys of
//! nested items joined by dots and repeated groups numbered from 1: `victims[2].name`.

mod check;
mod details;

use std::collections::BTreeSet;
use std::sync::LazyLock;

use serde_json::{Map, Value as Json};

use super::Property;
use crate::japanese::{data_lines, narrow};
pub use check::{Fault, Flaw, outside_jis};
pub use details::{check_details, is_public_detail};

pub type Values = Map<String, Json>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Standard {
    Applic,
    Imi,
    Care,
}

impl Standard {
    pub fn name(self) -> &'static str {
        ["applic", "imi", "care"][self as usize]
    }
}

/// One record type.
#[derive(Debug)]
pub struct Form {
    pub standard: Standard,
    pub number: Option<u16>,
    /// The collection that holds its records.
    pub name: &'static str,
    pub title: &'static str,
    pub is_private: bool,
    /// What follows the municipality in its IDs.
    pub letter: &'static str,
    pub items: Vec<Item>,
}

#[derive(Debug)]
pub struct Item {
    pub number: Option<u16>,
    pub name: &'static str,
    /// Its name, and any others that the standard's text has for it, joined by `|`.
    names: &'static str,
    /// Its key, after those of the groups that it is in.
    pub path: &'static str,
    /// The path of the group that it is directly in.
    group: Option<&'static str>,
    /// Its name, after those of the groups that it is in.
    pub title: String,
    /// `group`, `text`, `count`, `amount`, `decimal`, `time`, `date`, or `set` for one of APPLIC's
    /// item sets, whose parts the standard leaves to another document.
    pub kind: &'static str,
    pub length: Option<usize>,
    pub is_required: bool,
    pub repeats: bool,
    pub choices: Vec<Choice>,
    /// Whether a value that is not among the choices is taken too.
    pub is_open: bool,
    flags: Vec<&'static str>,
    /// The property that it maps to, or what else it is used for.
    pub role: &'static str,
    /// The item, and the codes of it, without which this one makes no sense.
    pub needs: Option<(&'static str, &'static str)>,
    /// The parameters that search a time by its start and its end, by key and then by name.
    pub bounds: Vec<String>,
}

#[derive(Debug)]
pub struct Choice {
    pub code: &'static str,
    pub label: &'static str,
    /// The values of a property that it stands for, joined by commas.
    pub means: &'static str,
}

pub static FORMS: LazyLock<Vec<Form>> = LazyLock::new(|| {
    let mut forms = Vec::new();
    declare(&mut forms, Standard::Applic, include_str!("../../../data/standards/applic.tsv"));
    declare(&mut forms, Standard::Imi, include_str!("../../../data/standards/imi.tsv"));
    declare(&mut forms, Standard::Care, include_str!("../../../data/standards/care.tsv"));
    forms
});

fn declare(forms: &mut Vec<Form>, standard: Standard, table: &'static str) {
    let mut record_flags = "";
    for line in data_lines(table) {
        let cells: Vec<_> = line.split('\t').map(|it| if it == "-" { "" } else { it }).collect();
        let [number, names, path, kind, length, occurs, list, flags, role, ref needs @ ..] =
            cells[..]
        else {
            continue;
        };
        let (number, name) = (number.parse().ok(), names.split('|').next().unwrap_or(names));
        if kind == "record" {
            let (is_private, items) = (flags == "private", Vec::new());
            let (name, title, letter) = (path, name, role);
            forms.push(Form { standard, number, name, title, is_private, letter, items });
            record_flags = flags;
        } else if let Some(form) = forms.last_mut() {
            let group = path.rsplit_once('.').and_then(|(group, _)| form.item(group));
            let inherited = group.map_or(vec![record_flags], |group| group.flags.clone());
            let title = group.map_or(name.to_owned(), |group| format!("{}/{name}", group.title));
            let ends = [(path, "from"), (path, "to"), (&title, "開始"), (&title, "終了")];
            let ends = ends.iter().filter(|_| matches!(kind, "time" | "date"));
            let (choices, is_open) = choices(list);
            form.items.push(Item {
                number,
                name,
                names,
                path,
                group: path.rsplit_once('.').map(|(group, _)| group),
                bounds: ends.map(|(item, end)| format!("{item}_{end}")).collect(),
                title,
                kind,
                // The length of a coded item is that of its code, and a label may stand for it.
                length: length.parse().ok().filter(|_| list.is_empty()),
                is_required: occurs.starts_with('1'),
                repeats: occurs.ends_with('N'),
                choices,
                is_open,
                flags: flags.split(',').chain(inherited).collect(),
                role,
                needs: needs.first().and_then(|needs| needs.split_once('=')),
            });
        }
    }
}

fn choices(list: &str) -> (Vec<Choice>, bool) {
    let mut lists = data_lines(include_str!("../../../data/standards/codes.tsv"));
    let cells = lists.find_map(|line| line.strip_prefix(list)?.strip_prefix('\t')).unwrap_or("*");
    let choices = cells.split('\t').filter_map(|cell| {
        let mut parts = cell.split('=');
        let (code, label) = (parts.next()?, parts.next()?);
        let code = if code.is_empty() { label } else { code };
        Some(Choice { code, label, means: parts.next().unwrap_or_default() })
    });
    (choices.collect(), cells.ends_with('*'))
}

/// A value as it stands in a cell.
pub fn text_of(value: &Json) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// The members of a value that may repeat.
pub fn each_of(value: &Json) -> &[Json] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

/// The start of the keys of each instance of the group whose own key is `group`.
pub fn instances(values: &Values, group: &str) -> Vec<String> {
    let numbers = values.keys().filter_map(|key| {
        let rest = key.strip_prefix(group)?;
        let number = || rest.strip_prefix('[')?.split_once(']')?.0.parse().ok();
        if rest.starts_with('.') { Some(0) } else { number() }
    });
    let start = |n: u16| if n == 0 { format!("{group}.") } else { format!("{group}[{n}].") };
    numbers.collect::<BTreeSet<_>>().into_iter().map(start).collect()
}

impl Form {
    /// What hinan adds to the items of a record when it gives it as a feature.
    pub const DERIVED: [Property; 5] = [
        Property::Id,
        Property::Name,
        Property::MunicipalityCode,
        Property::Precision,
        Property::Active,
    ];

    /// The public ones that have no typed class.
    pub fn further() -> impl Iterator<Item = &'static Self> {
        FORMS.iter().filter(|form| form.collection().is_none() && !form.is_private)
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        FORMS.iter().find(|form| form.name == name || form.title == name)
    }

    /// The item that a key of [`Values`] belongs to.
    pub fn item(&self, key: &str) -> Option<&Item> {
        if !key.contains('[') {
            return self.items.iter().find(|item| item.path == key);
        }
        let path = || key.split('.').map(|step| step.split('[').next().unwrap_or(step));
        self.items.iter().find(|item| item.path.split('.').eq(path()))
    }

    /// The items directly in `group`, or in the record itself.
    pub fn members(&self, group: Option<&Item>) -> impl Iterator<Item = &Item> {
        let path = group.map(|group| group.path);
        self.items.iter().filter(move |item| item.group == path)
    }

    /// The group around `item` that repeats, if there is one.
    pub fn list_around(&self, item: &Item) -> Option<&Item> {
        let group = self.item(item.group?)?;
        if group.repeats { Some(group) } else { self.list_around(group) }
    }

    /// The key of `item`, in the instance with this `number` of a group that repeats around it.
    pub fn key_of(&self, item: &Item, number: usize) -> String {
        match self.list_around(item) {
            Some(list) => item.path.replacen(list.path, &format!("{}[{number}]", list.path), 1),
            None => item.path.to_owned(),
        }
    }

    /// Whether every reader of the records is given `item`, so that a filter may test it.
    pub fn may_test(&self, item: &Item) -> bool {
        self.is_private || !item.is("private")
    }

    /// The item by which a record is called.
    pub fn heading(&self) -> Option<&Item> {
        self.item("name").or_else(|| self.items.iter().find(|item| item.is("heading")))
    }

    /// The item that has `role`.
    pub fn player(&self, role: &str) -> Option<&Item> {
        self.items.iter().find(|item| item.role == role)
    }

    /// The text of the item that has `role`.
    pub fn played(&self, role: &str, values: &Values) -> Option<String> {
        values.get(self.player(role)?.path).map(text_of)
    }

    /// The codes of the choices that were made for `key`; a value of an open list as it is.
    pub fn chosen(&self, key: &str, values: &Values) -> Vec<String> {
        let Some((item, value)) = self.item(key).zip(values.get(key)) else { return Vec::new() };
        let code = |text: String| item.choice(&text).map_or(text, |choice| choice.code.to_owned());
        each_of(value).iter().map(text_of).map(code).collect()
    }

    /// The public values, and the private ones.
    pub fn sort(&self, values: Values) -> (Values, Values) {
        values.into_iter().partition(|(key, _)| self.item(key).is_some_and(|it| !it.is("private")))
    }

    /// The values as a tree, in the standard's order, under what `name` calls each item.
    pub fn nest(&self, values: &Values, name: fn(&Item) -> &'static str) -> Map<String, Json> {
        self.nest_in(None, "", values, name)
    }

    /// Each instance of a `group` that repeats, as a tree under the English keys.
    pub fn list(&self, group: &Item, values: &Values) -> Option<Vec<Json>> {
        let nested = |start: &String| self.nest_in(Some(group), start, values, Item::key).into();
        let all: Vec<_> = instances(values, group.path).iter().map(nested).collect();
        Some(all).filter(|all| !all.is_empty())
    }

    fn nest_in(
        &self,
        group: Option<&Item>,
        start: &str,
        values: &Values,
        name: fn(&Item) -> &'static str,
    ) -> Map<String, Json> {
        let members = self.members(group).filter_map(|item| {
            let key = format!("{start}{}", item.key());
            if item.kind != "group" {
                return Some((name(item).to_owned(), values.get(&key)?.clone()));
            }
            let mut nested = (instances(values, &key).into_iter())
                .map(|start| Json::Object(self.nest_in(Some(item), &start, values, name)))
                .peekable();
            nested.peek()?;
            let value = if item.repeats { nested.collect() } else { nested.next()? };
            Some((name(item).to_owned(), value))
        });
        members.collect()
    }
}

impl Item {
    pub fn key(&self) -> &'static str {
        self.path.rsplit('.').next().unwrap_or(self.path)
    }

    /// Whether it, or a group that it is in, has `flag`.
    pub fn is(&self, flag: &str) -> bool {
        self.flags.contains(&flag)
    }

    /// The label of a code, or any other `text` as it is.
    pub fn label<'t>(&self, text: &'t str) -> &'t str {
        self.choice(text).map_or(text, |choice| choice.label)
    }

    /// The choice that `text` is the code or the label of. A spreadsheet makes 1 of 01.
    pub fn choice(&self, text: &str) -> Option<&Choice> {
        self.choices.first()?;
        let (text, number) = (narrow(text), narrow(text).parse::<u8>().ok());
        self.choices.iter().find(|choice| {
            choice.code == text
                || narrow(choice.label) == text
                || (number.is_some() && choice.code.parse().ok() == number)
        })
    }
}
