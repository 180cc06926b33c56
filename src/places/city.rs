//! One municipality with its wards: from the rest of an address to candidates.

use std::sync::{Arc, OnceLock};

use compact_str::CompactString;

use super::evidence::{Basis, Evidence, Spot};
use super::key::Key;
use super::towns::Towns;
use super::{Candidate, wording};
use crate::japanese::area::Area;
use crate::model::Precision;

#[derive(Clone, Default)]
pub struct City {
    evidence: Evidence,
    towns: OnceLock<Arc<Towns>>,
    skeletons: OnceLock<Arc<str>>,
}

/// Candidates, and how many bytes of the address they leave unexplained, but for its lot.
pub type Explanation = (usize, Vec<Candidate>);

/// What is enough to take a town for the one that is meant.
#[derive(Clone, Copy, PartialEq)]
pub enum Trust {
    /// Straight after its municipality, any name that starts the text.
    Start,
    /// Elsewhere, only a full name that can be seen to end.
    WholeName,
}

impl City {
    pub fn evidence_mut(&mut self) -> &mut Evidence {
        self.towns.take();
        self.skeletons.take();
        &mut self.evidence
    }

    fn towns(&self) -> &Towns {
        self.towns.get_or_init(|| Arc::new(Towns::new(self.evidence.spots())))
    }

    /// Whether any name has this [skeleton](super::key::skeleton) in it, which is much quicker to
    /// tell than working out the towns.
    pub fn mentions(&self, skeleton: &str) -> bool {
        self.skeletons.get_or_init(|| self.evidence.skeletons().into()).contains(skeleton)
    }

    /// The towns that `rest` names, in an address that says that it is in `area`.
    pub fn find(&self, area: Area, rest: &str) -> Option<Explanation> {
        let attempt = |rest, trust| self.explain(area, rest, &Key::new(rest), trust);
        wording::town_starts(rest).find_map(|rest| attempt(rest, Trust::Start)).or_else(|| {
            wording::later_town_starts(rest).find_map(|rest| attempt(rest, Trust::WholeName))
        })
    }

    /// The towns of `area` that explain the most of `key`.
    pub fn explain(
        &self,
        area: Area,
        written: &str,
        key: &Key,
        trust: Trust,
    ) -> Option<Explanation> {
        let wanted = |basis| trust == Trust::Start || basis != Basis::Shortened;
        let mut found = self.towns().find(key, area, wanted)?;
        if trust == Trust::WholeName && !key.has_joint_at(key.text.len() - found.unexplained) {
            return None;
        }
        found.narrow_down(written);
        let candidates = found.spots.iter().map(|spot| self.candidate(spot, key, area));
        // 本町1-1 is as much a lot of one city's 本町 as it is a block of another's 本町一丁目.
        let rest = key.text.get(key.text.len() - found.unexplained..)?;
        let is_lot = |c: char| (c == '-' || c.is_ascii_digit()) && !written.contains("丁目");
        Some((rest.trim_start_matches(is_lot).len(), candidates.collect()))
    }

    /// A spot that was learnt may be more precise than any that is listed, but a list knows the
    /// town's name.
    fn candidate(&self, spot: &Spot, key: &Key, area: Area) -> Candidate {
        let listed = (spot.basis == Basis::Learnt)
            .then(|| self.towns().find(key, spot.area, |basis| basis <= Basis::Summed))
            .flatten();
        let named = listed.and_then(|listed| listed.spots.first().copied()).unwrap_or(spot);
        Candidate {
            area: if area.covers(spot.area) { spot.area } else { area },
            town: named.town.clone(),
            precision: spot.precision,
            position: spot.position,
        }
    }

    pub fn centre(&self, area: Area) -> Option<Candidate> {
        let centre = |area| self.evidence.stated_centre(area).or_else(|| self.towns().centre(area));
        let position = centre(area).or_else(|| centre(area.city()))?;
        let (town, precision) = (CompactString::default(), Precision::Municipality);
        Some(Candidate { area, town, precision, position })
    }
}
