//! Which evacuation orders are in force, and where.

use std::sync::Arc;

use foldhash::HashMap;
use geo::{
    Coord, Destination, Geometry, Haversine, Intersects, MultiPoint, MultiPolygon, Point, Polygon,
};

use crate::catalog::Catalog;
use crate::model::form::{Form, Values, each_of};
use crate::model::{Collection, Filing, Filter, Time};

pub const ORDERS: &str = "evacuation_orders";
/// The items at either of which an order ends.
pub const ENDS: [&str; 2] = ["lifted_at", "expires_at"];
/// The items that give its area in figures.
pub const SHAPES: [&str; 2] = ["polygons", "circles"];

/// The words of an order's item, which for a code are its label.
pub fn label(key: &str, order: &Values) -> Option<String> {
    let text = order.get(key)?.as_str()?;
    Some(Form::named(ORDERS)?.item(key)?.label(text).to_owned())
}

/// The word that CAP has for the value of an item, where it has one.
pub fn term(key: &str, order: &Values) -> Option<&'static str> {
    let choice = Form::named(ORDERS)?.item(key)?.choice(order.get(key)?.as_str()?)?;
    Some(if choice.means.is_empty() { choice.code } else { choice.means })
}

pub fn texts<'o>(key: &str, order: &'o Values) -> impl Iterator<Item = &'o str> + use<'o> {
    order.get(key).into_iter().flat_map(each_of).filter_map(|value| value.as_str())
}

/// Whether it was sent to be shown to anyone.
pub fn is_public(order: &Values) -> bool {
    term("scope", order).is_none_or(|scope| scope == "Public")
}

fn is_actual(order: &Values) -> bool {
    term("message_status", order).is_none_or(|status| status == "Actual")
}

pub fn is_lifting(order: &Values) -> bool {
    term("issue_or_lift", order) == Some("02")
        || texts("response_type", order).any(|response| response == "AllClear")
}

/// The orders in force `at` some time. The order in which messages came makes no difference.
pub fn in_force(catalog: &Catalog, at: Option<Time>) -> Vec<&Arc<Filing>> {
    let (now, mut all) = (at.unwrap_or_else(Time::now), catalog.filings.all(ORDERS, at));
    all.retain(|order| is_actual(&order.public));
    let stands = |order: &Values| {
        let time = |key| order.get(key)?.as_str()?.parse::<Time>().ok();
        term("message_type", order).is_none_or(|kind| matches!(kind, "Alert" | "Update"))
            && !is_lifting(order)
            && time("issued_at") <= Some(now)
            && ENDS.into_iter().filter_map(time).all(|end| now < end)
    };
    // Only a message that names another, or shares its identifier, can supersede it.
    let mut naming: HashMap<_, Vec<_>> = HashMap::default();
    for &later in &all {
        for message in identifier(&later.public).into_iter().chain(referred_to(&later.public)) {
            naming.entry(message).or_default().push(later);
        }
    }
    let is_superseded = |order: &Filing| {
        let rivals = identifier(&order.public).and_then(|message| naming.get(message));
        rivals.is_some_and(|rivals| rivals.iter().any(|later| supersedes(later, order)))
    };
    all.iter().copied().filter(|order| stands(&order.public) && !is_superseded(order)).collect()
}

/// The identifier of the message that gave `order`.
fn identifier(order: &Values) -> Option<&str> {
    texts("message", order).chain(texts("order_id", order)).next()
}

/// CAP refers to a message by its sender, its identifier and its time.
fn referred_to(order: &Values) -> impl Iterator<Item = &str> {
    texts("references", order).filter_map(|reference| reference.split(',').nth(1))
}

/// A message of one area has no say over an order of another.
fn supersedes(later: &Filing, order: &Filing) -> bool {
    let (new, old) = (&later.public, &order.public);
    let revision = |order: &Values| order.get("revision").and_then(serde_json::Value::as_u64);
    let is_revised = new.get("message") == old.get("message") && revision(new) > revision(old);
    let is_referred_to = referred_to(new).any(|message| Some(message) == identifier(old))
        && matches!(term("message_type", new), Some("Update" | "Cancel"));
    (is_revised || is_referred_to)
        && match later.area() {
            Some(area) => order.area().is_some_and(|own| area.covers(own)),
            None => new.get("sender") == old.get("sender"),
        }
}

/// The orders in force whose shapes hold `position`, or that are for its municipality. Near a
/// border that may be either, so those of the few nearest facilities all count.
pub fn around(catalog: &Catalog, position: Coord) -> Vec<&Arc<Filing>> {
    const NEIGHBOURS: usize = 5;
    const WITHIN_M: f64 = 10_000.0;
    let mut orders = in_force(catalog, None);
    if !orders.is_empty() {
        let facilities = catalog.select(Collection::Facilities, &Filter::default());
        let near = facilities.nearest(position, NEIGHBOURS, WITHIN_M);
        let areas: Vec<_> = near.iter().filter_map(|(record, _)| record.state.area).collect();
        orders.retain(|order| {
            order.area().is_some_and(|own| areas.iter().any(|area| area.overlaps(own)))
                || outline(&order.public).intersects(&position)
        });
    }
    orders
}

/// CAP writes a polygon as `lat,lon` pairs, and a circle as one pair and a radius in km.
pub fn figures(shape: &str) -> Vec<f64> {
    shape.split([',', ' ', '\n', '\t']).filter_map(|figure| figure.parse().ok()).collect()
}

/// The polygons and circles of an order. For want of any, its circles of no radius, by which CAP
/// and L-Alert mark spots, or else the point of its place.
pub fn shape(order: &Filing) -> Option<Geometry> {
    let outline = Some(outline(&order.public)).filter(|outline| !outline.0.is_empty());
    let spots = circles(&order.public).map(|(centre, _)| centre).filter(is_on_the_map);
    let spots = Some(spots.collect::<MultiPoint>()).filter(|spots| !spots.is_empty());
    outline
        .map(Geometry::from)
        .or(spots.map(Geometry::from))
        .or(order.position.map(|at| Point::from(at).into()))
}

/// Each centre, with its radius in kilometres.
fn circles(order: &Values) -> impl Iterator<Item = (Point, f64)> {
    texts("circles", order).filter_map(|circle| {
        let [lat, lon, km] = figures(circle)[..] else { return None };
        Some((Point::new(lon, lat), km))
    })
}

fn is_on_the_map(at: &Point) -> bool {
    at.x().abs() <= 180.0 && at.y().abs() <= 85.0
}

fn outline(order: &Values) -> MultiPolygon {
    const DEGREES_A_SIDE: u16 = 5;
    let polygons = texts("polygons", order).map(figures).map(|figures| {
        figures.as_chunks().0.iter().map(|&[lat, lon]| Point::new(lon, lat)).collect::<Vec<_>>()
    });
    let circles = circles(order).filter(|&(_, km)| km > 0.0).map(|(centre, km)| {
        let bearings = (0..360 / DEGREES_A_SIDE).map(|side| f64::from(side * DEGREES_A_SIDE));
        bearings.map(|bearing| Haversine.destination(centre, bearing, km * 1e3)).collect()
    });
    let rings =
        polygons.chain(circles).filter(|ring| ring.len() >= 3 && ring.iter().all(is_on_the_map));
    rings.map(|ring| Polygon::new(ring.into(), Vec::new())).collect()
}
