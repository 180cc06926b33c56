//! Turns the rows of a status sheet into reports on the facilities that they name.

mod additions;
mod open_list;
mod subject;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, LazyLock};

use foldhash::HashSet;
use regex::Regex;

use super::load::{Refusal, Summary};
use super::{Service, matching};
use crate::catalog::Catalog;
use crate::import::List;
use crate::japanese::area::Area;
use crate::japanese::narrow;
use crate::model::{
    Change, Details, Facts, Id, Kind, Listing, Property, Record, Report, Status, Time, Usable,
    Value, derive_id,
};
use additions::Additions;
use open_list::History;
use subject::Subject;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// `--source`; without it, the file's name less its date.
    pub source: Option<String>,
    /// Each row is an open shelter, and what the source listed before and omits now is closed.
    pub open_list: bool,
    pub strict: bool,
    pub at: Option<Time>,
    pub municipality: Option<Area>,
}

/// A row that has found its facility.
struct Entry {
    id: Id,
    city: Option<Area>,
    /// `None` for a row whose time could not be believed.
    at: Option<Time>,
    status: Status,
}

/// The reports of one sheet, each once however often the sheet is applied.
struct Reports<'c> {
    catalog: &'c Catalog,
    source: Arc<str>,
    ids: HashSet<Id>,
    new: Vec<Change>,
}

impl Reports<'_> {
    /// Returns whether the report is new.
    fn add(&mut self, subject: &Id, at: Time, facts: Facts, details: Details) -> bool {
        let mut said: Vec<_> =
            facts.iter().map(|(property, value)| format!("{}={value}", property.name())).collect();
        said.sort();
        let id = derive_id("s", &[&self.source, subject, &at.to_string(), &said.join("&")]);
        let dossier = self.catalog.get(subject).map(|record| &record.dossier);
        let is_stored = dossier.is_some_and(|dossier| {
            dossier.reports.iter().chain(&dossier.retracted).any(|report| report.id == id)
        });
        let is_new = !facts.is_empty() && !is_stored && self.ids.insert(id.clone());
        if is_new {
            let report = Report {
                id,
                subject: subject.clone(),
                reported_at: at,
                facts,
                details,
                source: Some(self.source.clone()),
                author: None,
            };
            self.new.push(Change::Report(Arc::new(report)));
        }
        is_new
    }

    /// A building that cannot be used is no place to flee to either, until a sheet says that it can.
    fn pass_on_usability(&mut self, record: &Record, usable: Usable, at: Time) {
        for site in subject::twins(self.catalog, record, Kind::SITES) {
            let is_from_here = |report: &Arc<Report>| {
                report.source.is_some() && report.facts.has(Property::Usable)
            };
            if usable == Usable::No || site.dossier.reports.iter().any(is_from_here) {
                self.add(
                    site.id(),
                    at,
                    Facts::from_iter([(Property::Usable, Value::code(usable))]),
                    Details::default(),
                );
            }
        }
    }
}

/// `nanao_2024-01-09-1800.csv` and `nanao_2024-01-11-1800.csv` are both `nanao`.
fn default_source(file: &str) -> String {
    static DATE_OR_EXTENSION: LazyLock<Regex> = LazyLock::new(|| {
        let date = r"(?:(?:令和|平成|[RH])(?:元|\d{1,2})|\d{4})[年._-]\d{1,2}[月._-]\d{1,2}日?|\d{1,2}月\d{1,2}日|20\d{6}";
        let clock =
            r"[\sT_-]*(?:午前|午後)?(?:正午|\d{1,2}時(?:\d{1,2}分)?|\d{2}[:._-]?\d{2}(?:\d{2})?)";
        let (rest, extension) = (format!("(?:{clock})?(?:現在|時点)?"), r"(?:\.[A-Za-z]+)");
        // Four digits alone are a month and a day only at the end of the name.
        let day = r"[ _-](?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])";
        Regex::new(&format!("(?:{date}){rest}|{day}{rest}{extension}*$|{extension}+$"))
            .expect("the pattern is valid")
    });
    let narrowed = narrow(file);
    let stem = DATE_OR_EXTENSION.replace_all(&narrowed, "");
    let stem = stem.trim_matches(|c: char| !c.is_alphanumeric());
    if stem.is_empty() { "status" } else { stem }.to_owned()
}

