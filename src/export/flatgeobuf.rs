//! Records as FlatGeobuf with its spatial index.
//!
//! The crate's own writer cannot leave a geometry out, and a record with no position must not be
//! lost, so this puts the file together from the crate's tables and tree.

use std::borrow::Cow;
use std::io::{self, Write};

use flatbuffers::{FlatBufferBuilder, WIPOffset};
use flatgeobuf::packed_r_tree::{NodeItem, PackedRTree, calc_extent, hilbert_sort};
use flatgeobuf::{
    Column, ColumnArgs, ColumnType, Crs, CrsArgs, Feature, FeatureArgs, GeometryArgs, GeometryType,
    Header, HeaderArgs,
};
use geo::{BoundingRect, CoordsIter, Geometry, LineString};

use super::{Features, Projection};
use crate::model::{Type, Value};

const MAGIC: [u8; 8] = *b"fgb\x03fgb\0";
const NODE_SIZE: u16 = 16;

/// Features of any kind, by row and column.
pub struct Table<'a> {
    pub name: &'a str,
    pub title: &'a str,
    pub attribution: Option<&'a str>,
    pub projection: &'a Projection,
    /// The name, the title and the type of each.
    pub columns: Vec<(&'a str, &'a str, Type)>,
    /// The shape of each row, in longitude and latitude.
    pub shapes: Vec<Option<&'a Geometry>>,
    pub value: &'a dyn Fn(usize, usize) -> Value,
}

pub(super) fn write(features: &Features, out: &mut dyn Write) -> io::Result<()> {
    let Features { collection, records, properties, .. } = features;
    let table = Table {
        name: collection.name(),
        title: collection.title(),
        attribution: features.credit.attribution.as_deref(),
        projection: features.projection,
        columns: properties.iter().map(|it| (it.name(), it.title(), it.value_type())).collect(),
        shapes: records.iter().map(|record| record.geometry()).collect(),
        value: &|row, column| records[row].get(properties[column], features.now),
    };
    table.write(out)
}

impl Table<'_> {
    pub fn write(&self, mut out: &mut dyn Write) -> io::Result<()> {
        let (mut nodes, extent) = in_hilbert_order(self);
        let rows: Vec<_> =
            nodes.iter().map(|node| usize::try_from(node.offset).unwrap_or_default()).collect();

        // The index comes first and holds each feature's offset, so the features are encoded twice.
        let mut builder = FlatBufferBuilder::new();
        let mut offset = 0;
        for (node, &row) in nodes.iter_mut().zip(&rows) {
            node.offset = offset;
            offset += feature(&mut builder, self, row).len() as u64;
        }
        out.write_all(&MAGIC)?;
        out.write_all(header(&mut builder, self, extent.as_ref()))?;
        if let Some(extent) = extent {
            let tree = PackedRTree::build(&nodes, &extent, NODE_SIZE).map_err(io::Error::other)?;
            tree.stream_write(&mut out)?;
        }
        rows.iter().try_for_each(|&row| out.write_all(feature(&mut builder, self, row)))
    }

    fn shape(&self, row: usize) -> Option<Cow<'_, Geometry>> {
        self.projection.project(self.shapes[row]?)
    }
}

/// A box for each record, with the record's number as its offset; and the box around them all.
/// Records with no position come last, with a box that nothing touches.
fn in_hilbert_order(table: &Table) -> (Vec<NodeItem>, Option<NodeItem>) {
    let (mut placed, mut unplaced) = (Vec::new(), Vec::new());
    for (offset, row) in (0..).zip(0..table.shapes.len()) {
        match table.shape(row).and_then(|shape| shape.bounding_rect()) {
            Some(rect) => {
                let (min, max) = (rect.min(), rect.max());
                placed.push(NodeItem { offset, ..NodeItem::bounds(min.x, min.y, max.x, max.y) });
            }
            None => unplaced.push(NodeItem::create(offset)),
        }
    }
    let extent = (!placed.is_empty()).then(|| calc_extent(&placed));
    if let Some(extent) = &extent {
        hilbert_sort(&mut placed, extent);
    }
    placed.append(&mut unplaced);
    (placed, extent)
}

