//! What one source, edit or report says about something: some properties and their values.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{BadParam, Class, Clock, Code, CodeSet, Hazard, Kind, Marks, Property, Time, Value};
use crate::japanese::area::Area;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Facts {
    values: Vec<(Property, Value)>,
    /// Nearly every site has all eight marks, so they are kept as bits.
    marks: Marks,
}

impl Facts {
    /// Reads the properties that someone sent for a record of `class`.
    pub fn from_json(
        class: Class,
        members: &serde_json::Map<String, serde_json::Value>,
    ) -> Result<Self, BadParam> {
        Self::from_json_among(class, |property| !property.is_derived(), members)
    }

    /// Reads properties of `class`, and refuses any that is not `allowed`.
    pub fn from_json_among(
        class: Class,
        allowed: fn(Property) -> bool,
        members: &serde_json::Map<String, serde_json::Value>,
    ) -> Result<Self, BadParam> {
        let stated = || class.properties().iter().copied().filter(|&property| allowed(property));
        let mut facts = Self::default();
        for (name, json) in members {
            let Some(property) = stated().find(|property| property.name() == name) else {
                let names: Vec<_> = stated().map(Property::name).collect();
                return Err(BadParam::new(
                    name,
                    format!("not a property that can be set here; those are {}", names.join(", ")),
                ));
            };
            facts.set(
                property,
                property.value_type().parse_json(json).map_err(|why| BadParam::new(name, why))?,
            );
        }
        Ok(facts)
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty() && self.marks.is_empty()
    }

    /// `None` when nothing is said, and `Some(Value::Null)` when the value is taken back.
    pub fn get(&self, property: Property) -> Option<Value> {
        let mark = property.hazard().and_then(|hazard| self.marks.get(hazard));
        mark.map(Value::Bool).or_else(|| self.find(property).cloned())
    }

    fn find(&self, property: Property) -> Option<&Value> {
        self.values.iter().find(|(stated, _)| *stated == property).map(|(_, value)| value)
    }

    pub fn has(&self, property: Property) -> bool {
        self.find(property).is_some()
            || property.hazard().is_some_and(|hazard| self.marks.get(hazard).is_some())
    }

    pub fn set(&mut self, property: Property, value: Value) {
        self.remove(property);
        match (property.hazard(), value) {
            (Some(hazard), Value::Bool(designated)) => self.marks.set(hazard, Some(designated)),
            (_, value) => self.values.push((property, value)),
        }
    }

    /// Sets `property` unless something is said of it already.
    pub fn fill(&mut self, property: Property, value: Value) {
        if value != Value::Null && !self.has(property) {
            self.set(property, value);
        }
    }

    pub fn remove(&mut self, property: Property) {
        self.values.retain(|(stated, _)| *stated != property);
        if let Some(hazard) = property.hazard() {
            self.marks.set(hazard, None);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Property, Value)> {
        let marks = Hazard::ALL.iter().filter_map(|&hazard| {
            Some((Property::mark_of(hazard), Value::Bool(self.marks.get(hazard)?)))
        });
        self.values.iter().cloned().chain(marks)
    }

    /// Whether it tells that a facility is open or shut, or how many are in it.
    pub fn is_news_of_shelter(&self) -> bool {
        self.has(Property::Status) || self.has(Property::Evacuees)
    }

    pub fn shrink_to_fit(&mut self) {
        self.values.shrink_to_fit();
    }

    pub fn marks(&self) -> Marks {
        self.marks
    }

    pub fn remove_marks(&mut self) {
        self.marks = Marks::default();
    }

    /// `kind` and `other_kinds` together.
    pub fn kinds(&self) -> CodeSet<Kind> {
        let others = if let Some(Value::Kinds(kinds)) = self.find(Property::OtherKinds) {
            *kinds
        } else {
            CodeSet::default()
        };
        others.iter().chain(self.code(Property::Kind)).collect()
    }

    /// Makes `kinds` the facility's kinds, keeping its `kind` if it has one.
    pub fn set_kinds(&mut self, kinds: CodeSet<Kind>) {
        let Some(first) = self.code(Property::Kind).or(kinds.iter().next()) else { return };
        self.set(Property::Kind, Value::code(first));
        self.remove(Property::OtherKinds);
        if !kinds.without(first).is_empty() {
            self.set(Property::OtherKinds, Value::Kinds(kinds.without(first)));
        }
    }

    pub fn code<C: Code>(&self, property: Property) -> Option<C> {
        if let Value::Code(code) = self.find(property)? { C::from_code(code) } else { None }
    }

    pub fn text(&self, property: Property) -> Option<&str> {
        if let Value::Text(text) = self.find(property)? { Some(text) } else { None }
    }

    pub fn count(&self, property: Property) -> Option<u32> {
        if let Value::Count(count) = self.find(property)? { Some(*count) } else { None }
    }

    pub fn measure(&self, property: Property) -> Option<f64> {
        if let Value::Measure(measure) = self.find(property)? { Some(*measure) } else { None }
    }

    pub fn time(&self, property: Property) -> Option<Time> {
        if let Value::Time(time) = self.find(property)? { Some(*time) } else { None }
    }

    pub fn clock(&self, property: Property) -> Option<Clock> {
        if let Value::Clock(clock) = self.find(property)? { Some(*clock) } else { None }
    }

    pub fn municipality(&self) -> Option<Area> {
        if let Value::Area(area) = self.find(Property::MunicipalityCode)? {
            Some(*area)
        } else {
            None
        }
    }

    /// The address of a facility, or the place of anything else.
    pub fn whereabouts(&self) -> Option<&str> {
        self.text(Property::Address).or(self.text(Property::Place))
    }

    /// The smallest area known to hold the record. One coded to a designated city is in the
    /// ward that its address names.
    pub fn area(&self) -> Option<Area> {
        let coded = self.municipality();
        let may_name_more = |address: &&str| coded.is_none() || address.contains('区');
        let named = self
            .whereabouts()
            .filter(may_name_more)
            .and_then(|address| Area::of_address(address, coded));
        named.filter(|&named| coded.is_none_or(|coded| coded.covers(named))).or(coded)
    }
}

impl Extend<(Property, Value)> for Facts {
    fn extend<I: IntoIterator<Item = (Property, Value)>>(&mut self, facts: I) {
        for (property, value) in facts {
            self.set(property, value);
        }
    }
}

impl FromIterator<(Property, Value)> for Facts {
    fn from_iter<I: IntoIterator<Item = (Property, Value)>>(pairs: I) -> Self {
        let mut facts = Self::default();
        facts.extend(pairs);
        facts
    }
}

impl Serialize for Facts {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter().map(|(property, value)| (property.name(), value)))
    }
}

impl<'de> Deserialize<'de> for Facts {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(FactsVisitor)
    }
}

struct FactsVisitor;

impl<'de> Visitor<'de> for FactsVisitor {
    type Value = Facts;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object of properties")
    }

    fn visit_map<M: MapAccess<'de>>(self, mut members: M) -> Result<Facts, M::Error> {
        let mut facts = Facts::default();
        while let Some((name, json)) = members.next_entry::<Cow<str>, serde_json::Value>()? {
            let property = Property::named(&name)
                .ok_or_else(|| Error::custom(format!("unknown property {name}")))?;
            facts.set(property, property.value_type().parse_json(&json).map_err(Error::custom)?);
        }
        facts.shrink_to_fit();
        Ok(facts)
    }
}