fn news(row: &Listing) -> Facts {
    row.facts
        .iter()
        .filter(|(property, _)| property.is_live() && *property != Property::ReportedAt)
        .collect()
}

/// The changes that applying the sheet `list` makes to `catalog`.
pub fn plan(
    catalog: &Catalog,
    mut list: List,
    options: &Options,
) -> Result<(Vec<Change>, Summary), Refusal> {
    let source = options.source.clone().unwrap_or_else(|| default_source(&list.file));
    let mut summary = Summary { collection: "facilities", ..Summary::of(&mut list, &source) };
    let rows = &list.content.listings;
    if !options.open_list && rows.iter().all(|row| news(row).is_empty()) {
        let why = "no column tells a status or a head count; name it with --map status=HEADER or --map evacuees=HEADER, or give --open-list if every row is an open shelter";
        return Err(if rows.is_empty() { Refusal::Empty } else { Refusal::Sheet(why.into()) });
    }
    let now = Time::now();
    let time = options.at.or(list.time).unwrap_or(now);
    let is_dated_by_rows = !rows.is_empty()
        && rows.iter().all(|row| row.facts.time(Property::ReportedAt) != Some(time));
    if !is_dated_by_rows {
        Report::check_time(time, now).map_err(Refusal::Sheet)?;
    }

    let mut reports = Reports {
        catalog,
        source: source.as_str().into(),
        ids: HashSet::default(),
        new: Vec::new(),
    };
    let (mut additions, mut entries, mut matched) = (Additions::default(), Vec::new(), 0);
    let latest = rows.iter().filter_map(|row| row.facts.time(Property::ReportedAt)).max();
    for ((row, origin), subject) in
        rows.iter().zip(&list.origins).zip(subject::of_rows(catalog, rows))
    {
        let (record, id) = match identify(catalog, row, subject, &mut additions, &mut summary.notes)
        {
            Ok(Identified { id, record, doubt }) => {
                summary.findings.extend(doubt.map(|doubt| origin.finding(doubt)));
                (record, id)
            }
            Err(why) => {
                summary.findings.push(origin.finding(why));
                continue;
            }
        };
        matched += usize::from(record.is_some());
        let is_placed = record.is_some_and(|record| record.geometry().is_some());
        summary.located += usize::from(is_placed && row.geometry.is_none());
        let mut facts = news(row);
        if options.open_list {
            facts.fill(Property::Status, Value::code(Status::Open));
        }
        let status = facts.code(Property::Status).unwrap_or(Status::Unknown);
        let is_site_only = |record: &&Arc<Record>| {
            record.facility().is_some_and(|facility| !facility.is_shelter())
                && row
                    .facts
                    .kinds()
                    .iter()
                    .all(|kind| Kind::SITES.union(Kind::SHELTERS).contains(kind))
        };
        record
            .filter(is_site_only)
            .filter(|_| options.open_list && status == Status::Open)
            .into_iter()
            .for_each(|record| additions.make_shelter(record));
        let at = match row.facts.get(Property::ReportedAt) {
            None => Some(options.at.or(latest).unwrap_or(time)),
            Some(_) => row.facts.time(Property::ReportedAt),
        };
        if let Some(at) = at {
            if let Some((record, usable)) = record.zip(facts.code(Property::Usable)) {
                reports.pass_on_usability(record, usable, at);
            }
            reports.add(&id, at, facts, row.details.clone());
        }
        let area = record.map_or(row.facts.municipality(), |record| record.state.area);
        entries.push(Entry { id, city: area.map(Area::city), at, status });
    }
    if !rows.is_empty() && entries.iter().all(|entry| entry.at.is_none()) {
        let first = summary.findings.first().map(ToString::to_string).unwrap_or_default();
        return Err(Refusal::Sheet(format!("no row could be applied; the first: {first}")));
    }
    let closed =
        if options.open_list { close_omitted(&mut reports, &entries, time, options)? } else { 0 };
    summary.tally.extend([
        ("matched", matched),
        ("added", additions.created()),
        ("closed", closed),
        ("reports", reports.new.len()),
    ]);
    let changes = additions.into_change(catalog, &source).into_iter().chain(reports.new);
    Ok((changes.collect(), summary.close(options.strict)?))
}

