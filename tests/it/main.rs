//! Tests that drive the real binary, as a user does.
#![cfg(test)]

mod harness;

mod brute_force;
mod clients;
mod crashes;
mod edits;
mod events;
mod exports;
mod features;
mod feeds;
mod guards;
mod layouts;
mod national;
mod networks;
mod operations;
mod pages;
mod postgres;
mod publish;
mod published;
mod reports;
mod routing;
mod search;
mod serving;
mod sheets;
mod sources;
mod standards;
mod stores;
mod tiles;
mod uploads;
