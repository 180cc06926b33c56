//! `hinan backup`.

use std::path::PathBuf;

use super::{Db, Failure, note};
use crate::store::Store;

#[derive(clap::Args)]
pub struct Args {
    /// The copy to make, which `--db` opens like any store
    file: PathBuf,
}

pub fn run(db: &Db, Args { file }: &Args) -> Result<(), Failure> {
    let store = Store::open(&db.existing()?)?;
    if file.exists() {
        return Err(format!("{} exists, and a backup replaces nothing", file.display()).into());
    }
    store.back_up(file).map_err(|error| format!("{}: {error}", file.display()))?;
    note(format_args!("{}: a copy of {}", file.display(), db.path().display()));
    Ok(())
}
