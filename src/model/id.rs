//! Ids: the ones that government standards give, and the ones that hinan derives.

use compact_str::CompactString;
use xxhash_rust::xxh3::xxh3_64;

use super::{Class, Kind};
use crate::japanese::area::Area;

/// Short enough to be kept inline, which spares a miss of the processor's cache.
pub type Id = CompactString;

/// An id that means the same thing in every source.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PublicId {
    /// 共通ID: `E`, five digits of municipality, five of facility, two of type, one of sequence.
    National { municipality: Area, kind: Option<Kind> },
    /// APPLIC: five digits of municipality, a letter for the record's type, and five digits.
    Applic { municipality: Area },
}

impl PublicId {
    pub fn parse(id: &str) -> Option<Self> {
        let digits = |bytes: &[u8]| bytes.iter().all(u8::is_ascii_digit);
        match id.as_bytes() {
            [b'E', number @ .., sequence]
                if number.len() == 12 && digits(number) && sequence.is_ascii_alphanumeric() =>
            {
                let kind = match id.get(11..13)? {
                    "20" => Some(Kind::EvacuationSite),
                    "11" => Some(Kind::Shelter),
                    "12" => Some(Kind::WelfareShelter),
                    _ => None,
                };
                Some(Self::National { municipality: id.get(1..6)?.parse().ok()?, kind })
            }
            [_, _, _, _, _, b'A'..=b'Z', number @ ..] if number.len() == 5 && digits(number) => {
                Some(Self::Applic { municipality: id.get(..5)?.parse().ok()? })
            }
            _ => None,
        }
    }

    pub fn municipality(self) -> Area {
        let (Self::National { municipality, .. } | Self::Applic { municipality }) = self;
        municipality
    }
}

/// The part of a 共通ID that the sites and shelters of one place share.
pub fn national_place_of(id: &str) -> Option<&str> {
    matches!(PublicId::parse(id)?, PublicId::National { .. }).then(|| id.get(..11))?
}

/// An id that is the same whenever it is derived from the same `parts`.
pub fn derive_id(prefix: &str, parts: &[&str]) -> Id {
    format!("{prefix}-{:016x}", xxh3_64(parts.join("\0").as_bytes())).into()
}

/// The start of the ids that are derived for records of `class`.
pub fn id_prefix(class: Class) -> &'static str {
    match class {
        Class::Facility => "f",
        Class::Restriction => "r",
        Class::Bridge => "b",
        Class::RoadDamage => "d",
        Class::EmergencyRoad => "e",
        Class::HazardZone => "z",
    }
}

/// The class of the record for which `id` was derived, if it was.
pub fn class_of_derived_id(id: &str) -> Option<Class> {
    let (prefix, hash) = id.split_once('-')?;
    let is_hash = hash.len() == 16 && hash.bytes().all(|byte| byte.is_ascii_hexdigit());
    Class::ALL.into_iter().find(|&class| is_hash && id_prefix(class) == prefix)
}
