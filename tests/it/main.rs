//! Tests that drive the real binary, as a user does.
#![cfg(test)]

mod harness;

mod brute_force;
mod clients;
mod edits;
mod events;
mod exports;
mod features;
mod feeds;
mod layouts;
mod national;
mod networks;
mod pages;
mod publish;
mod published;
mod reports;
mod routing;
mod search;
mod serving;
mod sheets;
mod sources;
mod standards;
mod tiles;
mod uploads;
