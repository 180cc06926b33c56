//! Can this vehicle reach that facility, and if not, what stops it?
//!
//! Each request lays today's [conditions](conditions) over the network, which knows nothing of
//! them. A [search](search) then finds the best ways from the start, and a [flood](flood) answers
//! many questions of "what if" at once.

mod access;
mod answer;
mod conditions;
mod doors;
mod flood;
mod marks;
mod planner;
mod repairs;
mod route;
mod search;
mod tally;
#[cfg(test)]
mod tests;
mod traveller;
mod trip;
mod walk;

pub use access::{Access, Reach, access};
pub use answer::{Answer, Notice, Verdict};
pub use conditions::{Zone, zones_at};
pub use repairs::{Gain, Repair, Repairs, repairs};
pub use route::route;
pub use trip::{Mobility, Place, Trip};
pub use walk::{nearest_on_foot, walks};
