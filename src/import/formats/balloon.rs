//! Recovers fields from the HTML that a KML placemark shows in its balloon.

use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::signature::pattern;

type Field = (String, String);

static HIDDEN: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?is)<(?:head|script|style)\b.*?</(?:head|script|style)>"));
static BREAK: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i)<br\s*/?>|</(?:p|div|li|tr)>"));
static TAG: LazyLock<Regex> = LazyLock::new(|| pattern(r"</?[A-Za-z][^<>]*>"));
static ROW: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i)<tr\b[^>]*>"));
static CELL: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?is)<t[dh]\b[^>]*>(.*?)</t[dh]>"));
static ENTITY: LazyLock<Regex> = LazyLock::new(|| pattern(r"&(#?[0-9A-Za-z]+);"));

/// The fields in a two-column table or in `key: value` lines, and the text that is left over.
pub fn split(html: &str) -> (Vec<Field>, String) {
    let fields: Vec<_> = ROW.split(html).skip(1).filter_map(table_field).collect();
    if !fields.is_empty() {
        return (fields, String::new());
    }
    let text = plain(html);
    let fields: Vec<_> = text.lines().filter_map(line_field).collect();
    // One colon is more likely a remark than a layout.
    if fields.len() < 2 {
        return (Vec::new(), text);
    }
    let rest: Vec<_> = text.lines().filter(|line| line_field(line).is_none()).collect();
    (fields, rest.join("\n").trim().to_owned())
}

/// Whether `html` says nothing but `fields`, as in the exports of Google My Maps.
pub fn only_repeats(html: &str, fields: &[Field]) -> bool {
    let bare = |html: &str| plain(html).replace(|c: char| c.is_whitespace() || is_colon(c), "");
    let mut repeats: Vec<_> = fields.iter().map(|(key, value)| bare(key) + &bare(value)).collect();
    // A short field may be part of a longer one.
    repeats.sort_by_key(|repeat| std::cmp::Reverse(repeat.len()));
    let rest = repeats.iter().fold(bare(html), |rest, repeat| rest.replacen(repeat, "", 1));
    rest.is_empty() || fields.iter().any(|(_, value)| bare(value) == rest)
}

fn is_colon(c: char) -> bool {
    matches!(c, ':' | '：')
}

fn table_field(row: &str) -> Option<Field> {
    let cells: Vec<_> = CELL.captures_iter(row).map(|cell| plain(&cell[1])).collect();
    let [key, value] = cells.try_into().ok()?;
    // ArcGIS spells out an empty value.
    let value = if value == "<Null>" { String::new() } else { value };
    (!key.is_empty()).then(|| (key.trim_end_matches(is_colon).to_owned(), value))
}

fn line_field(line: &str) -> Option<Field> {
    let (key, value) = line.split_once(is_colon)?;
    let is_time = key.ends_with(char::is_numeric) && value.starts_with(char::is_numeric);
    let is_url = value.starts_with("//");
    let is_key = (1..=40).contains(&key.trim().chars().count()) && !is_time && !is_url;
    is_key.then(|| (key.trim().to_owned(), value.trim().to_owned()))
}

/// The text that a browser would show.
fn plain(html: &str) -> String {
    let shown = HIDDEN.replace_all(html, "");
    let lines = BREAK.replace_all(&shown, "\n");
    let text = TAG.replace_all(&lines, "");
    let unescape = |found: &Captures| entity(&found[1]).map_or(found[0].to_owned(), String::from);
    ENTITY.replace_all(&text, unescape).trim().to_owned()
}

fn entity(name: &str) -> Option<char> {
    match name {
        "amp" => Some('&'),
        "lt" => Some('<'),
        "gt" => Some('>'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        "nbsp" => Some(' '),
        _ => char::from_u32(match name.strip_prefix("#x") {
            Some(hex) => u32::from_str_radix(hex, 16).ok()?,
            None => name.strip_prefix('#')?.parse().ok()?,
        }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_and_tables_become_fields() {
        let fields = vec![("住所".into(), "A&B".into()), ("開設".into(), "9:00".into())];
        let lines = "<b>住所</b>：A&amp;B<br>開設: 9:00<br/>10:00 に給水";
        assert_eq!(split(lines), (fields.clone(), "10:00 に給水".into()));
        let table = "<tr><th>住所</th><td>A&amp;B</td></tr><tr><td>開設</td><td>9:00</td></tr>";
        assert_eq!(split(table), (fields, String::new()));
    }

    #[test]
    fn a_remark_stays_a_description() {
        assert_eq!(split("注意: 停電中"), (vec![], "注意: 停電中".into()));
        assert!(!only_repeats("人数: 20<br>停電中", &[("人数".into(), "20".into())]));
    }
}
