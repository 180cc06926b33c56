//! `hinan publish`.

mod folder;

use std::io::{self, BufWriter};
use std::path::PathBuf;

use super::{Db, Failure, note};
use crate::catalog::Catalog;
use crate::export::{self, Format, Order};
use crate::model::{Class, Collection, Params, Time};
use crate::service::{Service, demo};
use crate::web::Original;
use folder::Draft;

#[derive(clap::Args)]
pub struct Args {
    /// The folder to write to: a new or empty one, or one that holds an earlier copy
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub fn run(db: &Db, args: &Args) -> Result<(), Failure> {
    let service = Service::open(&db.existing()?, 0)?;
    let in_folder = |error| format!("{}: {error}", args.folder.display());
    let draft = Draft::begin(&args.folder).map_err(in_folder)?;
    let made_at = Time::now();
    service.catch_up()?;
    let catalog = service.catalog();
    let written = write_data(&catalog, &draft).and_then(|downloads| {
        let is_drill = demo::is_staged(&catalog);
        let original = Original { catalog: &catalog, made_at, is_drill, downloads: &downloads };
        original.write(|path, bytes| draft.write(path, bytes))
    });
    written.and_then(|()| draft.put_in_place()).map_err(in_folder)?;
    let facilities = catalog.records(Class::Facility).count();
    note(format_args!(
        "{}: a copy of {facilities} facilities as of {made_at}",
        args.folder.display()
    ));
    Ok(())
}

/// Returns the paths of the files. An empty collection has them too, so that an address which
/// someone reads does not vanish when the last restriction is removed.
fn write_data(catalog: &Catalog, draft: &Draft) -> io::Result<Vec<String>> {
    let mut paths = Vec::new();
    for collection in Collection::ALL {
        let order = Order::take(&mut Params::default(), collection).map_err(io::Error::other)?;
        // The tiles of all facilities serve their two views.
        let tiles = collection.kinds().is_none().then_some(Format::Pmtiles);
        let written = order.fill(catalog, |features, _| {
            for format in [Format::GeoJson, Format::Csv].into_iter().chain(tiles) {
                let path = format!("data/{collection}.{}", format.extension());
                export::write(format, features, &mut BufWriter::new(draft.create(&path)?))?;
                paths.push(path);
            }
            io::Result::Ok(())
        });
        written.map_err(io::Error::other)??;
    }
    Ok(paths)
}
