//! The items of a typed record that no property stands for. They are among its `details`, each
//! under the name of its standard and its key: `imi.surroundings.rescue`.

use super::{FORMS, Form, Item, Values};
use crate::model::{BadParam, Collection};

impl Form {
    /// The collection of a form that has a typed class.
    pub fn collection(&self) -> Option<Collection> {
        Collection::ALL.into_iter().find(|collection| collection.name() == self.name)
    }

    /// What the keys of its items start with among `details`.
    pub fn prefix(&self) -> String {
        format!("{}.", self.standard.name())
    }
}

/// The item that a key of `details` stands for, if it starts as a standard's do.
fn declared(key: &str) -> Option<Result<&'static Item, BadParam>> {
    let mut forms = FORMS.iter().filter(|form| form.collection().is_some());
    forms.clone().find(|form| key.starts_with(&form.prefix()))?;
    let item = forms.find_map(|form| form.item(key.strip_prefix(&form.prefix())?));
    let is_plain = !key.contains(|c: char| !c.is_ascii_alphanumeric() && !"._[]".contains(c));
    let item = item.filter(|item| item.kind != "group" && is_plain);
    Some(item.ok_or_else(|| BadParam::new(key, "not an item of that standard")))
}

pub fn is_public_detail(key: &str) -> bool {
    declared(key).is_some_and(|item| item.is_ok_and(|item| !item.is("private")))
}

/// Validates those of `details` that are items of a standard.
pub fn check_details(details: &mut Values) -> Result<(), BadParam> {
    for (key, value) in details.iter_mut().filter(|(_, value)| !value.is_null()) {
        if let Some(item) = declared(key) {
            *value = item?.read(value).map_err(|why| BadParam::new(key, why))?;
        }
    }
    Ok(())
}
