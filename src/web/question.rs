//! What a resident asks: what is happening, where they are, and what they need.

use geo::{Coord, coord};

use crate::model::{BadParam, Class, Code, Filter, Hazard, Kind, Params};
use crate::routing::Mobility;

const USUAL_LIMIT: usize = 5;
pub const HIGHEST_LIMIT: usize = 20;

#[derive(Clone, Default)]
pub struct Question {
    pub position: Option<Coord>,
    /// Words for a place, from someone who has not given a position.
    pub words: Option<String>,
    pub hazard: Option<Hazard>,
    /// A kind of facility to list besides the sites and shelters.
    pub kind: Option<Kind>,
    pub min_capacity: Option<u32>,
    pub only_usable: bool,
    pub mobility: Mobility,
    /// The length of each list, if not the usual one.
    pub limit: Option<usize>,
}

impl Question {
    /// Other parameters are ignored, because apps add their own to the links that people share.
    pub fn parse(params: &mut Params) -> Result<Self, BadParam> {
        let lon = params.take("lon", |text| degrees(text, 180.0))?;
        let lat = params.take("lat", |text| degrees(text, 90.0))?;
        if lon.is_some() != lat.is_some() {
            return Err(BadParam::new(
                if lon.is_none() { "lon" } else { "lat" },
                "give both lon and lat",
            ));
        }
        let yes = |text: &str| if text == "yes" { Ok(()) } else { Err("the only value is yes") };
        Ok(Self {
            position: lon.zip(lat).map(|(x, y)| coord! { x: x, y: y }),
            words: Filter::parse(&mut Params::parse(&params.encode(|name| name == "q")), &[])?.q,
            hazard: params.take("hazard", Hazard::parse)?,
            kind: params.take("kind", Kind::parse)?,
            min_capacity: params.take("min_capacity", whole_number)?,
            only_usable: params.take("usable", yes)?.is_some(),
            mobility: Mobility::take(params)?,
            limit: params.take("limit", whole_number)?,
        })
    }

    pub fn is_narrowed(&self) -> bool {
        self.kind.is_some() || self.min_capacity.is_some() || self.only_usable || self.is_slow()
    }

    pub fn is_slow(&self) -> bool {
        self.mobility == Mobility::Limited
    }

    pub fn limit(&self) -> usize {
        self.limit.unwrap_or(USUAL_LIMIT).clamp(1, HIGHEST_LIMIT)
    }

    pub fn walking_minutes(&self, distance_m: f64) -> f64 {
        (distance_m / self.mobility.m_per_s() / 60.0).ceil().max(1.0)
    }

    /// The filter for facilities that anyone may go to, that meet the resident's needs and
    /// `terms`, which are parameters as the API takes them.
    pub fn filter(&self, terms: &str) -> Result<Filter, BadParam> {
        let needs = Self {
            min_capacity: self.min_capacity,
            only_usable: self.only_usable,
            ..Self::default()
        };
        let mut params = Params::parse(&format!("{terms}&{}", needs.query()));
        Ok(Filter::parse(&mut params, &[Class::Facility])?.where_anyone_may_go())
    }

    /// The same question, asked from `position`.
    pub fn asked_from(&self, position: Coord) -> Self {
        Self { position: Some(position), words: None, ..self.clone() }
    }

    /// The query string that asks this question.
    pub fn query(&self) -> String {
        let pairs = [
            ("hazard", self.hazard.map(|hazard| hazard.code().to_owned())),
            ("lon", self.position.map(|at| format!("{:.5}", at.x))),
            ("lat", self.position.map(|at| format!("{:.5}", at.y))),
            ("q", self.words.clone()),
            ("kind", self.kind.map(|kind| kind.code().to_owned())),
            ("min_capacity", self.min_capacity.map(|people| people.to_string())),
            ("usable", self.only_usable.then(|| "yes".to_owned())),
            ("mobility", self.is_slow().then(|| "limited".to_owned())),
            ("limit", self.limit.map(|limit| limit.to_string())),
        ];
        let given = pairs.into_iter().filter_map(|(name, value)| Some((name, value?)));
        form_urlencoded::Serializer::new(String::new()).extend_pairs(given).finish()
    }
}

fn degrees(text: &str, most: f64) -> Result<f64, String> {
    let number = text.parse().ok().filter(|number: &f64| number.abs() <= most);
    number.ok_or_else(|| format!("{text:?} is not a number from -{most} to {most}"))
}

fn whole_number<N: std::str::FromStr>(text: &str) -> Result<N, String> {
    text.parse().map_err(|_| format!("{text:?} is not a whole number"))
}
