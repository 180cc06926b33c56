//! Why a file could not be taken for a list. The caller adds the file's name.

use super::formats;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Format(#[from] formats::Error),
    #[error("the file has no rows of data")]
    NoRows,
    #[error("no row can be used; {0}")]
    NoUsableRow(String),
    #[error(
        "no column holds names (the columns are {columns}); if this is a list of facilities, \
         name the column with --map name=HEADER"
    )]
    NoNames { columns: String },
    #[error(
        "this is not a list of facilities, restrictions, bridges, roads or zones: {reason}; if it \
         is one, say which with --as"
    )]
    OtherData { reason: String },
    #[error(
        "the positions are in metres ({example}) and {reason}; give --crs, such as --crs \
         EPSG:6677 for plane rectangular zone IX, or --municipality"
    )]
    NeedsCrs { example: String, reason: String },
    #[error(
        "a list of places needs a column of municipalities, and towns, positions or outlines; \
         docs/search.md gives the headers"
    )]
    NoPlaces,
    #[error("no road could be read: {0}")]
    NoRoads(String),
    #[error("--map names the column {header:?}, but the columns are {columns}")]
    NoSuchColumn { header: String, columns: String },
    #[error(
        "this file holds records of a standard; load it with `hinan import`, or POST it to their \
         collection, which /api/standards names"
    )]
    Standard,
    #[error("{0}")]
    BadRecords(String),
    #[error("{0}")]
    Crs(String),
}
