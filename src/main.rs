//! hinan: a tile and search server for disasters in Japan.

mod catalog;
mod cli;
mod export;
#[cfg(test)]
mod fuzz;
mod gzip;
mod http;
mod import;
mod japanese;
mod model;
mod places;
mod routing;
mod search;
mod service;
mod standards;
mod store;
mod tiles;
mod web;

/// A catalog is millions of small allocations made on several threads.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::run()
}
