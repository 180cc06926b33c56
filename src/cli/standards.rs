//! The standards on the command line: importing, checking and exporting them, and `hinan reads`.

use std::io::{self, Write};
use std::path::Path;

use super::export::deliver;
use super::{Db, Failure, wrong_usage};
use crate::import::formats::File;
use crate::import::{self, Hints, List};
use crate::model::form::{Form, outside_jis};
use crate::model::{Params, Property};
use crate::service::filing::{self, Search, Sender};
use crate::service::{Service, load};
use crate::standards::write::{self, Output};
use crate::store::Store;

/// Takes in a file of a standard's records, or with no `service` only tries it.
pub fn import(
    service: Option<&Service>,
    file: &File,
    hints: &Hints,
    options: &load::Options,
) -> Result<load::Summary, Failure> {
    let all = import::standard::read(file, hints, None)?;
    let load::Options { source, attribution, strict, .. } = options.clone();
    let sender = Sender { token: None, area: hints.municipality, source, attribution, strict };
    let filed = match service {
        Some(service) => service.file(all, &sender),
        None => filing::rehearse(all, &sender),
    };
    filed.map(|filed| filed.summary).map_err(|error| match error {
        filing::Error::Refused(refusal) => refusal.into(),
        other => other.into(),
    })
}

/// Notes the rows of an ordinary list whose names or addresses IMI could not carry.
pub fn note_characters(list: &mut List) {
    const MOST_NAMED: usize = 10;
    let rows = list.content.listings.iter().zip(&list.origins).filter_map(|(listing, origin)| {
        let texts = [Property::Name, Property::Address].map(|it| listing.facts.text(it));
        let strange: String = texts.into_iter().flatten().map(outside_jis).collect();
        (!strange.is_empty()).then(|| format!("{strange} in row {}", origin.row))
    });
    let rows: Vec<_> = rows.collect();
    if !rows.is_empty() {
        let named = rows[..rows.len().min(MOST_NAMED)].join(", ");
        list.notes.push(format!(
            "{} row(s) have characters outside IMI's collections: {named}",
            rows.len()
        ));
    }
}

pub fn export(
    db: &Db,
    (name, form, output): (&str, &'static Form, Output),
    mut params: Params,
    path: Option<&Path>,
) -> Result<(), Failure> {
    if form.is_private || matches!(output, Output::Cap | Output::Sheet | Output::SheetXlsx) {
        return Err(wrong_usage("private collections, cap and sheet are given only by the API"));
    }
    let search = Search::take(&mut params, name, form).and_then(|it| params.finish().map(|()| it));
    let search = search.map_err(|bad| wrong_usage(format!("--where: {bad}")))?;
    let service = Service::open(&db.existing()?, 0)?;
    service.catch_up()?;
    let ((records, matched), catalog) = (service.search(&search, None)?, service.catalog());
    deliver(path, |out| {
        write::write((form, output), &records, matched, &search.credit(&catalog), out)
    })
}

pub fn reads(db: &Db) -> Result<(), Failure> {
    let reads = Store::open(&db.existing()?)?.reads()?;
    Ok(reads.iter().try_for_each(|read| writeln!(io::stdout(), "{}", read.join("\t")))?)
}
