//! Whose record this is, which one it is, and where it lies.

use geo::{Coord, Geometry};

use super::placing;
use crate::catalog::Catalog;
use crate::import::standard::Received;
use crate::japanese::area::Area;
use crate::model::form::{Flaw, Form, Standard, Values, text_of};
use crate::model::{Precision, PublicId, derive_id};
use crate::standards::{self, area_of_id, id_by_scheme, typed};

pub struct Identity {
    pub id: String,
    /// Whether the record brought its id.
    pub is_given: bool,
    pub area: Option<Area>,
    /// The point of the feature that it came as.
    placed: Option<(Coord, Precision)>,
}

impl Identity {
    /// Also notes the faults that it meets. `usual` is the area of a record that names none.
    pub fn of(received: &mut Received, usual: Option<Area>) -> Self {
        placing::absorb_shape(received);
        let Received { form, values, faults, is_alert, frame, .. } = received;
        let item = form.player("id");
        if let Some((item, id)) = item.zip(frame.id.as_ref()).filter(|_| !form.is_private) {
            values.entry(item.path).or_insert(id.as_str().into());
        }
        let placed = match frame.shape {
            Some(Geometry::Point(at)) => Some((at.0, frame.precision.unwrap_or(Precision::Exact))),
            _ => None,
        };
        if form.standard == Standard::Imi {
            typed::write_out_address(values);
        }
        if let Some(Err(why)) = standards::position(form, values) {
            faults.push(Flaw::Invalid.of("緯度", why));
        }
        let disaster = values.get("disaster_id").filter(|_| !*is_alert && form.name != "disasters");
        if disaster.is_some_and(|id| area_of_id(&text_of(id), "").is_none()) {
            let why = "not five digits of municipality and five or more digits";
            faults.push(Flaw::Irregular.of("災害識別情報", why));
        }
        let (given, area) = (form.played("id", values), area(form, values, frame.area.or(usual)));
        let code = area.map(|area| area.to_string()).unwrap_or_default();
        let is_usable = |id: &str| match form.standard {
            Standard::Applic => area_of_id(id, form.letter).is_some(),
            _ => is_plain(id),
        };
        // A public type that has no item for an ID goes by its feature's.
        let own = frame.id.clone().filter(|id| item.is_none() && !form.is_private && is_plain(id));
        if let Some(id) = own {
            return Self { id, is_given: true, area, placed };
        }
        if let Some(id) = given.clone().filter(|id| is_usable(id)) {
            // A municipality's own numbering of its facilities means nothing outside it.
            let is_local =
                form.standard == Standard::Imi && id.bytes().all(|it| it.is_ascii_digit());
            return Self {
                id: if is_local { format!("{code}-{id}") } else { id },
                is_given: true,
                area,
                placed,
            };
        }
        if let Some(item) = item.filter(|_| given.is_some() && !*is_alert) {
            let why = match form.standard {
                Standard::Applic => format!(
                    "five digits of municipality, {:?} and five or more digits",
                    form.letter
                ),
                _ => "letters, digits, hyphens and underscores".to_owned(),
            };
            faults.push(
                Flaw::Irregular
                    .of(&item.title, format!("not {why}, so the record gets another id")),
            );
        }
        let keys = form.items.iter().filter(|item| item.is("key") && item.role != "id");
        let keys = keys.filter(|item| item.kind != "time" || form.collection().is_none());
        let keys: Option<Vec<_>> = keys.map(|item| values.get(item.path).map(text_of)).collect();
        let seed = match (given, keys) {
            (Some(id), _) => format!("{id} {:?}", values.get("sender").map(text_of)),
            // The keys of a report on a road are the same for any two on that road.
            (None, Some(keys)) if !matches!(form.letter, "A" | "C" | "D" | "E" | "R" | "S") => {
                keys.join("\0")
            }
            _ => serde_json::to_string(values).unwrap_or_default(),
        };
        let id = match item {
            Some(_) if form.standard == Standard::Applic => id_by_scheme(form, area, &seed),
            _ => derive_id("x", &[form.name, &code, &seed]).to_string(),
        };
        Self { id, is_given: false, area, placed }
    }

    /// The position that the record gives, or else that of the place that it names.
    pub fn position(
        &self,
        catalog: &Catalog,
        form: &Form,
        values: &Values,
    ) -> Option<(Coord, Precision)> {
        if let Some(Ok(position)) = standards::position(form, values) {
            return Some((position, Precision::Exact));
        }
        self.placed.or_else(|| {
            let found = catalog.gazetteer().place(&whereabouts(form, values)?, self.area).ok()?;
            Some((found.position, found.precision))
        })
    }
}

fn is_plain(id: &str) -> bool {
    (1..=128).contains(&id.len()) && id.chars().all(|c| c.is_alphanumeric() || "-_:".contains(c))
}

fn whereabouts(form: &Form, values: &Values) -> Option<String> {
    form.played("address", values).or_else(|| form.played("place", values))
}

/// The first area that the record tells, narrowed by any later one that lies within it.
fn area(form: &Form, values: &Values, usual: Option<Area>) -> Option<Area> {
    let played = |role| form.played(role, values);
    let names: String =
        ["prefecture", "municipality", "city", "ward"].into_iter().filter_map(played).collect();
    let by_id = played("id").and_then(|id| {
        area_of_id(&id, form.letter).or(PublicId::parse(&id).map(PublicId::municipality))
    });
    let narrowed = |known: Option<Area>, next: Option<Area>| match (known, next) {
        (Some(known), Some(next)) if !known.covers(next) => Some(known),
        _ => next.or(known),
    };
    let coded = played("municipality_code").and_then(|code| code.parse().ok());
    let told = [Area::of_address(&names, by_id.or(usual)), by_id].into_iter().fold(coded, narrowed);
    let spelt_in = |text: Option<String>, within| Area::of_address(&text?, within);
    let told = narrowed(told, spelt_in(whereabouts(form, values), told.or(usual)));
    let told = told.or_else(|| spelt_in(played("manager"), usual));
    let disaster = || area_of_id(values.get("disaster_id")?.as_str()?, "");
    told.or(usual).or_else(disaster)
}
