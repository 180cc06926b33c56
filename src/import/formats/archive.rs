//! Unpacks gzip and ZIP, and picks the data from among an archive's members.

use std::io::{self, Cursor, Read};
use std::sync::LazyLock;

use flate2::read::MultiGzDecoder;
use regex::Regex;
use zip::ZipArchive;

use super::file::SIDECARS;
use super::signature::pattern;
use super::{Error, Reader, decode_name, stored_in, workbook};
use crate::import::table::Table;

type Zip<'a> = ZipArchive<Cursor<&'a [u8]>>;

const MAX_DEPTH: u8 = 4;

/// Members that describe the data, or that an operating system or a GIS left behind.
static CLUTTER: LazyLock<Regex> = LazyLock::new(|| {
    pattern(concat!(
        r"(?i)(?:^|/)(?:__MACOSX/|\.[^./]|~\$|thumbs\.db$|datapackage\.json$)",
        r"|(?:read_?me|licen[cs]e|利用規約|お読み)[^/]*$",
        r"|\.(?:md|ini|css|js|qpj|csvt|sbn|sbx|qix)$",
    ))
});
/// Members whose name promises data, so that anything else in them is a failed download.
static DATA: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?i)\.(?:csv|tsv|xlsx?|ods|geojson|kml|shp|gpkg|fgb)(?:\.gz)?$"));

struct Member {
    index: usize,
    path: String,
}

impl Member {
    /// The path without its extension, and the extension, in lower case.
    fn split(&self) -> (String, String) {
        let (stem, extension) = self.path.rsplit_once('.').unwrap_or((&self.path, ""));
        (stem.to_lowercase(), extension.to_lowercase())
    }
}

