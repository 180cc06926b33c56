//! The code lists, and sets of their codes. Their Japanese labels are in
//! `data/vocabulary/codes.tsv`.

use std::marker::PhantomData;
use std::sync::LazyLock;

use crate::japanese::{data_lines, fold};

/// The codes of one list, and what people call them.
#[derive(Debug, PartialEq)]
pub struct CodeList {
    name: &'static str,
    pub codes: &'static [&'static str],
}

struct Label {
    list: &'static str,
    code: &'static str,
    written: &'static str,
    folded: String,
}

static LABELS: LazyLock<Vec<Label>> = LazyLock::new(|| {
    let mut labels = Vec::new();
    for line in data_lines(include_str!("../../data/vocabulary/codes.tsv")) {
        if let [list, code, spellings @ ..] = &line.split('\t').collect::<Vec<_>>()[..] {
            let spellings = spellings.iter().chain([code]);
            labels.extend(spellings.map(|written| Label {
                list,
                code,
                written,
                folded: fold(written),
            }));
        }
    }
    labels
});

impl CodeList {
    fn labels(&self) -> impl Iterator<Item = &'static Label> {
        LABELS.iter().filter(|label| label.list == self.name)
    }

    /// The Japanese word for `code`.
    pub fn label(&self, code: &'static str) -> &'static str {
        self.labels().find(|label| label.code == code).map_or(code, |label| label.written)
    }

    /// The code that `text` is, or is a label of.
    pub fn parse(&self, text: &str) -> Result<&'static str, String> {
        if let Some(code) = self.codes.iter().find(|code| **code == text) {
            return Ok(code);
        }
        let folded = fold(text);
        let label = self.labels().find(|label| label.folded == folded);
        label
            .map(|label| label.code)
            .ok_or_else(|| format!("{text:?} is not one of {}", self.codes.join(", ")))
    }

    /// The codes whose labels occur in `text`, in order. The longest label at each place counts,
    /// so 福祉避難所 is not also a 避難所.
    fn mentioned_in(&self, text: &str) -> Vec<&'static str> {
        let folded = fold(text);
        let (mut found, mut rest) = (Vec::new(), folded.as_str());
        while !rest.is_empty() {
            let here = self.labels().filter(|label| rest.starts_with(&label.folded));
            let longest = here.max_by_key(|label| label.folded.len());
            found.extend(longest.map(|label| label.code).filter(|code| !found.contains(code)));
            let step = longest.map_or(rest.ceil_char_boundary(1), |label| label.folded.len());
            rest = rest.get(step..).unwrap_or_default();
        }
        found
    }
}

/// A member of a code list.
pub trait Code: Copy + PartialEq + 'static {
    const LIST: &'static CodeList;
    const ALL: &'static [Self];

    fn index(self) -> usize;

    fn code(self) -> &'static str {
        Self::LIST.codes[self.index()]
    }

    /// The Japanese word for it.
    fn label(self) -> &'static str {
        Self::LIST.label(self.code())
    }

    fn from_code(code: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|member| member.code() == code)
    }

    /// Reads a code or one of its labels.
    fn parse(text: &str) -> Result<Self, String> {
        Self::from_code(Self::LIST.parse(text)?).ok_or_else(|| format!("{text:?} has no code"))
    }

    /// The members that free text names, in order.
    fn mentioned_in(text: &str) -> Vec<Self> {
        Self::LIST.mentioned_in(text).into_iter().filter_map(Self::from_code).collect()
    }
}

