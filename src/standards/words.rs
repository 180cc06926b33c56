//! Finds words in the records of a further collection. They are few, so each is read.

use super::column::Column;
use super::entry::Entry;
use crate::japanese::area::Area;
use crate::japanese::name_key;
use crate::model::Property;
use crate::model::form::{each_of, text_of};

/// Each folded as names are.
pub struct Words(Vec<String>);

impl Words {
    pub fn new(text: &str) -> Self {
        Self(text.split_whitespace().map(name_key).filter(|word| !word.is_empty()).collect())
    }

    /// Whether each word is in some text of the record. Its place counts with its area before it.
    pub fn are_in(&self, entry: &Entry) -> bool {
        let Entry { form, filing, .. } = entry;
        let area = filing.area().map(Area::full_name).unwrap_or_default();
        let mut texts = vec![area + &form.played("place", entry.tested()).unwrap_or_default()];
        for (key, value) in entry.tested() {
            let item = form.item(key).filter(|item| matches!(item.kind, "text" | "set"));
            let Some(item) = item.filter(|item| !item.is("figures")) else { continue };
            texts.extend(each_of(value).iter().map(|one| item.label(&text_of(one)).to_owned()));
        }
        self.are_among(&texts)
    }

    pub fn are_in_name(&self, entry: &Entry) -> bool {
        self.are_among(&[Column::Derived(Property::Name).value(entry, 1).to_string()])
    }

    fn are_among(&self, texts: &[String]) -> bool {
        let texts: Vec<_> = texts.iter().map(|text| name_key(text)).collect();
        !self.0.is_empty() && self.0.iter().all(|word| texts.iter().any(|text| text.contains(word)))
    }
}
