//! The standards on the command line: importing, checking and exporting them.

use std::path::Path;

use super::export::deliver;
use super::{Db, Failure, wrong_usage};
use crate::export::{Credit, Order};
use crate::import::standard::Received;
use crate::import::{Hints, List};
use crate::model::form::{Form, outside_jis};
use crate::model::{BadParam, Collection, Params, Property};
use crate::service::filing::{self, Sender};
use crate::service::{Service, load};
use crate::standards::page::Page;
use crate::standards::query;
use crate::standards::write::{self, Output};

/// Takes in a standard's records, or with no `service` only tries them.
pub fn import(
    service: Option<&Service>,
    all: Vec<Received>,
    hints: &Hints,
    options: &load::Options,
) -> Result<load::Summary, Failure> {
    let load::Options { source, attribution, strict, .. } = options.clone();
    let sender =
        Sender { area: hints.municipality, source, attribution, strict, ..Sender::default() };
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

/// Returns how many records were written.
pub fn export(
    db: &Db,
    (name, form, output): (&str, &'static Form, Output),
    mut params: Params,
    path: Option<&Path>,
) -> Result<usize, Failure> {
    if form.is_private || matches!(output, Output::Cap | Output::Sheet | Output::SheetXlsx) {
        return Err(wrong_usage("private collections, cap and sheet are given only by the API"));
    }
    let misused = |bad: BadParam| wrong_usage(format!("--where: {bad}"));
    let open = |params: &Params| -> Result<Service, Failure> {
        params.finish().map_err(misused)?;
        let service = Service::open(&db.existing()?, 0)?;
        service.catch_up()?;
        Ok(service)
    };
    let Ok(collection) = name.parse::<Collection>() else {
        let page = Page::take(&mut params, form).map_err(misused)?;
        let (entries, extent) = open(&params)?.entries(&page, None)?;
        deliver(path, |out| {
            write::write_entries((form, output), &page.view, &entries, extent.matched, out)
        })?;
        return Ok(entries.len());
    };
    let mut order = Order::take(&mut params, collection).map_err(misused)?;
    query::narrow(&mut order.filter, &mut params, form).map_err(misused)?;
    let service = open(&params)?;
    let ((records, _), catalog) = (service.show_all(form, &order, None)?, service.catalog());
    let credit = Credit::of(&catalog, &[collection.class()]);
    deliver(path, |out| write::write((form, output), &records, &credit, out))?;
    Ok(records.len())
}
