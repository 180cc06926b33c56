//! Reads the polygons of TopoJSON, the form in which boundaries are often shared.

use geo::{Coord, Geometry, LineString, MultiPolygon, Polygon};
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::records::Records;
use super::{Error, json, shape};
use crate::import::table::Table;

/// An arc has two sides, so a map uses each position twice. Without a limit, a small file that
/// repeats a long arc could fill the memory.
const MOST_USES: usize = 8;

#[derive(Deserialize)]
struct Topology {
    transform: Option<Transform>,
    arcs: Vec<Vec<Vec<f64>>>,
    objects: serde_json::Map<String, Value>,
}

#[derive(Deserialize)]
struct Transform {
    scale: (f64, f64),
    translate: (f64, f64),
}

/// The lines that shapes share.
struct Arcs {
    lines: Vec<Vec<Coord>>,
    positions_left: usize,
}

pub fn read(topology: &RawValue) -> Result<Table, Error> {
    let topology: Topology =
        serde_json::from_str(topology.get()).map_err(|error| Error::damaged("TopoJSON", error))?;
    let lines: Vec<_> =
        topology.arcs.iter().map(|arc| line(arc, topology.transform.as_ref())).collect();
    let positions_left = lines.iter().map(Vec::len).sum::<usize>() * MOST_USES;
    let mut arcs = Arcs { lines, positions_left };
    let mut records = Records::default();
    for object in topology.objects.values() {
        let members = object["geometries"].as_array();
        for member in members.map_or(std::slice::from_ref(object), Vec::as_slice) {
            if let Some(properties) = member["properties"].as_object() {
                json::flatten(properties, "", &mut records)?;
            }
            records.push(
                member["type"]
                    .as_str()
                    .and_then(|kind| shape::checked(arcs.shape(kind, &member["arcs"]))),
            );
        }
    }
    Ok(records.into_table("TopoJSON"))
}

/// With a transform, each position is a step on a grid from the one before.
fn line(arc: &[Vec<f64>], transform: Option<&Transform>) -> Vec<Coord> {
    let positions = arc.iter().filter_map(|at| Some(Coord { x: *at.first()?, y: *at.get(1)? }));
    let Some(Transform { scale, translate }) = transform else { return positions.collect() };
    let on_grid = positions.scan(Coord::zero(), |at, step| {
        *at = *at + step;
        Some(*at)
    });
    on_grid
        .map(|at| Coord { x: at.x * scale.0 + translate.0, y: at.y * scale.1 + translate.1 })
        .collect()
}

impl Arcs {
    fn shape(&mut self, kind: &str, arcs: &Value) -> Result<Geometry, String> {
        let shape = match kind {
            "Polygon" => self.polygon(arcs).map(Geometry::from),
            "MultiPolygon" => arcs.as_array().and_then(|polygons| {
                let polygons = polygons.iter().map(|rings| self.polygon(rings));
                Some(polygons.collect::<Option<MultiPolygon>>()?.into())
            }),
            _ => {
                return Err(format!(
                    "a {kind} in TopoJSON cannot be read; convert the file to GeoJSON"
                ));
            }
        };
        shape.ok_or_else(|| "the geometry refers to arcs that are missing or overused".to_owned())
    }

    fn polygon(&mut self, rings: &Value) -> Option<Polygon> {
        let rings = rings.as_array()?.iter().map(|ring| self.ring(ring));
        Some(shape::polygon(rings.collect::<Option<_>>()?))
    }

    /// A negative index is the complement of an arc that is followed backwards.
    fn ring(&mut self, indexes: &Value) -> Option<LineString> {
        let mut ring = Vec::new();
        for index in indexes.as_array()? {
            let index = index.as_i64()?;
            let line = self.lines.get(usize::try_from(index.max(!index)).ok()?)?;
            self.positions_left = self.positions_left.checked_sub(line.len())?;
            // Each arc starts where the last one ended.
            ring.pop();
            if index < 0 { ring.extend(line.iter().rev()) } else { ring.extend(line) }
        }
        Some(LineString(ring))
    }
}

#[cfg(test)]
mod tests {
    use geo::polygon;

    use super::*;

    #[test]
    fn shared_arcs_are_scaled_joined_and_reversed() {
        let text = r#"{"transform": {"scale": [0.5, 0.25], "translate": [136, 37]},
            "arcs": [[[0, 0], [2, 0], [0, 4]], [[0, 0], [2, 4]]],
            "objects": {"map": {"geometries": [
                {"type": "Polygon", "arcs": [[0, -2]], "properties": {"code": "17204"}},
                {"type": "Polygon", "arcs": [[7]]}]}}}"#;
        let table = read(serde_json::from_str(text).unwrap()).unwrap();
        let triangle = polygon![(x: 136., y: 37.), (x: 137., y: 37.), (x: 137., y: 38.)];
        assert_eq!(table.rows[0].shape, Some(Ok(Box::new(triangle.into()))));
        assert_eq!(table.rows[0].cell(0), "17204");
        assert!(matches!(table.rows[1].shape, Some(Err(_))));
    }
}
