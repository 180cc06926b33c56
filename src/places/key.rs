//! The forms in which a written address and a known place meet.

use std::sync::LazyLock;

use compact_str::CompactString;
use regex::{Captures, Regex};

use crate::japanese::{fold, fold_char, is_kanji, with_digits};

/// Follows what was marked as a town or a 小字, so that it is known to end there.
const PART_ENDS: char = '/';

static COUNTER: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"第?([0-9]+)(?:(番[町丁])|丁目|丁|地割|部|番地|番|号|-)+の?")
        .expect("the pattern is valid")
});

/// One spelling of what follows a municipality: 大字霞ヶ関一丁目5番2号 is `霞関1-5-2`.
pub struct Key {
    pub text: String,
    /// Where in `text` a 字 or a remark showed that a name ends.
    ends: Vec<usize>,
}

impl Key {
    pub fn new(written: &str) -> Self {
        let chars: Vec<_> = fold(written).chars().collect();
        let marked = mark_parts(&with_digits(&chars).into_iter().collect::<String>());
        let numbered = COUNTER.replace_all(&marked, |found: &Captures| {
            format!("{}{}", &found[1], if found.get(2).is_some() { "番町" } else { "-" })
        });
        let chars: Vec<_> = numbered.chars().collect();
        let mut key = Self { text: String::with_capacity(numbered.len()), ends: Vec::new() };
        for (at, &c) in chars.iter().enumerate() {
            let (before, after) = (key.text.chars().next_back(), chars.get(at + 1).copied());
            let between =
                |test: fn(char) -> bool| before.is_some_and(test) && after.is_some_and(test);
            match c {
                'け' | 'が' | 'か' | 'の' | '之' | '乃' | 'つ' | 'っ' if between(is_kanji) =>
                    {}
                '々' => key.text.extend(key.text.chars().nth_back(repeats(&chars, at) - 1)),
                '-' | 'の' if between(|c| c.is_ascii_digit()) => key.text.push('-'),
                _ if c.is_alphanumeric() => key.text.push(c),
                _ => key.ends.push(key.text.len()),
            }
        }
        key
    }

    /// Whether a name can be seen to end at the byte `at`, without knowing the name.
    pub fn has_joint_at(&self, at: usize) -> bool {
        let after = self.text.get(at..).unwrap_or_default();
        self.ends.contains(&at)
            || !after.starts_with(is_kanji)
            || after.starts_with(['甲', '乙', '丙'])
    }

    /// Each start of the key that does not cut a number, shortest first: its length in bytes,
    /// and its [`rough`] form.
    pub fn starts(&self) -> impl DoubleEndedIterator<Item = (usize, CompactString)> {
        const LONGEST_KEY: usize = 32;
        let is_digit = |c: char| c.is_ascii_digit();
        let ends: Vec<_> =
            self.text.char_indices().take(LONGEST_KEY).map(|(at, c)| at + c.len_utf8()).collect();
        ends.into_iter()
            .filter_map(|end| self.text.split_at_checked(end))
            .filter(move |(start, rest)| !(start.ends_with(is_digit) && rest.starts_with(is_digit)))
            .filter(|(start, _)| !start.ends_with('-'))
            .map(|(start, _)| (start.len(), rough(start)))
    }
}

/// How many characters the 々 at `at` repeats: one in 佐々木, and two in 吉里々々.
fn repeats(chars: &[char], at: usize) -> usize {
    let beside = [at.checked_sub(1), Some(at + 1)].map(|at| chars.get(at?));
    if beside.contains(&Some(&'々')) { 2 } else { 1 }
}

fn mark_parts(text: &str) -> String {
    const MARKS: [&str; 8] = ["大字", "小字", "字", "地内", "地先", "付近", "附近", "周辺"];
    let mut mark = [0; 4];
    let mark = &*PART_ENDS.encode_utf8(&mut mark);
    let present = MARKS.iter().filter(|word| text.contains(*word));
    present.fold(text.to_owned(), |text, word| text.replace(word, mark))
}

/// A key without what people add and leave out: the 町 of 西小松川町, the り of 本通り, the 条 of
/// 北24条西. Kana that look like kanji become those kanji.
pub fn rough(key: &str) -> CompactString {
    let mut out = CompactString::default();
    let mut chars = key.chars().peekable();
    while let Some(c) = chars.next() {
        let before = out.chars().next_back();
        let is_counter = matches!(c, '条' | '線' | '番')
            && before.is_some_and(|c| c.is_ascii_digit())
            && !out.starts_with(|c: char| c.is_ascii_digit());
        match c {
            _ if is_counter => {
                chars.next_if_eq(&'町');
                out.extend(chars.peek().is_some_and(char::is_ascii_digit).then_some('-'));
            }
            '町' if before.is_some_and(|c| !c.is_ascii_digit()) => {}
            'り' if before == Some('通') => {}
            'に' => out.push('二'),
            'ろ' => out.push('口'),
            'え' => out.push('工'),
            _ => out.push(c),
        }
    }
    out
}

/// The kanji of `written` that both its [`Key`] and the [`rough`] form of that keep.
pub fn skeleton(written: &str) -> impl Iterator<Item = char> {
    const MAY_GO: &str = "々〇一二三四五六七八九十百千第丁目地割部番号条線町大小字之乃口工";
    let kanji = written.chars().filter(|&c| is_kanji(c)).filter_map(fold_char);
    kanji.filter(|&c| !MAY_GO.contains(c))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_address_share_a_key() {
        for (written, key) in [
            ("大字霞ヶ関一丁目5番2号", "霞関1-5-2"),
            ("霞が関１－５－２", "霞関1-5-2"),
            ("霞関1丁目5番地の2", "霞関1-5-2"),
            ("北二十四条西七丁目", "北24条西7"),
            ("河井町2部287番地1", "河井町2-287-1"),
            ("川目第十地割78の1", "川目10-78-1"),
            ("吉里々々佐々木", "吉里吉里佐佐木"),
            ("七番丁19", "7番町19"),
            ("商工センター六丁目", "商工せんた6"),
        ] {
            assert_eq!(Key::new(written).text, key, "{written}");
        }
    }
}
