//! Gives each row its shape in degrees, from the file's own geometry or from its cells.

use geo::{Coord, CoordsIter, Geometry, LineString, MapCoords, Point};

use super::frame::{Clues, Frame};
use super::row::Cells;
use crate::import::cells::{coordinate, mark};
use crate::import::crs::Crs;
use crate::import::layout::{Body, Field, Layout};
use crate::import::table::Row;
use crate::import::{Error, Hints, vocabulary};
use crate::japanese::area::Area;
use crate::model::geometry;

const SAMPLED_ROWS: usize = 200;

/// Where a row's coordinates stand.
#[derive(Clone, Copy)]
enum Source {
    Geometry,
    ShapeCell(usize),
    OneCell(usize),
    /// Degrees, minutes and seconds each have a column.
    SixCells {
        x: usize,
        y: usize,
    },
    /// With `is_packed`, 35.4052 is 35°40′52″.
    TwoCells {
        x: usize,
        y: usize,
        is_packed: bool,
    },
}

/// The degrees in `column`, with the minutes and seconds in the two columns after it.
fn from_three_cells(row: &Row, column: usize) -> Option<f64> {
    let [degrees, minutes, seconds] = [0, 1, 2].map(|after| row.cell(column + after));
    coordinate::number(&format!("{degrees}:{minutes}:{seconds}"))
}

/// What is wrong with a position, and in which column.
type Fault = (Option<usize>, String);

impl Source {
    /// The shape in the file's own coordinates, or `None` if the row has none here.
    fn raw(self, row: &Row) -> Option<Result<Geometry, Fault>> {
        let filled = |column| Some(row.cell(column)).filter(|text| !mark::is_blank(text));
        let unreadable =
            |column, what: &str| (Some(column), format!("{:?} is not {what}", row.cell(column)));
        let shape = match self {
            Self::Geometry => row.shape.clone()?.map(|shape| *shape).map_err(|why| (None, why)),
            Self::ShapeCell(column) => coordinate::shape(filled(column)?)
                .ok_or_else(|| unreadable(column, "a shape in WKT")),
            Self::OneCell(column) => coordinate::pair(filled(column)?)
                .map(|at| Point(at).into())
                .ok_or_else(|| unreadable(column, "a latitude and a longitude")),
            Self::SixCells { x, y } => {
                filled(x).or(filled(y))?;
                let angle = |column| {
                    from_three_cells(row, column)
                        .ok_or_else(|| unreadable(column, "followed by minutes and seconds"))
                };
                angle(y).and_then(|y| Ok(Point::new(angle(x)?, y).into()))
            }
            Self::TwoCells { x, y, is_packed } => {
                filled(x).or(filled(y))?;
                let number = |column| {
                    let is_plain = is_packed
                        && row.cell(column).parse::<f64>().is_ok_and(|number| number < 360.0);
                    let number = coordinate::number(row.cell(column));
                    let degrees = if is_plain {
                        number.and_then(|number| coordinate::unpack(number * 1e4))
                    } else {
                        number
                    };
                    degrees.ok_or_else(|| unreadable(column, "a coordinate"))
                };
                number(y).and_then(|y| Ok(Point::new(number(x)?, y).into()))
            }
        };
        // Tools write 0, 0 for a position that they lack.
        let is_nowhere = |shape: &Geometry| shape.coords_iter().all(|at| at == Coord::zero());
        Some(shape).filter(|shape| !shape.as_ref().is_ok_and(is_nowhere))
    }

    fn columns(self) -> Vec<usize> {
        match self {
            Self::Geometry => Vec::new(),
            Self::ShapeCell(column) | Self::OneCell(column) => vec![column],
            Self::TwoCells { x, y, .. } | Self::SixCells { x, y } => vec![x, y],
        }
    }
}

/// The sources of a table's positions, the most trusted first.
pub struct Locator {
    starts: Vec<(Source, Frame)>,
    ends: Vec<(Source, Frame)>,
    /// Whether most rows have a position, so that one without is worth a finding.
    is_expected: bool,
    pub notes: Vec<String>,
}

