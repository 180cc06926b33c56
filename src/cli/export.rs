//! `hinan export`.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::{Db, Failure, note, standards, wrong_usage};
use crate::export::{self, Format};
use crate::model::{Collection, Params};
use crate::service::Service;
use crate::standards::query;
use crate::standards::write::Output;

#[derive(clap::Args)]
pub struct Args {
    /// facilities, shelters, sites, restrictions, bridges, and so on
    collection: String,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[arg(long, help = format!("{} [default: by the file's extension, else geojson]", Format::choices()))]
    format: Option<String>,
    /// A filter, as in the API: 'hazard=flood&status=open'
    #[arg(long = "where", value_name = "FILTER")]
    filter: Option<String>,
}

pub fn run(db: &Db, args: &Args) -> Result<(), Failure> {
    let mut params = Params::parse(args.filter.as_deref().unwrap_or_default());
    let output = output(db, args.output.as_deref())?;
    let usual = output.and_then(Format::of_path).unwrap_or(Format::GeoJson);
    let format = args.format.as_deref().unwrap_or(usual.name());
    if let Some(asked) = Output::asked(&args.collection, format) {
        let (form, kind) = asked.map_err(wrong_usage)?;
        let count = standards::export(db, (&args.collection, form, kind), params, output)?;
        tell(output, count, &args.collection, format);
        return Ok(());
    }
    let collection: Collection = args.collection.parse().map_err(wrong_usage)?;
    let format: Format = format.parse().map_err(wrong_usage)?;
    let order = query::take_order(&mut params, collection)
        .and_then(|order| params.finish().map(|()| order))
        .map_err(|bad| wrong_usage(format!("--where: {bad}")))?;
    format.check(collection, &order.projection).map_err(wrong_usage)?;

    let service = Service::open(&db.existing()?, 0)?;
    service.catch_up()?;
    order.fill(&service.catalog(), |features, extent| {
        deliver(output, |out| export::write(format, features, out))?;
        tell(output, extent.matched, &args.collection, format.name());
        Ok(())
    })?
}

fn tell(output: Option<&Path>, count: usize, collection: &str, format: &str) {
    if let Some(path) = output {
        note(format_args!("{}: {count} {collection}, as {format}", path.display()));
    }
}

/// The file that `-o` names; `None` for standard output.
pub fn output<'p>(db: &Db, named: Option<&'p Path>) -> Result<Option<&'p Path>, Failure> {
    let output = named.filter(|path| *path != Path::new("-"));
    let store = db.location()?.file().and_then(|path| path.canonicalize().ok());
    if store.is_some() && store == output.and_then(|path| path.canonicalize().ok()) {
        return Err(wrong_usage("-o names the store itself"));
    }
    Ok(output)
}

/// Writes to standard output, or to a file that is replaced only once all is written.
pub fn deliver(
    path: Option<&Path>,
    write: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
) -> Result<(), Failure> {
    let Some(path) = path else { return Ok(write(&mut BufWriter::new(io::stdout()))?) };
    let written = || {
        // A pipe or a device is written to, not replaced.
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return write(&mut BufWriter::new(File::create(path)?));
        }
        let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let folder = path.parent().unwrap_or(&path);
        folder.metadata()?;
        let mut draft = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
        let mut out = BufWriter::new(draft.as_file_mut());
        write(&mut out)?;
        out.into_inner()?;
        draft.persist(&path).map(drop).map_err(|error| error.error)
    };
    written().map_err(|error| format!("{}: {error}", path.display()).into())
}
