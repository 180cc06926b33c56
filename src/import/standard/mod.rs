//! Reads the records of the standards from JSON, from tables and from alerts.

mod alerts;
mod feature;

use std::borrow::Cow;
use std::sync::Arc;

use serde_json::{Map, Value as Json};

use super::formats::{self, File};
use super::table::Table;
use super::{Error, Hints, Origin};
use crate::model::Filing;
use crate::model::form::{FORMS, Fault, Flaw, Form, Standard, Values, each_of};

pub use super::cells::passage::read as read_passage;
pub use feature::{Frame, split as split_feature};

/// How far into a table its header is looked for.
const LAST_HEADER_ROW: usize = 5;
/// Items whose names no ordinary list uses, of which a table needs one to be taken for a form.
const TELLING: [&str; 6] = [
    "災害識別情報",
    "市町村_災対本部名",
    "市町村_消防本部名",
    "管理団体名",
    "生年月日",
    "施設区分",
];

/// One record as it was read.
pub struct Received {
    pub form: &'static Form,
    pub origin: Origin,
    pub values: Values,
    pub faults: Vec<Fault>,
    /// It came as CAP or L-Alert, which APPLIC's lengths and mandatory items do not bind.
    pub is_alert: bool,
    pub frame: Frame,
    /// The version that it is an edit of.
    pub replaces: Option<Arc<Filing>>,
}

impl Received {
    fn new(form: &'static Form, origin: Origin, record: &Map<String, Json>) -> Self {
        let ((values, faults), frame) = match feature::split(form, record) {
            Ok((items, frame)) => (form.read(&items), frame),
            Err(bad) => {
                ((Values::new(), vec![Flaw::Invalid.of(&bad.name, bad.reason)]), Frame::default())
            }
        };
        Self { form, origin, values, faults, is_alert: false, frame, replaces: None }
    }
}

/// The tables of a file that is not a standard's. Unless it is read `as_list`, a table of
/// public records passes too, since it may serve as a status sheet.
pub(super) fn other_tables(file: &File, hints: &Hints, as_list: bool) -> Result<Vec<Table>, Error> {
    if is_document(file, hints) {
        return Err(Error::Standard);
    }
    let tables = formats::read(file, &hints.for_formats())?;
    let is_standard = tables.iter().filter_map(form_of).any(|form| as_list || form.is_private);
    if is_standard { Err(Error::Standard) } else { Ok(tables) }
}

/// The text of `file`, if it is JSON or XML.
fn markup<'f>(file: &'f File, hints: &Hints) -> Option<Cow<'f, str>> {
    let is_padding = |byte: &&u8| b"\xef\xbb\xbf\xfe\xff\0 \t\r\n".contains(byte);
    file.bytes.iter().find(|byte| !is_padding(byte)).filter(|byte| b"<{[".contains(byte))?;
    Some(formats::decode(&file.bytes, hints.encoding).ok()?.0)
}

/// Whether `file` is JSON or XML of a standard, as far as its start tells.
fn is_document(file: &File, hints: &Hints) -> bool {
    let start: String = markup(file, hints).unwrap_or_default().chars().take(4096).collect();
    let has = |name: &str| start.contains(&format!("\"{name}\""));
    match start.trim_start_matches('\u{feff}').trim_start().chars().next() {
        Some('<') => alerts::NAMESPACES.iter().any(|space| start.contains(space)),
        Some('{' | '[') if !has("FeatureCollection") => {
            let may_be =
                has("ic:名称") || FORMS.iter().map(|form| form.title).chain(TELLING).any(has);
            may_be && read(file, hints, None).is_ok()
        }
        Some('{') => has("record_type") && read(file, hints, None).is_ok(),
        _ => false,
    }
}

/// The form of a table that is laid out by a standard. Only a private one may have shapes, which
/// it then loses, since nothing else may take it for a public list.
fn form_of(table: &Table) -> Option<&'static Form> {
    let has_shapes = table.rows.iter().take(LAST_HEADER_ROW).any(|row| row.shape.is_some());
    header_of(table, None).map(|(form, ..)| form).filter(|form| form.is_private || !has_shapes)
}

/// The form that most of `names` are items of, and the smallest such.
fn recognise(names: &[String]) -> Option<&'static Form> {
    let names: Vec<_> = names.iter().filter(|name| !name.is_empty()).collect();
    let telling = |form: &Form| {
        let mut items = names.iter().filter(|name| TELLING.contains(&name.as_str()));
        items.any(|name| form.resolve(name).is_some())
    };
    let forms = FORMS.iter().filter(|form| form.standard != Standard::Imi && telling(form));
    let scored = forms.map(|form| (names.iter().filter_map(|it| form.resolve(it)).count(), form));
    let (known, form) =
        scored.min_by_key(|(known, form)| (usize::MAX - known, form.items.len()))?;
    let percent = if form.name == "evacuees" { 50 } else { 80 };
    (known >= 3 && known * 100 >= names.len() * percent).then_some(form)
}