impl Reader<'_> {
    pub(super) fn read_gzip(
        &mut self,
        bytes: &[u8],
        sidecars: &[(String, Vec<u8>)],
    ) -> Result<Vec<Table>, Error> {
        // A gzip file does not say its size, so it is measured before any memory is spent on it.
        let mut measured = MultiGzDecoder::new(bytes).take(self.bytes_left + 1);
        let size = io::copy(&mut measured, &mut io::sink());
        let size = size.map_err(|error| Error::damaged("gzip", error))?;
        let inner = self.unpack("gzip", MultiGzDecoder::new(bytes), size)?;
        Ok(stored_in("gzip", self.read_nested(&inner, sidecars)?))
    }

    pub(super) fn read_zip(&mut self, bytes: &[u8]) -> Result<Vec<Table>, Error> {
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let members = self.members(&mut zip)?;
        let find = |path: &str| members.iter().find(|member| member.path == path);
        if find("xl/workbook.xml").is_some() {
            return workbook::read_xlsx(bytes);
        }
        if find("xl/workbook.bin").is_some() {
            return Err(Error::NotData("a binary workbook (XLSB)"));
        }
        if let (Some(kind), Some(content)) = (find("mimetype"), find("content.xml"))
            && self.extract(&mut zip, kind)?.ends_with(b"spreadsheet")
        {
            return workbook::read_ods(bytes, &self.extract(&mut zip, content)?);
        }
        if find("[Content_Types].xml").or(find("mimetype")).is_some() {
            return Err(Error::NotData("an office document but not a workbook"));
        }
        Ok(stored_in("ZIP", self.read_members(&mut zip, &members)?))
    }

    fn members(&self, zip: &mut Zip) -> Result<Vec<Member>, Error> {
        let mut members = Vec::new();
        let mut declared = 0;
        for index in 0..zip.len() {
            let entry = zip.by_index_raw(index).map_err(damaged)?;
            declared = entry.size().saturating_add(declared);
            if declared > self.bytes_left {
                return Err(self.too_large());
            }
            if entry.encrypted() {
                return Err(Error::Encrypted);
            }
            // Decoded first, since a backslash is also the second byte of 表 in CP932.
            let path = decode_name(entry.name_raw()).replace('\\', "/");
            if !path.ends_with('/') && !CLUTTER.is_match(&path) {
                members.push(Member { index, path });
            }
        }
        Ok(members)
    }

    fn read_members(&mut self, zip: &mut Zip, members: &[Member]) -> Result<Vec<Table>, Error> {
        let mut tables = Vec::new();
        let mut first_refusal = None;
        for member in members.iter().filter(|member| !SIDECARS.contains(&&*member.split().1)) {
            let named = |cause| Error::Member { path: member.path.clone(), cause: Box::new(cause) };
            match self.read_member(zip, member, members) {
                Ok(found) => found.into_iter().for_each(|table| add_once(&mut tables, table)),
                Err(cause) if may_skip(&member.path, &cause) => {
                    first_refusal.get_or_insert(named(cause));
                }
                Err(cause) => return Err(named(cause)),
            }
        }
        if tables.is_empty() {
            return Err(first_refusal.unwrap_or(Error::NotData("a ZIP with no data file in it")));
        }
        Ok(tables)
    }

    fn read_member(
        &mut self,
        zip: &mut Zip,
        member: &Member,
        members: &[Member],
    ) -> Result<Vec<Table>, Error> {
        let (stem, extension) = member.split();
        let mut sidecars = Vec::new();
        for other in members.iter().filter(|_| extension == "shp") {
            let (other_stem, part) = other.split();
            if other_stem == stem && SIDECARS.contains(&part.as_str()) {
                sidecars.push((part, self.extract(zip, other)?));
            }
        }
        let bytes = self.extract(zip, member)?;
        let mut tables = self.read_nested(&bytes, &sidecars)?;
        if !DATA.is_match(&member.path) && tables.iter().all(is_prose) {
            return Err(Error::NotData("text without columns"));
        }
        // Every KMZ calls its document this, so the name says nothing.
        if member.path != "doc.kml" {
            for table in &mut tables {
                table.names.insert(0, member.path.clone());
            }
        }
        Ok(tables)
    }

    fn read_nested(
        &mut self,
        bytes: &[u8],
        sidecars: &[(String, Vec<u8>)],
    ) -> Result<Vec<Table>, Error> {
        if self.depth == MAX_DEPTH {
            return Err(Error::TooMany { limit: MAX_DEPTH.into(), what: "levels of archives" });
        }
        self.depth += 1;
        let tables = self.read(bytes, sidecars);
        self.depth -= 1;
        tables
    }

    fn extract(&mut self, zip: &mut Zip, member: &Member) -> Result<Vec<u8>, Error> {
        let entry = zip.by_index(member.index).map_err(damaged)?;
        let size = entry.size();
        self.unpack("ZIP", entry, size)
    }

    fn unpack(
        &mut self,
        format: &'static str,
        packed: impl Read,
        size: u64,
    ) -> Result<Vec<u8>, Error> {
        self.bytes_left = self.bytes_left.checked_sub(size).ok_or_else(|| self.too_large())?;
        let mut bytes = Vec::new();
        let length = packed.take(size + 1).read_to_end(&mut bytes);
        if length.map_err(|error| Error::damaged(format, error))? as u64 > size {
            return Err(Error::damaged(format, "it holds more than it declares"));
        }
        Ok(bytes)
    }
}

fn damaged(error: zip::result::ZipError) -> Error {
    Error::damaged("ZIP", error)
}

/// Whether the member at `path` was refused for being something other than data, not for damage.
fn may_skip(path: &str, refusal: &Error) -> bool {
    match refusal {
        Error::Member { path, cause } => may_skip(path, cause),
        // The document of a KMZ may be an index of the layers beside it.
        Error::OnlyLinks => true,
        Error::NotData(_) | Error::WebPage | Error::NoRecords | Error::Empty => {
            !DATA.is_match(path)
        }
        _ => false,
    }
}

/// Whether a table is a note that was read as delimited text: most of its lines are one cell.
fn is_prose(table: &Table) -> bool {
    let split = table.rows.iter().filter(|row| row.cells.len() > 1).count();
    table.format.starts_with("CSV") && split * 2 <= table.rows.len()
}

