//! What is filtered and ranked on in a facility.

use super::{CodeSet, Crowding, Facts, Hazard, Kind, LargeVehicle, Property, Status, Time, Usable};

/// For which hazards a facility is designated. A hazard may also be unknown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Marks {
    known: CodeSet<Hazard>,
    pub designated: CodeSet<Hazard>,
}

impl Marks {
    pub fn is_empty(self) -> bool {
        self.known.is_empty()
    }

    pub fn get(self, hazard: Hazard) -> Option<bool> {
        self.known.contains(hazard).then(|| self.designated.contains(hazard))
    }

    pub fn set(&mut self, hazard: Hazard, mark: Option<bool>) {
        let with = |set: CodeSet<Hazard>, wanted| {
            if wanted { set.union(CodeSet::of(hazard)) } else { set.without(hazard) }
        };
        self.known = with(self.known, mark.is_some());
        self.designated = with(self.designated, mark == Some(true));
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Facility {
    pub kinds: CodeSet<Kind>,
    pub marks: Marks,
    pub status: Status,
    pub usable: Usable,
    pub crowding: Crowding,
    pub large_vehicle: LargeVehicle,
    pub capacity: Option<u32>,
    pub vacancy: Option<u32>,
    pub status_at: Option<Time>,
}

impl Facility {
    pub fn new(facts: &Facts) -> Self {
        let indoors = facts.count(Property::Capacity);
        let capacity = indoors
            .filter(|&people| people > 0)
            .or(facts.count(Property::CapacityOutdoor))
            .or(indoors);
        let occupancy = capacity.zip(facts.count(Property::Evacuees));
        let reported_crowding =
            facts.code(Property::Crowding).filter(|&crowding| crowding != Crowding::Unknown);
        let vacancy = match reported_crowding {
            Some(Crowding::Full) => Some(0),
            _ => occupancy.map(|(capacity, evacuees)| capacity.saturating_sub(evacuees)),
        };
        Self {
            kinds: facts.kinds(),
            marks: facts.marks(),
            status: facts.code(Property::Status).unwrap_or(Status::Unknown),
            usable: facts.code(Property::Usable).unwrap_or(Usable::Unknown),
            crowding: reported_crowding.or(occupancy.map(crowding)).unwrap_or(Crowding::Unknown),
            large_vehicle: facts.code(Property::LargeVehicle).unwrap_or(LargeVehicle::Unknown),
            capacity,
            vacancy,
            status_at: facts.time(Property::StatusAt),
        }
    }

    pub fn is_site(&self) -> bool {
        self.kinds.overlaps(Kind::SITES)
    }

    pub fn is_shelter(&self) -> bool {
        self.kinds.overlaps(Kind::SHELTERS)
    }
}

/// A shelter is crowded from 80 % of its capacity.
fn crowding((capacity, evacuees): (u32, u32)) -> Crowding {
    if evacuees >= capacity {
        Crowding::Full
    } else if evacuees * 5 >= capacity * 4 {
        Crowding::Crowded
    } else {
        Crowding::Available
    }
}