fn header<'b>(
    builder: &'b mut FlatBufferBuilder,
    table: &Table,
    extent: Option<&NodeItem>,
) -> &'b [u8] {
    builder.reset();
    let columns = table.columns.iter().map(|(name, title, kind)| {
        let args = ColumnArgs {
            name: Some(builder.create_string(name)),
            title: Some(builder.create_string(title)),
            type_: match kind {
                Type::Bool => ColumnType::Bool,
                Type::Count | Type::Grade => ColumnType::Int,
                Type::Measure => ColumnType::Double,
                Type::Time => ColumnType::DateTime,
                _ => ColumnType::String,
            },
            ..ColumnArgs::default()
        };
        Column::create(builder, &args)
    });
    let columns: Vec<_> = columns.collect();
    let crs = CrsArgs { code: table.projection.epsg().into(), ..CrsArgs::default() };
    let mut types = table.shapes.iter().copied().flatten().map(type_of);
    let first = types.next().filter(|&first| types.all(|other| other == first));
    let args = HeaderArgs {
        name: Some(builder.create_string(table.name)),
        title: Some(builder.create_string(table.title)),
        description: table.attribution.map(|text| builder.create_string(text)),
        envelope: extent
            .map(|all| builder.create_vector(&[all.min_x, all.min_y, all.max_x, all.max_y])),
        geometry_type: first.unwrap_or(GeometryType::Unknown),
        columns: Some(builder.create_vector(&columns)),
        features_count: table.shapes.len() as u64,
        index_node_size: if extent.is_some() { NODE_SIZE } else { 0 },
        crs: Some(Crs::create(builder, &crs)),
        ..HeaderArgs::default()
    };
    let header = Header::create(builder, &args);
    builder.finish_size_prefixed(header, None);
    builder.finished_data()
}

fn feature<'b>(builder: &'b mut FlatBufferBuilder, table: &Table, row: usize) -> &'b [u8] {
    builder.reset();
    let mut packed = Vec::new();
    for (column, index) in (0_u16..).zip(0..table.columns.len()) {
        let value = (table.value)(row, index);
        if value != Value::Null {
            packed.extend(column.to_le_bytes());
        }
        match value {
            Value::Null => {}
            Value::Bool(value) => packed.push(value.into()),
            Value::Count(count) => packed.extend(count.to_le_bytes()),
            Value::Measure(measure) => packed.extend(measure.to_le_bytes()),
            other => {
                let text = other.to_string();
                packed.extend(u32::try_from(text.len()).unwrap_or(u32::MAX).to_le_bytes());
                packed.extend(text.as_bytes());
            }
        }
    }
    let args = FeatureArgs {
        geometry: table.shape(row).map(|shape| geometry(builder, &shape)),
        properties: Some(builder.create_vector(&packed)),
        ..FeatureArgs::default()
    };
    let feature = Feature::create(builder, &args);
    builder.finish_size_prefixed(feature, None);
    builder.finished_data()
}

fn type_of(shape: &Geometry) -> GeometryType {
    match shape {
        Geometry::Point(_) => GeometryType::Point,
        Geometry::MultiPoint(_) => GeometryType::MultiPoint,
        Geometry::Line(_) | Geometry::LineString(_) => GeometryType::LineString,
        Geometry::MultiLineString(_) => GeometryType::MultiLineString,
        Geometry::Polygon(_) | Geometry::Rect(_) | Geometry::Triangle(_) => GeometryType::Polygon,
        Geometry::MultiPolygon(_) => GeometryType::MultiPolygon,
        Geometry::GeometryCollection(_) => GeometryType::GeometryCollection,
    }
}

fn geometry<'f>(
    builder: &mut FlatBufferBuilder<'f>,
    shape: &Geometry,
) -> WIPOffset<flatgeobuf::Geometry<'f>> {
    let mut args = GeometryArgs { type_: type_of(shape), ..GeometryArgs::default() };
    let members: Vec<Geometry> = match shape {
        Geometry::MultiPolygon(polygons) => polygons.iter().cloned().map(Geometry::from).collect(),
        Geometry::GeometryCollection(members) => members.0.clone(),
        _ => Vec::new(),
    };
    let paths: Vec<&LineString> = match shape {
        Geometry::MultiLineString(lines) => lines.iter().collect(),
        Geometry::Polygon(polygon) => {
            [polygon.exterior()].into_iter().chain(polygon.interiors()).collect()
        }
        _ => Vec::new(),
    };
    if members.is_empty() {
        let xy: Vec<_> = shape.coords_iter().flat_map(|at| [at.x, at.y]).collect();
        let ends = paths.iter().scan(0, |end, path| {
            *end += path.0.len();
            u32::try_from(*end).ok()
        });
        args.xy = Some(builder.create_vector(&xy));
        args.ends = (paths.len() > 1).then(|| builder.create_vector(&ends.collect::<Vec<_>>()));
    } else {
        let parts: Vec<_> = members.iter().map(|member| geometry(builder, member)).collect();
        args.parts = Some(builder.create_vector(&parts));
    }
    flatgeobuf::Geometry::create(builder, &args)
}