macro_rules! code_list {
    ($(#[$about:meta])* $name:ident $list:literal { $($(#[$note:meta])* $member:ident $code:literal),+ $(,)? }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum $name { $($(#[$note])* $member),+ }

        impl Code for $name {
            const LIST: &'static CodeList = &CodeList { name: $list, codes: &[$($code),+] };
            const ALL: &'static [Self] = &[$(Self::$member),+];

            fn index(self) -> usize {
                self as usize
            }
        }
    };
}

code_list! {
    /// What a facility is for.
    Kind "kind" {
        EvacuationSite "evacuation_site",
        WideAreaSite "wide_area_site",
        RefugeArea "refuge_area",
        Shelter "shelter",
        WelfareShelter "welfare_shelter",
        EmergencyShelter "emergency_shelter",
        TemporaryStay "temporary_stay",
        WalkHomeSupport "walk_home_support",
        WaterPoint "water_point",
        FirstAid "first_aid",
        Stockpile "stockpile",
        Heliport "heliport",
        SupportBase "support_base",
        Bathing "bathing",
    }
}

impl Kind {
    /// Where one flees at once (指定緊急避難場所 and the like).
    pub const SITES: CodeSet<Self> = CodeSet::from_bits(0b000_0111);
    /// Where one stays afterwards (指定避難所 and the like).
    pub const SHELTERS: CodeSet<Self> = CodeSet::from_bits(0b111_1000);
}

code_list! {
    /// The eight hazards for which a site is designated (災害種別).
    Hazard "hazard" {
        Flood "flood",
        Landslide "landslide",
        StormSurge "storm_surge",
        Earthquake "earthquake",
        Tsunami "tsunami",
        Fire "fire",
        InlandFlood "inland_flood",
        Volcano "volcano",
    }
}

code_list! {
    /// 開設状況.
    Status "status" { Open "open", Preparing "preparing", NotOpened "not_opened", Closed "closed", Unknown "unknown" }
}

code_list! {
    /// 使用可否.
    Usable "usable" { Yes "yes", No "no", Unknown "unknown" }
}

code_list! {
    /// 混雑状況.
    Crowding "crowding" { Available "available", Crowded "crowded", Full "full", Unknown "unknown" }
}

code_list! {
    /// 大型車両アクセス可否.
    LargeVehicle "large_vehicle" { Yes "yes", NotNow "not_now", No "no", Unknown "unknown" }
}

code_list! {
    /// How closely a position is known, best first.
    Precision "precision" { Exact "exact", Block "block", Town "town", Municipality "municipality" }
}

code_list! {
    /// Who may pass (規制内容), from everyone to no one.
    Passage "passage" {
        Open "open",
        OneLane "one_lane",
        Limited "limited",
        NoLargeVehicles "no_large_vehicles",
        EmergencyOnly "emergency_only",
        PedestriansOnly "pedestrians_only",
        Closed "closed",
        Unknown "unknown",
    }
}

code_list! {
    /// 被害状況 of a bridge or a road.
    Damage "damage" { None "none", Minor "minor", Major "major", Collapsed "collapsed", Unknown "unknown" }
}

/// Some of the members of one code list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CodeSet<C>(u16, PhantomData<C>);

impl<C> Default for CodeSet<C> {
    fn default() -> Self {
        Self(0, PhantomData)
    }
}

impl<C: Code> CodeSet<C> {
    const fn from_bits(bits: u16) -> Self {
        Self(bits, PhantomData)
    }

    pub fn of(member: C) -> Self {
        Self::from_bits(1 << member.index())
    }

    pub fn all() -> Self {
        C::ALL.iter().copied().collect()
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn contains(self, member: C) -> bool {
        self.overlaps(Self::of(member))
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn includes(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    pub fn union(self, other: Self) -> Self {
        Self::from_bits(self.0 | other.0)
    }

    pub fn without(self, member: C) -> Self {
        Self::from_bits(self.0 & !Self::of(member).0)
    }

    pub fn iter(self) -> impl Iterator<Item = C> {
        C::ALL.iter().copied().filter(move |&member| self.contains(member))
    }

    /// Reads codes or labels joined by commas.
    pub fn parse(text: &str) -> Result<Self, String> {
        text.split([',', '，']).map(|member| C::parse(member.trim())).collect()
    }

    /// The codes, joined by commas.
    pub fn join(self) -> String {
        self.iter().map(C::code).collect::<Vec<_>>().join(",")
    }
}

impl<C: Code> FromIterator<C> for CodeSet<C> {
    fn from_iter<I: IntoIterator<Item = C>>(members: I) -> Self {
        members.into_iter().map(Self::of).fold(Self::default(), Self::union)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_label_decides_what_is_mentioned() {
        assert_eq!(Kind::mentioned_in("指定福祉避難所"), [Kind::WelfareShelter]);
        assert_eq!(
            Kind::mentioned_in("避難所を兼ねる緊急避難場所"),
            [Kind::Shelter, Kind::EvacuationSite]
        );
        assert_eq!(
            Hazard::mentioned_in("内水氾濫　崖崩れ・土石流及び地滑り"),
            [Hazard::InlandFlood, Hazard::Landslide]
        );
    }

    #[test]
    fn sites_and_shelters_are_the_kinds_that_the_law_means() {
        assert_eq!(Kind::SITES.join(), "evacuation_site,wide_area_site,refuge_area");
        assert_eq!(
            Kind::SHELTERS.join(),
            "shelter,welfare_shelter,emergency_shelter,temporary_stay"
        );
    }
}
