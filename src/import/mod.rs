//! Turns published files into records.
//!
//! [`formats`] makes tables of bytes, [`layout`] finds what each column means, and [`mapper`]
//! makes a listing of each row, reading its [`cells`].

pub mod cells;
pub mod crs;
pub mod download;
mod error;
pub mod formats;
mod hints;
mod layout;
mod list;
mod mapper;
pub mod network;
mod place_list;
pub mod readings;
pub mod standard;
mod table;
mod vocabulary;

pub use error::Error;
pub use hints::{Hints, Mapping, Target};
pub use list::{Explanation, Finding, List, Origin};

use table::Table;

/// Why a file is read.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Purpose {
    /// To learn what there is.
    List,
    /// To learn the state of facilities that are mostly known already.
    Sheet,
}

/// What a file turned out to hold.
pub enum Contents {
    List(Box<List>),
    /// The records of a standard, which only add to what is known.
    Records(Vec<standard::Received>),
}

impl Contents {
    pub fn read(file: &formats::File, hints: &Hints) -> Result<Self, Error> {
        Self::of(read(file, hints), file, hints)
    }

    /// The `list` that was read from `file`, unless that found it to be a standard's.
    pub fn of(
        list: Result<List, Error>,
        file: &formats::File,
        hints: &Hints,
    ) -> Result<Self, Error> {
        match list {
            Err(Error::Standard) => standard::read(file, hints, None).map(Self::Records),
            list => Ok(Self::List(Box::new(list?))),
        }
    }
}

/// Reads a list of facilities, restrictions, bridges, roads or zones.
pub fn read(file: &formats::File, hints: &Hints) -> Result<List, Error> {
    read_for(Purpose::List, file, hints)
}

/// Reads a status sheet. Its rows need no kind, and a row with an id needs no name.
pub fn read_sheet(file: &formats::File, hints: &Hints) -> Result<List, Error> {
    read_for(Purpose::Sheet, file, hints)
}

fn read_for(purpose: Purpose, file: &formats::File, hints: &Hints) -> Result<List, Error> {
    let tables = standard::other_tables(file, hints, purpose == Purpose::List)?;
    if purpose == Purpose::List && network::is_network(&tables, hints) {
        return network::list(tables, &file.name, hints);
    }
    let has_others = tables.len() > 1;
    let mut list = List { class: hints.target.and_then(Target::class), ..List::new(&file.name) };
    let (mut passed_over, mut is_empty_feed) = (Vec::new(), false);
    for table in tables {
        let name = table.names.last().filter(|_| has_others).cloned();
        if has_others && is_example(&table) {
            list.notes.push(format!("{} is left out: it is an example", name.unwrap_or_default()));
            continue;
        }
        if let Some(places) = place_list::read(&table, name.as_deref(), purpose, hints)? {
            list.absorb(places);
            continue;
        }
        for body in layout::bodies(table, &file.name, hints) {
            is_empty_feed |= body.is_empty_feed();
            match mapper::map(body, name.as_deref(), purpose, hints) {
                Ok(part) => list.absorb(part),
                // Loading the other tables would hide that this one holds data.
                Err(error @ Error::NeedsCrs { .. }) => return Err(error),
                Err(error) => passed_over.push((name.clone().unwrap_or("a table".into()), error)),
            }
        }
    }
    passed_over.retain(|(_, error)| !matches!(error, Error::NoRows));
    if list.is_empty() && !passed_over.is_empty() {
        return Err(passed_over.swap_remove(0).1);
    }
    if list.explanations.is_empty() && !is_empty_feed {
        return Err(Error::NoRows);
    }
    let left_out = passed_over.iter().map(|(name, error)| format!("{name} is left out: {error}"));
    list.notes.extend(left_out);
    if purpose == Purpose::List {
        mapper::tell_apart(&mut list);
    }
    Ok(list)
}

fn is_example(table: &Table) -> bool {
    table.names.last().is_some_and(|name| vocabulary::is("example_sheet", name))
}
