//! One version of a record of a standard that has no typed class. Its serialised form is the
//! stored format.

use serde::{Deserialize, Serialize};

use super::Time;
use super::form::Values;
use crate::japanese::area::Area;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Filing {
    pub collection: String,
    pub id: String,
    /// The code of the prefecture or the municipality whose record it is.
    pub area: Option<String>,
    /// The time that it gives for itself, or else when it came.
    pub dated: Time,
    pub position: Option<[f64; 2]>,
    pub precision: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub attribution: Option<String>,
    pub public: Values,
    pub private: Values,
}

impl Filing {
    pub fn area(&self) -> Option<Area> {
        self.area.as_ref()?.parse().ok()
    }

    /// The values that a reader may see.
    pub fn visible(&self, with_private: bool) -> Values {
        let private = self.private.iter().filter(|_| with_private);
        self.public.iter().chain(private).map(|(key, value)| (key.clone(), value.clone())).collect()
    }
}