impl Locator {
    pub fn new(
        body: &Body,
        layout: &Layout,
        hints: &Hints,
        area: Option<Area>,
    ) -> Result<Self, Error> {
        let header = |column: usize| layout.columns[column].header.as_str();
        let two_cells = |east, north| {
            let (x, y) = (layout.column(east)?, layout.column(north)?);
            let is_followed_by = |after: usize, unit: char| {
                layout.columns.get(y + after).is_some_and(|next| next.header.contains(unit))
            };
            if is_followed_by(1, '分') && is_followed_by(2, '秒') && !header(y).contains('秒') {
                return Some(Source::SixCells { x, y });
            }
            Some(Source::TwoCells { x, y, is_packed: vocabulary::is("sexagesimal", header(y)) })
        };
        let is_told = layout.was_told(Field::Lat) || layout.was_told(Field::X);
        let mut starts = vec![Source::Geometry];
        starts.extend(layout.columns_of(Field::Shape).map(Source::ShapeCell));
        starts.extend(two_cells(Field::Lon, Field::Lat));
        starts.extend(layout.columns_of(Field::Position).map(Source::OneCell));
        starts.extend(two_cells(Field::X, Field::Y));
        starts.retain(|source| !is_told || source.columns().len() == 2);
        let ends = two_cells(Field::EndLon, Field::EndLat)
            .into_iter()
            .chain(layout.columns_of(Field::EndPosition).map(Source::OneCell));

        let mut notes = Vec::new();
        let mut frame_of = |source: Source| {
            let located =
                body.rows.iter().filter_map(|row| source.raw(row)?.ok()?.coords_iter().next());
            let sample: Vec<_> = located.take(SAMPLED_ROWS).collect();
            let headers: Vec<_> = source.columns().into_iter().map(header).collect();
            let is_old_datum = headers
                .iter()
                .copied()
                .chain(body.titles.iter().map(String::as_str))
                .any(|text| vocabulary::is("tokyo_datum", text));
            let declared = body.crs.as_ref().filter(|_| matches!(source, Source::Geometry));
            let is_survey = source
                .columns()
                .first()
                .is_some_and(|&column| layout.column(Field::X) == Some(column));
            let clues = Clues {
                crs: hints.crs.as_ref().or(declared).or(is_old_datum.then_some(&Crs::TOKYO)),
                area,
                is_north_first: is_survey,
                is_order_told: is_told,
            };
            let frame = Frame::of(&sample, &clues)?;
            if !frame.is_angular() && is_survey {
                let (north, east) = if frame.is_swapped() {
                    (headers[0], headers[1])
                } else {
                    (headers[1], headers[0])
                };
                notes.push(format!("{north} was read as north and {east} as east; if that is wrong, give --map lat={east} --map lon={north}"));
            } else if frame.is_swapped()
                && !is_survey
                && !matches!(source, Source::ShapeCell(_) | Source::OneCell(_))
            {
                notes.push("latitude and longitude are swapped throughout, and were read the right way round".into());
            }
            Ok::<_, Error>((source, frame))
        };
        // A source whose system would have to be guessed serves only where no other does.
        let is_used = |source: &Source| body.rows.iter().any(|row| source.raw(row).is_some());
        let (mut sure, mut unsure) = (Vec::new(), Vec::new());
        for source in starts.into_iter().filter(is_used) {
            match frame_of(source) {
                Ok((source, frame)) if frame.assumption.is_none() => sure.push((source, frame)),
                guessed => unsure.push(guessed),
            }
        }
        let ends = ends.filter(is_used).filter_map(|source| frame_of(source).ok()).collect();
        if sure.is_empty() {
            sure.extend(unsure.into_iter().next().transpose()?);
            notes.extend(sure.iter().filter_map(|(_, frame)| frame.assumption.clone()));
        } else if !unsure.is_empty() {
            notes.clear();
        }
        let rows = &body.rows[..body.rows.len().min(1000)];
        let placed = rows
            .iter()
            .filter(|row| sure.iter().any(|(source, _)| source.raw(row).is_some()))
            .count();
        Ok(Self {
            starts: sure,
            ends,
            is_expected: placed * 2 > rows.len() && !layout.is_export,
            notes,
        })
    }

