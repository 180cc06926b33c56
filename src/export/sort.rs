//! `sortby`: the order of a list by some of its columns.

use std::cmp::Ordering;

use crate::model::{BadParam, Params, Value};

/// Columns, each with whether it descends.
pub struct Sort<C>(Vec<(C, bool)>);

impl<C> Sort<C> {
    /// Takes `sortby`, whose names `column` reads.
    pub fn take(
        params: &mut Params,
        column: impl Fn(&str) -> Result<C, String>,
    ) -> Result<Self, BadParam> {
        let key = |text: &str| {
            Ok((column(text.trim_start_matches(['+', '-', ' ']))?, text.starts_with('-')))
        };
        let keys = params.take_list("sortby", |keys| keys.split(',').map(key).collect())?;
        Ok(Self(keys.unwrap_or_default()))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The place of the item `id` in the order. Ties are in order of id.
    pub fn key(&self, id: &str, value: impl Fn(&C) -> Value) -> Vec<Value> {
        self.0.iter().map(|(column, _)| value(column)).chain([Value::text(id)]).collect()
    }

    fn compare(&self, a: &[Value], b: &[Value]) -> Ordering {
        let directions = self.0.iter().map(|&(_, is_descending)| is_descending).chain([false]);
        let pairs = a.iter().zip(b).zip(directions);
        let mut orders = pairs.map(|((a, b), is_descending)| a.sort_order(b, is_descending));
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }

    /// `items` in order, from the first that comes after the key `last`.
    pub fn after<T>(&self, last: Option<&[Value]>, mut items: Vec<(Vec<Value>, T)>) -> Vec<T> {
        items.retain(|(key, _)| last.is_none_or(|last| self.compare(key, last).is_gt()));
        items.sort_unstable_by(|a, b| self.compare(&a.0, &b.0));
        items.into_iter().map(|(_, item)| item).collect()
    }
}

/// Without the item that the last page ended with, there is no telling where the next starts.
pub fn gone(id: &str) -> BadParam {
    BadParam::new("after", format!("{id} is gone; start again from the first page"))
}
