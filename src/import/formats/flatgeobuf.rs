//! Reads FlatGeobuf. The library verifies each buffer, but its own reader allocates whatever a
//! damaged length asks for, so the file is walked here.

use flatgeobuf::packed_r_tree::PackedRTree;
use flatgeobuf::{ColumnType, Feature, GeometryType, Header};
use geo::{Coord, Geometry, LineString, MultiLineString, MultiPoint, Point};

use super::cursor::Cursor;
use super::{Error, records, shape};
use crate::import::crs::Crs;
use crate::import::table::{Row, Table};

const MAGIC_BYTES: usize = 8;

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::damaged("FlatGeobuf", cause)
}

pub fn read(bytes: &[u8]) -> Result<Table, Error> {
    let mut cursor = Cursor(bytes.get(MAGIC_BYTES..).unwrap_or_default());
    let header = cursor.sized().ok_or_else(|| damaged("the header is incomplete"))?;
    let header = flatgeobuf::size_prefixed_root_as_header(header).map_err(damaged)?;
    // Zero stands for a count that the writer did not know.
    let count = usize::try_from(header.features_count()).unwrap_or(usize::MAX);
    if count > 0 && header.index_node_size() > 0 {
        (count < bytes.len() && header.index_node_size() > 1)
            .then(|| cursor.take(PackedRTree::index_size(count, header.index_node_size())))
            .flatten()
            .ok_or_else(|| damaged("the index is incomplete"))?;
    }
    let (names, types): (Vec<_>, Vec<_>) =
        header.columns().into_iter().flatten().map(|c| (c.name().to_owned(), c.type_())).unzip();
    let mut rows = Vec::new();
    while !cursor.0.is_empty() || rows.len() < count {
        let number = rows.len() + 1;
        let broken = || damaged(format!("feature {number} is incomplete"));
        let feature = cursor.sized().ok_or_else(broken)?;
        let feature = flatgeobuf::size_prefixed_root_as_feature(feature).map_err(|_| broken())?;
        let cells = cells(feature, &types).ok_or_else(broken)?;
        let shape = feature.geometry().and_then(|stored| {
            let geometry = geometry(stored, header.geometry_type(), shape::MAX_DEPTH);
            shape::checked(geometry.ok_or_else(|| shape::UNREADABLE.to_owned()))
        });
        rows.push(Row { number, cells: records::pack(cells.iter().map(String::as_str)), shape });
    }
    let filled = |text: Option<&str>| text.filter(|text| !text.is_empty()).map(str::to_owned);
    Ok(Table {
        names: filled(header.name()).into_iter().collect(),
        header: Some(names),
        rows,
        crs: declared_crs(header).transpose().map_err(Error::Crs)?,
        attribution: filled(header.description()),
        format: "FlatGeobuf".into(),
        roads: None,
    })
}

fn declared_crs(header: Header) -> Option<Result<Crs, String>> {
    let crs = header.crs()?;
    let code = (crs.code() != 0).then(|| crs.code().to_string());
    let code = code.or_else(|| crs.code_string().map(str::to_owned));
    let named = code.map(|code| format!("{}:{code}", crs.org().unwrap_or("EPSG")).parse());
    match named {
        Some(Ok(crs)) => Some(Ok(crs)),
        unknown => crs.wkt().filter(|wkt| !wkt.is_empty()).map(Crs::from_wkt).or(unknown),
    }
}

/// Properties are pairs of a column number and a value. A null is left out.
fn cells(feature: Feature, types: &[ColumnType]) -> Option<Vec<String>> {
    let mut cells = vec![String::new(); types.len()];
    let mut cursor = Cursor(feature.properties().map(|list| list.bytes()).unwrap_or_default());
    while let Some(column) = cursor.array().map(u16::from_le_bytes).map(usize::from) {
        *cells.get_mut(column)? = value(&mut cursor, *types.get(column)?)?;
    }
    Some(cells)
}

