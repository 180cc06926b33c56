//! Turns published files into records.

pub mod crs;
pub mod download;
pub mod formats;
pub mod network;
pub mod place_list;
pub mod readings;
mod table;
