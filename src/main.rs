//! hinan: a tile and search server for disasters in Japan.
#![allow(dead_code, unused_imports)]

mod catalog;
mod import;
mod japanese;
mod model;
mod places;
mod search;
mod store;
mod tiles;

fn main() {}
