//! Who wants to pass: someone on foot, or a vehicle of some size.

use std::str::FromStr;

use super::{BadParam, Params};
use crate::japanese::{data_lines, fold};

/// Vehicles from this gross weight are large (大型). A "4 t truck" weighs this much when loaded.
const LARGE_T: f64 = 8.0;
/// Anything heavier than this is a truck.
const HEAVIEST_CAR_T: f64 = 3.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vehicle {
    /// The preset that it started from.
    pub preset: &'static str,
    pub gross_t: f64,
    pub height_m: f64,
    pub width_m: f64,
    pub length_m: f64,
    pub emergency: bool,
}

impl Vehicle {
    /// The presets from the smallest to the largest, each with its Japanese label.
    pub fn presets() -> impl Iterator<Item = (Self, &'static str)> {
        data_lines(include_str!("../../data/vehicles.tsv")).filter_map(|line| {
            let mut cells = line.split('\t');
            let (preset, label) = (cells.next()?, cells.next()?);
            let mut figure = || cells.next()?.parse().ok();
            let vehicle = Self {
                preset,
                gross_t: figure()?,
                height_m: figure()?,
                width_m: figure()?,
                length_m: figure()?,
                emergency: false,
            };
            Some((vehicle, label))
        })
    }

    /// Takes the preset that the parameter `name` gives, with any figures that override it.
    pub fn take(params: &mut Params, name: &'static str) -> Result<Option<Self>, BadParam> {
        params.take(name, Self::from_str)?.map(|preset| preset.overridden(params)).transpose()
    }

    /// Takes the figures that override those of a preset.
    pub fn overridden(self, params: &mut Params) -> Result<Self, BadParam> {
        let figure = |text: &str| {
            let figure =
                text.parse().ok().filter(|figure: &f64| *figure > 0.0 && figure.is_finite());
            figure.ok_or_else(|| format!("{text:?} is not a number above 0"))
        };
        let emergency =
            |text: &str| text.parse().map_err(|_| format!("{text:?} is not one of true, false"));
        Ok(Self {
            preset: self.preset,
            gross_t: params.take("weight", figure)?.unwrap_or(self.gross_t),
            height_m: params.take("height", figure)?.unwrap_or(self.height_m),
            width_m: params.take("width", figure)?.unwrap_or(self.width_m),
            length_m: params.take("length", figure)?.unwrap_or(self.length_m),
            emergency: params.take("emergency", emergency)?.unwrap_or(false),
        })
    }

    pub fn is_on_foot(&self) -> bool {
        self.gross_t == 0.0
    }

    pub fn is_truck(&self) -> bool {
        self.gross_t > HEAVIEST_CAR_T
    }

    pub fn is_large(&self) -> bool {
        self.gross_t >= LARGE_T
    }
}

impl FromStr for Vehicle {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let found = Self::presets()
            .find(|(vehicle, label)| vehicle.preset == text || fold(label) == fold(text));
        found.map(|(vehicle, _)| vehicle).ok_or_else(|| {
            let names: Vec<_> = Self::presets().map(|(vehicle, _)| vehicle.preset).collect();
            format!("{text:?} is not one of {}", names.join(", "))
        })
    }
}