/// The form, the header, and how many rows come before the data.
fn header_of(
    table: &Table,
    given: Option<&'static Form>,
) -> Option<(&'static Form, Vec<String>, usize)> {
    let rows = (1..).zip(&table.rows).take(LAST_HEADER_ROW).filter(|_| table.header.is_none());
    let rows = rows.map(|(n, row)| (row.cells.iter().map(|it| it.trim().to_owned()).collect(), n));
    table.header.clone().map(|header| (header, 0)).into_iter().chain(rows).find_map(
        |(header, above): (Vec<String>, _)| {
            let is_of = |form: &&Form| header.iter().any(|name| form.resolve(name).is_some());
            let named = table.names.last().and_then(|name| Form::named(name));
            let form = given
                .filter(is_of)
                .or_else(|| recognise(&header).map(|found| named.filter(is_of).unwrap_or(found)))?;
            Some((form, header, above))
        },
    )
}

/// Every record in `file`. Unless their form is `given`, the file must tell it.
pub fn read(
    file: &File,
    hints: &Hints,
    given: Option<&'static Form>,
) -> Result<Vec<Received>, Error> {
    let text = markup(file, hints).unwrap_or_default();
    let text = text.trim_start_matches('\u{feff}').trim_start();
    let mut all = Vec::new();
    if text.starts_with('<') {
        all = alerts::read(text).map_err(Error::BadRecords)?;
    } else if text.starts_with(['{', '[']) {
        let json = serde_json::from_str(text);
        let json = json.map_err(|error| Error::BadRecords(format!("not JSON: {error}")))?;
        read_json(&json, given, &mut all)?;
    } else {
        let tables = formats::read(file, &hints.for_formats())?;
        for table in &tables {
            read_table(table, tables.len() > 1, given, &mut all);
        }
    }
    if all.is_empty() { Err(Error::NoRows) } else { Ok(all) }
}

fn read_json(
    json: &Json,
    given: Option<&'static Form>,
    all: &mut Vec<Received>,
) -> Result<(), Error> {
    let refusal = |why: &str| Error::BadRecords(why.to_owned());
    for record in each_of(json) {
        let record = record.as_object().ok_or_else(|| refusal("a record is a JSON object"))?;
        let is_linked = ["@context", "@graph", "ic:名称"].iter().any(|it| record.contains_key(*it));
        let given = given.or(Form::named("facilities").filter(|_| is_linked));
        let titled = FORMS.iter().filter_map(|form| Some((form, record.get(form.title)?)));
        let mut titled =
            titled.filter(|(_, inner)| inner.is_array() || inner.is_object()).peekable();
        if titled.peek().is_some() {
            titled.try_for_each(|(form, records)| read_json(records, Some(form), all))?;
        } else if let Some(records) = record.get("@graph") {
            read_json(records, given, all)?;
        } else if let Some(features) = record.get("features") {
            let named = record.get("record_type").and_then(Json::as_str).and_then(Form::named);
            read_json(features, named.or(given), all)?;
        } else {
            let form = given.or_else(|| recognise(&record.keys().cloned().collect::<Vec<_>>()));
            let form = form.ok_or_else(|| {
                refusal(r#"put the records under their type's name, as in {"災害情報": […]}"#)
            })?;
            all.push(Received::new(form, Origin { table: None, row: all.len() + 1 }, record));
        }
    }
    Ok(())
}

fn read_table(
    table: &Table,
    has_others: bool,
    given: Option<&'static Form>,
    all: &mut Vec<Received>,
) {
    let Some((form, header, above)) = header_of(table, given) else { return };
    let name = table.names.last().filter(|_| has_others).map(|name| name.as_str().into());
    for row in table.rows.iter().skip(above) {
        let mut record = Map::new();
        for (column, name) in header.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
            // A CSV guards what a spreadsheet would run with an apostrophe.
            let guarded = row.cell(column).strip_prefix('\'').filter(|rest| {
                rest.trim_start_matches(['\'', ' ']).starts_with(['=', '+', '-', '@'])
            });
            let name =
                if header[..column].contains(name) { format!("{name}_2") } else { name.clone() };
            record.insert(name, guarded.unwrap_or(row.cell(column)).into());
        }
        if record.values().any(|cell| cell != "") {
            all.push(Received::new(form, Origin { table: name.clone(), row: row.number }, &record));
        }
    }
}
