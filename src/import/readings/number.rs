//! How a number in a name is said.

const DIGITS: [&str; 10] = [
    "zero,rei",
    "iti,i",
    "ni",
    "san",
    "yon,si,yo",
    "go",
    "roku,ro",
    "nana,siti",
    "hati,ha",
    "kyuu,ku",
];
const PLACES: [&str; 4] = ["", "zyuu,zi", "hyaku", "sen"];

/// The parts of the number that `digits` writes, each with its spellings. One too long to be a
/// count is said digit by digit.
pub fn parts(digits: &str) -> Vec<&'static str> {
    let digits = digits.chars().rev().filter_map(|c| c.to_digit(10)).map(|digit| digit as usize);
    let digits: Vec<_> = digits.collect();
    if digits.len() > PLACES.len() || digits.last() == Some(&0) {
        return digits.into_iter().rev().map(|digit| DIGITS[digit]).collect();
    }
    let said = digits.into_iter().enumerate().rev().flat_map(|(place, digit)| {
        let times = (digit > usize::from(place > 0)).then_some(DIGITS[digit]);
        times.into_iter().chain((digit > 0 && place > 0).then_some(PLACES[place]))
    });
    said.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_said_by_their_places() {
        let said = |digits| -> String {
            parts(digits).iter().filter_map(|part| part.split(',').next()).collect()
        };
        assert_eq!(said("1"), "iti");
        assert_eq!(said("10"), "zyuu");
        assert_eq!(said("249"), "nihyakuyonzyuukyuu");
        assert_eq!(said("1102"), "senhyakuni");
        assert_eq!(said("02"), "zeroni");
    }
}
