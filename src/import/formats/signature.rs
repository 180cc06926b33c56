//! Tells formats apart by how they begin.

use std::sync::LazyLock;

use regex::Regex;

/// A format that starts with a magic number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Gzip,
    Zip,
    /// Microsoft's container for XLS, DOC and encrypted XLSX.
    Compound,
    Sqlite,
    FlatGeobuf,
    Shapefile,
    OsmPbf,
    /// Something that is given by mistake, and its name for the message.
    Foreign(&'static str),
}

const MAGIC: &[(&[u8], Binary)] = &[
    (b"\x1f\x8b", Binary::Gzip),
    (b"PK\x03\x04", Binary::Zip),
    (b"PK\x05\x06", Binary::Zip),
    (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", Binary::Compound),
    (b"SQLite format 3\0", Binary::Sqlite),
    (b"fgb\x03", Binary::FlatGeobuf),
    (b"\0\0\x27\x0a", Binary::Shapefile),
    (b"%PDF-", Binary::Foreign("a PDF")),
    (b"{\\rtf", Binary::Foreign("a word-processor document")),
    (b"\x89PNG", Binary::Foreign("a PNG image")),
    (b"\xff\xd8\xff", Binary::Foreign("a JPEG image")),
    (b"GIF8", Binary::Foreign("a GIF image")),
    (b"II*\0", Binary::Foreign("a TIFF image")),
    (b"MM\0*", Binary::Foreign("a TIFF image")),
    (b"7z\xbc\xaf", Binary::Foreign("a 7-Zip archive")),
    (b"Rar!\x1a", Binary::Foreign("a RAR archive")),
    (b"\xfd7zXZ", Binary::Foreign("an XZ archive")),
    (b"\xff\xfe\0\0", Binary::Foreign("text in UTF-32")),
];

impl Binary {
    pub fn of(bytes: &[u8]) -> Option<Self> {
        // It opens with the length of its first header, which names itself.
        if bytes.get(4..).is_some_and(|header| header.starts_with(b"\n\tOSMHeader")) {
            return Some(Self::OsmPbf);
        }
        MAGIC.iter().find(|(magic, _)| bytes.starts_with(magic)).map(|&(_, format)| format)
    }
}

/// A format that is text.
#[derive(Debug, PartialEq, Eq)]
pub enum Syntax {
    Delimited,
    Json,
    Kml,
    OsmXml,
    Html,
    Xml,
}

// A bracket alone is not enough, since a CSV may open with a title such as `[避難所]`.
static JSON: LazyLock<Regex> =
    LazyLock::new(|| pattern(r#"^[\s\x1e]*(?:\{\s*(?:["}]|$)|\[\s*(?:["\[\]{]|$))"#));
static FIRST_TAG: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?is)^(?:\s|<\?.*?\?>|<!--.*?-->)*<(?:!doctype\s+)?(?:[a-z0-9]+:)?([a-z][a-z0-9]*)")
});

/// Compiles a pattern that is written in the source.
pub fn pattern(source: &str) -> Regex {
    Regex::new(source).expect("the pattern is valid")
}

impl Syntax {
    pub fn of(text: &str) -> Self {
        if JSON.is_match(text) {
            return Self::Json;
        }
        let Some(tag) = FIRST_TAG.captures(text) else {
            return if text.starts_with("<?xml") { Self::Xml } else { Self::Delimited };
        };
        match tag[1].to_lowercase().as_str() {
            "kml" => Self::Kml,
            "osm" => Self::OsmXml,
            "document" | "folder" if text.contains("<Placemark") => Self::Kml,
            "html" | "head" | "body" | "meta" | "title" | "script" | "table" | "div" | "h1"
            | "p" | "br" => Self::Html,
            _ => Self::Xml,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::import::formats::testing::assert_refused;

    #[test]
    fn what_is_not_data_is_refused_by_name() {
        assert_refused("\n<HTML><BODY>Loading</BODY></HTML>", "HTML page");
        assert_refused("<?xml version='1.0'?><!-- x --><!DOCTYPE html>", "HTML page");
        assert_refused("<?xml version='1.0'?><alert/>", "XML other than KML");
        assert_refused("%PDF-1.7", "PDF");
        assert_refused((0..=255).collect::<Vec<u8>>(), "binary data");
        assert_refused(" \r\n", "empty");
    }

    #[test]
    fn a_title_in_brackets_is_still_delimited_text() {
        for title in ["[避難所]", "[2024] 一覧", "<避難所>", "{一覧}"] {
            assert_eq!(Syntax::of(title), Syntax::Delimited, "{title}");
        }
    }
}
