//! A tile layer of features that are not typed records, such as evacuation orders and cameras.

use std::collections::BTreeMap;

use geo::{Coord, Geometry, Intersects};

use super::{Address, EVERY_POINT_FROM, Rendered, address, cluster, encode, shape};
use crate::model::Value;

pub struct Feature<'a> {
    pub id: &'a str,
    pub shape: Geometry,
    pub properties: Vec<(&'static str, Value)>,
}

pub fn render(name: &str, features: &[Feature], address: Address) -> Result<Rendered, mvt::Error> {
    let mut tile = mvt::Tile::new(address::EXTENT.unsigned_abs());
    let mut layer = tile.create_layer(name);
    let (mut single, mut cells) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
    for feature in features.iter().filter(|it| it.shape.intersects(&address.bounds_with_buffer())) {
        match feature.shape {
            Geometry::Point(point) if address.z < EVERY_POINT_FROM => {
                let at = address.project(point.0);
                let Some(cell) = cluster::cell_of(at) else { continue };
                cells.entry(cell).or_default().push((feature, at));
            }
            _ => single.push(feature),
        }
    }
    for (cell, members) in cells {
        if let [(only, _)] = members[..] {
            single.push(only);
            continue;
        }
        let count = u32::try_from(members.len()).unwrap_or(u32::MAX);
        let sum = members.iter().fold(Coord::zero(), |sum, (_, at)| sum + *at);
        let mut drawn = layer.into_feature(shape::points(&[sum / f64::from(count)])?);
        drawn.set_id(encode::number(&format!("{address:?}/{cell}")));
        drawn.add_tag_uint("point_count", count.into());
        layer = drawn.into_layer();
    }
    for feature in single {
        let Some(geometry) = shape::draw(address, &feature.shape)? else { continue };
        let mut drawn = layer.into_feature(geometry);
        drawn.set_id(encode::number(feature.id));
        for (key, value) in &feature.properties {
            encode::add_tag(&mut drawn, key, value.clone());
        }
        layer = drawn.into_layer();
    }
    if layer.num_features() > 0 {
        tile.add_layer(layer)?;
    }
    Ok(Rendered::new(&tile.to_bytes()?, None))
}
