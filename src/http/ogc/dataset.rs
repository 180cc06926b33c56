//! A collection of either kind, as the documents of OGC API see it.

use geo::{BoundingRect, Rect};

use crate::catalog::Catalog;
use crate::export::Credit;
use crate::http::Problem;
use crate::model::Collection;
use crate::model::form::{FORMS, Form};
use crate::standards::entry::{self, Entry};

#[derive(Clone, Copy)]
pub enum Dataset {
    Typed(Collection),
    /// A record type of a standard that has no typed class. It may be private.
    Further(&'static Form),
}

impl Dataset {
    pub fn public() -> impl Iterator<Item = Self> {
        Collection::ALL.into_iter().map(Self::Typed).chain(Form::further().map(Self::Further))
    }

    /// The public one that is called `name`.
    pub fn parse(name: &str) -> Result<Self, String> {
        let further = || Form::further().find(|form| form.name == name).map(Self::Further);
        name.parse().ok().map(Self::Typed).or_else(further).ok_or_else(|| {
            let names: Vec<_> = Self::public().map(Self::name).collect();
            format!("{name:?} is not one of {}", names.join(", "))
        })
    }

    /// The one that a path names. That of a private one tells only what its records are made of.
    pub fn named(name: &str) -> Result<Self, Problem> {
        let private = FORMS.iter().find(|form| form.is_private && form.name == name);
        private.map_or_else(
            || Self::parse(name).map_err(Problem::not_found),
            |it| Ok(Self::Further(it)),
        )
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Typed(collection) => collection.name(),
            Self::Further(form) => form.name,
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Typed(collection) => collection.title(),
            Self::Further(form) => form.title,
        }
    }

    pub fn is_private(self) -> bool {
        matches!(self, Self::Further(form) if form.is_private)
    }

    pub fn bbox(self, catalog: &Catalog) -> [f64; 4] {
        match self {
            Self::Typed(collection) => bbox_around(catalog.bounds(collection.class())),
            Self::Further(form) => {
                let entries = Entry::all(catalog, form, None);
                bbox_around(entries.iter().filter_map(|entry| entry.shape()?.bounding_rect()))
            }
        }
    }

    pub fn credit(self, catalog: &Catalog) -> Credit<'_> {
        match self {
            Self::Typed(collection) => Credit::of(catalog, &[collection.class()]),
            Self::Further(form) => entry::credit(&Entry::all(catalog, form, None)),
        }
    }
}

/// West, south, east and north of `boxes`, with a margin. A client keeps this, and asks for
/// nothing outside it, so a collection with no records yet has all of Japan.
pub fn bbox_around(boxes: impl IntoIterator<Item = Rect>) -> [f64; 4] {
    const JAPAN: [f64; 4] = [122.0, 20.0, 154.5, 46.0];
    const STEPS_A_DEGREE: f64 = 100.0;
    let (down, up) = (
        |degrees: f64| ((degrees * STEPS_A_DEGREE).ceil() - 1.0) / STEPS_A_DEGREE,
        |degrees: f64| ((degrees * STEPS_A_DEGREE).floor() + 1.0) / STEPS_A_DEGREE,
    );
    (boxes.into_iter())
        .map(|rect| [down(rect.min().x), down(rect.min().y), up(rect.max().x), up(rect.max().y)])
        .reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])])
        .unwrap_or(JAPAN)
}
