//! What a filter most often asks of a record, a bit for each, so that many can be tested at once.
//!
//! A record that a filter admits has one trait of each set that the filter [needs](super::Filter::needs).
//! The reverse need not hold.

use std::ops::{BitOr, BitXor};

use super::{
    Code, CodeSet, Crowding, Facility, Hazard, Kind, LargeVehicle, State, Status, Subject, Usable,
};
use crate::japanese::area::Area;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Traits(u128);

/// A code list, each of whose members is a trait.
pub trait Listed: Code {
    const FIRST: usize;
    const END: usize = Self::FIRST + Self::ALL.len();
}

impl Listed for Hazard {
    const FIRST: usize = 0;
}
impl Listed for Kind {
    const FIRST: usize = Hazard::END;
}
impl Listed for Status {
    const FIRST: usize = Kind::END;
}
impl Listed for Usable {
    const FIRST: usize = Status::END;
}
impl Listed for Crowding {
    const FIRST: usize = Usable::END;
}
impl Listed for LargeVehicle {
    const FIRST: usize = Crowding::END;
}

const CAPACITY_STEPS: [u32; 8] = [0, 100, 300, 1000, 2000, 5000, 10_000, 30_000];
const CAPACITY: usize = LargeVehicle::END;
const VACANCY: usize = CAPACITY + CAPACITY_STEPS.len();
const DATED: usize = VACANCY + 1;
const PREFECTURE: usize = DATED + 1;
/// Municipalities share the bits from here on, by their codes.
const CITY: usize = PREFECTURE + 48;

impl Traits {
    pub const COUNT: usize = u128::BITS as usize;
    pub const KNOWN_VACANCY: Self = Self(1 << VACANCY);
    pub const DATED_STATUS: Self = Self(1 << DATED);

    pub fn of(state: &State) -> Self {
        let own = match &state.subject {
            Subject::Facility(facility) => Self::of_facility(facility),
            // These are few, so they are left for the filter itself to test.
            _ => Self((1 << PREFECTURE) - 1),
        };
        state.area.map_or(own, |area| own | Self::prefecture(area) | Self::city(area))
    }

    fn of_facility(facility: &Facility) -> Self {
        let steps = CAPACITY_STEPS.into_iter().filter(|&step| facility.capacity >= Some(step));
        let known = steps
            .map(Self::room_for)
            .chain(facility.vacancy.map(|_| Self::KNOWN_VACANCY))
            .chain(facility.status_at.map(|_| Self::DATED_STATUS));
        known.collect::<Self>()
            | Self::each(facility.marks.designated)
            | Self::each(facility.kinds)
            | Self::one(facility.status)
            | Self::one(facility.usable)
            | Self::one(facility.crowding)
            | Self::one(facility.large_vehicle)
    }

    pub fn one<L: Listed>(member: L) -> Self {
        Self(1 << (L::FIRST + member.index()))
    }

    pub fn each<L: Listed>(members: CodeSet<L>) -> Self {
        members.iter().map(Self::one).collect()
    }

    /// What every facility that holds so many `people` has.
    pub fn room_for(people: u32) -> Self {
        Self(1 << (CAPACITY + CAPACITY_STEPS.partition_point(|&step| step <= people) - 1))
    }

    pub fn prefecture(area: Area) -> Self {
        Self(1 << (PREFECTURE + area.number() / 1000 % (CITY - PREFECTURE)))
    }

    pub fn city(area: Area) -> Self {
        Self(1 << (CITY + area.city().number() % (Self::COUNT - CITY)))
    }

    /// The number of each trait, below [`Self::COUNT`].
    pub fn numbers(self) -> impl Iterator<Item = usize> {
        let rests = std::iter::successors(Some(self.0), |bits| Some(bits & bits.wrapping_sub(1)));
        rests.take_while(|&bits| bits != 0).map(|bits| bits.trailing_zeros() as usize)
    }
}

impl BitOr for Traits {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitXor for Traits {
    type Output = Self;

    fn bitxor(self, other: Self) -> Self {
        Self(self.0 ^ other.0)
    }
}

impl FromIterator<Self> for Traits {
    fn from_iter<I: IntoIterator<Item = Self>>(each: I) -> Self {
        each.into_iter().fold(Self::default(), Self::bitor)
    }
}
