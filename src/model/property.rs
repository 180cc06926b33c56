//! The properties of features: their public names, Japanese titles and types.

use super::codes::CodeList;
use super::{
    Class, Code, Crowding, Damage, Hazard, Kind, LargeVehicle, Passage, Precision, Status, Usable,
};

/// What values a property takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Type {
    Text,
    Bool,
    /// A whole number of people or households.
    Count,
    /// A weight or a length, above zero.
    Measure,
    /// A bridge's inspection grade (判定区分), 1 to 4.
    Grade,
    Time,
    /// `HH:MM`.
    Clock,
    /// A five-digit municipality code.
    Municipality,
    Code(&'static CodeList),
    /// Kinds, joined by commas.
    Kinds,
}

macro_rules! properties {
    ($($member:ident $name:literal $title:literal $type:expr),+ $(,)?) => {
        /// A scalar with one name and one value in every format.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Property { $($member),+ }

        impl Property {
            pub fn name(self) -> &'static str {
                match self { $(Self::$member => $name),+ }
            }

            pub fn title(self) -> &'static str {
                match self { $(Self::$member => $title),+ }
            }

            pub fn value_type(self) -> Type {
                match self { $(Self::$member => $type),+ }
            }

            pub fn named(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$member),)+ _ => None }
            }
        }
    };
}

properties! {
    Id "id" "ID" Type::Text,
    Name "name" "名称" Type::Text,
    NameKana "name_kana" "名称_カナ" Type::Text,
    NameEn "name_en" "名称_英字" Type::Text,
    Address "address" "住所" Type::Text,
    MunicipalityCode "municipality_code" "市区町村コード" Type::Municipality,
    Kind "kind" "種別" Type::Code(Kind::LIST),
    OtherKinds "other_kinds" "その他の種別" Type::Kinds,
    Flood "flood" "洪水" Type::Bool,
    Landslide "landslide" "崖崩れ、土石流及び地滑り" Type::Bool,
    StormSurge "storm_surge" "高潮" Type::Bool,
    Earthquake "earthquake" "地震" Type::Bool,
    Tsunami "tsunami" "津波" Type::Bool,
    Fire "fire" "大規模な火事" Type::Bool,
    InlandFlood "inland_flood" "内水氾濫" Type::Bool,
    Volcano "volcano" "火山現象" Type::Bool,
    HazardsFrom "hazards_from" "災害種別の参照元" Type::Text,
    Capacity "capacity" "収容人数" Type::Count,
    CapacityOutdoor "capacity_outdoor" "収容人数（屋外）" Type::Count,
    Status "status" "開設状況" Type::Code(Status::LIST),
    Usable "usable" "使用可否" Type::Code(Usable::LIST),
    Evacuees "evacuees" "避難者数" Type::Count,
    Households "households" "避難世帯数" Type::Count,
    Vacancy "vacancy" "空き人数" Type::Count,
    Crowding "crowding" "混雑状況" Type::Code(Crowding::LIST),
    LargeVehicle "large_vehicle" "大型車両アクセス可否" Type::Code(LargeVehicle::LIST),
    StatusAt "status_at" "開設状況の日時" Type::Time,
    RouteName "route_name" "路線名" Type::Text,
    RoadType "road_type" "道路種別" Type::Text,
    Place "place" "場所" Type::Text,
    Cause "cause" "原因" Type::Text,
    Detour "detour" "迂回路" Type::Text,
    EmergencyRoute "emergency_route" "緊急輸送道路" Type::Bool,
    Passage "passage" "規制内容" Type::Code(Passage::LIST),
    MaxWeight "max_weight_t" "重量制限（t）" Type::Measure,
    MaxHeight "max_height_m" "高さ制限（m）" Type::Measure,
    MaxWidth "max_width_m" "幅制限（m）" Type::Measure,
    MaxLength "max_length_m" "長さ制限（m）" Type::Measure,
    StartsAt "starts_at" "規制開始日時" Type::Time,
    EndsAt "ends_at" "規制終了日時" Type::Time,
    DailyFrom "daily_from" "規制時間帯の開始" Type::Clock,
    DailyTo "daily_to" "規制時間帯の終了" Type::Clock,
    Active "active" "規制中" Type::Bool,
    Damage "damage" "被害状況" Type::Code(Damage::LIST),
    InspectionGrade "inspection_grade" "点検の判定区分" Type::Grade,
    Hazard "hazard" "災害種別" Type::Code(Hazard::LIST),
    Level "level" "区分" Type::Text,
    Precision "precision" "位置の精度" Type::Code(Precision::LIST),
    ReportedAt "reported_at" "報告日時" Type::Time,
    Notes "notes" "備考" Type::Text,
    Source "source" "出典" Type::Text,
}

