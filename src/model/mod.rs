//! What hinan knows about: facilities, obstacles on roads, reports, vehicles and the filter.
//! Nothing here does I/O.

mod change;
mod codes;
mod collection;
pub mod cql;
mod facility;
mod facts;
mod filing;
mod filter;
pub mod form;
pub mod geometry;
mod id;
mod listing;
mod obstacle;
mod params;
mod place;
mod property;
mod record;
mod report;
mod road;
mod road_map;
mod time;
mod traits;
mod value;
mod vehicle;

pub use change::{Change, Content, Load};
pub use codes::{
    Code, CodeSet, Crowding, Damage, Hazard, Kind, LargeVehicle, Passage, Precision, Status, Usable,
};
pub use collection::{Class, Collection};
pub use facility::{Facility, Marks};
pub use facts::Facts;
pub use filing::Filing;
pub use filter::{Filter, RecordTest, parse_time, parse_words};
pub use id::{Id, PublicId, class_of_derived_id, derive_id, id_prefix, national_place_of};
pub use listing::{Details, Edit, Listing, Source};
pub use obstacle::{Cause, Effect, Limits, Obstacle};
pub use params::{BadParam, Params};
pub use place::{Boundary, Town};
pub use property::{Property, Type};
pub use record::{Dossier, Listed, Record, State, Subject};
pub use report::Report;
pub use road::{Entry, Road, RoadClass, Rules, Structure};
pub use road_map::{Position, RoadMap, RoadSheet, Turn};
pub use time::{Clock, DAY_S, Time};
pub use traits::Traits;
pub use value::Value;
pub use vehicle::Vehicle;
