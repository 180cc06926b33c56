//! Reads the filter together with the parameters that say which system its shapes are in.

use std::cell::RefCell;

use geo::{BoundingRect, Geometry};
use serde_json::Value as Json;

use super::Projection;
use crate::model::cql::{self, Condition, Language, Lookup, Schema};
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
    let (mut filter, named) = (take_terms(params, classes)?, RefCell::new(Vec::new()));
    let property = |name: &str| {
        let property = Property::among(name, all)?;
        named.borrow_mut().push(property);
        Ok((property, property.value_type()))
    };
    let condition = take_condition(params, &property, |_| {})?;
    let is_ours =
        |property: &Property| classes.iter().any(|class| class.properties().contains(property));
    let named = named.borrow();
    filter.condition = condition.filter(|_| named.is_empty() || named.iter().any(is_ours));
    Ok(filter)
}

/// Takes the parameters other than those of CQL2.
pub fn take_terms(params: &mut Params, classes: &[Class]) -> Result<Filter, BadParam> {
    let bbox_crs: Projection = params.take("bbox-crs", str::parse)?.unwrap_or_default();
    if bbox_crs.is_default() {
        return Filter::parse(params, classes);
    }
    let outline = params.take("bbox", |text| outline_in(&bbox_crs, text))?;
    let mut filter = Filter::parse_but_bbox(params, classes)?;
    filter.bbox = outline.as_ref().and_then(BoundingRect::bounding_rect);
    filter.outline = outline;
    Ok(filter)
}

/// Takes a CQL2 filter on what `property` names. `prepare` may rewrite its JSON form first.
pub fn take_condition<P: Copy>(
    params: &mut Params,
    property: &dyn Fn(&str) -> Lookup<P>,
    prepare: impl FnOnce(&mut Json),
) -> Result<Option<Condition<P>>, BadParam> {
    let crs: Projection = params.take("filter-crs", str::parse)?.unwrap_or_default();
    let language = params.take("filter-lang", |name| match name {
        "cql2-text" | "cql-text" => Ok(Language::Text),
        "cql2-json" => Ok(Language::Json),
        _ => Err(format!("{name:?} is not one of cql2-text, cql2-json")),
    })?;
    let schema = Schema { property, to_degrees: &|shape| crs.unproject_area(shape) };
    params.take("filter", |text| {
        let mut json = cql::read(text, language)?;
        prepare(&mut json);
        schema.compile(&json)
    })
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
