//! Writes the records of a selection as the features of one tile layer.

use std::sync::Arc;

use geo::Geometry;
use xxhash_rust::xxh3::xxh3_64;

use super::cluster::{Cluster, Grid};
use super::{Address, EVERY_POINT_FROM, Layer, shape};
use crate::model::{Record, Value};

pub fn layer(
    mut out: mvt::Layer,
    address: Address,
    layer: &Layer,
) -> Result<mvt::Layer, mvt::Error> {
    let now = layer.selection.now;
    let mut grid = Grid::new();
    let mut records: Vec<&Arc<Record>> = Vec::new();
    for placed in layer.selection.touching(address.bounds_with_buffer()) {
        if address.z < EVERY_POINT_FROM
            && placed.bounds.min() == placed.bounds.max()
            && is_point(layer, placed.record)
        {
            grid.add(address.project(placed.bounds.min()), placed.record, placed.state, now);
        } else {
            records.push(placed.record);
        }
    }
    for (cell, cluster) in grid.clusters() {
        if cluster.count == 1 {
            records.push(cluster.first);
        } else {
            out = add_cluster(out, &format!("{address:?}/{cell}"), &cluster)?;
        }
    }
    // The same records give the same bytes, and so the same ETag, on any server.
    records.sort_by_cached_key(|record| record.id());

    for record in records {
        let drawn = match record.geometry() {
            Some(Geometry::Point(point)) => Some(shape::points(&[address.project(point.0)])?),
            Some(other) => shape::draw(address, other)?,
            None => None,
        };
        let Some(drawn) = drawn else { continue };
        let mut feature = out.into_feature(drawn);
        feature.set_id(number(record.id()));
        for &property in layer.properties {
            add_tag(&mut feature, property.name(), record.get(property, now));
        }
        out = feature.into_layer();
    }
    Ok(out)
}

/// A restriction of zero length has a point's box but is not to be hidden in a cluster. Facilities
/// are all points, which spares looking at each.
fn is_point(layer: &Layer, record: &Record) -> bool {
    !layer.collection.class().is_obstacle() || matches!(record.geometry(), Some(Geometry::Point(_)))
}

fn add_cluster(out: mvt::Layer, name: &str, cluster: &Cluster) -> Result<mvt::Layer, mvt::Error> {
    let mut feature = out.into_feature(shape::points(&[cluster.centre()])?);
    feature.set_id(number(name));
    for (key, count) in [
        ("point_count", cluster.count),
        ("open_count", cluster.open),
        ("active_count", cluster.active),
    ] {
        if count > 0 {
            feature.add_tag_uint(key, count.into());
        }
    }
    Ok(feature.into_layer())
}

/// A feature id that JavaScript can hold exactly.
pub fn number(id: &str) -> u64 {
    xxh3_64(id.as_bytes()) >> 11
}

pub fn add_tag(feature: &mut mvt::Feature, key: &str, value: Value) {
    match value {
        Value::Null => {}
        Value::Bool(value) => feature.add_tag_bool(key, value),
        Value::Count(count) => feature.add_tag_uint(key, count.into()),
        Value::Measure(measure) => feature.add_tag_double(key, measure),
        Value::Text(text) => feature.add_tag_string(key, &text),
        Value::Code(code) => feature.add_tag_string(key, code),
        other => feature.add_tag_string(key, &other.to_string()),
    }
}
