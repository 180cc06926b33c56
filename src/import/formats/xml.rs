//! Parses XML that may be hostile. A DTD is refused, so no entity is ever expanded or fetched.

use quick_xml::events::Event;
use roxmltree::Document;

use super::Error;

const DEEPEST: usize = 64;

/// `format` names the kind of file in an error.
pub fn parse_xml<'t>(text: &'t str, format: &'static str) -> Result<Document<'t>, Error> {
    // The parser of documents recurses, so one that does not goes first.
    let (mut events, mut depth) = (quick_xml::Reader::from_str(text), 0_usize);
    while depth <= DEEPEST {
        match events.read_event().map_err(|error| Error::damaged(format, error))? {
            Event::Start(_) => depth += 1,
            Event::End(_) => depth = depth.saturating_sub(1),
            Event::Eof => return Document::parse(text).map_err(|why| Error::damaged(format, why)),
            _ => {}
        }
    }
    Err(Error::TooMany { limit: DEEPEST, what: "levels of nested elements" })
}
