//! Reads the `.dbf` of a Shapefile as text, so that one ill-formed number does not lose the file.

use csv::StringRecord;
use encoding_rs::{DecoderResult, Encoding};

use super::{Error, records, text};

/// The size of the file's header, and of each field's.
const BLOCK: usize = 32;
const END_OF_FIELDS: u8 = 0x0d;
const DELETED: u8 = b'*';

pub struct Dbf {
    pub header: Vec<String>,
    /// `None` for a deleted record, which still has a shape.
    pub records: Vec<Option<StringRecord>>,
    pub encoding: &'static Encoding,
}

struct Field<'a> {
    name: &'a [u8],
    kind: u8,
    width: usize,
}

pub fn read(bytes: &[u8], encoding: Option<&'static Encoding>) -> Result<Dbf, Error> {
    let (fields, stored) =
        layout(bytes).ok_or_else(|| Error::damaged(".dbf", "it does not match its header"))?;
    let encoding = encoding.unwrap_or_else(|| detect(&fields, &stored));
    let undecodable = |record| Error::UndecodableRecord { encoding: text::label(encoding), record };
    let header = fields.iter().map(|field| decode(field.name, encoding));
    let header = header.collect::<Option<_>>().ok_or_else(|| undecodable(0))?;
    let read_record = |(number, record): (usize, &&[u8])| {
        if record.first() == Some(&DELETED) {
            return Ok(None);
        }
        let cells = values(&fields, record).map(|(kind, v)| Some(cell(kind, decode(v, encoding)?)));
        let cells: Vec<_> = cells.collect::<Option<_>>().ok_or_else(|| undecodable(number))?;
        Ok(Some(records::pack(cells.iter().map(String::as_str))))
    };
    let records = (1..).zip(&stored).map(read_record).collect::<Result<_, Error>>()?;
    Ok(Dbf { header, records, encoding })
}

/// The fields, and the bytes of each record.
fn layout(bytes: &[u8]) -> Option<(Vec<Field<'_>>, Vec<&[u8]>)> {
    let head: &[u8; BLOCK] = bytes.first_chunk()?;
    let count = usize::try_from(u32::from_le_bytes([head[4], head[5], head[6], head[7]])).ok()?;
    let start = usize::from(u16::from_le_bytes([head[8], head[9]]));
    let width = usize::from(u16::from_le_bytes([head[10], head[11]]));
    let blocks = bytes.get(BLOCK..start)?.chunks_exact(BLOCK);
    let fields: Vec<_> = blocks
        .take_while(|block| block[0] != END_OF_FIELDS)
        .map(|block| Field {
            name: unpadded(&block[..11]),
            kind: block[11],
            width: block[16].into(),
        })
        .collect();
    if width <= fields.iter().map(|field| field.width).sum() {
        return None;
    }
    let stored: Vec<_> = bytes.get(start..)?.chunks_exact(width).take(count).collect();
    (stored.len() == count).then_some((fields, stored))
}

/// The type and the bytes of each value, which follow the deletion mark.
fn values<'a>(fields: &[Field], record: &'a [u8]) -> impl Iterator<Item = (u8, &'a [u8])> {
    fields.iter().scan(1, move |start, field| {
        let value = record.get(*start..*start + field.width)?;
        *start += field.width;
        Some((field.kind, unpadded(value)))
    })
}

fn unpadded(bytes: &[u8]) -> &[u8] {
    bytes.split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii()
}

fn detect(fields: &[Field], stored: &[&[u8]]) -> &'static Encoding {
    let values = stored.iter().flat_map(|record| values(fields, record)).map(|(_, value)| value);
    let texts = values.chain(fields.iter().map(|field| field.name));
    let sample: Vec<_> = texts.filter(|text| !text.is_ascii()).take(1000).collect();
    text::detect(&sample.join(&b'\n'))
}

/// Fields are cut to their width in bytes, so half a character at the end is dropped.
fn decode(bytes: &[u8], encoding: &'static Encoding) -> Option<String> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text =
        String::with_capacity(decoder.max_utf8_buffer_length_without_replacement(bytes.len())?);
    let (result, _) = decoder.decode_to_string_without_replacement(bytes, &mut text, false);
    (result == DecoderResult::InputEmpty).then_some(text)
}

fn cell(kind: u8, text: String) -> String {
    match (kind, text.as_str()) {
        (b'L', "T" | "t" | "Y" | "y") => "true".into(),
        (b'L', "F" | "f" | "N" | "n") => "false".into(),
        (b'L', _) | (b'D', "00000000") => String::new(),
        (b'N' | b'F', stars) if stars.starts_with('*') => String::new(),
        (b'N' | b'F', number) if number.contains('.') => {
            number.parse::<f64>().map_or(text, |number| number.to_string())
        }
        (b'D', date) => match (date.get(..4), date.get(4..6), date.get(6..)) {
            (Some(year), Some(month), Some(day)) => format!("{year}-{month}-{day}"),
            _ => text,
        },
        _ => text,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::import::formats::testing::dbf;

    #[test]
    fn values_lose_the_padding_of_their_type() {
        let cases = [
            (b'N', "  12.5000", "12.5"),
            (b'N', "*****", ""),
            (b'L', "T", "true"),
            (b'D', "20240109", "2024-01-09"),
            (b'C', "七尾市立山王小学校", "七尾市立山王"),
        ];
        for (kind, stored, shown) in cases {
            let table = read(&dbf(b"a", kind, &[stored.as_bytes()]), None).unwrap();
            assert_eq!(&table.records[0].as_ref().unwrap()[0], shown);
        }
    }
}
