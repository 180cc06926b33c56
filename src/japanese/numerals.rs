//! Kanji numerals, which are numbers only where the words around them say so.

const DIGITS: [char; 10] = ['〇', '一', '二', '三', '四', '五', '六', '七', '八', '九'];

fn digit(c: char) -> Option<u32> {
    DIGITS.into_iter().zip(0..).find_map(|(kanji, value)| (kanji == c).then_some(value))
}

fn multiplier(c: char) -> Option<u32> {
    match c {
        '十' => Some(10),
        '百' => Some(100),
        '千' => Some(1000),
        _ => None,
    }
}

fn is_numeral(c: char) -> bool {
    digit(c).or(multiplier(c)).is_some()
}

/// Reads 二十四 or 二〇二四. What is not a well-formed number, such as 九九十, is `None`.
pub fn parse_kanji_number(numerals: &[char]) -> Option<u32> {
    if numerals.is_empty() {
        return None;
    }
    if numerals.iter().all(|&c| digit(c).is_some()) {
        return numerals
            .iter()
            .try_fold(0_u32, |sum, &c| sum.checked_mul(10)?.checked_add(digit(c)?));
    }
    let (mut total, mut pending, mut last_multiplier) = (0, None, u32::MAX);
    for &c in numerals {
        match (digit(c), multiplier(c)) {
            (Some(value), _) if pending.is_none() => pending = Some(value),
            (_, Some(times)) if times < last_multiplier => {
                total += pending.take().unwrap_or(1) * times;
                last_multiplier = times;
            }
            _ => return None,
        }
    }
    Some(total + pending.unwrap_or(0))
}

/// Writes a number below 100 as 二十四.
pub fn kanji_number(number: u8) -> String {
    let kanji =
        |digit: u8, least: u8| DIGITS.into_iter().nth(digit.into()).filter(|_| digit >= least);
    [kanji(number / 10, 2), (number >= 10).then_some('十'), kanji(number % 10, 1)]
        .into_iter()
        .flatten()
        .collect()
}

/// Writes in digits the numerals that follow 第, or come before a counter of addresses.
pub fn with_digits(text: &[char]) -> Vec<char> {
    let mut out = Vec::with_capacity(text.len());
    let mut rest = text;
    while let Some(&first) = rest.first() {
        let length = rest.iter().take_while(|&&c| is_numeral(c)).count();
        if length == 0 {
            out.push(first);
            rest = &rest[1..];
            continue;
        }
        let (run, after) = rest.split_at(length);
        let counted = out.last() == Some(&'第')
            || matches!(after, ['丁' | '番' | '号' | '条' | '線', ..] | ['地', '割', ..]);
        match parse_kanji_number(run) {
            Some(number) if counted => out.extend(number.to_string().chars()),
            _ => out.extend(run),
        }
        rest = after;
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_both_notations_and_refuses_the_ill_formed() {
        let read = |text: &str| parse_kanji_number(&text.chars().collect::<Vec<_>>());
        assert_eq!(read("十"), Some(10));
        assert_eq!(read("二十四"), Some(24));
        assert_eq!(read("千二百三"), Some(1203));
        assert_eq!(read("二〇二四"), Some(2024));
        assert_eq!(read("九九十"), None);
        assert_eq!(read("十百"), None);
        assert_eq!(read(&"九".repeat(30)), None);
    }
}