/// Adds `table` unless it is a copy of a layer already there. 国土数値情報 ships each layer as
/// Shapefile and as GeoJSON, and sometimes in two encodings. A Shapefile gives way, because it
/// cuts long names and values.
fn add_once(tables: &mut Vec<Table>, table: Table) {
    let is_shapefile = |table: &Table| table.format.starts_with("Shapefile");
    let is_geojson = |table: &Table| table.format.starts_with("GeoJSON");
    let is_copy = |known: &&mut Table| {
        let same_cells = || known.rows.iter().zip(&table.rows).all(|(a, b)| a.cells == b.cells);
        layer_name(known) == layer_name(&table)
            && known.rows.len() == table.rows.len()
            && match (is_shapefile(known), is_shapefile(&table)) {
                (true, true) => known.format != table.format && same_cells(),
                (true, false) => is_geojson(&table),
                (false, true) => is_geojson(known),
                (false, false) => false,
            }
    };
    match tables.iter_mut().find(is_copy) {
        Some(known) if is_geojson(&table) => *known = table,
        Some(_) => {}
        None => tables.push(table),
    }
}

/// The name of the member that held `table`, without folder or extension.
fn layer_name(table: &Table) -> Option<&str> {
    let file = table.names.first()?.rsplit('/').next()?;
    Some(file.rsplit_once('.').map_or(file, |(stem, _)| stem))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;
    use crate::import::formats::Options;
    use crate::import::formats::testing::{assert_refused, cp932, dbf, lines, shp, table, zip};

    const CSV: &[u8] = b"a,b\n1,2\n";

    fn gzip(bytes: &[u8]) -> Vec<u8> {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }

    #[test]
    fn only_the_data_is_taken_from_an_archive() {
        let table = table(zip(&[
            ("__MACOSX/._a.csv", b"\0\x05\x16\x07"),
            ("README.txt", CSV),
            ("notes.txt", b"Made in 2024.\nAsk us, please.\n"),
            ("KS-META.xml", b"<?xml version='1.0'?><MD_Metadata/>"),
            ("map.pdf", b"%PDF-1.7"),
            ("data/a.csv.gz", &gzip(CSV)),
        ]));
        assert_eq!(table.names, ["data/a.csv.gz"]);
        assert_eq!(table.format, "CSV, UTF-8, gzip, ZIP");
    }

    #[test]
    fn a_member_name_may_be_cp932() {
        let mut bytes = zip(&[("XXXX.csv", CSV)]);
        while let Some(at) = bytes.windows(4).position(|window| window == b"XXXX") {
            bytes[at..at + 4].copy_from_slice(&cp932("表紙"));
        }
        assert_eq!(table(bytes).names, ["表紙.csv"]);
    }

    #[test]
    fn damage_anywhere_fails_the_file() {
        assert_refused(
            zip(&[("a.csv", CSV), ("b.geojson", b"<html>")]),
            "b.geojson: this is an HTML",
        );
        assert_refused(&zip(&[("a.csv", CSV)])[..50], "cut short");
        assert_refused(&gzip(CSV)[..20], "cut short");
    }

    #[test]
    fn a_layer_in_two_formats_is_given_once() {
        let geojson = br#"{"type": "Feature", "properties": {"long_column_name": 1}}"#;
        let dbf = dbf(b"long_colum", b'N', &[b"1"]);
        let both = zip(&[("a.shp", &shp(0.0, 0.0)), ("a.dbf", &dbf), ("json/a.geojson", geojson)]);
        assert_eq!(lines(&table(both)), ["long_column_name", "1"]);
    }

    #[test]
    fn unpacking_is_limited_in_size_and_depth() {
        for packed in [gzip(CSV), zip(&[("a.csv", CSV)])] {
            let mut reader = Reader { options: &Options::default(), bytes_left: 7, depth: 0 };
            assert!(matches!(reader.read(&packed, &[]), Err(Error::TooLarge)));
        }
        assert_refused((0..5).fold(CSV.to_vec(), |bytes, _| gzip(&bytes)), "levels of archives");
    }
}
