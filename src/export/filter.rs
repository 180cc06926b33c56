//! Reads the filter together with the parameters that say which system its shapes are in.

use std::cell::RefCell;

use geo::{BoundingRect, Geometry};

use super::Projection;
use crate::model::cql::{self, Language, Schema};
use crate::model::{BadParam, Class, Filter, Params, Property, geometry};

/// Takes the parameters that apply to any of `classes`.
pub fn take_filter(params: &mut Params, classes: &[Class]) -> Result<Filter, BadParam> {
    take_filter_beside(params, classes, classes)
}

/// The same, where a CQL2 filter may name the properties of any of `all`. One that names only
/// those of other classes leaves these alone.
pub fn take_filter_beside(
    params: &mut Params,
    classes: &[Class],
    all: &[Class],
) -> Result<Filter, BadParam> {
    let bbox_crs: Projection = params.take("bbox-crs", str::parse)?.unwrap_or_default();
    let mut filter = if bbox_crs.is_default() {
        Filter::parse(params, classes)?
    } else {
        let outline = params.take("bbox", |text| outline_in(&bbox_crs, text))?;
        let mut filter = Filter::parse_but_bbox(params, classes)?;
        filter.bbox = outline.as_ref().and_then(BoundingRect::bounding_rect);
        filter.outline = outline;
        filter
    };

    let filter_crs: Projection = params.take("filter-crs", str::parse)?.unwrap_or_default();
    let language = params.take("filter-lang", |name| match name {
        "cql2-text" | "cql-text" => Ok(Language::Text),
        "cql2-json" => Ok(Language::Json),
        _ => Err(format!("{name:?} is not one of cql2-text, cql2-json")),
    })?;
    let named = RefCell::new(Vec::new());
    let schema = Schema {
        property: &|name| {
            let property = Property::among(name, all)?;
            named.borrow_mut().push(property);
            Ok((property, property.value_type()))
        },
        to_degrees: &|shape| filter_crs.unproject_area(shape),
    };
    let condition = params.take("filter", |text| schema.compile(&cql::read(text, language)?))?;
    let is_ours =
        |property: &Property| classes.iter().any(|class| class.properties().contains(property));
    let named = named.borrow();
    filter.condition = condition.filter(|_| named.is_empty() || named.iter().any(is_ours));
    Ok(filter)
}

/// A box in another system, as a shape in longitude and latitude.
fn outline_in(crs: &Projection, text: &str) -> Result<Geometry, String> {
    let [a, b, c, d] = geometry::corners(text)?;
    if a > c || b > d {
        return Err("the lower corner comes first".to_owned());
    }
    let outline = crs.unproject_area(geo::Rect::new((a, b), (c, d)).into())?;
    if outline.bounding_rect().is_some_and(|rect| rect.min().y < -90.0 || rect.max().y > 90.0) {
        return Err(format!(
            "latitude and longitude are swapped; in EPSG:{} latitude comes first",
            crs.epsg()
        ));
    }
    Ok(outline)
}
