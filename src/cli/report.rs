//! `hinan report`.

use clap::builder::NonEmptyStringValueParser;

use super::import::{Files, OnDemand};
use super::summary::Telling;
use super::{Db, Failure};
use crate::import::{self, Hints};
use crate::model::Time;
use crate::service::sheet;

#[derive(clap::Args)]
pub struct Args {
    /// When the sheet was true [default: by a column, a header or the file's name, else now]
    #[arg(long, value_name = "TIME")]
    at: Option<Time>,
    /// Each row is an open shelter, and what the source listed before and omits now is closed
    #[arg(long)]
    open_list: bool,
    /// The name of this series of sheets [default: the file's name without its date]
    #[arg(long, value_name = "NAME", value_parser = NonEmptyStringValueParser::new())]
    source: Option<String>,
    #[command(flatten)]
    files: Files,
}

pub fn run(db: &Db, args: &Args) -> Result<(), Failure> {
    let Files { names, strict, json, reading } = &args.files;
    let hints = Hints { at: args.at, ..reading.hints() };
    let options = sheet::Options {
        source: args.source.clone(),
        open_list: args.open_list,
        strict: *strict,
        at: args.at,
        municipality: reading.municipality,
    };
    let mut store = OnDemand::new(db);
    Telling { json: *json, in_full: false }.each(&reading.inputs(names)?, |_, file, progress| {
        let sheet = import::read_sheet(&file, &hints)?;
        progress.step(2, "storing");
        Ok(store.service()?.apply_sheet(sheet, &options)?)
    })
}