/// The facility that a row is about.
struct Identified<'c> {
    id: Id,
    /// `None` for one that the sheet adds.
    record: Option<&'c Arc<Record>>,
    doubt: Option<String>,
}

/// The row's facility, or why it has none.
fn identify<'c>(
    catalog: &Catalog,
    row: &Listing,
    subject: Subject<'c>,
    additions: &mut Additions,
    notes: &mut Vec<String>,
) -> Result<Identified<'c>, String> {
    let known = |record: &'c Arc<Record>| Identified {
        id: record.id().clone(),
        record: Some(record),
        doubt: None,
    };
    let name = row.facts.text(Property::Name).or(row.local_id.as_deref()).unwrap_or(&row.id);
    let rivals = match subject {
        Subject::Known(record) => return Ok(known(record)),
        Subject::Likely(namesake) => {
            let note = format!("{name} was taken for {}", matching::describe(&[namesake]));
            notes.extend(Some(note).filter(|note| !notes.contains(note)));
            return Ok(known(namesake.record));
        }
        Subject::Unknown(rivals) => {
            Some(matching::describe(&rivals)).filter(|rivals| !rivals.is_empty())
        }
    };
    match (additions.create(catalog, row), rivals) {
        (Some(id), rivals) => {
            let doubt = rivals.map(|rivals| format!("{name} may be {rivals}, so it was added apart; give the row the id of the one that is meant"));
            Ok(Identified { id, record: None, doubt })
        }
        (None, Some(rivals)) => Err(format!(
            "{name} may be {rivals}; give the row an id, an address or a position, or give --municipality"
        )),
        (None, None) => Err(format!(
            "{name} is not a known facility; correct its name, or give its position to add it"
        )),
    }
}

/// Closes what the lists in `entries` omit, and returns how many that is.
fn close_omitted(
    reports: &mut Reports,
    entries: &[Entry],
    time: Time,
    options: &Options,
) -> Result<usize, Refusal> {
    // Towns give their files the same names, so a default source reaches only its own towns.
    let cities: BTreeSet<_> = entries
        .iter()
        .map(|entry| entry.city)
        .chain(options.municipality.map(|area| Some(area.city())))
        .collect();
    let is_covered = |city| options.source.is_some() || cities.is_empty() || cities.contains(&city);
    let mut history = History::of(reports.catalog, &reports.source, is_covered);
    if options.source.is_none() && cities.is_empty() && history.cities.len() > 1 {
        return Err(Refusal::Sheet("the sheet is empty, and sheets of this name have come from several municipalities; give --municipality or --source".into()));
    }
    let mut lists = BTreeMap::<Time, Vec<(Id, Status)>>::new();
    let latest = entries.iter().filter_map(|entry| entry.at).max().unwrap_or(time);
    // A file is a series of lists if facilities recur in it, several at a time.
    let (ids, times): (HashSet<_>, HashSet<_>) =
        entries.iter().map(|entry| (&entry.id, entry.at)).unzip();
    let is_series = ids.len() < entries.len() && times.len() * 3 <= entries.len() * 2;
    lists.insert(latest, Vec::new());
    for entry in entries {
        lists
            .entry(entry.at.filter(|_| is_series).unwrap_or(latest))
            .or_default()
            .push((entry.id.clone(), entry.status));
    }
    let closed = || Facts::from_iter([(Property::Status, Value::code(Status::Closed))]);
    let closings = lists.iter().flat_map(|(&at, listed)| history.enter(at, listed));
    Ok(closings.filter(|(id, at)| reports.add(id, *at, closed(), Details::default())).count())
}

impl Service {
    pub fn apply_sheet(&self, list: List, options: &Options) -> Result<Summary, Refusal> {
        self.write(None, |catalog| plan(catalog, list, options))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sheets_that_differ_only_in_their_date_share_a_source() {
        for (file, source) in [
            ("nanao_2024-01-09-1800.csv", "nanao"),
            ("17202_open_20240109T0600.csv.gz", "17202_open"),
            ("避難所状況（令和6年1月9日午後6時現在）.xlsx", "避難所状況"),
            ("2024-01-09-1800.csv", "status"),
            ("開設状況_0109.csv", "開設状況"),
            ("open_0110_1800.csv", "open"),
            ("open_12204.csv", "open_12204"),
        ] {
            assert_eq!(default_source(file), source);
        }
    }
}
