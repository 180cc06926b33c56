//! Why a file could not be read. The caller adds the file's name.

use std::fmt::Display;
use std::io;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("no such file; check the path")]
    Missing,
    #[error("this is a folder; name the files in it")]
    Folder,
    #[error("cannot be read: {0}")]
    Io(#[from] io::Error),
    #[error("the file is empty; download or export it again")]
    Empty,
    #[error(
        "this is an HTML page, not data; the download may have failed, or the address may be \
         that of a page that links to the file"
    )]
    WebPage,
    #[error(
        "this is {0}, which cannot be imported; use CSV, Excel, GeoJSON, KML, Shapefile, \
         GeoPackage or FlatGeobuf"
    )]
    NotData(&'static str),
    #[error("this KML only links to its data; export the map again with the data in the file")]
    OnlyLinks,
    #[error("this OpenStreetMap file has no ways with a highway tag; export the roads as well")]
    NoRoads,
    #[error("this JSON holds neither GeoJSON features nor a list of records")]
    NoRecords,
    #[error(
        "line {line} is not valid {encoding}; save the file as UTF-8, or name its encoding with \
         --encoding"
    )]
    Undecodable { encoding: &'static str, line: usize },
    #[error(
        "record {record} of the .dbf is not valid {encoding}; name its encoding with --encoding"
    )]
    UndecodableRecord { encoding: &'static str, record: usize },
    #[error("row {row} opens a quotation mark (\") that is not closed; close or remove it")]
    OpenQuote { row: usize },
    #[error("the {format} is damaged or cut short ({cause}); download or export it again")]
    Damaged { format: &'static str, cause: String },
    #[error("the file is protected by a password; save a copy without one")]
    Encrypted,
    #[error(
        "this Shapefile has no .dbf, which holds its columns; keep the .shp, .dbf and .prj in \
         one folder or one ZIP"
    )]
    NoDbf,
    #[error("this is one part of a Shapefile; name the .shp instead")]
    ShapefilePart,
    #[error("{0}")]
    Crs(String),
    #[error("the file is larger than the limit of 4 GiB after unpacking; split it")]
    TooLarge,
    #[error("the file has more than {limit} {what}, which is the limit")]
    TooMany { limit: usize, what: &'static str },
    #[error("{path}: {cause}")]
    Member { path: String, cause: Box<Error> },
}

impl Error {
    pub(super) fn damaged(format: &'static str, cause: impl Display) -> Self {
        // Some parsers explain themselves over several lines.
        let cause = cause.to_string().lines().next().unwrap_or_default().to_owned();
        Self::Damaged { format, cause }
    }
}
