//! Tests that drive the real binary, as a user does.
#![cfg(test)]

mod harness;

mod events;
mod pages;
mod reports;
mod routing;