fn value(cursor: &mut Cursor, kind: ColumnType) -> Option<String> {
    Some(match kind {
        ColumnType::Bool => (cursor.array()? != [0]).to_string(),
        ColumnType::Byte => i8::from_le_bytes(cursor.array()?).to_string(),
        ColumnType::UByte => u8::from_le_bytes(cursor.array()?).to_string(),
        ColumnType::Short => i16::from_le_bytes(cursor.array()?).to_string(),
        ColumnType::UShort => u16::from_le_bytes(cursor.array()?).to_string(),
        ColumnType::Int => i32::from_le_bytes(cursor.array()?).to_string(),
        ColumnType::UInt => u32::from_le_bytes(cursor.array()?).to_string(),
        ColumnType::Long => i64::from_le_bytes(cursor.array()?).to_string(),
        ColumnType::ULong => u64::from_le_bytes(cursor.array()?).to_string(),
        ColumnType::Float => f32::from_le_bytes(cursor.array()?).to_string(),
        ColumnType::Double => f64::from_le_bytes(cursor.array()?).to_string(),
        ColumnType::String | ColumnType::Json | ColumnType::DateTime => {
            str::from_utf8(cursor.sized()?.get(4..)?).ok()?.to_owned()
        }
        ColumnType::Binary => cursor.sized().map(|_| String::new())?,
        _ => return None,
    })
}

/// A geometry names its own type only where the file or its parent has not `implied` one.
fn geometry(stored: flatgeobuf::Geometry, implied: GeometryType, depth: u8) -> Option<Geometry> {
    let parts = |implied| {
        let parts = stored.parts().into_iter().flatten();
        parts.map(|part| geometry(part, implied, depth.checked_sub(1)?)).collect::<Option<_>>()
    };
    let xy: Vec<f64> = stored.xy().into_iter().flatten().collect();
    let coords: Vec<_> = xy.as_chunks().0.iter().map(|&[x, y]| Coord { x, y }).collect();
    Some(match if implied == GeometryType::Unknown { stored.type_() } else { implied } {
        GeometryType::Point if coords.len() == 1 => Point(coords[0]).into(),
        GeometryType::Point | GeometryType::MultiPoint => MultiPoint::from(coords).into(),
        GeometryType::LineString => LineString(coords).into(),
        GeometryType::MultiLineString => MultiLineString(lines(stored, coords)?).into(),
        GeometryType::Polygon => shape::polygon(lines(stored, coords)?).into(),
        GeometryType::MultiPolygon => shape::gather(parts(GeometryType::Polygon)?),
        GeometryType::GeometryCollection => shape::gather(parts(GeometryType::Unknown)?),
        _ => return None,
    })
}

/// Cuts `coords` where the geometry says that each line ends.
fn lines(stored: flatgeobuf::Geometry, coords: Vec<Coord>) -> Option<Vec<LineString>> {
    let Some(ends) = stored.ends().filter(|ends| ends.len() > 1) else {
        return Some(vec![LineString(coords)]);
    };
    let mut start = 0;
    let line = |end| {
        let end = usize::try_from(end).ok()?;
        Some(LineString(coords.get(std::mem::replace(&mut start, end)..end)?.to_vec()))
    };
    ends.iter().map(line).collect()
}

#[cfg(test)]
mod tests {
    use flatgeobuf::FgbWriter;
    use flatgeobuf::geozero::{ColumnValue, PropertyProcessor};

    use super::*;
    use crate::import::formats::testing::{lines, shape, table};

    fn zone() -> Geometry {
        geo::wkt!(POLYGON((0. 0., 9. 0., 0. 9., 0. 0.), (1. 1., 1. 2., 2. 1., 1. 1.))).into()
    }

    fn file() -> Vec<u8> {
        let mut writer = FgbWriter::create("zones", GeometryType::Polygon).unwrap();
        writer.add_column("note", ColumnType::String, |_, _| {});
        writer.add_column("depth", ColumnType::Float, |_, _| {});
        let depth = ColumnValue::Float(0.3);
        writer
            .add_feature_geom(zone(), |row| _ = row.property(1, "depth", &depth).unwrap())
            .unwrap();
        let mut bytes = Vec::new();
        writer.write(&mut bytes).unwrap();
        bytes
    }

    #[test]
    fn nulls_and_holes_are_kept() {
        let table = table(file());
        assert_eq!(lines(&table), ["note|depth", "|0.3"]);
        assert_eq!(shape(&table, 0), zone());
    }

    #[test]
    fn a_file_cut_anywhere_is_refused() {
        let bytes = file();
        assert!((0..bytes.len()).all(|length| read(&bytes[..length]).is_err()));
    }
}