impl Property {
    /// The marks of a facility, in the order of [`Hazard::ALL`].
    const MARKS: [Self; 8] = [
        Self::Flood,
        Self::Landslide,
        Self::StormSurge,
        Self::Earthquake,
        Self::Tsunami,
        Self::Fire,
        Self::InlandFlood,
        Self::Volcano,
    ];

    /// The property of any of `classes` that is called `name`.
    pub fn among(name: &str, classes: &[Class]) -> Result<Self, String> {
        let all = || classes.iter().flat_map(|class| class.properties()).copied();
        Self::named(name).filter(|&named| all().any(|it| it == named)).ok_or_else(|| {
            let names: indexmap::IndexSet<_> = all().map(Self::name).collect();
            format!("{name:?} is not one of {}", Vec::from_iter(names).join(", "))
        })
    }

    /// The properties that `names` joins by commas, each once. The id and the geometry always
    /// come, asked for or not.
    pub fn parse_list(names: &str, classes: &[Class]) -> Result<Vec<Self>, String> {
        let mut list = vec![Self::Id];
        for name in names.split(',').map(str::trim).filter(|&name| name != "geometry") {
            let property = Self::among(name, classes)?;
            list.extend((!list.contains(&property)).then_some(property));
        }
        Ok(list)
    }

    pub fn mark_of(hazard: Hazard) -> Self {
        Self::MARKS[hazard.index()]
    }

    /// The hazard that this property marks.
    pub fn hazard(self) -> Option<Hazard> {
        Self::MARKS.iter().position(|&mark| mark == self).map(|index| Hazard::ALL[index])
    }

    /// Whether hinan works the value out, so that no one can state it.
    pub fn is_derived(self) -> bool {
        matches!(
            self,
            Self::Id
                | Self::HazardsFrom
                | Self::Vacancy
                | Self::StatusAt
                | Self::Active
                | Self::Source
        )
    }

    /// Whether someone on the spot may report the value.
    pub fn is_reportable(self) -> bool {
        use Property::{Capacity, CapacityOutdoor, Cause, Detour, InspectionGrade, Notes};
        self.is_live()
            || matches!(self, Capacity | CapacityOutdoor | Cause | Detour | InspectionGrade | Notes)
    }

    /// Whether the value describes the moment rather than the place, so that the latest word
    /// on it holds, whoever gave it.
    pub fn is_live(self) -> bool {
        use Property::{
            Crowding, DailyFrom, DailyTo, Damage, EndsAt, Evacuees, Households, LargeVehicle,
            MaxHeight, MaxLength, MaxWeight, MaxWidth, Passage, ReportedAt, StartsAt, Status,
            Usable,
        };
        matches!(
            self,
            Status | Usable | Evacuees | Households | Crowding | LargeVehicle | ReportedAt
        ) || matches!(self, Passage | Damage | MaxWeight | MaxHeight | MaxWidth | MaxLength)
            || matches!(self, StartsAt | EndsAt | DailyFrom | DailyTo)
    }
}
