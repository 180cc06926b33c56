//! Tests that drive the real binary, as a user does.
#![cfg(test)]

mod harness;

mod brute_force;
mod clients;
mod edits;
mod events;
mod exports;
mod features;
mod national;
mod networks;
mod pages;
mod reports;
mod routing;
mod search;
mod serving;
mod standards;
mod tiles;
mod uploads;
