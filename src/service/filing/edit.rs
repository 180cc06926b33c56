//! Replaces or updates a record of a further collection. Either makes a new version of it.

use geo::Point;
use serde_json::{Map, Value as Json};

use super::{Error, Filed, Sender};
use crate::import::Origin;
use crate::import::standard::{Frame, Received};
use crate::model::form::{Form, Values};
use crate::model::{BadParam, Code, Precision};
use crate::service::edits::Extent;
use crate::service::{Rejection, Service, authorise};
use crate::standards::entry::Entry;
use crate::standards::orders::SHAPES;
use crate::store::{Role, Token};

/// How often an edit is made again when another write came between reading and writing.
const MOST_RETRIES: usize = 8;

pub struct Edit {
    pub form: &'static Form,
    pub id: String,
    pub items: Map<String, Json>,
    pub frame: Frame,
    pub extent: Extent,
    /// The [versions](Entry::version) that the caller has seen; `None` is any.
    pub versions: Option<Vec<u64>>,
}

impl Service {
    /// The record `id`, if `token` may change it and it is in one of the `versions` that were seen.
    pub fn editable(
        &self,
        token: &Token,
        form: &'static Form,
        id: &str,
        versions: Option<&[u64]>,
    ) -> Result<Entry, Rejection> {
        let current = self.find_entry(form, id, None, Some(token))?;
        authorise(token, Role::Staff, current.filing.area())?;
        let in_public = Entry { with_private: form.is_private, ..current.clone() };
        let is_seen =
            |seen: &[u64]| [&current, &in_public].iter().any(|it| seen.contains(&it.version()));
        if versions.is_none_or(is_seen) { Ok(current) } else { Err(Rejection::Stale) }
    }

    pub fn refile(&self, token: &Token, edit: &Edit) -> Result<Filed, Error> {
        let attempt = || {
            self.catch_up()?;
            let current = self.editable(token, edit.form, &edit.id, edit.versions.as_deref())?;
            let attribution = current.filing.attribution.clone();
            let sender =
                Sender { token: Some(token), is_request: true, attribution, ..Sender::default() };
            self.file(vec![edit.applied_to(&current).map_err(Rejection::from)?], &sender)
        };
        for _ in 0..MOST_RETRIES {
            match attempt() {
                Err(Error::Rejected(Rejection::Stale)) if edit.versions.is_none() => {}
                outcome => return outcome,
            }
        }
        attempt()
    }
}

impl Edit {
    fn applied_to(&self, current: &Entry) -> Result<Received, BadParam> {
        let (form, before) = (self.form, current.filing.visible(true));
        let mut values = match self.extent {
            Extent::Part => before.clone(),
            Extent::Whole if form.is_private => Values::new(),
            // Whoever read the record with no token never saw these.
            Extent::Whole => current.filing.private.clone(),
        };
        form.clear(&mut values, &self.items);
        let (given, faults) = form.read(&self.items);
        values.extend(given);

        let own_id = form.player("id").and_then(|item| Some((item, before.get(item.path)?)));
        if let Some((item, id)) = own_id
            && values.entry(item.path).or_insert(id.clone()) != id
        {
            return Err(BadParam::new(&item.title, "an id cannot be changed"));
        }
        Ok(Received {
            form,
            origin: Origin { table: None, row: 1 },
            frame: self.frame_for(current, &before, &mut values),
            values,
            faults,
            // An order that came as an alert keeps the alert's identifier as its own item.
            is_alert: own_id.is_some_and(|(_, id)| *id != *self.id) && !form.is_private,
            replaces: Some(current.filing.clone()),
        })
    }

    /// A geometry that was changed replaces the old figures. Otherwise the record stays where it
    /// is, unless its items now put it elsewhere.
    fn frame_for(&self, current: &Entry, before: &Values, values: &mut Values) -> Frame {
        let (form, filing) = (self.form, &current.filing);
        let mut frame = Frame {
            id: Some(filing.id.clone()),
            area: self.frame.area.or(filing.area()),
            ..Frame::default()
        };
        let keys = |roles: [&str; 2]| roles.map(|role| form.player(role).map(|item| item.path));
        if self.frame.has_geometry && self.frame.shape != current.shape() {
            let figures: Vec<_> =
                keys(["lat", "lon"]).into_iter().flatten().chain(SHAPES).collect();
            values.retain(|key, value| {
                !figures.contains(&key.as_str()) || before.get(key) != Some(value)
            });
            frame.shape.clone_from(&self.frame.shape);
            return frame;
        }
        let are_same =
            |roles| keys(roles).into_iter().flatten().all(|key| before.get(key) == values.get(key));
        frame.precision = filing.precision.as_deref().and_then(Precision::from_code);
        let is_exact = frame.precision == Some(Precision::Exact);
        if are_same(["lat", "lon"]) && (is_exact || are_same(["place", "address"])) {
            frame.shape = filing.position.map(|at| Point::from(at).into());
        }
        frame
    }
}
