//! Finds the encoding of text, and decodes it without ever replacing a character.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{EUC_JP, Encoding, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE};

use super::Error;

/// How much of a file is enough to judge it by.
const SAMPLE_BYTES: usize = 16 * 1024;

/// The encoding that people, or a `.cpg` file, call `name`.
pub fn encoding_named(name: &str) -> Option<&'static Encoding> {
    match name.trim().to_lowercase().replace(['-', '_', ' '], "").as_str() {
        "cp932" | "932" | "ansi932" | "windows932" | "sjis" | "shiftjis" => Some(SHIFT_JIS),
        "eucjp" | "euc" | "ujis" | "cp51932" | "51932" | "20932" => Some(EUC_JP),
        "utf8" | "utf8sig" | "utf8bom" | "cp65001" | "65001" => Some(UTF_8),
        "utf16" | "utf16le" => Some(UTF_16LE),
        "utf16be" => Some(UTF_16BE),
        _ => Encoding::for_label_no_replacement(name.as_bytes()),
    }
}

/// The name that people know `encoding` by. The web's `Shift_JIS` is Windows' CP932.
pub fn label(encoding: &'static Encoding) -> &'static str {
    if encoding == SHIFT_JIS { "CP932" } else { encoding.name() }
}

/// A file name from an archive, a disk or a URL: UTF-8, or else what Japanese Windows writes.
pub fn decode_name(bytes: &[u8]) -> String {
    let encoding = if str::from_utf8(bytes).is_ok() { UTF_8 } else { SHIFT_JIS };
    encoding.decode_without_bom_handling(bytes).0.into_owned()
}

/// The text of a whole file and its encoding: that of its byte-order mark, else `chosen`, else
/// the one detected.
pub fn decode<'a>(
    bytes: &'a [u8],
    chosen: Option<&'static Encoding>,
) -> Result<(Cow<'a, str>, &'static Encoding), Error> {
    let (encoding, body) = match Encoding::for_bom(bytes) {
        Some((encoding, length)) => (encoding, &bytes[length..]),
        None => (chosen.or_else(|| utf_16(bytes)).unwrap_or_else(|| detect(bytes)), bytes),
    };
    if is_binary(&encoding.decode_without_bom_handling(sample(body)).0) {
        return Err(Error::NotData("binary data of an unknown kind"));
    }
    let (text, has_errors) = encoding.decode_without_bom_handling(body);
    if has_errors {
        let sound = text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default();
        let line = 1 + sound.matches('\n').count().max(sound.matches('\r').count());
        return Err(Error::Undecodable { encoding: label(encoding), line });
    }
    Ok((text, encoding))
}

/// The likeliest of UTF-8, CP932 and EUC-JP. It need not decode all of `bytes`: a damaged file is
/// to be refused in its own encoding, not garbled in another that happens to fit.
pub fn detect(bytes: &[u8]) -> &'static Encoding {
    if str::from_utf8(bytes).is_ok() {
        return UTF_8;
    }
    let sample = sample(&bytes[Encoding::ascii_valid_up_to(bytes)..]);
    if is_mostly_utf_8(sample) {
        return UTF_8;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, false);
    let guess = detector.guess(Some(b"jp"), Utf8Detection::Deny);
    let errors = |encoding: &'static Encoding| {
        encoding.decode_without_bom_handling(sample).0.matches(char::REPLACEMENT_CHARACTER).count()
    };
    if guess == EUC_JP || (guess != SHIFT_JIS && errors(EUC_JP) < errors(SHIFT_JIS)) {
        EUC_JP
    } else {
        SHIFT_JIS
    }
}

fn sample(bytes: &[u8]) -> &[u8] {
    bytes.get(..SAMPLE_BYTES).unwrap_or(bytes)
}

fn is_mostly_utf_8(bytes: &[u8]) -> bool {
    let (mut sound, mut broken) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|c| c.len_utf8() > 2).count();
        broken += usize::from(!chunk.invalid().is_empty());
    }
    sound > 2 * broken
}

/// Recognises UTF-16 without a byte-order mark by its separators, since Japanese has few zeros.
fn utf_16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (units, _) = sample(bytes).as_chunks::<2>();
    let is_separator = |byte| b"\r\n\t,;\"<".contains(&byte);
    let little = units.iter().filter(|&&[low, high]| high == 0 && is_separator(low)).count();
    let big = units.iter().filter(|&&[high, low]| high == 0 && is_separator(low)).count();
    (little.max(big) * 200 > units.len()).then_some(if little >= big { UTF_16LE } else { UTF_16BE })
}

/// Whether there are more control characters than the odd one pasted into a cell.
fn is_binary(text: &str) -> bool {
    let text = text.trim_end_matches(['\0', '\x1a']);
    let controls = text.matches(|c| matches!(c, '\0'..='\x08' | '\x0e'..='\x1d')).count();
    controls > 1 && controls * 50 > text.chars().count()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::import::formats::testing::{assert_refused, cp932};

    const TEXT: &str = "名称,住所\n七尾市立山王小学校,石川県七尾市\n";

    #[test]
    fn japanese_encodings_are_told_apart() {
        let little: Vec<_> = TEXT.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<_> = TEXT.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let marked = [&b"\xff\xfe"[..], &little].concat();
        for bytes in [TEXT.into(), cp932(TEXT), EUC_JP.encode(TEXT).0.into(), little, big, marked] {
            assert_eq!(decode(&bytes, None).unwrap().0, TEXT);
        }
    }

    #[test]
    fn half_width_kana_and_vendor_characters_are_cp932() {
        for text in ["ﾒｲｼｮｳ,ｼﾞｭｳｼｮ\nﾅﾅｵｼ,ｲｼｶﾜｹﾝ\n", "名称,備考\n髙﨑①,㈱\n"]
        {
            assert_eq!(decode(&cp932(text), None).unwrap().0, text);
        }
    }

    #[test]
    fn a_damaged_byte_is_reported_in_the_encoding_of_the_rest() {
        assert_refused([TEXT.as_bytes(), b"\xff,a"].concat(), "line 3 is not valid UTF-8");
        assert_refused([&cp932(TEXT)[..], b"\xff,a"].concat(), "line 3 is not valid CP932");
    }

    #[test]
    fn a_chosen_encoding_replaces_detection() {
        assert_eq!(decode(b"caf\xe9", encoding_named("latin1")).unwrap().0, "café");
        assert_eq!(encoding_named("CP932"), Some(SHIFT_JIS));
        assert_eq!(encoding_named("klingon"), None);
    }
}
