//! `hinan import` and `hinan check`.

use std::ffi::OsString;

use clap::builder::NonEmptyStringValueParser;

use super::input::Reading;
use super::summary::Telling;
use super::{Db, Failure, standards};
use crate::catalog::Catalog;
use crate::import::formats::File;
use crate::import::{self, List};
use crate::service::{Service, load};

#[derive(clap::Args)]
pub struct Args {
    /// The name to load under; loading it again replaces what it gave [default: the file's name]
    #[arg(long, value_name = "NAME", value_parser = NonEmptyStringValueParser::new())]
    source: Option<String>,
    /// The credit to show with the data [default: what the file says]
    #[arg(long, value_name = "TEXT")]
    attribution: Option<String>,
    /// Load a facility list even though it has shrunk by more than half
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    files: Files,
}

/// What every command that reads files takes.
#[derive(clap::Args)]
pub struct Files {
    /// A path, a URL, `gsi` for the national list, or `gsi:CODE` for one municipality's part of it
    #[arg(required = true, value_name = "FILE")]
    pub names: Vec<OsString>,
    /// Refuse a file in which any row has a finding
    #[arg(long)]
    pub strict: bool,
    /// Print a line of JSON for each file
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub reading: Reading,
}

/// A store that is opened when first needed, so that none is made for files that cannot be read.
pub struct OnDemand<'d> {
    db: &'d Db,
    opened: Option<Service>,
}

impl<'d> OnDemand<'d> {
    pub fn new(db: &'d Db) -> Self {
        Self { db, opened: None }
    }

    pub fn service(&mut self) -> Result<&Service, Failure> {
        Ok(match &mut self.opened {
            Some(service) => service,
            unopened => unopened.insert(Service::open(&self.db.location(), 0)?),
        })
    }
}

/// The list in `file`, unless it holds records of a standard.
fn ordinary(file: &File, reading: &Reading) -> Result<Option<List>, import::Error> {
    match import::read(file, &reading.hints()) {
        Err(import::Error::Standard) => Ok(None),
        other => other.map(Some),
    }
}

pub fn run(db: &Db, args: &Args) -> Result<(), Failure> {
    let Files { names, strict, json, reading } = &args.files;
    let mut store = OnDemand::new(db);
    Telling { json: *json, in_full: false }.each(
        &reading.inputs(names)?,
        |input, file, progress| {
            let options = load::Options {
                source: input.source(args.source.as_deref()),
                attribution: args.attribution.clone(),
                force: args.force,
                strict: *strict,
            };
            let Some(list) = ordinary(&file, reading)? else {
                return standards::import(
                    Some(store.service()?),
                    &file,
                    &reading.hints(),
                    &options,
                );
            };
            drop(file);
            progress.step(2, "storing");
            Ok(store.service()?.load(list, &options)?)
        },
    )
}

pub fn check(args: &Files) -> Result<(), Failure> {
    let options = load::Options { strict: args.strict, ..load::Options::default() };
    Telling { json: args.json, in_full: true }.each(
        &args.reading.inputs(&args.names)?,
        |_, file, _| {
            let Some(mut list) = ordinary(&file, &args.reading)? else {
                return standards::import(None, &file, &args.reading.hints(), &options);
            };
            standards::note_characters(&mut list);
            Ok(load::plan(&Catalog::default(), list, &options)?.1)
        },
    )
}

/// Loads the files that a server is started with.
pub fn load_all(service: &Service, files: &[OsString], reading: &Reading) -> Result<(), Failure> {
    Telling::default().each(&reading.inputs(files)?, |_, file, progress| {
        let Some(list) = ordinary(&file, reading)? else {
            let options = load::Options::default();
            return standards::import(Some(service), &file, &reading.hints(), &options);
        };
        drop(file);
        progress.step(2, "indexing");
        Ok(service.load(list, &load::Options::default())?)
    })
}
