//! `hinan import` and `hinan check`.

use std::ffi::OsString;

use clap::builder::NonEmptyStringValueParser;

use super::input::{Input, Reading};
use super::summary::Telling;
use super::{Db, Failure, standards};
use crate::catalog::Catalog;
use crate::import::{Contents, Hints};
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

impl Args {
    fn options(&self, input: &Input) -> load::Options {
        load::Options {
            source: input.source(self.source.as_deref()),
            attribution: self.attribution.clone(),
            force: self.force,
            strict: self.files.strict,
        }
    }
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
            unopened => unopened.insert(Service::open(&self.db.location()?, 0)?),
        })
    }
}

/// Stores what a file held.
fn store(
    service: &Service,
    contents: Contents,
    hints: &Hints,
    options: &load::Options,
) -> Result<load::Summary, Failure> {
    match contents {
        Contents::List(list) => Ok(service.load(*list, options)?),
        Contents::Records(all) => standards::import(Some(service), all, hints, options),
    }
}

pub fn run(db: &Db, args: &Args) -> Result<(), Failure> {
    let Files { names, json, reading, .. } = &args.files;
    let (mut on_demand, hints) = (OnDemand::new(db), reading.hints());
    Telling { json: *json, in_full: false }.each(
        &reading.inputs(names)?,
        |input, file, progress| {
            let contents = Contents::read(&file, &hints)?;
            drop(file);
            progress.step(2, "storing");
            store(on_demand.service()?, contents, &hints, &args.options(input))
        },
    )
}

pub fn check(args: &Args) -> Result<(), Failure> {
    let Files { names, json, reading, .. } = &args.files;
    let hints = reading.hints();
    Telling { json: *json, in_full: true }.each(&reading.inputs(names)?, |input, file, _| {
        match Contents::read(&file, &hints)? {
            Contents::Records(all) => standards::import(None, all, &hints, &args.options(input)),
            Contents::List(mut list) => {
                standards::note_characters(&mut list);
                Ok(load::plan(&Catalog::default(), *list, &args.options(input))?.1)
            }
        }
    })
}

/// Loads the files that a server is started with.
pub fn load_all(service: &Service, files: &[OsString], reading: &Reading) -> Result<(), Failure> {
    Telling::default().each(&reading.inputs(files)?, |_, file, progress| {
        let contents = Contents::read(&file, &reading.hints())?;
        drop(file);
        progress.step(2, "indexing");
        store(service, contents, &reading.hints(), &load::Options::default())
    })
}
