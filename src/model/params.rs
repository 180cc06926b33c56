//! Named parameters as they come in a query string, taken one by one into types.

use std::fmt::Display;

/// A parameter that cannot be used, and why.
#[derive(Debug, thiserror::Error)]
#[error("{name}: {reason}")]
pub struct BadParam {
    pub name: String,
    pub reason: String,
}

impl BadParam {
    pub fn new(name: &str, reason: impl Display) -> Self {
        Self { name: name.to_owned(), reason: reason.to_string() }
    }
}

/// Remembers which names were asked for, so that it can list them to someone who sent another.
#[derive(Clone, Debug, Default)]
pub struct Params {
    given: Vec<(String, String)>,
    asked: Vec<&'static str>,
}

impl Params {
    pub fn parse(query: &str) -> Self {
        Self {
            given: form_urlencoded::parse(query.as_bytes()).into_owned().collect(),
            asked: Vec::new(),
        }
    }

    /// Reads `name`. An empty value, as a form sends for an empty field, is no value.
    pub fn take<T, E: Display>(
        &mut self,
        name: &'static str,
        read: impl FnOnce(&str) -> Result<T, E>,
    ) -> Result<Option<T>, BadParam> {
        self.note(name);
        let mut values = self.values(name);
        let Some(value) = values.next() else { return Ok(None) };
        if values.any(|other| other != value) {
            return Err(BadParam::new(name, "given more than once"));
        }
        read(value).map(Some).map_err(|reason| BadParam::new(name, reason))
    }

    /// Gives `name` a value, unless it has one.
    pub fn assume(&mut self, name: &str, value: &str) {
        if self.values(name).next().is_none() {
            self.given.push((name.to_owned(), value.to_owned()));
        }
    }

    /// Reads a list, which may be joined by commas or given as several parameters.
    pub fn take_list<T>(
        &mut self,
        name: &'static str,
        read: impl FnOnce(&str) -> Result<T, String>,
    ) -> Result<Option<T>, BadParam> {
        self.note(name);
        let list = self.values(name).collect::<Vec<_>>().join(",");
        (!list.is_empty())
            .then(|| read(&list).map_err(|reason| BadParam::new(name, reason)))
            .transpose()
    }

    fn note(&mut self, name: &'static str) {
        if !self.knows(name) {
            self.asked.push(name);
        }
    }

    fn values(&self, name: &str) -> impl Iterator<Item = &str> {
        self.given
            .iter()
            .filter(move |(given, _)| given == name)
            .map(|(_, value)| value.trim())
            .filter(|value| !value.is_empty())
    }

    /// Refuses any parameter that nothing asked for.
    pub fn finish(&self) -> Result<(), BadParam> {
        match self.given.iter().find(|(name, _)| !self.asked.contains(&name.as_str())) {
            None => Ok(()),
            Some((name, _)) if self.asked.is_empty() => {
                Err(BadParam::new(name, "nothing is a parameter here"))
            }
            Some((name, _)) => Err(BadParam::new(
                name,
                format!("not a parameter here; those are {}", self.asked.join(", ")),
            )),
        }
    }

    /// The query string of the parameters that `keep` takes, in order of name.
    pub fn encode(&self, keep: impl Fn(&str) -> bool) -> String {
        let mut kept: Vec<_> =
            self.given.iter().filter(|(name, value)| keep(name) && !value.is_empty()).collect();
        kept.sort();
        form_urlencoded::Serializer::new(String::new()).extend_pairs(kept).finish()
    }

    /// Whether some reader has asked for `name` so far.
    pub fn knows(&self, name: &str) -> bool {
        self.asked.contains(&name)
    }
}
