//! Reads a Shapefile: shapes from the `.shp`, joined by position to the records of the `.dbf`.

use std::io::Cursor;

use geo::Geometry;
use shapefile::ShapeReader;

use super::shape::{self, Shape};
use super::{Error, Options, dbase, text};
use crate::import::crs::Crs;
use crate::import::table::{Row, Table};

pub fn read(shp: &[u8], sidecars: &[(String, Vec<u8>)], options: &Options) -> Result<Table, Error> {
    let part = |wanted: &str| {
        sidecars.iter().find(|(extension, _)| extension == wanted).map(|(_, bytes)| &bytes[..])
    };
    let words = |wanted| {
        let text = part(wanted).map(text::decode_name)?;
        Some(text.trim_start_matches('\u{feff}').trim().to_owned()).filter(|text| !text.is_empty())
    };
    let encoding = options.encoding.or_else(|| text::encoding_named(&words("cpg")?));
    let dbf = dbase::read(part("dbf").ok_or(Error::NoDbf)?, encoding)?;
    let shapes = shapes(shp, part("shx")).map_err(|error| Error::damaged("Shapefile", error))?;
    if shapes.len() != dbf.records.len() {
        let cause = format!("{} shapes but {} records", shapes.len(), dbf.records.len());
        return Err(Error::damaged("Shapefile", cause));
    }
    let rows = (1..)
        .zip(dbf.records.into_iter().zip(shapes))
        .filter_map(|(number, (cells, shape))| Some(Row { number, cells: cells?, shape }));
    Ok(Table {
        header: Some(dbf.header),
        rows: rows.collect(),
        crs: words("prj").map(|wkt| Crs::from_wkt(&wkt)).transpose().map_err(Error::Crs)?,
        format: format!("Shapefile, {}", text::label(dbf.encoding)),
        ..Table::default()
    })
}

fn shapes(shp: &[u8], shx: Option<&[u8]>) -> Result<Vec<Shape>, shapefile::Error> {
    // An edited file has gaps between its shapes, which only the index steps over.
    let mut reader = match shx {
        Some(shx) => ShapeReader::with_shx(Cursor::new(shp), Cursor::new(shx))?,
        None => ShapeReader::new(Cursor::new(shp))?,
    };
    let convert = |stored| match stored {
        shapefile::Shape::NullShape => None,
        stored => shape::checked(Geometry::try_from(stored).map_err(|error| error.to_string())),
    };
    let mut shapes = Vec::new();
    for stored in reader.iter_shapes() {
        shapes.push(convert(stored?));
    }
    Ok(shapes)
}

#[cfg(test)]
mod tests {
    use crate::import::formats::testing::*;

    #[test]
    fn the_parts_are_joined() {
        let dbf = dbf(&cp932("名称"), b'C', &[&cp932("中央体育館")]);
        let prj = br#"GEOGCS["GCS_Tokyo",DATUM["D_Tokyo"]]"#;
        let table = table(zip(&[("a.shp", &shp(137.0, 37.0)), ("A.DBF", &dbf), ("a.prj", prj)]));
        assert_eq!(lines(&table), ["名称", "中央体育館"]);
        assert_eq!(shape(&table, 0), geo::Point::new(137.0, 37.0).into());
        assert_eq!(table.crs, Some(super::Crs::TOKYO));
    }

    #[test]
    fn a_missing_or_mismatched_dbf_is_refused() {
        assert_refused(shp(0.0, 0.0), "no .dbf");
        let dbf = dbf(b"a", b'C', &[b"1", b"2"]);
        assert_refused(zip(&[("a.shp", &shp(0.0, 0.0)), ("a.dbf", &dbf)]), "but 2 records");
    }
}
