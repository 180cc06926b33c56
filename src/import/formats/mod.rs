//! Turns the bytes of a file into tables. The format is told from the content, since names lie.

mod archive;
mod balloon;
mod cursor;
mod dbase;
mod delimited;
mod error;
mod file;
mod flatgeobuf;
mod geojson;
mod geopackage;
mod guard;
mod json;
mod kml;
mod ods;
mod osm;
mod records;
mod shape;
mod shapefile;
mod signature;
#[cfg(test)]
mod testing;
mod text;
mod topojson;
mod wkb;
mod workbook;
mod xml;

use encoding_rs::Encoding;

pub use self::error::Error;
pub use self::file::File;
pub use self::signature::pattern;
use self::signature::{Binary, Syntax};
pub use self::text::{decode, decode_name, encoding_named};
pub use self::xml::parse_xml;
use super::network::Osm;
use super::table::Table;
use crate::model::Collection;

/// The most that one file may hold, counting everything unpacked from it.
const MAX_BYTES: u64 = 4 << 30;
/// The same for a file that was sent to a server, whose memory residents depend on.
const MAX_SENT_MIB: usize = 256;

#[derive(Default)]
pub struct Options {
    /// The encoding of text that has no byte-order mark, in place of detection.
    pub encoding: Option<&'static Encoding>,
    pub is_sent: bool,
}

/// Every table in `file`, in the file's order.
pub fn read(file: &File, options: &Options) -> Result<Vec<Table>, Error> {
    let bytes_left = if options.is_sent { (MAX_SENT_MIB as u64) << 20 } else { MAX_BYTES };
    let mut reader = Reader { options, bytes_left, depth: 0 };
    guard::contain(|| reader.read(&file.bytes, &file.sidecars))
        .unwrap_or_else(|| Err(Error::damaged("file", "its parts contradict each other")))
}

/// The reading of one file, with the limits that its nested archives share.
struct Reader<'a> {
    options: &'a Options,
    bytes_left: u64,
    depth: u8,
}

impl Reader<'_> {
    fn too_large(&self) -> Error {
        let sent = Error::TooMany { limit: MAX_SENT_MIB, what: "MiB after unpacking" };
        if self.options.is_sent { sent } else { Error::TooLarge }
    }

    fn read(&mut self, bytes: &[u8], sidecars: &[(String, Vec<u8>)]) -> Result<Vec<Table>, Error> {
        match Binary::of(bytes) {
            Some(Binary::Gzip) => self.read_gzip(bytes, sidecars),
            Some(Binary::Zip) => self.read_zip(bytes),
            Some(Binary::Compound) => workbook::read_xls(bytes),
            Some(Binary::Sqlite) => geopackage::read(bytes),
            Some(Binary::FlatGeobuf) => Ok(vec![flatgeobuf::read(bytes)?]),
            Some(Binary::Shapefile) => Ok(vec![shapefile::read(bytes, sidecars, self.options)?]),
            Some(Binary::OsmPbf) => Ok(vec![osm::read(Osm::Pbf(bytes))?]),
            Some(Binary::Foreign(what)) => Err(Error::NotData(what)),
            None => read_text(bytes, self.options),
        }
    }
}

fn read_text(bytes: &[u8], options: &Options) -> Result<Vec<Table>, Error> {
    let (text, encoding) = text::decode(bytes, options.encoding)?;
    // DOS ends a file with Ctrl-Z, and some exports pad it with zeros.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\x1a', '\0']);
    let tables = match Syntax::of(text) {
        Syntax::Delimited => vec![delimited::read(text)?],
        Syntax::Json => vec![osm::read_overpass(text).unwrap_or_else(|| json::read(text))?],
        Syntax::OsmXml => vec![osm::read(Osm::Xml(text))?],
        Syntax::Kml => kml::read(text)?,
        Syntax::Html => return Err(Error::WebPage),
        Syntax::Xml => return Err(Error::NotData("XML other than KML")),
    };
    Ok(stored_in(text::label(encoding), tables))
}

/// In a format with no place for a credit, hinan writes it as the description of a layer that is
/// named for its collection.
fn own_credit(layer: &str, description: String) -> Option<String> {
    let is_own = Collection::ALL.iter().any(|collection| collection.name() == layer);
    Some(description).filter(|description| is_own && !description.is_empty())
}

/// Adds an encoding or a container to the description of each table's format.
fn stored_in(layer: &str, mut tables: Vec<Table>) -> Vec<Table> {
    for table in &mut tables {
        table.format = format!("{}, {layer}", table.format);
    }
    tables
}