    /// The row's shape, or else what to tell of its lack.
    pub fn locate(&self, row: &Row) -> (Option<Geometry>, Option<Fault>) {
        let (shape, fault) = first_usable(&self.starts, row);
        let shape = match (shape, first_usable(&self.ends, row).0) {
            (Some(Geometry::Point(start)), Some(Geometry::Point(end))) if start != end => {
                Some(LineString(vec![start.0, end.0]).into())
            }
            (shape, _) => shape,
        };
        let lack = || {
            self.starts
                .first()
                .map(|(source, _)| (source.columns().pop(), "there is no position".to_owned()))
        };
        let fault = fault.or_else(|| lack().filter(|_| shape.is_none() && self.is_expected));
        (shape, fault)
    }
}

/// Tells what is wrong with a row's position, and what became of the row.
pub fn report(cells: &mut Cells, (column, what): Fault, is_placed: bool) {
    let outcome = if is_placed { "" } else { crate::import::Finding::NO_POSITION };
    cells.find(column, crate::import::list::shortened(&format!("{what}{outcome}")));
}

fn first_usable(sources: &[(Source, Frame)], row: &Row) -> (Option<Geometry>, Option<Fault>) {
    let mut first_fault = None;
    for (source, frame) in sources {
        match source.raw(row).map(|raw| convert(&raw?, *source, frame)) {
            Some(Ok(placed)) => return (Some(placed.0), placed.1),
            Some(Err((column, what))) => {
                first_fault =
                    first_fault.or(Some((column, format!("{what}, so there is no position"))));
            }
            None => {}
        }
    }
    (None, first_fault)
}

fn convert(
    raw: &Geometry,
    source: Source,
    frame: &Frame,
) -> Result<(Geometry, Option<Fault>), Fault> {
    let mut columns = source.columns();
    if frame.is_swapped() {
        columns.reverse();
    }
    let (east, north) = (columns.first().copied(), columns.last().copied());
    let in_degrees = |raw: &Geometry| {
        let shape = raw.try_map_coords(|at| {
            frame
                .apply(at)
                .filter(|at| at.x.is_finite() && at.y.is_finite())
                .ok_or("the position is outside its reference system")
        })?;
        geometry::check(&shape).map(|()| shape)
    };
    let why = match in_degrees(raw) {
        Ok(Geometry::MultiPoint(points)) if points.len() == 1 => {
            return Ok((points[0].into(), None));
        }
        Ok(shape) => return Ok((shape, None)),
        Err(why) => why,
    };
    if let Some(shape) = frame
        .is_angular()
        .then(|| in_degrees(&raw.map_coords(|at| Coord { x: at.y, y: at.x })).ok())
        .flatten()
    {
        return Ok((
            shape,
            Some((
                north,
                "latitude and longitude are swapped, and were read the right way round".into(),
            )),
        ));
    }
    if let Some(at) = just_offshore(raw, frame) {
        let doubt = format!(
            "latitude {}, longitude {} is out at sea; it was kept, but check its digits",
            at.y, at.x
        );
        return Ok((Point(at).into(), Some((north, doubt))));
    }
    Err(match raw {
        Geometry::Point(point) if frame.is_angular() => match frame.east_first(point.0) {
            at if at.y.abs() > 90.0 => (north, format!("{} is not a latitude", at.y)),
            at if !(122.0..155.0).contains(&at.x) => {
                (east, format!("{} is not a longitude in Japan", at.x))
            }
            _ => (north, why),
        },
        _ => (north, why),
    })
}

/// The point, if it is so near Japan that it may be on an islet or a little mistyped.
fn just_offshore(raw: &Geometry, frame: &Frame) -> Option<Coord> {
    const DEGREES: f64 = 0.15;
    let Geometry::Point(point) = raw else { return None };
    let steps = [(DEGREES, 0.0), (-DEGREES, 0.0), (0.0, DEGREES), (0.0, -DEGREES)];
    frame
        .apply(point.0)
        .filter(|&at| steps.into_iter().any(|step| geometry::is_in_japan(at + step.into())))
}
