//! The start of a name that only says whose it is.

use super::area::Area;

/// What is left must still be a name: 市立病院 is not 病院.
const SHORTEST_NAME: usize = 4;

/// Splits off what everyone in `area` leaves out: 輪島市立 from 輪島市立河井小学校, and 船橋市 from
/// 船橋市海神公民館. The first part is empty where there is no such thing.
pub fn split_founder(name: &str, area: Option<Area>) -> (&str, &str) {
    const FOUNDERS: [char; 10] = ['都', '道', '府', '県', '市', '区', '町', '村', '国', '私'];
    let founded = name
        .match_indices('立')
        .find_map(|(at, mark)| name.get(..at)?.ends_with(FOUNDERS).then_some(at + mark.len()));
    let municipal = || area?.city().name().filter(|city| name.starts_with(city)).map(str::len);
    let split = founded.or_else(municipal).and_then(|at| name.split_at_checked(at));
    split.filter(|(_, own)| own.chars().count() >= SHORTEST_NAME).unwrap_or(("", name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_founder_or_the_own_municipality_comes_off() {
        let funabashi = "12204".parse().ok();
        assert_eq!(split_founder("輪島市立河井小学校", None), ("輪島市立", "河井小学校"));
        assert_eq!(split_founder("船橋市海神公民館", funabashi), ("船橋市", "海神公民館"));
        for whole in ["船橋市役所", "市立病院", "足立小学校", "八千代市民会館"]
        {
            assert_eq!(split_founder(whole, funabashi), ("", whole));
        }
    }
}
