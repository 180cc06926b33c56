//! Turns a restriction relation into the paths that it forbids or demands.

use super::element::Member;
use super::osm::Extract;
use super::tags::Tags;
use crate::model::{Position, Turn};

/// No real restriction has this many members, and each pair of them is a turn.
const MOST_MEMBERS: usize = 32;

pub struct Restriction {
    members: Vec<Member>,
    is_only: bool,
    binds_cars: bool,
}

impl Restriction {
    /// `None` for another kind of relation, and for one that binds only bicycles or buses.
    pub fn new(members: Vec<Member>, tags: &Tags) -> Option<Self> {
        let of_all = ["restriction", "restriction:motor_vehicle", "restriction:motorcar"];
        let of_all = of_all.iter().find_map(|key| tags.get(key));
        let kind = of_all.or(tags.get("restriction:hgv"))?;
        let excepts = |who| {
            tags.get("except").is_some_and(|list| list.split(';').any(|each| each.trim() == who))
        };
        let (is_only, binds_cars) =
            (kind.starts_with("only_"), of_all.is_some() && !excepts("motorcar"));
        let binds = (is_only || kind.starts_with("no_")) && (binds_cars || !excepts("hgv"));
        (binds && members.len() <= MOST_MEMBERS).then_some(Self { members, is_only, binds_cars })
    }

    /// One for each way in and way out that meet as they should.
    pub(super) fn turns(&self, extract: &Extract) -> Vec<Turn> {
        let (mut ins, mut outs, mut vias) = (Vec::new(), Vec::new(), Vec::new());
        for &member in &self.members {
            match member {
                Member::From(way) => ins.extend(extract.line(way)),
                Member::To(way) => outs.extend(extract.line(way)),
                Member::ViaWay(way) => vias.push(extract.line(way)),
                Member::ViaNode(node) => vias.push(extract.position(node).map(|at| vec![at])),
            }
        }
        let Some(vias) = vias.into_iter().collect::<Option<Vec<_>>>() else { return Vec::new() };
        let pairs = ins.iter().flat_map(|from| outs.iter().map(move |to| (from, to)));
        let paths = pairs.filter_map(|(from, to)| path(from, &vias, to));
        paths
            .map(|path| Turn { path, is_only: self.is_only, binds_cars: self.binds_cars })
            .collect()
    }
}

/// The last piece of `from`, all of `vias`, and the first piece of `to`.
fn path(from: &[Position], vias: &[Vec<Position>], to: &[Position]) -> Option<Vec<Position>> {
    let first_via = vias.first()?;
    [*first_via.first()?, *first_via.last()?].into_iter().find_map(|entry| {
        let mut path = vec![*leaving(from, entry)?.get(1)?, entry];
        for via in vias {
            path.extend(&leaving(via, *path.last()?)?[1..]);
        }
        path.push(*leaving(to, *path.last()?)?.get(1)?);
        Some(path)
    })
}

/// `line` as it runs away from `end`, if that is one of its ends.
fn leaving(line: &[Position], end: Position) -> Option<Vec<Position>> {
    if line.first() == Some(&end) {
        Some(line.to_vec())
    } else {
        (line.last() == Some(&end)).then(|| line.iter().rev().copied().collect())
    }
}
