//! Where a store is kept.

use std::ffi::OsStr;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::postgres::Address;

#[derive(Clone)]
pub struct Location {
    pub(super) place: Place,
    /// Whether to refuse, rather than make a store, if there is none.
    pub(super) must_exist: bool,
}

#[derive(Clone)]
pub(super) enum Place {
    File(PathBuf),
    /// Gone when the process ends. Connections with the same number share it.
    Memory(u64),
    Postgres(Arc<Address>),
}

impl Location {
    /// Reads a path or a `postgres://` URL.
    pub fn parse(given: &OsStr) -> Result<Self, String> {
        let place = match given.to_str().and_then(|url| Some((url, url.split_once("://")?.0))) {
            Some((url, "postgres" | "postgresql")) => Place::Postgres(Arc::new(url.parse()?)),
            Some((_, scheme)) => {
                Err(format!("a store is a path or postgres://…, not {scheme}://…"))?
            }
            None if given.is_empty() => Err("a store is a path or postgres://…, not nothing")?,
            None => Place::File(given.into()),
        };
        Ok(Self { place, must_exist: false })
    }

    pub fn of_file(path: &Path) -> Self {
        Self { place: Place::File(path.to_owned()), must_exist: false }
    }

    pub fn new_in_memory() -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Self { place: Place::Memory(COUNT.fetch_add(1, Ordering::Relaxed)), must_exist: false }
    }

    /// For a command that has nothing to do without a store.
    pub fn existing(self) -> Self {
        Self { must_exist: true, ..self }
    }

    pub fn file(&self) -> Option<&Path> {
        if let Place::File(path) = &self.place { Some(path) } else { None }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.place {
            Place::File(path) => path.display().fmt(f),
            Place::Memory(_) => f.write_str("memory"),
            Place::Postgres(address) => address.fmt(f),
        }
    }
}
