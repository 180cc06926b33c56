//! Turns published files into records.

pub mod crs;
pub mod download;
pub mod formats;
mod table;
