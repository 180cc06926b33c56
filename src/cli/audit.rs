//! `hinan reads` and `hinan writes`.

use std::io::{self, BufWriter, Write};

use super::{Db, Failure};
use crate::store::{Act, Store};

pub fn reads(db: &Db) -> Result<(), Failure> {
    list(db, |Act { at, author, action, object }| {
        (action == "read").then(|| format!("{at}\t{author}\t{}", object.replacen('/', "\t", 1)))
    })
}

pub fn writes(db: &Db) -> Result<(), Failure> {
    list(db, |Act { at, author, action, object }| {
        let object = object.replace(char::is_control, " ");
        (action != "read").then(|| format!("{at}\t{author}\t{action}\t{object}"))
    })
}

fn list(db: &Db, line: impl Fn(Act) -> Option<String>) -> Result<(), Failure> {
    let mut out = BufWriter::new(io::stdout());
    for line in Store::open(&db.existing()?)?.acts()?.into_iter().filter_map(line) {
        writeln!(out, "{line}")?;
    }
    Ok(out.flush()?)
}
