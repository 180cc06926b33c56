//! Reads single cells as offices write them. Each reader gives `Ok(None)` for a cell that says
//! nothing, and an error for one that says something it cannot read.

pub mod coordinate;
pub mod count;
pub mod mark;
pub mod passage;
pub mod state;
pub mod text;

pub type Reading<T> = Result<Option<T>, String>;
