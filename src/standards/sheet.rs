//! The 避難所状況報告書: a facility's IMI reports, with the change since the day before.

use std::io::{self, Write};

use serde_json::Value as Json;

use super::typed;
use crate::export::Credit;
use crate::export::table::Sheet;
use crate::model::form::{Form, each_of, text_of};
use crate::model::{Record, Time, Value};

pub const TITLE: &str = "避難所状況報告書";
pub const HEADER: [&str; 3] = ["項目", "内容", "前日比"];

/// A row for each item, filled or not, so that the sheet can also be filled in by hand.
pub fn rows(form: &Form, record: &Record, at: Time, with_private: bool) -> Vec<[String; 3]> {
    let [now, before] = [at, at.plus_s(-86_400)].map(|time| {
        let then = record.as_of(time);
        then.map(|then| typed::show(form, &then, with_private).values).unwrap_or_default()
    });
    let items = form.items.iter().filter(|item| {
        let is_heading = matches!(item.role, "name" | "address" | "capacity");
        item.kind != "group"
            && (item.is("news") || is_heading)
            && (with_private || !item.is("private"))
    });
    let rows = items.map(|item| {
        let words = now.get(item.path).into_iter().flat_map(each_of).map(text_of);
        let [count, earlier] = [&now, &before].map(|it| it.get(item.path).and_then(Json::as_i64));
        let change = count.zip(earlier).filter(|_| item.is("news"));
        let change = change.map(|(count, earlier)| format!("{:+}", count - earlier));
        let title = item.title.replace("ic:", "");
        [title, words.collect::<Vec<_>>().join("、"), change.unwrap_or_default()]
    });
    rows.collect()
}

pub fn write_xlsx(
    rows: &[[String; 3]],
    credit: &Credit,
    out: &mut (dyn Write + Send),
) -> io::Result<()> {
    let cell = |text: &String| match text.parse() {
        Ok(count) if !text.starts_with('+') => Value::Count(count),
        _ => Value::text(text),
    };
    let rows = rows.iter().map(|row| row.iter().map(cell).collect());
    Sheet { name: TITLE, header: HEADER.map(str::to_owned).into(), rows, credit }.write_xlsx(out)
}
