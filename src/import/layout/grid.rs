//! Finds the header in a grid, under whatever titles stand above it.

use foldhash::HashSet;

use super::header::{meanings, sure_field};
use super::{Field, shift};
use crate::import::crs::Crs;
use crate::import::table::{Row, Table};
use crate::import::{Hints, vocabulary};
use crate::japanese::narrow;
use crate::model::Property;

/// How far down a header is looked for.
const MOST_TITLE_ROWS: usize = 30;
/// No real sheet stacks more tables, and each one costs a search for its header.
const MOST_STACKED: usize = 100;

/// Rows under one header.
#[derive(Debug, Default)]
pub struct Body {
    pub header: Vec<String>,
    /// `None` where the format declares its columns.
    pub header_row: Option<usize>,
    pub rows: Vec<Row>,
    /// What the table is called, from the title above it out to the file's name.
    pub titles: Vec<String>,
    /// The numbers of the rows whose cells do not match the header, each with what to tell.
    pub misshapen: Vec<(usize, &'static str)>,
    pub crs: Option<Crs>,
    pub attribution: Option<String>,
    pub format: String,
}

impl Body {
    /// Whether this may be how a feed says that every road is open again. A line of an error
    /// message must not pass for that.
    pub fn is_empty_feed(&self) -> bool {
        let is_of_roads =
            || fields(&self.header, &Hints::default()).contains(&Field::Is(Property::Passage));
        self.rows.is_empty() && (self.header_row.is_none() || is_of_roads())
    }
}

/// The bodies of `table`: one, unless a sheet stacks tables with different columns.
pub fn bodies(table: Table, file_name: &str, hints: &Hints) -> Vec<Body> {
    let Table { names, header, mut rows, crs, attribution, format, .. } = table;
    let titles = names.into_iter().rev().chain([file_name.to_owned()]).collect();
    let blank = Body { titles, crs, attribution, format, ..Body::default() };
    if let Some(header) = header {
        return vec![Body { header, rows, ..blank }];
    }
    rows.retain(|row| texts(row).next().is_some());
    let mut bodies = Vec::new();
    while bodies.is_empty() || !rows.is_empty() {
        let mut body = under_header(rows, &blank, hints);
        let next = next_table(&body).filter(|_| bodies.len() < MOST_STACKED);
        rows = next.map(|start| body.rows.split_off(start)).unwrap_or_default();
        join_long_shapes(&mut body);
        body.misshapen = shift::mend(&body.header, &mut body.rows);
        bodies.push(body);
    }
    bodies
}

/// A shape too long for one cell of a workbook runs on in the last columns, `geometry_2` and so on.
fn join_long_shapes(body: &mut Body) {
    let Some(first) = body.header.iter().position(|header| header == "geometry") else { return };
    let rest = &body.header[first + 1..];
    if rest.is_empty() || !rest.iter().all(|header| header.starts_with("geometry_")) {
        return;
    }
    body.header.truncate(first + 1);
    for row in body.rows.iter_mut().filter(|row| row.cells.len() > first) {
        let shape: String = row.cells.iter().skip(first).collect();
        row.cells.truncate(first);
        row.cells.push_field(&shape);
    }
}

fn texts(row: &Row) -> impl Iterator<Item = &str> {
    row.cells.iter().map(str::trim).filter(|text| !text.is_empty())
}

/// The one text of a row that has no other, though merging may have repeated it.
pub fn lone_text(row: &Row) -> Option<&str> {
    let mut texts = texts(row);
    texts.next().filter(|first| texts.all(|text| text == *first))
}

fn has_numbers(row: &Row) -> bool {
    texts(row).any(|text| text.parse::<f64>().is_ok() || narrow(text).parse::<f64>().is_ok())
}

fn cells(row: &Row) -> Vec<String> {
    row.cells.iter().map(|text| text.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

/// The fields that `header` names.
fn fields(header: &[String], hints: &Hints) -> HashSet<Field> {
    let mut texts: Vec<_> = header.iter().filter(|text| !text.is_empty()).collect();
    texts.dedup();
    let told = hints
        .map
        .iter()
        .filter(|mapping| header.contains(&mapping.header))
        .map(|mapping| mapping.field);
    let known =
        texts.into_iter().filter_map(|text| meanings(text).first()?.fields.first().copied());
    known.chain(told).collect()
}

/// Whether `row` is a header again, perhaps in another language.
pub fn is_header(row: &Row) -> bool {
    let is_all_words = !texts(row).any(|text| text.starts_with(|c: char| c.is_numeric()));
    is_all_words && {
        let known: Vec<_> = texts(row).filter_map(sure_field).collect();
        known.len() >= 2
            && known.len() * 3 >= texts(row).count()
            && known.contains(&Field::Is(Property::Name))
    }
}

/// One header of two rows, where a cell of the upper spans several of the lower.
fn stacked(upper: &Row, lower: &Row) -> Option<Vec<String>> {
    if lone_text(upper).is_some() || has_numbers(lower) || has_numbers(upper) {
        return None;
    }
    let (upper, lower) = (cells(upper), cells(lower));
    let (mut header, mut group, mut has_span) = (Vec::new(), "", false);
    for column in 0..upper.len().max(lower.len()) {
        let [above, below] = [&upper, &lower].map(|row| row.get(column).map_or("", String::as_str));
        has_span |= !below.is_empty() && (above.is_empty() || above == group || above == below);
        if !above.is_empty() || below.is_empty() {
            group = above;
        }
        header.push(match (group, below) {
            (only, "") | ("", only) => only.to_owned(),
            _ if group == below => below.to_owned(),
            _ => format!("{group}_{below}"),
        });
        if below.is_empty() {
            group = "";
        }
    }
    has_span.then_some(header)
}

fn under_header(mut rows: Vec<Row>, blank: &Body, hints: &Hints) -> Body {
    let top = &rows[..rows.len().min(MOST_TITLE_ROWS)];
    let single = top.iter().enumerate().map(|(at, row)| (at..at + 1, cells(row)));
    let double = top
        .windows(2)
        .enumerate()
        .filter_map(|(at, two)| Some((at..at + 2, stacked(&two[0], &two[1])?)));
    // Of two that name as many fields, the higher and then the shorter is the header.
    let best = single
        .chain(double)
        .map(|(span, header)| (fields(&header, hints).len(), span, header))
        .filter(|(named, span, _)| {
            *named >= 2
                || (*named == 1
                    && top.iter().all(|row| lone_text(row).is_some())
                    && rows[span.start].cells.iter().any(|text| !meanings(text).is_empty()))
        })
        .reduce(|best, other| {
            let is_later_table =
                other.1.start > best.1.end && best.0 >= 2 && is_header(&top[best.1.start]);
            if other.0 > best.0 && !is_later_table { other } else { best }
        });
    let (span, mut header) = best.map_or_else(
        || match top.iter().position(|row| lone_text(row).is_none()) {
            Some(at) if has_numbers(&top[at]) => (at..at, Vec::new()),
            Some(at) => (at..at + 1, cells(&top[at])),
            None => (0..0, Vec::new()),
        },
        |(_, span, header)| (span, header),
    );
    let header_row = rows.get(span.start).filter(|_| !span.is_empty()).map(|row| row.number);
    let above: Vec<_> = rows.drain(..span.end).take(span.start).collect();
    if header.is_empty() {
        header.resize(rows.iter().map(|row| row.cells.len()).max().unwrap_or(0), String::new());
    }
    let credited = above.iter().find(|row| row.cell(0).starts_with("#attribution_name"));
    let is_title =
        |row: &&Row| !vocabulary::is("remark", row.cell(0)) || row.cell(0).starts_with("# ");
    let titles = above.iter().rev().filter(is_title).map(|row| {
        let mut words: Vec<_> = texts(row).collect();
        words.dedup();
        words.join(" ")
    });
    Body {
        header,
        header_row: header_row.or(Some(0)),
        rows,
        titles: titles.chain(blank.titles.iter().cloned()).collect(),
        misshapen: Vec::new(),
        crs: blank.crs.clone(),
        attribution: credited.map(|row| row.cell(1).to_owned()).or(blank.attribution.clone()),
        format: blank.format.clone(),
    }
}

/// Where a table with other columns starts among the rows of `body`, with its titles.
fn next_table(body: &Body) -> Option<usize> {
    let differs = |row: &Row| {
        let is_same = |(text, header): (&String, &String)| {
            text.is_empty() || header.starts_with(text.as_str())
        };
        let cells = cells(row);
        cells.len() > body.header.len() || !cells.iter().zip(&body.header).all(is_same)
    };
    // A header straight under the first is its translation.
    let header = 1 + body.rows.iter().skip(1).position(|row| is_header(row) && differs(row))?;
    let titles =
        body.rows[1..header].iter().rev().take_while(|row| lone_text(row).is_some()).count();
    Some(header - titles)
}
