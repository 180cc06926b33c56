//! A tile layer of shapes that are not records, such as the areas under evacuation orders.

use geo::Geometry;

use super::{Address, Rendered, address, encode, shape};

pub struct Area<'a> {
    pub id: &'a str,
    pub shape: Geometry,
    pub texts: Vec<(&'static str, String)>,
}

pub fn render(name: &str, areas: &[Area], address: Address) -> Result<Rendered, mvt::Error> {
    let mut tile = mvt::Tile::new(address::EXTENT.unsigned_abs());
    let mut layer = tile.create_layer(name);
    for area in areas {
        let Some(drawn) = shape::draw(address, &area.shape)? else { continue };
        let mut feature = layer.into_feature(drawn);
        feature.set_id(encode::number(area.id));
        feature.add_tag_string("id", area.id);
        for (key, text) in &area.texts {
            feature.add_tag_string(key, text);
        }
        layer = feature.into_layer();
    }
    if layer.num_features() > 0 {
        tile.add_layer(layer)?;
    }
    Ok(Rendered::new(&tile.to_bytes()?, None))
}
